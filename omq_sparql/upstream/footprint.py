"""What reasoning and evaluation can read for a query, worked out from the axioms alone."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from functools import cached_property

from pyoxigraph import NamedNode, Store

from omq_sparql.answering.translation import EQUALITY
from omq_sparql.engines.lazy.forced_merges import may_merge
from omq_sparql.knowledge.coincidences import may_be_few
from omq_sparql.knowledge.hierarchy import ABOUT_PROPERTIES
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.independence import entangled
from omq_sparql.logic.modules import Cones, can_merge_names, reachable, relevant
from omq_sparql.logic.normal_form import SafeRule, Statement, conclusions, signature
from omq_sparql.logic.symbols import NOTHING, THING, NamedClass, NamedRole, Nominal, ValuesIn
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import model as owl
from omq_sparql.owl.kinds import reach
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.reader import TRAITS
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SESAME, Term
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm, Query
from omq_sparql.upstream.query_demand import Demand

Shape = tuple[NamedNode | None, NamedNode | None, NamedNode | None]  # None matches every term
EVERYTHING: Shape = (None, None, None)


def matched_by(query: Query) -> set[Shape]:
    """The triples that plain evaluation reads outside GRAPH.

    A literal narrows nothing, since another spelling of its value may match once there is reasoning.
    """
    if query.form == "DESCRIBE" or any(pattern.opaque for pattern in query.patterns):
        return {EVERYTHING}
    return {shape for pattern in query.patterns for shape in matched_in(pattern)}


def matched_in(pattern: BasicPattern) -> Iterator[Shape]:
    for triple in pattern.triples:
        yield _iri(triple.subject), _iri(triple.predicate), _iri(triple.object)
        if triple.predicate == SESAME.directType:
            yield _iri(triple.subject), RDF.type, None
    joined = {term for triple in pattern.triples for term in (triple.subject, triple.object)}
    for path in pattern.paths:
        yield from ((None, each, None) for each in path.properties or (None,))
        if SESAME.directType in (path.properties or ()):
            yield None, RDF.type, None
        # A path of length zero matches the terms that the graph has, whatever their triples.
        ends = (path.subject, path.object)
        if path.may_be_empty and joined.isdisjoint(ends):
            name = _iri(path.subject) or _iri(path.object)
            yield from ((name, None, None), (None, None, name))


def _iri(term: PatternTerm) -> NamedNode | None:
    return term if isinstance(term, NamedNode) else None


def _ranges_over_all(statement: SafeRule, universal: Collection[int]) -> bool:
    """Whether only predicates that can hold of everything bind one of its individuals."""
    binding = (
        each for each in statement.rule.body if each.predicate != THING and each.predicate not in universal
    )
    return not {argument for each in binding for argument in each.args}.issuperset(statement.individuals)


class Footprints:
    """For one ontology. `pruned` is whether the solver keeps to modules."""

    def __init__(self, terminology: Terminology, store: Store, pruned: bool) -> None:
        self.terminology, self._store, self._pruned = terminology, store, pruned
        self._ontology = ontology = terminology.ontology
        self.theory = theory = terminology.theory.closing(ontology.closures)
        self._symbols = theory.symbols
        entailed = [iri for iri, closure in ontology.closures.items() if closure is Closure.ENTAILED]
        self._entailed = set(self._symbols_of(entailed))
        self._cones = Cones(theory, theory.statements)
        self._merges_by_cases = can_merge_names(theory, theory.statements)
        self.may_merge = self._merges_by_cases or any(
            may_merge(each, self._symbols) for each in theory.statements
        )
        # Any closed predicate can be where an existential finds its witness.
        closed = filter(theory.is_closed, signature(theory.statements))
        self.of_closures: set[Shape] = {
            *self._shapes([*closed, *self._entailed, *self._symbols_of(ontology.scoped)]),
            *((None, each, None) for each in EQUALITY),
        }
        self._has_model = False
        self.of_consistency = {*self._module(theory, ()), *self.of_closures}

    @cached_property
    def can_narrow(self) -> bool:
        """Whether constraints matter only for there being a model, and for the cases that they decide."""
        may_clash = self.terminology.stand_ins.affecting(self.theory, (), lambda _: True)
        return self._pruned and not (self._merges_by_cases or self._entailed or may_clash)

    def leaving(self, left: Sequence[Statement]) -> "Footprints":
        """Those for a store that has a model if these statements have one."""
        found = copy.copy(self)
        found._has_model = True
        found.of_consistency = {*self._read_by(self.theory, left, ()), *self.of_closures}
        return found

    @cached_property
    def has_lists(self) -> bool:
        """Whether anything is closed, or enumerated."""
        symbols = signature(self.theory.statements)
        has_closures = self._ontology.closures or self._ontology.scoped
        return bool(has_closures) or any(isinstance(self._symbols[each], Nominal) for each in symbols)

    def is_copied(self, symbol: int) -> bool:
        """Whether the check of consistency reads all its facts."""
        return self.of_consistency.issuperset(self._shapes([symbol]))

    def rests_on_names(self, demand: Demand) -> bool:
        """Whether it can differ from one model to the next which names are one thing, and matter."""
        return self._merges_by_cases or bool(demand.expressions and not self._ontology.unique_names)

    def _symbols_of(self, names: Iterable[NamedNode]) -> Iterator[int]:
        return (symbol for iri in names for symbol in self.terminology.symbols_of(iri))

    @cached_property
    def of_everything(self) -> set[Shape]:
        """What the certain members of all classes and properties depend on."""
        demand = Demand(every_class=True, every_property=True)
        closed = self._symbols_of(self._ontology.closures)
        return {*self.of_consistency, *self.of(demand, False), *self._shapes([*self._goals(demand), *closed])}

    def affects(self, demand: Demand, tautologies: bool) -> bool:
        """Whether a consistent store in which no names are merged may lack answers."""
        has_schema = tautologies or self._ontology.axioms or self._ontology.closures
        if self._merges_by_cases or demand.expressions or demand.direct:
            return True
        if has_schema and (demand.schema or demand.equality):
            return True
        if demand.equality and any(self._store.quads_for_pattern(None, OWL.differentFrom, None)):
            return True  # it is symmetric
        if not demand.valued.isdisjoint(self.terminology.mentioned):
            return True
        if demand.every_class and (tautologies or self._entailed):
            return True
        return any(goal in self._entailed or self._cones.is_derived(goal) for goal in self._goals(demand))

    def under_any_name(self, demand: Demand, matched: Iterable[Shape]) -> set[Shape]:
        """Where a name may be one thing or another, what is said of each can make a row certain."""
        if not self.rests_on_names(demand):
            return set()
        return {(None, verb, value if verb == RDF.type else None) for _, verb, value in matched}

    def _goals(self, demand: Demand) -> set[int]:
        classes = demand.classes | (self._ontology.classes if demand.every_class else set())
        properties = demand.properties | (self._ontology.properties if demand.every_property else set())
        return {
            *(self._symbols.of(NamedClass(iri)) for iri in classes),
            *(self._symbols.of(NamedRole(iri, data)) for iri in properties for data in (False, True)),
            *self.skipped_goals(demand),
        }

    def skipped_goals(self, demand: Demand) -> set[int]:
        """A variable also ranges over the classes and properties that only a skipped statement has."""
        arities = {1} if demand.every_class else set()
        arities |= {2} if demand.every_property else set()
        names = {name for each in self._ontology.skipped for name in each.own_names} if arities else ()
        return {e for name in names for e in self._symbols.named(name) if self._symbols.arity(e) in arities}

    def of(self, demand: Demand, tautologies: bool) -> set[Shape]:
        """What the query needs beyond the triples that its patterns match."""
        if tautologies and (demand.every_class or demand.equality):
            return {EVERYTHING}  # every individual is an owl:Thing, and the same as itself
        theory = self.theory.fork()
        spelled = {theory.weaker(each) for each in demand.expressions}
        for part in owl.parts(tuple(demand.expressions)):
            if isinstance(part, owl.Class | owl.Property) and part != owl.THING:
                name = part.iri if isinstance(part, owl.Property) else part.name
                spelled.update(self.terminology.symbols_of(name) if isinstance(name, NamedNode) else ())
        if not demand.schema:
            narrow = self._has_model and (self._ontology.unique_names or not demand.equality)
            return {*self._module(theory, self._goals(demand) | spelled, narrow), *self._shapes(spelled)}
        for each in demand.expressions:
            theory.stronger(each)
        # Facts bear on what the schema entails only through closures, enumerations and shared values.
        symbols = signature(theory.statements) | spelled
        has_nominals = any(isinstance(self._symbols[each], Nominal) for each in symbols)
        if has_facts := self.has_lists or has_nominals or self._may_name_by_value(symbols):
            names = (*self._ontology.classes, *self._ontology.properties, *self._ontology.closures)
            spelled |= symbols - {THING}
            spelled.update(self._symbols_of(names))
        narrow = self._has_model and self._ontology.unique_names and not has_facts
        return {*self._module(theory, self._goals(demand) | spelled, narrow), *self._shapes(spelled)}

    def _may_name_by_value(self, symbols: Iterable[int]) -> bool:
        """Whether an inverse-functional data property can leave a class no member without a name."""
        meanings = (self._symbols[each] for each in symbols)
        ranges = tuple(each.range for each in meanings if isinstance(each, ValuesIn))
        return any(map(may_be_few, owl.parts(ranges))) and any(
            isinstance(each, owl.Characteristic)
            and each.trait is owl.Trait.INVERSE_FUNCTIONAL
            and each.property.iri in self._ontology.data_properties
            for each in self._ontology.axioms
        )

    @cached_property
    def undeclared(self) -> set[Shape]:
        """The properties of which only their use, in any graph, tells whether they lead to literals."""
        return self._undeclared(self._ontology.properties)

    def _undeclared(self, properties: Set[NamedNode]) -> set[Shape]:
        declared = self._declared(OWL.ObjectProperty, OWL.DatatypeProperty) if properties else set()
        return {(None, iri, None) for iri in properties - declared}

    @cached_property
    def undeclared_closed(self) -> set[Shape]:
        """Only its use, in any graph, tells whether such a closed name is that of a class."""
        ontology = self._ontology
        unplaced = set(ontology.closures).difference(*owl.names(ontology.axioms)[:2])
        declared = self._declared(OWL.ObjectProperty, OWL.DatatypeProperty, OWL.Class, RDFS.Class)
        return set(self._shapes(self._symbols_of((ontology.scoped | unplaced) - declared)))

    def _declared(self, *kinds: NamedNode) -> set[object]:
        return {
            quad.subject for kind in kinds for quad in self._store.quads_for_pattern(None, RDF.type, kind)
        }

    def of_every_graph(self, demand: Demand, needed: Collection[Shape]) -> set[Shape]:
        """The facts that can change how a needed axiom is read, or that are axioms themselves."""
        spelled = {e.iri for e in owl.parts(tuple(demand.expressions)) if isinstance(e, owl.Property)}
        found = self._characteristics | self.undeclared_closed | self._undeclared(spelled)
        if demand.schema.intersection(ABOUT_PROPERTIES):
            return found | self.undeclared
        restricted = {quad.object for quad in self._store.quads_for_pattern(None, OWL.onProperty, None)}
        restricted.update(spelled)
        unsure = (
            each[1] for each in self.undeclared if each[1] in restricted and (demand.schema or each in needed)
        )
        relatives = reach(filter(None, unsure), self._related)
        return found | {each for each in self.undeclared if each[1] in relatives}

    @cached_property
    def _related(self) -> dict[Term, set[Term]]:
        """Each property's neighbours in the hierarchy."""
        related: dict[Term, set[Term]] = defaultdict(set)
        for axiom in self._ontology.axioms:
            match axiom:
                case owl.SubPropertyOf((one,), other) | owl.EquivalentProperties(one, other):
                    related[one.iri].add(other.iri)
                    related[other.iri].add(one.iri)
        return related

    @cached_property
    def _characteristics(self) -> set[Shape]:
        """The members of classes under `owl:TransitiveProperty` and the like."""
        children: dict[Term, set[Term]] = defaultdict(set)
        for axiom in self._ontology.axioms:
            match axiom:
                case owl.SubClassOf(owl.Class(sub), owl.Class(sup)):
                    children[sup].add(sub)
        return {(None, RDF.type, each) for each in reach(TRAITS, children).difference(TRAITS)}

    def _module(self, theory: Theory, goals: Collection[int], narrow: bool = False) -> Iterator[Shape]:
        """To be `narrow` is to leave out what can only show a clash."""
        asked = {*goals, *self._entailed}
        every = [*theory.statements, *self.terminology.stand_ins.statements]
        statements = relevant(theory, every, asked) if self._pruned else every
        if narrow and (cone := (cones := Cones(theory, statements)).of(asked)).deterministic:
            statements = cone.statements
        elif narrow and self._ontology.unique_names:
            statements = entangled(cones, asked)
        return self._read_by(theory, statements, asked)

    def _read_by(
        self, theory: Theory, statements: Sequence[Statement], asked: Collection[int]
    ) -> Iterator[Shape]:
        # An individual of which the module knows no fact matters only if these statements, which
        # hold of everything, can make it an answer or tie it to something closed.
        universal = reachable(statements, lambda symbol: isinstance(self._symbols[symbol], ValuesIn))
        concluded = {symbol for each in universal for symbol in conclusions(each)} - {NOTHING, THING}
        # Or if a rule has a variable that ranges over all names.
        rules = (each for each in statements if isinstance(each, SafeRule))
        if (
            THING in asked
            or any(symbol in asked or theory.is_closed(symbol) for symbol in concluded)
            or any(_ranges_over_all(each, concluded) for each in rules)
        ):
            yield EVERYTHING
        yield from self._shapes(signature(statements))

    def _shapes(self, symbols: Iterable[int]) -> Iterator[Shape]:
        for symbol in symbols:
            match self._symbols[symbol]:
                case NamedClass(NamedNode() as name) if symbol != THING:
                    yield None, RDF.type, name
                case NamedRole(iri):
                    yield None, iri, None
