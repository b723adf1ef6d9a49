"""What a row says about the world, in a form that any knowledge base can be asked about."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.answering.cases import Cases, splitter_for
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import Binding, unknowns
from omq_sparql.datalog.program import Argument, Rule
from omq_sparql.explaining.minimising.parts import individuals_in, names_in
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.differences import Differences
from omq_sparql.knowledge.hierarchy import ABOUT_CLASSES, SCHEMA, Schema
from omq_sparql.knowledge.requested import BETWEEN_CLASSES, is_on_request, requested
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDFS, Node, Term
from omq_sparql.sparql.syntax import PatternTerm, TriplePattern

EMPTY_READING = OwlReading((), {}, frozenset())


@dataclass(frozen=True)
class Matches:
    """One of some conjunctive queries, which have no answer variables, has a match."""

    union: tuple[ConjunctiveQuery, ...]

    @property
    def names(self) -> set[Node]:
        classes = tuple(expression for query in self.union for _, expression in query.classes)
        return names_in(classes).union(edge[1] for query in self.union for edge in query.edges)

    @property
    def constants(self) -> list[Term]:
        """Subjects come first."""
        ends: list[Argument] = []
        for query in self.union:
            edges = sorted(query.edges, key=str)
            ends += sorted((term for term, _ in query.classes), key=str)
            ends += (edge[side] for side in (0, 2) for edge in edges)
            ends += sorted(individuals_in(tuple(expression for _, expression in query.classes)), key=str)
        return [end for end in dict.fromkeys(ends) if not isinstance(end, str)]


@dataclass(frozen=True)
class Related:
    """A triple about classes or properties, or about what two names denote."""

    subject: Term | owl.ClassExpression
    predicate: NamedNode
    object: Term | owl.ClassExpression

    @property
    def _is_of_schema(self) -> bool:
        return self.predicate in SCHEMA or is_on_request(self.predicate, self.object)

    @property
    def names(self) -> set[Node]:
        ends = self.subject, self.object
        named = {end for end in ends if isinstance(end, Node) and self._is_of_schema}
        return named | names_in(ends)

    @property
    def constants(self) -> list[Term]:
        ends = self.subject, self.object
        named = [end for end in ends if isinstance(end, Term) and not self._is_of_schema]
        return [*named, *sorted(individuals_in(ends), key=str)]

    def inclusions(self, base: KnowledgeBase) -> list[tuple[owl.ClassExpression, owl.ClassExpression]] | None:
        """The pairs of a class and a superclass that say the same, if there are any."""
        schema, predicate, data = Schema(base), self.predicate, base.ontology.data_properties
        left, right = (
            owl.Class(end) if isinstance(end, Node) else end for end in (self.subject, self.object)
        )
        if predicate not in (*SCHEMA, *BETWEEN_CLASSES) or isinstance(left, Term) or isinstance(right, Term):
            return None
        if predicate in BETWEEN_CLASSES:
            return [
                (left, owl.Not(right)),
                *([(owl.Not(left), right)] if predicate == OWL.complementOf else []),
            ]
        if predicate in ABOUT_CLASSES:
            return [(left, right)] if predicate == RDFS.subClassOf else [(left, right), (right, left)]
        if not isinstance(self.subject, NamedNode) or (self.subject in data and predicate != RDFS.domain):
            return None
        left = schema.left(predicate, self.subject)
        if predicate in (RDFS.domain, RDFS.range):
            return [(left, right)]
        if not isinstance(self.object, NamedNode):
            return None
        right = schema.left(predicate, self.object)
        return [(left, right)] if predicate == RDFS.subPropertyOf else [(left, right), (right, left)]

    def as_match(self, base: KnowledgeBase) -> Matches | None:
        """Without unique names, what two names denote is up to each model."""
        subject, value = self.subject, self.object
        if base.ontology.unique_names or not (isinstance(subject, Node) and isinstance(value, Node)):
            return None
        if self.predicate not in (OWL.sameAs, OWL.differentFrom):
            return None
        same = owl.OneOf((value,))
        member = subject, same if self.predicate == OWL.sameAs else owl.Not(same)
        return Matches((ConjunctiveQuery((), frozenset({member}), frozenset()),))

    def holds(self, base: KnowledgeBase) -> bool:
        subject, predicate, value, facts = self.subject, self.predicate, self.object, base.facts
        if isinstance(subject, Term) and isinstance(value, Term):
            stated = facts.export.triples(predicate).rows
            if facts.terms.ids((subject, value)).tolist() in stated.tolist():
                return True
            pair = facts.constant(subject), facts.constant(value)
            if predicate == OWL.sameAs:
                return pair[0] == pair[1]
            if predicate == OWL.differentFrom:
                if any(pair in permutations(group, 2) for group in _different(base)):
                    return True
                return self.as_match(base) is not None and pair[1] in _entailed_others(base, subject)
        schema = Schema(base)
        if (inclusions := self.inclusions(base)) is not None:
            return all(schema.compare([sub], [sup])[sub] for sub, sup in inclusions)
        if not (self._is_of_schema and isinstance(subject, NamedNode) and isinstance(value, NamedNode)):
            return False
        if predicate == RDFS.range or predicate not in SCHEMA:
            if requested(base, subject, predicate, value, tautologies=True)[0]:
                return True
            if predicate != RDFS.range:
                return False
        schema.prepare([(predicate, subject)])
        return value in schema.values(predicate, subject)


def _different(base: KnowledgeBase) -> Iterator[list[int]]:
    facts = base.facts
    yield from facts.merging.canonical(facts.export.triples(OWL.differentFrom).rows).tolist()
    for axiom in base.ontology.axioms:
        if isinstance(axiom, owl.DifferentIndividuals):
            yield list(map(facts.constant, axiom.individuals))


def _entailed_others(base: KnowledgeBase, name: Term) -> list[int]:
    return (
        Differences(base).between((base.facts.terms.ids([name]), None))[0][:, 1].tolist()
        if isinstance(name, Node)
        else []
    )


Claim = Matches | Related


def compile_claims(
    base: KnowledgeBase, claims: Sequence[Matches], limit: int
) -> tuple[Theory, list[int], list[Rule]]:
    """A proposition for each claim, with the definitions and rules that derive it."""
    expressions: dict[PatternTerm, owl.ClassExpression] = {
        BlankNode(): expression
        for claim in claims
        for query in claim.union
        for _, expression in query.classes
    }
    theory, splitter = splitter_for(base, [replace(EMPTY_READING, expressions=expressions)], limit)
    goals = [theory.symbols.helper("claim", number, arity=0) for number in range(len(claims))]
    rules = [
        rule for goal, claim in zip(goals, claims, strict=True) for rule in splitter.rules(goal, claim.union)
    ]
    return theory, goals, rules


def all_hold(base: KnowledgeBase, claims: Sequence[Claim], limit: int) -> bool:
    if matches := [each for each in claims if isinstance(each, Matches)]:
        theory, goals, rules = compile_claims(base, matches, limit)
        if not all(base.solve(theory, goals, rules).certain.values()):
            return False
    return all(each.holds(base) for each in claims if isinstance(each, Related))


def substituted(
    triples: Iterable[TriplePattern], values: Mapping[PatternTerm, PatternTerm]
) -> list[TriplePattern]:
    """The predicate may become a term that nothing matches."""
    return [
        TriplePattern(*(values.get(term, term) for term in (each.subject, each.predicate, each.object)))  # type: ignore[arg-type]
        for each in triples
    ]


def conjunctive_queries(
    cases: Cases, triples: Sequence[TriplePattern], reading: OwlReading, binding: Binding
) -> Iterator[ConjunctiveQuery]:
    """The triples under the binding, as a union. Those about names only narrow the other variables."""
    # In a pattern a blank node is a variable, so those of the data are put in afterwards.
    head = [each for each in unknowns(triples) if isinstance(binding.get(each), BlankNode)]
    named = substituted(triples, {key: value for key, value in binding.items() if key not in head})
    for query in cases.queries((named, reading), head):
        values = [(argument, binding[each]) for argument, each in zip(query.head, head, strict=True)]
        if all(isinstance(argument, str) or argument == value for argument, value in values):
            yield replace(query.substitute(dict(values)), head=())


def related(triple: TriplePattern, reading: OwlReading, binding: Binding) -> Related | None:
    """None if a variable is left."""

    def meaning(term: PatternTerm) -> Term | owl.ClassExpression | None:
        return (
            term
            if isinstance(term, NamedNode | Literal)
            else binding.get(term, reading.expressions.get(term))
        )

    subject, predicate, value = map(meaning, (triple.subject, triple.predicate, triple.object))
    if subject is None or value is None or not isinstance(predicate, NamedNode):
        return None
    return Related(subject, predicate, value)
