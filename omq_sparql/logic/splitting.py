"""Any conjunctive query as a union of rules over named individuals and rolled-up classes.

Models can be taken to be trees of unnamed elements that hang from named individuals, with edges
back to the individuals that nominals and closed classes list. If a match uses unnamed elements,
one of its variables is deepest. Each edge of that variable leads back to a listed individual, or
to its parent. So either a neighbour is replaced by such an individual, or all neighbours are one
and the variable rolls up into it. Repeating this reaches every match.

An edge of a transitive role stands for a path, which may go on beyond the listed individual or the parent.
The variable then moves up, with a class that says what lies below it (Glimm, Horrocks, Lutz and Sattler).
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from pyoxigraph import NamedNode

from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.conjunctive import ConjunctiveQuery, Edge, conjunction, disjunction, has_value, roll_up
from omq_sparql.logic.symbols import NamedClass, NamedRole, Role
from omq_sparql.logic.theory import Theory
from omq_sparql.logic.witnesses import Data, Witnesses
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Term

_QUERY = "the query"
_MISSED = "a join on something that has no name may be missed"


class Splitter:
    """Adds the classes that queries roll up into to `theory`."""

    def __init__(self, theory: Theory, witnesses: Witnesses, data: Data, limit: int) -> None:
        self._theory, self._symbols = theory, theory.symbols
        self._witnesses, self._data, self._limit = witnesses, data, limit
        self.caveats: set[Caveat] = set()
        self._paths: dict[owl.ClassExpression, list[frozenset[Role]]] = {}  # the steps of each such class
        self._follows_paths = True

    def may_match_unnamed(self, query: ConjunctiveQuery) -> bool:
        return any(self._may_be_unnamed(query, variable) for variable in query.existentials)

    def rules(self, goal: int, union: Iterable[ConjunctiveQuery], paths: bool = True) -> list[Rule]:
        """Rules whose head is certain of exactly the answers to the union, but for the `caveats`.

        Without `paths` they are far fewer, and transitivity is a doubt like any other chain.
        """
        self._follows_paths = paths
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
                        names = {iri for each in cases for _, iri, _ in each.edges}
                        roles = frozenset(role for iri in names for role in self._symbols.named(iri)[1:])
                        self.caveats.add(Doubt(_QUERY, cause, roles=roles))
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
        edges, witnesses = query.edges_of(variable), self._witnesses
        onward: list[list[Role | None]] = []  # for each edge, the roles of the paths that can stand for it
        for edge in edges:
            onward.append([None])
            for role in self._roles(query, edge, variable):
                yield from self._to_listed(query, variable, edge, role)
                paths = self._transitive_below(role)
                if (paths or witnesses.may_loop(role)) and isinstance(other := _other(edge, variable), str):
                    yield query.substitute({variable: other})
                for path in paths:
                    yield from self._past_listed(query, variable, edge, path)
                onward[-1] += paths
        for paths_taken in product(*onward):
            yield from self._to_parent(query, variable, dict(zip(edges, paths_taken, strict=True)))

    def _transitive_below(self, role: Role) -> list[Role]:
        """Any other chain is a doubt."""
        roles, found = self._witnesses.roles, list[Role]()
        for chain in roles.chains_below(role) if self._witnesses.touches_unnamed(role) else ():
            if not (self._follows_paths and roles.is_transitivity(chain)):
                self.caveats.add(Doubt(chain.origin, _MISSED, roles=frozenset({role})))
            elif role in roles.above(chain.sup) and not any(
                roles.equivalent(chain.sup, each) for each in found
            ):
                found.append(chain.sup)
        return list(filter(self._witnesses.touches_unnamed, found))

    def _edge(self, role: Role, source: Argument, target: Argument) -> Edge:
        iri = self._symbols.property(role).iri
        return (source, iri, target) if role > 0 else (target, iri, source)

    def _to_parent(
        self, query: ConjunctiveQuery, variable: str, paths: Mapping[Edge, Role | None]
    ) -> Iterator[ConjunctiveQuery]:
        """The edges with no path end at the parent, and the others go on from it."""
        ending = {_other(edge, variable) for edge, path in paths.items() if not path}
        if sum(not isinstance(each, str) for each in ending) > 1:
            return
        classes = query.classes_of(variable)
        ways: list[owl.ClassExpression] = []
        if not query.is_individual(variable) and not any(paths.values()):
            ways += (self._one_step(each, owl.LITERAL) for each in self._steps(variable, paths, data=True))
        steps = self._steps(variable, paths, data=False)
        if ending:
            ways += (self._one_step(each, conjunction(classes)) for each in steps)
        elif steps and [self._paths.get(each) for each in classes] != [steps]:  # or else it has moved already
            ways.append(below := self._theory.leading_to(steps, conjunction(classes), repeatedly=True))
            self._paths[below] = steps
        if ways:
            parent = min(
                ending or [variable],
                key=lambda each: (isinstance(each, str), each not in query.head, str(each)),
            )
            rest = query.without(variable)
            going_on = (
                self._edge(path, parent, _other(edge, variable)) for edge, path in paths.items() if path
            )
            rest = replace(rest, edges=rest.edges.union(going_on))
            yield rest.substitute(dict.fromkeys(ending, parent)).plus(parent, disjunction(ways))

    def _steps(self, variable: str, paths: Mapping[Edge, Role | None], data: bool) -> list[frozenset[Role]]:
        """An edge to an unnamed element has the roles above that of one existential, unless limits merge."""
        witnesses = self._witnesses
        wanted = frozenset(
            -path if path else self._symbols.role(owl.Property(iri, source == variable), data)
            for (source, iri, _), path in paths.items()
        )
        single = (
            step for step in sorted({*wanted, *witnesses.descending}) if wanted <= witnesses.roles.above(step)
        )
        steps = [frozenset({step}) for step in single]
        may_merge = all(map(witnesses.touches_unnamed, wanted)) and any(map(witnesses.can_be_merged, wanted))
        return [*steps, wanted] if may_merge and len(wanted) > 1 else steps

    def _one_step(self, step: frozenset[Role], filler: owl.Filler) -> owl.ClassExpression:
        if len(step) > 1:
            return self._theory.leading_to([step], filler)
        return owl.Some(self._symbols.property(min(step)), filler)

    def _targets(self, role: Role) -> list[Term]:
        if (targets := self._witnesses.targets(role)) is None:
            cause = "the values that a thing without a name must have cannot be listed"
            self.caveats.add(Doubt(_QUERY, cause, roles=frozenset({role})))
        return targets or []

    def _to_listed(
        self, query: ConjunctiveQuery, variable: str, edge: Edge, role: Role
    ) -> Iterator[ConjunctiveQuery]:
        neighbour = _other(edge, variable)
        for target in self._targets(role):
            if isinstance(neighbour, str) or neighbour == target:
                ground = (variable, edge[1], target) if edge[0] == variable else (target, edge[1], variable)
                yield query.substitute({neighbour: target}).plus(
                    variable, has_value(ground, variable), ground
                )

    def _past_listed(
        self, query: ConjunctiveQuery, variable: str, edge: Edge, path: Role
    ) -> Iterator[ConjunctiveQuery]:
        for target in self._targets(path):
            halves = self._edge(path, variable, target), self._edge(path, target, _other(edge, variable))
            yield replace(query, edges=(query.edges - {edge}).union(halves))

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
