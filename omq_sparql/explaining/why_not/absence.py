"""Why a row is not an answer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.answering.cases import Cases
from omq_sparql.answering.direct import DIRECT
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import components, is_about_names, unknowns
from omq_sparql.answering.view import View
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.explanation import Explanation
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.explaining.row.claims import (
    Claim,
    Matches,
    Related,
    all_hold,
    conjunctive_queries,
    related,
    substituted,
)
from omq_sparql.explaining.row.given import row_text
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.why_not.alternatives import RENAMED, Alternative, alternatives
from omq_sparql.explaining.why_not.countermodels import Countermodel, find_countermodel, separate
from omq_sparql.explaining.why_not.interpretation import Interpretation, Thing
from omq_sparql.explaining.why_not.missing_closures import Closing
from omq_sparql.explaining.why_not.narration import Narrator
from omq_sparql.explaining.why_not.obstacles import discarded
from omq_sparql.explaining.why_not.set_aside_facts import set_aside_note
from omq_sparql.explaining.wording import Wording, listing
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.owl.rendering import render
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Node, Term, is_built_in
from omq_sparql.sparql.outline import Bind, Part, Triples
from omq_sparql.sparql.syntax import PatternTerm, TriplePattern, path_ends

# Up to this size every predicate is tried closed, and beyond it only those that the narration shows.
_FEW_TERMS, _FEW_PREDICATES = 2000, 30


def why_not(inquiry: Inquiry, view: View, row: Solution, deadline: Deadline) -> Explanation:
    if inquiry.query.form == "ASK":
        summary = "The answer is false."
    else:
        summary = (
            f"This row is not an answer: {row_text(inquiry, row)}" if row else "The query has no answers."
        )
    found = Explanation("non-answer", summary)
    if cause := discarded(inquiry, row, deadline):
        found = replace(found, notes=(cause,))
    elif inquiry.mode == "none":
        found = replace(found, notes=("reasoning is off, and no asserted triples match.",))
    else:
        absence = Absence(inquiry, view, row, deadline)
        withheld = absence.set_aside_note()
        found = absence.explain(found)
        found = replace(found, notes=(*withheld, *found.notes))
    notes = [*found.notes, *_unknown_names(inquiry, row)]
    notes += (
        f"the status is incomplete, so the row may still be certain: {each}" for each in inquiry.reasons
    )
    return replace(found, notes=tuple(notes))


def _terms(inquiry: Inquiry, row: Solution) -> list[Term]:
    """The values of the row, and the names in the patterns."""
    patterns = inquiry.query.patterns
    written: list[PatternTerm] = [
        term
        for pattern in patterns
        for each in pattern.triples
        for term in (each.subject, each.predicate, each.object)
    ]
    return list(dict.fromkeys([*row.values(), *(each for each in written if isinstance(each, NamedNode))]))


def _unknown_names(inquiry: Inquiry, row: Solution) -> Iterator[str]:
    """A name that is found nowhere is most often a slip of the pen."""
    store = inquiry.answerer.store
    for term in _terms(inquiry, row):
        if isinstance(term, Node) and not is_built_in(term) and term not in DIRECT:
            uses = [store.quads_for_pattern(term, None, None), store.quads_for_pattern(None, None, term)]
            uses += [store.quads_for_pattern(None, term, None)] if isinstance(term, NamedNode) else []
            if not any(chain(*uses)) and term not in inquiry.answerer.graph_names:
                yield f"{inquiry.names.term(term)} occurs nowhere in the data or the axioms."


class Absence:
    """Looks for a model in which no alternative of the query has a match for the row."""

    def __init__(self, inquiry: Inquiry, view: View, row: Solution, deadline: Deadline) -> None:
        self._inquiry, self._row, self._deadline = inquiry, row, deadline
        self._whole, self._limits = Whole(view.base), inquiry.limits
        self._wording = Wording(self._whole, inquiry.names)
        self._cases = Cases(view, self._limits.splittings, inquiry.mode == "w3c")
        self._texts: dict[Matches | Related, str] = {}
        self._unrelated: list[Related] = []  # each rules out an alternative
        self._every = alternatives(inquiry, row)
        self._open = [each for each in self._every if not each.contrary and self._is_open(each)]
        self._claims = list(map(self._matches, self._open))

    def countermodel(self) -> Countermodel | None:
        if not all(self._claims):  # an alternative needs nothing that a model could deny
            return None
        return find_countermodel(self._whole.base, self._claims, self._limits.splittings)

    def set_aside_note(self) -> tuple[str, ...]:
        if not self._inquiry.set_aside:
            return ()
        ways: list[list[Claim]] = [
            [*self._matches(each), *self._related(each)] for each in self._every if not each.contrary
        ]

        def holds(base: KnowledgeBase) -> bool:
            return any(all_hold(base, each, self._limits.splittings) for each in ways)

        ends = (end for pattern in self._inquiry.query.patterns for end in path_ends(pattern.paths))
        about = [each for each in (*_terms(self._inquiry, self._row), *ends) if isinstance(each, Node)]
        return set_aside_note(self._whole, holds, about, self._wording, self._deadline)

    def _related(self, alternative: Alternative) -> list[Related]:
        reading = alternative.reading
        pairs = zip(reading.triples, substituted(reading.triples, self._row), strict=True)
        claims = (related(triple, reading, self._row) for triple, bound in pairs if is_about_names(bound))
        return [each for each in claims if each and not each.as_match(self._whole.base)]

    def explain(self, found: Explanation) -> Explanation:
        notes = [f"{self._texts[each]} does not follow." for each in self._unrelated]
        contrary = dict.fromkeys(part for each in self._every for part in each.contrary[:1])
        notes += (f"the row does not agree with {self._excerpt(each)}" for each in contrary)
        if not self._every:
            variables = listing(list(map(str, self._row)))
            notes.append(
                f"no solution of the query gives a value to {'all of ' * (len(self._row) > 1)}{variables}."
            )
        if not self._open:
            found = replace(found, notes=tuple(notes))
            return self._with_outsider(found, self._unrelated[0]) if self._unrelated else found
        if not (countermodel := self.countermodel()):
            return replace(found, notes=(*notes, self._without_model()))
        model, failing = countermodel.model, countermodel.failing
        names = set[Node]().union(*(each.names for each in failing))
        queries = [query for each in failing for query in each.union]
        narrator = Narrator(self._whole, model, self._wording, names, queries)
        narrator.prefer(each for claim in failing for each in claim.constants)
        lines = narrator.describe(self._focus(countermodel)) + [self._texts[each] for each in failing]
        candidates = self._closable(model, narrator)
        claims = (*failing, *chain.from_iterable(self._claims))
        things = [each for claim in claims for each in claim.constants if isinstance(each, NamedNode)]
        closing = Closing(self._inquiry, self._whole, self._row, self._may_hold, self._deadline)
        suggestions, late = closing.suggestions(model, candidates, things)
        notes += (*late, *self._caveats(countermodel))
        return replace(found, countermodel=tuple(lines), suggestions=tuple(suggestions), notes=tuple(notes))

    def _closable(self, model: Interpretation, narrator: Narrator) -> list[Node]:
        found = [*narrator.guessed]
        if len(self._whole.terms) <= _FEW_TERMS and len(model.predicates) <= _FEW_PREDICATES:
            found += filter(None, map(model.symbols.name, model.predicates))
        return found

    def _may_hold(self, base: KnowledgeBase) -> bool:
        if len(self._claims) == 1:
            return all_hold(base, self._claims[0], self._limits.splittings)
        return find_countermodel(base, self._claims, self._limits.splittings) is None

    def _is_open(self, alternative: Alternative) -> bool:
        reading = alternative.reading
        for triple, bound in zip(reading.triples, substituted(reading.triples, self._row), strict=True):
            claim = is_about_names(bound) and related(triple, reading, self._row)
            if claim and not claim.as_match(self._whole.base) and not claim.holds(self._whole.base):
                self._texts[claim] = self._text([triple], reading)
                self._unrelated.append(claim)
                return False
        return True

    def _matches(self, alternative: Alternative) -> list[Matches]:
        reading, found = alternative.reading, []
        free = set(unknowns(reading.triples, reading.expressions)) - self._row.keys()
        for group in components(reading.triples, free):
            if not all(map(is_about_names, substituted(group, self._row))):
                claim: Matches | None = Matches(
                    tuple(conjunctive_queries(self._cases, group, reading, self._row))
                )
            else:
                about = related(group[0], reading, self._row)
                claim = about.as_match(self._whole.base) if about else None
            if claim:
                found.append(claim)
                lead = "nothing matches" if free.intersection(unknowns(group)) else "it is not true that"
                self._texts[claim] = f"{lead} {self._text(group, reading)}"
        return found

    def _text(self, triples: Sequence[TriplePattern], reading: OwlReading) -> str:
        names = self._inquiry.names
        triples = sorted(triples, key=lambda each: isinstance(each.subject, BlankNode))
        blanks = [each for each in unknowns(triples, reading.expressions) if isinstance(each, BlankNode)]

        def word(term: PatternTerm) -> str:
            if isinstance(term, BlankNode):
                if term in reading.expressions:
                    return f"({render(reading.expressions[term], names)})"
                return f"_:{blanks.index(term) + 1}" if len(triples) > 1 else "[]"
            value = self._row.get(term, term)
            return str(value).partition(RENAMED)[0] if isinstance(value, Variable) else names.term(value)

        def verb(term: PatternTerm) -> str:
            return "a" if self._row.get(term, term) == RDF.type else word(term)

        return " . ".join(
            f"{word(each.subject)} {verb(each.predicate)} {word(each.object)}" for each in triples
        )

    def _focus(self, countermodel: Countermodel) -> Iterable[Thing]:
        """The individuals of the failing claims; or where they have none, a few that come close."""
        constants = (each for claim in countermodel.failing for each in claim.constants)
        if found := [
            self._whole.base.facts.constant(each) for each in constants if not isinstance(each, Literal)
        ]:
            return found
        symbols = self._whole.symbols(name for claim in countermodel.failing for name in claim.names)
        return [
            each
            for symbol in sorted(symbols)
            for each in countermodel.model.extension(symbol).rows[:1, 0].tolist()
        ]

    def _with_outsider(self, found: Explanation, claim: Related) -> Explanation:
        base, names = self._whole.base, self._inquiry.names
        if claim.predicate in (RDFS.subPropertyOf, OWL.equivalentProperty):
            return found
        for sub, sup in claim.inclusions(base) or ():
            if (countermodel := separate(base, sub, sup)) and (outsider := countermodel.outsider) is not None:
                narrator = Narrator(self._whole, countermodel.model, self._wording, claim.names, ())
                lines = narrator.describe([outsider])
                lines.append(
                    f"{narrator.name(outsider)} is in {render(sub, names)}, but not in {render(sup, names)}"
                )
                return replace(
                    found, countermodel=tuple(lines), notes=(*found.notes, *self._caveats(countermodel))
                )
        return found

    def _caveats(self, countermodel: Countermodel) -> Iterator[str]:
        for text in sorted({each.describe(self._inquiry.names) for each in countermodel.caveats}):
            if text not in self._inquiry.reasons:
                yield f"the model may fall short elsewhere: {text}"

    def _without_model(self) -> str:
        """The plain triple patterns match in every model, so it is the rest of the query that fails."""
        inquiry, causes = self._inquiry, []
        unbound = {each for alternative in self._open for each in alternative.named} - self._row.keys()
        if unbound or inquiry.mode == "w3c":
            variables = sorted({str(each).partition(RENAMED)[0] for each in unbound})
            causes.append(f"{listing(variables) or 'each blank node'} must have one name in all models")
        left_out = dict.fromkeys(each for alternative in self._open for each in alternative.left_out)
        for part in left_out:
            if isinstance(part, Triples):
                kind = (
                    "certain triples between names" if part.graph is None else "asserted triples of the graph"
                )
                causes.append(f"{self._excerpt(part)} must match {kind}")
            else:
                causes.append(f"the row must pass {self._excerpt(part)}")
        if any(each.predicate in DIRECT for pattern in inquiry.query.patterns for each in pattern.triples):
            causes.append(
                "a direct type, superclass or superproperty must be a most specific one, "
                "and not equivalent to the subject"
            )
        if len(self._open) > 1:
            causes.append("one and the same branch must hold in all models")
        causes = causes or ["the row must be one that the query can give; tautologies, for one, are left out"]
        lead = (
            "the plain triple patterns do not rule the row out" if left_out else "no model rules the row out"
        )
        return f"{lead}. It is still no answer, as {listing(causes)}."

    def _excerpt(self, part: Part) -> str:
        return "BIND" * isinstance(part, Bind) + self._inquiry.excerpt(part.span)
