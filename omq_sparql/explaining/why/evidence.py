"""From a row of the result to the claims behind it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple, Variable

from omq_sparql.answering.cases import Cases
from omq_sparql.answering.direct import DIRECT
from omq_sparql.answering.lookups import look_up
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.owl_patterns import Branch, OwlReading
from omq_sparql.answering.schema_tables import TABLED
from omq_sparql.answering.translation import Binding, components, is_about_names, unknowns
from omq_sparql.answering.view import View
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.row.claims import (
    EMPTY_READING,
    Claim,
    Matches,
    all_hold,
    conjunctive_queries,
    related,
    substituted,
)
from omq_sparql.explaining.row.conjuncts import all_conjuncts, computes_exists, conjuncts, exists
from omq_sparql.explaining.row.filling import completed, filled_in
from omq_sparql.explaining.row.inquiry import Inquiry, Solution, as_solutions
from omq_sparql.explaining.why.path_triples import triples_along
from omq_sparql.knowledge.requested import is_on_request
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.owl.datatypes import value_of
from omq_sparql.rdf.vocabulary import OWL, RDF, Node, Term
from omq_sparql.sparql.outline import Filter, Minus, Optional, Part, Select, Service, Triples, Union
from omq_sparql.sparql.syntax import (
    BasicPattern,
    PathPattern,
    PatternTerm,
    TriplePattern,
    UnionPattern,
    path_ends,
)
from omq_sparql.store.export import GraphName

Fact = tuple[Term, Term, Term]

_COMPARED = 20  # solutions of one row, to find the one with the fewest inferred triples
_OF_A_GROUP = 10
_ENDS = Variable("subject"), Variable("predicate"), Variable("object")


class Evidence:
    """Follows one solution of a row through the query, and gathers what it needs."""

    def __init__(self, inquiry: Inquiry, view: View, deadline: Deadline) -> None:
        self._inquiry, self._view, self._deadline = inquiry, view, deadline
        self._w3c = inquiry.mode == "w3c"
        self._unions = inquiry.query.unions if inquiry.mode == "certain" else ()
        self.claims: dict[Claim, None] = {}
        self.asserted: dict[Fact, None] = {}  # triples that meet some of the claims
        self.quoted: dict[tuple[Fact, Term | None], None] = {}  # needed as they stand, each with its graph
        self.involved: dict[Term, None] = {}  # the terms of a match, where a claim has variables
        self.links: dict[Triple, None] = {}  # from built-in properties to the ones that the query has
        self.notes: dict[str, None] = {}

    def of_row(self, select: Select, row: Solution, outer: Solution | None = None) -> None:
        found = self._inquiry.solutions(select, row, outer)
        if select.keys is None:
            chosen = sorted(islice(found, _COMPARED), key=lambda each: self._inferred(select, each))[:1]
            if not chosen:
                self._note(f"the matches of {self._inquiry.excerpt(select.where.span)} are not explained.")
        else:
            chosen = self._of_group(select, list(islice(found, _OF_A_GROUP + 1)))
        if computes_exists(select):
            self._note("the value of an EXISTS outside a FILTER is not explained.")
        for solution in chosen:
            self._conjuncts(select.where, {**(outer or {}), **solution})

    def _of_group(self, select: Select, found: list[Solution]) -> list[Solution]:
        if self._inquiry.has_unnamed_key(select):
            self._note(
                "the matches of the group are not explained; name each key, as in GROUP BY (... AS ?key)."
            )
            return []
        if not found:
            self._note("the row sums up no matches at all. That there are none is not explained.")
            return []
        shown = f"Only the first {_OF_A_GROUP} are" if len(found) > _OF_A_GROUP else "These are"
        self._note(
            f"the row sums up a group of matches. {shown} explained, but not that there are no others."
        )
        return found[:_OF_A_GROUP]

    def _inferred(self, select: Select, solution: Solution) -> int:
        count = 0
        for part in all_conjuncts(select.where):
            if isinstance(part, Triples) and self._inquiry.took_part(part, solution):
                for each in substituted(part.pattern.triples, solution):
                    count += not self._is_asserted(each.subject, each.predicate, each.object)
        return count

    def _is_asserted(self, subject: object, predicate: object, value: object) -> bool:
        return (
            isinstance(subject, Node)
            and isinstance(predicate, NamedNode)
            and isinstance(value, Term)
            and any(
                Quad(subject, predicate, value, each) in self._view.store
                for each in self._inquiry.kept_graphs
            )
        )

    def _as_spelled(self, fact: Fact, graphs: Sequence[GraphName]) -> Fact | None:
        """A literal of the query also matches other spellings of its value, even in an inferred triple."""
        subject, predicate, value = fact
        if not (
            isinstance(value, Literal) and isinstance(subject, Node) and isinstance(predicate, NamedNode)
        ):
            return fact
        quads = self._view.store.quads_for_pattern
        if any(any(quads(subject, predicate, value, graph)) for graph in graphs):
            return fact
        for other in (quad.object for graph in graphs for quad in quads(subject, predicate, None, graph)):
            if isinstance(other, Literal) and value_of(other) == value_of(value):
                return subject, predicate, other
        return None

    def _note(self, text: str) -> None:
        self.notes[text] = None

    def _took_part(self, whole: Part, solution: Solution) -> bool:
        marked = [part for part in all_conjuncts(whole) if not isinstance(part, Optional)]
        return not marked or any(self._inquiry.took_part(part, solution) for part in marked)

    def _conjuncts(self, whole: Part, solution: Solution) -> None:
        excerpt = self._inquiry.excerpt
        for part in conjuncts(whole):
            match part:
                case Optional() if not self._took_part(part, solution):
                    self._note(f"that nothing certain matches {excerpt(part.span)} is not explained.")
                case Optional():
                    self._conjuncts(part, solution)
                case Union():
                    self._branches(part, solution)
                case Triples():
                    before = dict(self.claims)
                    self._match(part, solution)
                    # That some branch holds may take fewer statements than that this one does.
                    for union in self._unions:
                        if part.pattern in union.branches and self._is_about_things(union):
                            self.claims = before | dict.fromkeys(self._union_claims(union, solution))
                case Select():
                    self.of_row(part, {each: solution[each] for each in part.variables if each in solution})
                case Filter() if inner := exists(part):
                    self.of_row(inner, {}, solution)
                case Filter() | Minus() | Service() if part.inner:  # any other filter just reads the row
                    self._note(f"the row also depends on {excerpt(part.span)}, which is not explained.")

    def _branches(self, union: Union, solution: Solution) -> None:
        for branch in union.inner:
            if conjuncts(branch) and self._took_part(branch, solution):
                self._conjuncts(branch, solution)
                return
        # Either a branch has no pattern, or no one branch holds in every model.
        for each in self._unions:
            if each.end == union.span[1] and each.branches[0].exposed <= solution.keys():
                if any(self._inquiry.reading(pattern).templates for pattern in each.branches):
                    self._note("a union of class expressions with variables is not explained.")
                    return
                claims = self._union_claims(each, solution)
                if all_hold(self._view.base, claims, self._inquiry.limits.splittings):
                    self.claims.update(dict.fromkeys(claims))
                    return

    def _union_claims(self, union: UnionPattern, solution: Solution) -> list[Claim]:
        binding = {key: value for key, value in solution.items() if key in union.branches[0].exposed}
        return self._claims(
            [(each.triples, each) for each in map(self._inquiry.reading, union.branches)], binding
        )

    def _is_about_things(self, union: UnionPattern) -> bool:
        readings = list(map(self._inquiry.reading, union.branches))
        triples = [each for reading in readings for each in reading.triples]
        return not any(reading.templates for reading in readings) and not any(
            is_about_names(each) or isinstance(each.predicate, Variable) for each in triples
        )

    def _match(self, match: Triples, solution: Solution) -> None:
        if match.pattern.opaque:
            self._note("a pattern with a triple term of RDF 1.2 is not explained.")
        elif match.graph is not None:
            graph = solution.get(match.graph, match.graph)
            name = graph if isinstance(graph, Node) else None
            self._quote(match.pattern, solution, [] if name is None else [name], name)
        elif self._inquiry.mode == "none":
            self._quote(match.pattern, solution, self._inquiry.kept_graphs, None)
        else:
            self._certain_match(match.pattern, solution)

    def _certain_match(self, pattern: BasicPattern, solution: Solution) -> None:
        inquiry = self._inquiry
        reading = inquiry.reading(pattern)
        ends = set(path_ends(pattern.paths))
        binding = {key: value for key, value in solution.items() if key in pattern.exposed or key in ends}
        if any(each.predicate in DIRECT for each in pattern.triples):
            self._note("that nothing lies between, which makes a triple direct, is not explained.")
        if reading.templates:
            values = completed(self._view, reading, binding, self._w3c)
            if spelled := filled_in(self._view, reading, values):
                reading, binding = spelled, dict(values)
            elif self._named_match(reading.triples, (), reading, binding):
                reading = replace(reading, templates={})
            else:
                self._note("a class expression whose variables have no one value is not explained.")
                return
        if self._w3c or any(isinstance(end, BlankNode) for end in ends):
            found = self._named_match(reading.triples, pattern.paths, reading, binding)
            found = found or self._named_match((), pattern.paths, reading, binding) or {}
            binding |= {key: value for key, value in found.items() if self._w3c or key in ends}
        existential = set(unknowns(reading.triples, reading.expressions)) - binding.keys()
        for group in components(reading.triples, existential):
            self._component(group, reading, binding)
        for path in pattern.paths:
            for step in self._steps(path, binding, inquiry.kept_graphs, inquiry.certain_graphs):
                self._component([TriplePattern(*_ENDS)], EMPTY_READING, dict(zip(_ENDS, step, strict=True)))

    def _quote(
        self, pattern: BasicPattern, binding: Binding, graphs: Sequence[GraphName], name: Node | None
    ) -> None:
        found = self._find(pattern.triples, pattern.paths, EMPTY_READING, binding, graphs) or binding
        facts = [self._as_spelled(each, graphs) or each for each in _facts(pattern.triples, found)]
        facts += (step for path in pattern.paths for step in self._steps(path, found, graphs))
        self.quoted.update(dict.fromkeys((fact, name) for fact in facts))

    def _steps(self, path: PathPattern, binding: Binding, *tries: Sequence[GraphName]) -> list[Fact]:
        start, end = (binding.get(each, each) for each in (path.subject, path.object))
        if isinstance(start, Term) and isinstance(end, Term):
            for graphs in tries:
                found = triples_along(self._view.store, graphs, path, start, end, self._deadline)
                if found is not None:
                    return [tuple(each) for each in found]
        if TABLED.isdisjoint(path.properties or ()):
            self._note("the triples along a property path were not found in time, and are not explained.")
        else:
            self._note("a path over entailed triples of the schema is not explained; ask about one step.")
        return []

    def _component(self, triples: Sequence[TriplePattern], reading: OwlReading, binding: Binding) -> None:
        found = None
        if self._view.base.ontology.aliases.above and len(triples) == 1:
            triples = [self._by_built_in(triples[0], binding)]
        if not any(map(reading.spells, triples)):
            found = self._find(triples, (), reading, binding, self._inquiry.kept_graphs)
        if found is not None:
            facts = _facts(triples, found)
            if not all(isinstance(term, Term) for fact in facts for term in fact):  # a triple term
                self.quoted.update(dict.fromkeys((fact, None) for fact in facts))
                return
            # A table has entailed triples too.
            stated = (each for each in facts if self._is_asserted(*each) or not _has_table(each))
            spelled = (self._as_spelled(each, self._inquiry.kept_graphs) for each in stated)
            self.asserted.update(dict.fromkeys(filter(None, spelled)))
        elif set(unknowns(triples, reading.expressions)) - binding.keys():
            found = self._find(triples, (), reading, binding, self._inquiry.certain_graphs)
        if found is not None:
            self.involved.update(
                dict.fromkeys(found[each] for each in unknowns(triples, reading.expressions))
            )
            binding = {**binding, **{each: found[each] for each in _vocabulary(triples, reading, found)}}
        self.claims.update(dict.fromkeys(self._claims([(triples, reading)], binding)))

    def _by_built_in(self, triple: TriplePattern, binding: Binding) -> TriplePattern:
        """The triple of a built-in property that gives this one, if there is such."""
        (bound,), aliases = substituted([triple], binding), self._view.base.ontology.aliases
        if isinstance(name := bound.predicate, NamedNode) and not self._is_asserted(
            bound.subject, name, bound.object
        ):
            for source in sorted(aliases.sources.get(name, ()), key=repr):
                start, end = (triple.subject, triple.object)[:: -1 if source.inverse else 1]
                given = TriplePattern(start, source.iri, end)
                if self._find([given], (), EMPTY_READING, binding, self._inquiry.certain_graphs) is not None:
                    links = aliases.above[source.iri][replace(source, iri=name)]
                    self.links.update(dict.fromkeys(links))
                    return given
        return triple

    def _claims(self, branches: Sequence[Branch], binding: Binding) -> list[Claim]:
        """That one of the branches has a match."""
        cases = Cases(self._view, self._inquiry.limits.splittings, self._w3c)
        claims, union = list[Claim](), list[ConjunctiveQuery]()
        for triples, reading in branches:
            atoms = list(triples)
            for triple, bound in zip(triples, substituted(triples, binding), strict=True):
                if not is_about_names(bound):
                    continue
                if len(branches) == 1 and (claim := related(triple, reading, binding)):
                    claims.append(claim)
                    atoms.remove(triple)
                else:
                    self._note("the triples about classes, properties or equal names are taken as given.")
            union += conjunctive_queries(cases, atoms, reading, binding)
        return [*claims, Matches(tuple(union))] if union else claims

    def _named_match(
        self,
        triples: Sequence[TriplePattern],
        paths: Sequence[PathPattern],
        reading: OwlReading,
        binding: Binding,
    ) -> Binding | None:
        """An asserted one, if there is any."""
        found = self._find(triples, paths, reading, binding, self._inquiry.kept_graphs)
        return found or self._find(triples, paths, reading, binding, self._inquiry.certain_graphs)

    def _find(
        self,
        triples: Sequence[TriplePattern],
        paths: Sequence[PathPattern],
        reading: OwlReading,
        binding: Binding,
        graphs: Sequence[GraphName],
    ) -> Binding | None:
        """Values for all the variables and blank nodes, with which the pattern matches in the graphs."""
        lookups = look_up(self._view, [replace(reading, triples=tuple(triples))], self._w3c)
        matcher = Matcher(self._view, lookups.tables, self._w3c)
        ends = (end for end in path_ends(paths) if isinstance(end, Variable | BlankNode))
        variables = {matcher.term(each): each for each in (*unknowns(triples, reading.expressions), *ends)}
        results = self._view.evaluator.query(
            f"SELECT * {{ {matcher.text(triples)} {matcher.paths(paths)} }}",
            default_graph=list(graphs),
            named_graphs=[self._view.tables.name],
            substitutions={key: binding[each] for key, each in variables.items() if each in binding},  # type: ignore[misc]
        )
        for solution in as_solutions(results):
            return {
                **{variables[key]: value for key, value in solution.items() if key in variables},
                **binding,
            }
        return None


def _has_table(fact: Fact) -> bool:
    return fact[1] == OWL.differentFrom or fact[1] in TABLED or is_on_request(*fact[1:])


def _facts(triples: Sequence[TriplePattern], match: Binding) -> list[Fact]:
    return [(each.subject, each.predicate, each.object) for each in substituted(triples, match)]  # type: ignore[misc]


def _vocabulary(triples: Sequence[TriplePattern], reading: OwlReading, match: Binding) -> list[PatternTerm]:
    """The variables that stand for a class, a property or a name rather than for a thing."""
    found: list[PatternTerm] = []
    for triple, bound in zip(triples, substituted(triples, match), strict=True):
        found.append(triple.predicate)
        if is_about_names(bound):
            found += (triple.subject, triple.object)
        elif bound.predicate == RDF.type:
            found.append(triple.object)
    return [each for each in found if each in match]
