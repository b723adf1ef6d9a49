"""All that the rules ask of the ontology. Only this module and the `sandbox` call an `Answerer`."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from pyoxigraph import Literal, NamedNode

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import QueryError
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Node, is_built_in
from omq_sparql.results.result import Result
from omq_sparql.rules.external.sandbox import COUNT_MERGES, Assertion, Sandbox
from omq_sparql.rules.language.constants import Datum, Row, SymbolMap
from omq_sparql.rules.language.cq_program import CQProgram
from omq_sparql.rules.language.cursor import error_at, without_place
from omq_sparql.rules.language.equalities import Datatypes
from omq_sparql.rules.language.query_atoms import DLQuery, Input, Operator, Slot

_KEPT_CELLS = 5_000_000
_PLANNED_TOGETHER = 500


@dataclass(frozen=True)
class Everything:
    """All tuples of these terms: what follows from a contradiction."""

    terms: frozenset[Datum]

    def __contains__(self, row: Row) -> bool:
        return self.terms.issuperset(row)


Answers = frozenset[Row] | Everything


def datatypes_of(answerer: Answerer, query: DLQuery, name: NamedNode) -> Datatypes:
    """Those of the values that a property can have for the query."""
    ontology = answerer.terminology.ontology
    if name == RDF.type:
        return set()
    is_fed = any(each.source.arity == 2 and each.operator is Operator.ADD for each in query.inputs)
    if is_fed and (name in ontology.data_properties or name not in ontology.properties):
        return {None}
    rows = answerer.answer(Question(f"SELECT DISTINCT (DATATYPE(?o) AS ?type) {{ ?s {name} ?o }}"))
    return {each for (each,) in rows if isinstance(each, NamedNode)}


class DLReasoner:
    """The ontology and the data, which are the paper's DL knowledge base L, as one program sees them.

    Raises `InconsistentError` if there is no model even without inputs.
    """

    def __init__(self, answerer: Answerer, program: CQProgram, symbols: SymbolMap) -> None:
        self._answerer, self._name = answerer, program.name
        self.reasons: set[str] = set()
        self._constants = program.terms(symbols)
        self._inputs = {each for query in program.queries for each in query.inputs}
        self._answers: dict[tuple[str, frozenset[Assertion]], frozenset[Row] | None] = {}
        self._cells = 0
        self._sandboxes: dict[bool, Sandbox] = {}
        self._domains: dict[bool, frozenset[Datum]] = {}
        self.set_aside = len(answerer.set_aside())  # which also checks that there is a model
        self._vocabulary = self._answerer.terminology.ontology
        self._closed = self._vocabulary.scoped.union(self._vocabulary.closures)
        for query in program.queries:
            for item in query.inputs:
                self._check(item, query.line)
            if not self._vocabulary.unique_names and query.takes_names_apart:
                cause = (
                    "!= in a query atom needs unique names; ask for owl:differentFrom, or compare with FILTER"
                )
                raise error_at(self._name, query.line, cause)

    def _check(self, item: Input, line: int) -> None:
        if self.set_aside:  # an input would change which facts those are, and could be set aside itself
            cause = "a query atom cannot have inputs while facts are set aside; mend the data first"
            raise error_at(self._name, line, cause)
        kinds = {"class": self._vocabulary.classes, "property": self._vocabulary.properties}
        wanted, other = ("class", "property") if item.source.arity == 1 else ("property", "class")
        if item.target in kinds[other] and item.target not in kinds[wanted]:
            target = self._answerer.names.term(item.target)
            raise error_at(self._name, line, f"{target} is a {other}, but {item.source} fits a {wanted}")

    def rows(self, sparql: str, reasoning: str = "certain") -> list[Row]:
        """For a look at the data that does not bear on the status."""
        return list(self._query(sparql, reasoning))  # type: ignore[arg-type]

    def _query(self, sparql: str, reasoning: str = "certain") -> Result:
        return self._answerer.answer(self._answerer.question(sparql, reasoning))

    def reason_about(self, patterns: Iterable[str]) -> None:
        """One search for all of these triple patterns is cheaper than one for each."""
        branches = (f"{{ {each} }}" for each in islice(patterns, _PLANNED_TOGETHER))
        self._answerer.plan(Question(f"SELECT * {{ {' UNION '.join(branches)} }}"))

    def opens_closure(self, item: Input) -> bool:
        """Then the input can take answers away as well as add some."""
        return item.operator is Operator.ADD and item.target in self._closed

    def is_monotone(self, query: DLQuery) -> bool:
        return not any(
            each.operator is Operator.CONSTRAIN or self.opens_closure(each) for each in query.inputs
        )

    @cached_property
    def has_merged_names(self) -> bool:
        """Without unique names, even one that the data lacks can be merged."""
        return not self._vocabulary.unique_names or list(self._answerer.answer(COUNT_MERGES)) != [
            (Literal(0),)
        ]

    @cached_property
    def _named(self) -> frozenset[Datum]:
        return frozenset(row[0] for row in self.rows(f"SELECT ?x {{ ?x a {OWL.Thing} }}"))

    @cached_property
    def individuals(self) -> frozenset[Datum]:
        """Those of the data, and the program's constants."""
        return self._named.union(each for each in self._constants if isinstance(each, Node))

    def is_new(self, query: DLQuery, term: Datum) -> bool:
        """Whether a negated query would not try the term, unless it is supplied."""
        if term in query.supplied or term in self._named:
            return False
        return isinstance(term, NamedNode) or (query.is_pairwise and term not in self._domain(False))

    def objects(self, predicate: NamedNode) -> frozenset[Datum]:
        """All that could be a value of the property."""
        is_known = predicate in self._vocabulary.properties
        takes_values = predicate in self._vocabulary.data_properties
        if is_known and not takes_values:
            return self.individuals
        values = frozenset(each for each in self._domain(False) if isinstance(each, Literal))
        return values if takes_values else values | self.individuals

    def everything(self, query: DLQuery, assertions: Iterable[Assertion] = ()) -> Answers:
        if not query.arity:
            return frozenset({()})
        given = (term for each in assertions for term in each.row)
        return Everything(
            self._domain(query.asks_vocabulary and not query.negated).union(given, query.supplied)
        )

    def _domain(self, with_vocabulary: bool) -> frozenset[Datum]:
        if with_vocabulary not in self._domains:
            terms = {*self.individuals, *self._constants}
            terms.update(each for each in owl.parts(self._vocabulary.axioms) if isinstance(each, Literal))
            for subject, predicate, value in self.rows("SELECT ?s ?p ?o { ?s ?p ?o }", "none"):
                if with_vocabulary:
                    terms.update((subject, predicate, value))
                elif not is_built_in(predicate) or (
                    isinstance(value, Literal) and subject in self.individuals
                ):
                    terms.update((subject, value))
            if with_vocabulary:
                terms.update((*self._vocabulary.classes, *self._vocabulary.properties))
                terms.update(each.target for each in self._inputs)
            self._domains[with_vocabulary] = frozenset(terms)
        return self._domains[with_vocabulary]

    def answers(
        self, query: DLQuery, assertions: frozenset[Assertion] = frozenset(), wanted: Collection[Row] = ()
    ) -> Answers:
        """A pairwise query is answered only for the objects in the `wanted` rows."""
        if query.may_miss and (not self._is_plain or OWL.complementOf in query.pattern):
            self._caveat(query, "a comparison on a ?variable or inside a union is tried on names only")
        if query.is_pairwise:
            rows = self._denied_pairs(query, assertions, {row[-1] for row in wanted})
        else:
            rows = self._rows(query, None, assertions)
        return self.everything(query, assertions) if rows is None else rows

    def _denied_pairs(
        self, query: DLQuery, assertions: frozenset[Assertion], values: Iterable[Datum]
    ) -> frozenset[Row] | None:
        if assertions and self._cached(query, "ASK {}", assertions) is None:
            return None
        subject, predicate, target = query.pattern
        assert isinstance(predicate, NamedNode)
        pairs: set[Row] = set()
        for value in values:
            if predicate in self._vocabulary.properties and isinstance(value, Literal) != (
                predicate in self._vocabulary.data_properties
            ):
                continue
            if not isinstance(value, NamedNode | Literal):
                self._caveat(query, "-&ask cannot try a blank node as the object of a property")
                continue
            found = self._rows(query, value, assertions) or ()
            if isinstance(subject, Slot) and subject == target:
                pairs.update(row for row in found if row == (value,))
            else:
                pairs.update((*row, value) for row in found)
        return frozenset(pairs)

    def _rows(
        self, query: DLQuery, value: NamedNode | Literal | None, assertions: frozenset[Assertion]
    ) -> frozenset[Row] | None:
        """With the supplied subjects, which no variable finds as the data lacks them."""
        subject = query.pattern[0]
        if query.negated and isinstance(subject, NamedNode) and query.pattern[1] != RDFS.subClassOf:
            return self._cached(
                query, query.sparql(value, None if subject in self._named else subject), assertions
            )
        rows = self._cached(query, query.sparql(value), assertions)
        if rows is None or not query.supplied or not isinstance(subject, Slot):
            return rows
        strangers = {each for each in query.supplied if isinstance(each, NamedNode)}
        strangers.difference_update(*(each.row for each in assertions))
        # Nothing tells apart those that the query does not mention, so one is asked for all.
        mentioned = strangers.intersection((value, *query.pattern))
        for group in filter(None, [strangers - mentioned, *({each} for each in mentioned)]):
            if self._cached(query, query.sparql(value, about=min(group, key=str)), assertions):
                rows |= {(each,) for each in group}
        return rows

    def _caveat(self, query: DLQuery, cause: str) -> None:
        self.reasons.add(f"the query atom on line {query.line}: {cause}")

    @cached_property
    def _is_plain(self) -> bool:
        """Whether the axioms call for no unnamed thing and no case distinction."""
        if self._closed and not self._vocabulary.unique_names:
            return False  # a thing may have to be one or another of the members
        constructors = owl.Or | owl.Not | owl.OneOf | owl.Some | owl.Only | owl.AtLeast | owl.AtMost
        return not any(isinstance(each, constructors) for each in owl.parts(self._vocabulary.axioms))

    def _cached(self, query: DLQuery, sparql: str, assertions: frozenset[Assertion]) -> frozenset[Row] | None:
        """None if the assertions contradict the data."""
        key = sparql, assertions
        if key not in self._answers:
            if self._cells > _KEPT_CELLS:
                self._answers = {key: rows for key, rows in self._answers.items() if not key[1]}
                self._cells = 0
            self._answers[key] = rows = self._ask(query, sparql, assertions)
            self._cells += (len(assertions) + len(rows or ())) if assertions else 0
        return self._answers[key]

    def _ask(self, query: DLQuery, sparql: str, assertions: frozenset[Assertion]) -> frozenset[Row] | None:
        try:
            result = self._sandbox(query).query(sparql, assertions) if assertions else self._query(sparql)
        except QueryError as error:
            raise error_at(self._name, query.line, without_place(error)) from None
        if result is None:
            return None
        self.reasons.update(result.reasons)
        rows: frozenset[Row] = frozenset(result)  # type: ignore[arg-type]
        if not query.is_conjunctive and any(term is None for row in rows for term in row):
            cause = (
                "the query atom leaves a variable without a value; each must be in every branch of a union"
            )
            raise error_at(self._name, query.line, f"{cause}, and outside OPTIONAL, MINUS and EXISTS")
        return rows

    def _sandbox(self, query: DLQuery) -> Sandbox:
        is_watched = query.sees_vocabulary and any(each.operator is not Operator.ADD for each in self._inputs)
        if is_watched not in self._sandboxes:
            self._sandboxes[is_watched] = Sandbox(self._answerer, self._inputs, self.reasons, is_watched)
        return self._sandboxes[is_watched]
