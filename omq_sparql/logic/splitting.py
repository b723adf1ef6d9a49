"""Any conjunctive query as a union of rules over named individuals and rolled-up classes.

Models can be taken to be trees of unnamed elements that hang from named individuals, with edges
back to the individuals that nominals and closed classes list. If a match uses unnamed elements,
one of its variables is deepest. Each edge of that variable leads back to a listed individual, or
to its parent. So either a neighbour is replaced by such an individual, or all neighbours are one
and the variable rolls up into it. Repeating this reaches every match.
"""

from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.conjunctive import ConjunctiveQuery, Edge, conjunction, disjunction, has_value, roll_up
from omq_sparql.logic.symbols import NamedClass, NamedRole, Role
from omq_sparql.logic.theory import Theory
from omq_sparql.logic.witnesses import Data, Witnesses
from omq_sparql.owl import model as owl

_QUERY = "the query"


class Splitter:
    """Adds the classes that queries roll up into to `theory`."""

    def __init__(self, theory: Theory, witnesses: Witnesses, data: Data, limit: int) -> None:
        self._theory, self._symbols = theory, theory.symbols
        self._witnesses, self._data, self._limit = witnesses, data, limit
        self.caveats: set[Caveat] = set()

    def may_match_unnamed(self, query: ConjunctiveQuery) -> bool:
        return any(self._may_be_unnamed(query, variable) for variable in query.existentials)

    def rules(self, goal: int, union: Iterable[ConjunctiveQuery]) -> list[Rule]:
        """Rules whose head is certain of exactly the answers to the union."""
        todo = [self._roll_up(self._canonical(query)) for query in union]
        cases = dict.fromkeys(todo)
        room = len(cases) + self._limit
        while todo:
            query = todo.pop()
            for variable in query.existentials if not query.is_impossible else ():
                for case in map(self._roll_up, self._if_deepest(query, variable)):
                    if case not in cases:
                        cases[case] = None
                        todo.append(case)
                    if len(cases) > room:
                        cause = (
                            f"a pattern splits into more than {self._limit} cases (the limit `splittings`)"
                        )
                        self.caveats.add(Caveat(_QUERY, cause))
                        return self._rules(goal, cases)
        return self._rules(goal, cases)

    def _canonical(self, query: ConjunctiveQuery) -> ConjunctiveQuery:
        ends = {end for edge in query.edges for end in edge[::2]}
        return query.substitute({end: self._data.canonical(end) for end in ends if not isinstance(end, str)})

    def _roll_up(self, query: ConjunctiveQuery) -> ConjunctiveQuery:
        return roll_up(query, self._witnesses.takes_values)

    def _roles(self, query: ConjunctiveQuery, edge: Edge, seen_from: str) -> list[Role]:
        """The object role of an edge, and its data role if the target can be a literal."""
        source, iri, target = edge
        kinds = (
            (False, True)
            if self._witnesses.takes_values(iri) and not query.is_individual(target)
            else (False,)
        )
        return [self._symbols.role(owl.Property(iri, source != seen_from), data) for data in kinds]

    def _may_be_unnamed(self, query: ConjunctiveQuery, variable: str) -> bool:
        names = (each.name for each in query.classes_of(variable) if isinstance(each, owl.Class))
        return (
            bool(self._witnesses.descending)
            and not any(self._theory.is_closed(self._symbols.of(NamedClass(name))) for name in names)
            and all(
                any(map(self._witnesses.touches_unnamed, self._roles(query, edge, variable)))
                for edge in query.edges_of(variable)
            )
        )

    def _if_deepest(self, query: ConjunctiveQuery, variable: str) -> Iterator[ConjunctiveQuery]:
        if not self._may_be_unnamed(query, variable):
            return
        edges = query.edges_of(variable)
        self._note_limits(query, variable, edges)
        yield from self._to_parent(query, variable, edges)
        for edge in edges:
            for role in self._roles(query, edge, variable):
                yield from self._to_listed(query, variable, edge, role)
                if self._witnesses.may_loop(role) and isinstance(other := _other(edge, variable), str):
                    yield query.substitute({variable: other})

    def _to_parent(
        self, query: ConjunctiveQuery, variable: str, edges: list[Edge]
    ) -> Iterator[ConjunctiveQuery]:
        neighbours = {_other(edge, variable) for edge in edges}
        if sum(not isinstance(each, str) for each in neighbours) > 1:
            return
        parent = min(neighbours, key=lambda each: (isinstance(each, str), each not in query.head, str(each)))
        fillers: list[tuple[bool, owl.Filler]] = [(False, conjunction(query.classes_of(variable)))]
        if not query.is_individual(variable):
            fillers.append((True, owl.LITERAL))
        ways: list[owl.ClassExpression] = []
        for data, filler in fillers:
            wanted = {
                self._symbols.role(owl.Property(iri, source == variable), data) for source, iri, _ in edges
            }
            # An edge to an unnamed element has the roles above that of its one existential.
            steps = {*wanted, *self._witnesses.descending}
            steps = {step for step in steps if wanted <= self._witnesses.roles.above(step)}
            ways += (owl.Some(self._symbols.property(step), filler) for step in sorted(steps))
        if ways:
            yield (
                query.without(variable)
                .substitute(dict.fromkeys(neighbours, parent))
                .plus(parent, disjunction(ways))
            )

    def _to_listed(
        self, query: ConjunctiveQuery, variable: str, edge: Edge, role: Role
    ) -> Iterator[ConjunctiveQuery]:
        if (targets := self._witnesses.targets(role)) is None:
            self.caveats.add(
                Caveat(_QUERY, "the values that a thing without a name must have cannot be listed")
            )
        neighbour = _other(edge, variable)
        for target in targets or ():
            if isinstance(neighbour, str) or neighbour == target:
                ground = (variable, edge[1], target) if edge[0] == variable else (target, edge[1], variable)
                yield query.substitute({neighbour: target}).plus(
                    variable, has_value(ground, variable), ground
                )

    def _note_limits(self, query: ConjunctiveQuery, variable: str, edges: list[Edge]) -> None:
        """Where edges need not follow the tree, one step at a time and one existential each."""
        witnesses = self._witnesses
        several = len({(iri, source == variable) for source, iri, _ in edges}) > 1
        for edge in edges:
            for role in filter(witnesses.touches_unnamed, self._roles(query, edge, variable)):
                cause = "a join on something that has no name may be missed"
                chains, roles = witnesses.roles.chains_below(role), frozenset({role})
                self.caveats.update(Doubt(chain.origin, cause, roles=roles) for chain in chains)
                if several and (limit := witnesses.limit_that_merges(role)):
                    self.caveats.add(Doubt(limit.origin, cause, roles=roles, shared=True))

    def _rules(self, goal: int, cases: Iterable[ConjunctiveQuery]) -> list[Rule]:
        rules: dict[Rule, None] = {}
        for query in cases:
            if query.is_impossible:
                continue
            body = [
                Atom(self._theory.somewhere(expression)) for expression in sorted(query.somewhere, key=repr)
            ]
            body += (
                Atom(self._theory.weaker(each), (term,)) for term, each in sorted(query.classes, key=repr)
            )
            for source, iri, target in sorted(query.edges, key=str):
                predicate = self._symbols.of(NamedRole(iri))
                if self._witnesses.takes_values(iri) and not query.is_individual(target):
                    predicate = self._either_kind(iri, rules)
                body.append(Atom(predicate, (source, target)))
            rules[Rule((Atom(goal, query.head),), tuple(body), _QUERY)] = None
        return list(rules)

    def _either_kind(self, iri: NamedNode, rules: dict[Rule, None]) -> int:
        either = self._symbols.helper("edge", iri, arity=2)
        for data in (False, True):
            half = Atom(self._symbols.of(NamedRole(iri, data)), ("X", "Y"))
            rules[Rule((Atom(either, ("X", "Y")),), (half,), _QUERY)] = None
        return either


def _other(edge: Edge, end: str) -> Argument:
    return edge[2] if edge[0] == end else edge[0]
