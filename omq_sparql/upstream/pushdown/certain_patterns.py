"""The triples of a basic pattern as formulas: their matches by names, and what is certain."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.answering.lookups import has_spellings
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import Unknown, conjunctive_query
from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.splitting import Splitter
from omq_sparql.logic.symbols import NamedClass, NamedRole, Nominal, ValuesIn
from omq_sparql.logic.theory import Theory
from omq_sparql.logic.witnesses import Witnesses
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL, RDF, Term, is_built_in
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern
from omq_sparql.upstream.pushdown.formulas import (
    End,
    Formula,
    Kind,
    Link,
    Member,
    Rows,
    Unfit,
    all_of,
    among,
    any_of,
    link,
)
from omq_sparql.upstream.pushdown.role_paths import RolePaths
from omq_sparql.upstream.pushdown.unfolder import Unfolder

_MAX_CASES = 50
_MAX_PAIRS = 10_000  # of a class and one above it, in the table for a variable class


class _AnyData:
    """What a splitter may assume when the facts are not at hand."""

    def __init__(self, theory: Theory) -> None:
        self._symbols = theory.symbols

    def has_facts(self, symbol: int) -> bool:
        return True

    def members(self, concept: int) -> list[Term]:
        if not isinstance(listed := self._symbols[concept], Nominal):
            raise Unfit("a witness may be any member of a closed class")
        return sorted(listed.individuals, key=str)

    def canonical(self, term: Term) -> Term:
        return term


def unmatched_rules(
    theory: Theory, triples: Sequence[TriplePattern], head: Sequence[Unknown], reading: OwlReading
) -> list[Rule] | None:
    """The rules for the certain solutions, if an unnamed thing can match. It adds classes to `theory`."""
    for each in reading.expressions.values():
        theory.weaker(each)
    data = _AnyData(theory)
    splitter = Splitter(theory, witnesses := Witnesses(theory, data), data, _MAX_CASES)
    classes = {each.object for each in triples if each.predicate == RDF.type}.difference(reading.expressions)
    if any(isinstance(each.predicate, Variable) for each in triples) or any(
        isinstance(e, Unknown) for e in classes
    ):
        ends = {end for each in triples for end in (each.subject, each.object) if isinstance(end, Unknown)}
        if witnesses.generators and not ends <= {*head, *classes, *reading.expressions}:
            raise Unfit("a variable for a class or a property may be about an unnamed thing")
        return None
    query = conjunctive_query(triples, head, {}, reading.expressions)
    if not (query and splitter.may_match_unnamed(query)):
        return None
    rules = splitter.rules(goal := theory.symbols.helper("answer", arity=len(head)), [query])
    if splitter.caveats:
        raise Unfit("a join on an unnamed thing cannot be split into rules")
    return [each for rule in rules if rule.head[0].predicate == goal for each in _by_kind(rule, rules)]


def _by_kind(rule: Rule, rules: Sequence[Rule]) -> Iterator[Rule]:
    """An edge that can lead to a thing or to a value gives a rule for each."""
    for place, atom in enumerate(rule.body):
        if halves := [each.body[0].predicate for each in rules if each.head[0].predicate == atom.predicate]:
            for half in halves:
                body = (*rule.body[:place], Atom(half, atom.args), *rule.body[place + 1 :])
                yield from _by_kind(Rule(rule.head, body, rule.origin), rules)
            return
    yield rule


def goals_of(
    theory: Theory, terminology: Terminology, triple: TriplePattern, reading: OwlReading
) -> set[int]:
    ontology, symbols = terminology.ontology, theory.symbols
    classes: Iterable[NamedNode] = ()
    if triple.predicate == RDF.type and triple.object in reading.expressions:
        return {theory.weaker(reading.expressions[triple.object])}
    if isinstance(triple.predicate, Variable) or triple.predicate == RDF.type:
        classes = (
            ontology.classes
            if isinstance(triple.object, Unknown)
            else [triple.object]
            if isinstance(triple.object, NamedNode)
            else []
        )
    properties = ontology.properties if isinstance(triple.predicate, Variable) else [triple.predicate]
    return {
        *(symbols.of(NamedClass(each)) for each in classes),
        *(
            symbols.of(NamedRole(iri, data))
            for iri in properties
            for data in (False, True)
            if iri != RDF.type
        ),
    }


class Matches:
    """`names` gives the variable for each variable and blank node of the query."""

    def __init__(
        self, unfolder: Unfolder, terminology: Terminology, names: Mapping[PatternTerm, Variable]
    ) -> None:
        self._unfolder, self._terminology, self._names = unfolder, terminology, names
        self._definitions, self._symbols = unfolder.definitions, unfolder.definitions.symbols

    def _end(self, term: PatternTerm) -> End:
        return self._names[term] if isinstance(term, Unknown) else term

    def of(
        self, triples: Sequence[TriplePattern], reading: OwlReading
    ) -> list[tuple[TriplePattern, Formula | Unfit]]:
        """For each triple that the others do not imply, its matches, or why the store cannot find them."""
        things = {each.subject for each in triples}
        atoms = {each: self._atoms(each, reading, things) for each in triples}
        sure = tuple(dict.fromkeys(found[0] for found in atoms.values() if len(found) == 1))
        either = (
            set.intersection(*(self._definitions.implied([e]) for e in found))
            for found in atoms.values()
            if found[1:]
        )
        try:
            kept = self._unfolder.shortest(sure, set[Atom]().union(*either))
        except Unfit:
            kept = sure
        found: list[tuple[TriplePattern, Formula | Unfit]] = []
        for triple in triples:
            try:
                if len(atoms[triple]) != 1 or atoms[triple][0] in kept:
                    found.append((triple, self._formula(triple, atoms[triple])))
            except Unfit as cause:
                found.append((triple, cause))
        return found

    def _atoms(
        self, triple: TriplePattern, reading: OwlReading, things: Collection[PatternTerm]
    ) -> list[Atom]:
        """One of which holds. There is none for a variable class or property."""
        subject, value = (
            str(self._names[e]) if e in self._names else e for e in (triple.subject, triple.object)
        )
        args: tuple[Argument, Argument] = subject, value  # type: ignore[assignment]
        if triple.predicate == RDF.type and triple.object in reading.expressions:
            return [Atom(self._definitions.theory.weaker(reading.expressions[triple.object]), args[:1])]
        if triple.predicate == RDF.type:
            return [Atom(self._symbols.concept(value), args[:1])] if isinstance(value, NamedNode) else []
        if isinstance(triple.predicate, Variable):
            return []
        is_thing = triple.object in things or isinstance(value, NamedNode)
        kinds = [True] if isinstance(value, Literal) else [False] if is_thing else [False, True]
        return [Atom(self._symbols.of(NamedRole(triple.predicate, data)), args) for data in kinds]

    def _formula(self, triple: TriplePattern, atoms: list[Atom]) -> Formula:
        unfolder, subject = self._unfolder, self._end(triple.subject)
        if atoms and len(atoms[0].args) == 1:
            return unfolder.members(atoms[0].predicate, subject)
        value = self._end(triple.object)
        if isinstance(triple.predicate, Variable):
            return self._any_property(subject, self._names[triple.predicate], value)
        if not atoms:
            return self._any_class(subject, value)
        if (
            isinstance(value, Literal)
            and has_spellings(value)
            and triple.predicate in self._terminology.mentioned
        ):
            values = self._symbols.of(ValuesIn(owl.Values((value,))))
            return unfolder.body(
                Rule((), (Atom(values, ("Y",)), Atom(atoms[0].predicate, ("X", "Y"))), ""), {"X": subject}
            )
        return any_of(unfolder.edges(each.predicate, subject, value) for each in atoms)

    def _any_class(self, term: End, name: End) -> Formula:
        """Each way into a class comes with a table of the classes above that one."""
        definitions, symbols = self._definitions, self._symbols
        if isinstance(name, NamedNode):
            return self._unfolder.members(symbols.concept(name), term)
        if isinstance(name, Literal):
            return link(term, RDF.type, name, Kind.ANY)
        if name == term:
            raise Unfit("a variable stands for a thing and for its class")
        named = {symbols.concept(each): each for each in self._terminology.ontology.classes}
        above: dict[int, set[NamedNode]] = defaultdict(set)
        pairs: list[tuple[NamedNode, NamedNode]] = []
        for concept, iri in named.items():
            for each in definitions.below(concept):
                above[each].add(iri)
                if each in named and each != concept:
                    pairs.append((named[each], iri))
            if len(pairs) > _MAX_PAIRS:
                raise Unfit("the class hierarchy is too large to send")
        ways: dict[frozenset[NamedNode], list[Formula]] = defaultdict(list)
        for concept in sorted(above):
            ways[frozenset(above[concept])].append(
                self._unfolder.beyond_subclasses(concept, term, concept in named)
            )
        stated = self._unfolder.fresh()
        inherited: list[Formula] = [
            Link(term, RDF.type, stated),
            Rows((stated, name), tuple(sorted(pairs, key=str))),
        ]
        return any_of(
            [
                link(term, RDF.type, name, Kind.ANY),
                *([all_of(inherited, [stated])] if pairs and not isinstance(term, Literal) else []),
                *(all_of([any_of(found), among(name, classes)]) for classes, found in ways.items()),
            ]
        )

    def _any_property(self, subject: End, predicate: Variable, value: End) -> Formula:
        ontology = self._terminology.ontology
        vocabulary = {*ontology.classes, *ontology.properties, *ontology.closures}
        if (
            not isinstance(subject, NamedNode)
            or subject in vocabulary
            or is_built_in(subject)
            or predicate == value
        ):
            raise Unfit("a variable for a property can match what follows about the schema")
        if value == OWL.Thing:
            raise Unfit("that everything is an owl:Thing is a tautology")
        found = {RDF.type: self._any_class(subject, value)}
        for iri in sorted({*ontology.properties, OWL.differentFrom}, key=str):
            halves = (self._symbols.of(NamedRole(iri, data)) for data in (False, True))
            found[iri] = any_of(self._unfolder.edges(each, subject, value) for each in halves)
        found[OWL.differentFrom] = any_of(
            [found[OWL.differentFrom], link(value, OWL.differentFrom, subject, Kind.ANY)]
        )
        derived = (
            all_of([each, among(predicate, [iri])])
            for iri, each in found.items()
            if each != link(subject, iri, value, Kind.ANY)
        )
        return any_of([Link(subject, predicate, value), *derived])

    def path(self, pattern: PathPattern) -> tuple[str, set[NamedNode]]:
        """One that repeats a property can repeat its subproperties instead. Any other must need no reasoning.

        Returns the pattern, and the properties in it.
        """
        definitions, paths = self._definitions, RolePaths(self._definitions)
        if pattern.properties is None:
            raise Unfit("a path can take any property")
        text, used = pattern.path, set(pattern.properties)
        for iri in pattern.properties:
            roles = self._symbols.named(iri)[1:]
            if any(abs(each) in definitions.rules for role in roles for each in paths.included(role)):
                raise Unfit("a path runs over a property that more than property axioms give edges")
            steps, with_values = (
                {paths.step(each)[0].iri if each > 0 else None for each in paths.included(r)} for r in roles
            )
            chains = [
                each
                for role in roles
                for each in definitions.roles.chains_below(role)
                if paths.is_composite(role)
            ]
            if steps == with_values == {iri} and not chains:
                continue
            is_repeated = text in (f"{iri}+", f"{iri}*") and all(
                map(definitions.roles.is_transitivity, chains)
            )
            if not is_repeated or None in steps or steps != with_values:
                raise Unfit("a path runs over a property that axioms add to")
            used.update(filter(None, steps))
            text = f"({'|'.join(sorted(map(str, steps)))}){text[-1]}"
        return self.path_text(pattern, text), used

    def path_text(self, pattern: PathPattern, path: str) -> str:
        return f"{self._end(pattern.subject)} {path} {self._end(pattern.object)} ."

    def are_asserted(self, triples: Sequence[TriplePattern], formulas: Iterable[Formula]) -> bool:
        """Whether the formulas say no more and no less than the triples do."""

        def plain(triple: TriplePattern) -> Formula:
            if triple.predicate == RDF.type and isinstance(triple.object, NamedNode):
                return Member(self._end(triple.subject), frozenset([triple.object]))
            return Link(self._end(triple.subject), triple.predicate, self._end(triple.object))

        is_written = all(
            not isinstance(e, BlankNode) or e in self._names
            for each in triples
            for e in (each.subject, each.object)
        )
        found = {replace(each, kind=Kind.ANY) if isinstance(each, Link) else each for each in formulas}
        return is_written and found == set(map(plain, triples))
