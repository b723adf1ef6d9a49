"""The given members of each symbol: asserted triples, read up to merged names and equal values."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from pyoxigraph import Literal, NamedNode

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.program import Rule
from omq_sparql.datalog.relations import Extension, Ids, Relation, as_relation, bits_of, distinct, has
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Statement, conclusions, signature
from omq_sparql.logic.symbols import (
    HUB,
    THING,
    Asserted,
    Given,
    NamedClass,
    NamedRole,
    Nominal,
    Subjects,
    Symbols,
    ValuesIn,
)
from omq_sparql.owl import model as owl
from omq_sparql.owl.kinds import reach
from omq_sparql.owl.ontology import Ontology
from omq_sparql.rdf.vocabulary import OWL, RDFS, Node, Term, is_built_in
from omq_sparql.store.calculator import Calculator
from omq_sparql.store.data_ranges import DataRanges
from omq_sparql.store.dictionary import ANYONE
from omq_sparql.store.export import Export
from omq_sparql.store.merging import Merging
from omq_sparql.store.program_values import ProgramValues
from omq_sparql.store.rule_sources import Below, rule_sources

_INDIVIDUAL_KINDS = (OWL.Thing, OWL.NamedIndividual, OWL.Nothing, RDFS.Resource)


def _bits(ids: list[int]) -> int:
    return bits_of(np.array(ids, dtype=np.int64))


class Facts:
    """`fixed` replaces the asserted members of some symbols, for closures over entailed ones."""

    def __init__(
        self,
        export: Export,
        ontology: Ontology,
        symbols: Symbols,
        merging: Merging,
        fixed: Mapping[int, Extension] | None = None,
    ) -> None:
        self.export, self.terms, self.merging = export, export.terms, merging
        self._ontology, self._symbols = ontology, symbols
        self._read_from: dict[int, Relation] = {}  # the triples from which each role was read
        self._extensions = dict(fixed or {})
        self._constants: dict[Term, int] = {}
        self.ranges = DataRanges(self.terms.literals)

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(self.terms, self.ranges, self._ontology, self._literals)

    def _literals(self) -> Ids:
        """Those of the axioms, and of the data roles that have been read."""
        in_axioms = (each for each in owl.parts(self._ontology.axioms) if isinstance(each, Literal))
        of_roles = (rows.rows[:, 1] for role, rows in self._read_from.items() if self._symbols.is_data(role))
        return np.concatenate([self.terms.ids(in_axioms), *of_roles])

    @cached_property
    def whole(self) -> "Facts":
        whole = self.export.whole
        return self if whole is self.export else Facts(whole, self._ontology, self._symbols, self.merging)

    def constant(self, term: Term) -> int:
        if term == HUB:
            return int(self.merging.canonical(self.individuals[:1])[0]) if len(self.individuals) else ANYONE
        if term not in self._constants:
            resolve = self.terms.by_value if isinstance(term, Literal) else self.merging.canonical
            self._constants[term] = int(resolve(self.terms.ids([term]))[0])
        return self._constants[term]

    def _written(self, properties: Collection[NamedNode] | None) -> dict[int, int]:
        """How the axioms on these properties, or on any, spell each value."""
        return {
            self.constant(literal): self.terms.id(literal)
            for part in owl.parts(self._ontology.axioms)
            if isinstance(part, owl.Some | owl.Only | owl.AtLeast | owl.Range | owl.PropertyAtom)
            and (properties is None or part.property.iri in properties)
            for values in owl.parts(part)
            if isinstance(values, owl.Values)
            for literal in values.literals
        }

    def as_in_axioms(self, rows: Ids) -> Ids:
        """The rows, with each value spelled as the axioms have it."""
        rows = rows.copy()
        for value, spelling in self._written(None).items() if self.terms.spellings else ():
            rows[rows == value] = spelling
        return rows

    def has_facts(self, symbol: int) -> bool:
        meaning = self._symbols[symbol]
        if isinstance(meaning, NamedClass) and symbol != THING and symbol not in self._extensions:
            return meaning.name in self._used_classes
        if isinstance(meaning, Given):
            return any(map(self.has_facts, meaning.concepts))
        return symbol == THING or isinstance(meaning, ValuesIn) or bool(self.asserted(symbol))

    @cached_property
    def _used_classes(self) -> frozenset[Node]:
        return frozenset(self.export.classes())

    def _members_of_any(self, concepts: Collection[int]) -> int:
        """In one step, as a bit set for each class would take memory for classes × individuals."""
        names, bits = [], 0
        for concept in concepts:
            if isinstance(meaning := self._symbols[concept], NamedClass) and concept not in self._extensions:
                names.append(meaning.name)
            elif self.has_facts(concept):
                bits |= self.asserted(concept)  # type: ignore[operator]
        members = self.export.members(*self._used_classes.intersection(names))
        return bits | bits_of(self.merging.canonical(members))

    def canonical(self, term: Term) -> Term:
        """The one name or spelling under which reasoning sees the term."""
        return self.terms.terms([self.constant(term)])[0]

    def members(self, concept: int) -> list[Term]:
        return self.terms.terms(as_relation(self.asserted(concept), 1).keys.tolist())

    def asserted(self, symbol: int) -> Extension:
        if symbol not in self._extensions:
            self._extensions[symbol] = self._load(symbol)
        return self._extensions[symbol]

    @contextmanager
    def giving(self, members: Mapping[int, Extension]) -> Iterator[None]:
        """For one search, these are the members of some helper predicates."""
        self._extensions.update(members)
        try:
            yield
        finally:
            for symbol in members:
                del self._extensions[symbol]

    def take_over(self, earlier: "Facts") -> None:
        """The edges that no change has touched since. The names must be merged alike."""
        for symbol, extension in earlier._extensions.items():
            meaning = self._symbols[symbol]
            if isinstance(meaning, NamedRole) and (
                source := earlier._read_from.get(symbol)
            ) is self.export.triples(meaning.iri):
                self._extensions.setdefault(symbol, extension)
                self._read_from[symbol] = source

    def _load(self, symbol: int) -> Extension:
        canonical = self.merging.canonical
        match self._symbols[symbol]:
            case _ if symbol == THING:
                return bits_of(canonical(self.individuals))
            case NamedClass(name):
                return bits_of(canonical(self.export.members(name)))
            case NamedRole(iri, data):
                triples = self._read_from[symbol] = self.export.triples(iri)
                rows = triples.rows[self.terms.is_literal(triples.rows[:, 1]) == data]
                targets = self.terms.by_value(rows[:, 1]) if data else canonical(rows[:, 1])
                return Relation.of(np.stack((canonical(rows[:, 0]), targets), axis=1))
            case Nominal(individuals) if HUB in individuals:
                return 1 << self.constant(HUB)
            case Nominal(individuals):
                return bits_of(canonical(self.terms.ids(individuals)))
            case Given(concepts):
                return self._members_of_any(concepts)
            case Asserted(listed, or_entailed):
                export = self.export.listing if or_entailed else self.export.whole
                return Facts(export, self._ontology, self._symbols, self.merging).asserted(listed)
            case Subjects(role):
                return bits_of(self.edges(role).rows[:, int(role < 0)])
        arity = self._symbols.arity(symbol)
        return 0 if arity < 2 else Relation.empty(arity)

    def edges(self, role: int) -> Relation:
        """The asserted ones, which run forwards even if the role is an inverse."""
        relation = self.asserted(abs(role))
        assert isinstance(relation, Relation)
        return relation

    @cached_property
    def individuals(self) -> Ids:
        """The terms that the data treats as things, rather than only as vocabulary."""
        if self.whole is not self:
            return self.whole.individuals
        export, ontology, terms = self.export, self._ontology, self.terms
        logical = self.logical_properties()
        kinds = {each for each in self._used_classes if is_built_in(each)}.difference(_INDIVIDUAL_KINDS)
        if not kinds.isdisjoint(ontology.classes):
            kinds -= owl.names(ontology.axioms)[0]
        sure, likely = [terms.ids(ontology.individuals)], [np.zeros(0, dtype=np.int64)]
        vocabulary = [terms.ids(ontology.classes | ontology.properties)]
        vocabulary.append(export.members(*kinds))
        sure.append(export.members(*(self._used_classes - kinds)))
        for predicate in export.predicates():
            is_annotation = is_built_in(predicate) or predicate in ontology.annotation_properties
            if predicate in ontology.aliases.meanings and predicate not in logical:
                continue  # it counts as its built-in does
            if predicate in logical or not is_annotation:
                is_sure = predicate in (*ontology.closures, OWL.sameAs, OWL.differentFrom) or (
                    predicate in logical and not is_annotation
                )
                (sure if is_sure else likely).append(export.triples(predicate).rows.ravel())
        others = np.concatenate(likely)
        found = distinct(np.concatenate([*sure, others[~has(bits_of(np.concatenate(vocabulary)), others)]]))
        return found[~terms.is_literal(found)]

    @property
    def has_individuals(self) -> bool:
        return not all(map(is_built_in, self._used_classes)) or bool(len(self.individuals))

    @cached_property
    def different_pairs(self) -> Relation:
        rows = self.export.triples(OWL.differentFrom).rows
        return Relation.of(self.merging.canonical(rows[~self.terms.is_literal(rows[:, 1])]))

    @cached_property
    def different_groups(self) -> list[int]:
        """The members of each `owl:AllDifferent`."""
        lists = (each for each in self._ontology.axioms if isinstance(each, owl.DifferentIndividuals))
        return [bits_of(self.merging.canonical(self.terms.ids(each.individuals))) for each in lists]

    def logical_properties(self) -> set[NamedNode]:
        """Those of which more is said than their place in the hierarchy, and those below them."""
        found = {*self._ontology.closures, OWL.sameAs, OWL.differentFrom}
        children: dict[Term, set[Term]] = defaultdict(set)
        others = []
        for axiom in self._ontology.axioms:
            match axiom:
                case owl.SubPropertyOf((sub,), sup) if sub.inverse == sup.inverse:
                    children[sup.iri].add(sub.iri)
                case _:
                    others.append(axiom)
        return reach(found | owl.names(others)[1], children)

    def database(
        self,
        statements: Iterable[Statement],
        rules: Iterable[Rule],
        more: Sequence[Mapping[int, Extension]] = (),
    ) -> tuple[Database, set[Caveat]]:
        """The facts for one program. A data range gets the literals that it is tested on there.

        `more` facts will be added to them, from other programs, whose rules may have had other literals.
        """
        statements = list(statements)
        values = ProgramValues(self, self._symbols, statements, rules, more)

        def given(symbol: int) -> Extension:
            if symbol == THING:
                return self._domain(statements)
            return (
                values.members(symbol)
                if isinstance(self._symbols[symbol], ValuesIn)
                else self.asserted(symbol)
            )

        return Database(given, self.constant, values), values.caveats

    def _domain(self, statements: Collection[Statement]) -> int:
        domain = self.asserted(THING)
        assert isinstance(domain, int)
        symbols = {symbol for statement in statements for symbol in conclusions(statement)}
        if self._symbols.of(Nominal(frozenset({HUB}))) in symbols:  # it is linked to every name
            symbols = signature(statements)
        for symbol in symbols:
            if isinstance(self._symbols[symbol], Nominal):  # a query can name further individuals
                domain |= self.asserted(symbol)  # type: ignore[operator]
        return domain or 1 << ANYONE

    def triples(self, iri: NamedNode, edges: Relation, below: Below) -> Relation:
        """Edges of a data role as triples, each value spelled as in the fact, axiom or rule that gives it."""
        spellings, rows = self.terms.spellings, edges.rows
        ambiguous = has(_bits(list(spellings)), rows[:, 1])
        if not ambiguous.any():
            return edges
        sources = [iri, *below(iri)]
        copied, computing = rule_sources(self._ontology.axioms, sources, below)
        usual = self._written([*sources, *copied])
        for rule in computing:
            usual |= self.terms.computed[rule]
        written = self._stated(copied, usual) | self._stated(sources, usual)
        spelled = [
            (subject, spelling)
            for subject, value in rows[ambiguous].tolist()
            for spelling in written.get((subject, value)) or [usual.get(value, value)]
        ]
        return Relation.of(
            np.concatenate((rows[~ambiguous], np.array(spelled, dtype=np.int64).reshape(-1, 2)))
        )

    def _stated(self, properties: list[NamedNode], usual: dict[int, int]) -> dict[tuple[int, int], set[int]]:
        """The spellings of each subject and value in the facts. A value that `usual` lacks gets the first."""
        written: dict[tuple[int, int], set[int]] = defaultdict(set)
        for found in [self.export.triples(each).rows for each in properties]:
            found = found[self.terms.is_literal(found[:, 1])]
            keys = np.stack((self.merging.canonical(found[:, 0]), self.terms.by_value(found[:, 1])), axis=1)
            for (subject, value), spelling in zip(keys.tolist(), found[:, 1].tolist(), strict=True):
                written[subject, value].add(spelling)
                usual.setdefault(value, spelling)
        return written
