"""One version of the data, audited."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from omq_sparql.answering.answerer import Answerer
from omq_sparql.auditing.breaches import breaches
from omq_sparql.auditing.citing import Citations
from omq_sparql.auditing.derivations import asserted_as
from omq_sparql.auditing.findings import Merge, Violation, Violations
from omq_sparql.auditing.fusions import Fusions
from omq_sparql.auditing.grounds import Found, Grounds, facts_about
from omq_sparql.auditing.remainder import Clash, Remainder
from omq_sparql.auditing.sentences import Reading, Sentences, axiom_text
from omq_sparql.auditing.sure_facts import SureFacts
from omq_sparql.datalog.relations import Ids
from omq_sparql.engines.problem import Shortage, Unsatisfiable
from omq_sparql.errors import InconsistentError, LimitError
from omq_sparql.explaining.clash.diagnosis import inconsistency
from omq_sparql.explaining.clash.shortages import Misfit
from omq_sparql.explaining.clash.snapshot import Held, Snapshot
from omq_sparql.explaining.minimising.parts import NO_FACTS, Whole, triples
from omq_sparql.explaining.wording import listing
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.symbols import Subjects
from omq_sparql.options import SET_ASIDE
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import OWL, Term
from omq_sparql.rdf.written import unwrapped

_NAMED = 5  # names of a merge, and axioms of a clash, in a sentence
_DIFFER = Reading("Not", lambda x, y: f"{x} is said to differ from {y}, but they are one thing")
_DIFFERENCE = "things that are owl:differentFrom each other are two"
_SEVERAL = "several axioms and closures together"


def violations(answerer: Answerer) -> Violations:
    """None if there is a model, and otherwise at least one."""
    return Audit(answerer).violations()


class Audit:
    """Use it before the store changes. What it returns stays good after that."""

    def __init__(self, answerer: Answerer) -> None:
        self._answerer, self._names, self._view = answerer, answerer.names, answerer.view()
        self._terms = self._view.terms
        self.caveats: set[Caveat] = set()  # of a check that queries skip
        self.clash = self._clash()

    def _clash(self) -> InconsistentError | None:
        """As it is where no facts are set aside."""
        answerer, view = self._answerer, self._view
        try:
            self.caveats = answerer.verify(view)
            if not view.withheld:
                return None
        except InconsistentError as error:
            return error
        except LimitError:
            if answerer.settings.on_clash != SET_ASIDE:
                raise
        try:
            KnowledgeBase.open(answerer.terminology, view.asserted, answerer.settings.optimisations)
        except Unsatisfiable as clash:
            return inconsistency(answerer, view.asserted, clash)
        return None

    @cached_property
    def _snapshot(self) -> Snapshot:
        return Snapshot.of(self._view.asserted, self._answerer.terminology)

    @cached_property
    def _base(self) -> KnowledgeBase:
        if not self.clash:
            return self._view.base
        answerer, export = self._answerer, Held(self._snapshot.triples, self._terms)
        return Whole.inconsistent(answerer.terminology, export, answerer.settings.optimisations).base

    @cached_property
    def _sure(self) -> SureFacts:
        return SureFacts(self._base)

    @cached_property
    def _fusions(self) -> Fusions:
        return Fusions(self._base)

    @cached_property
    def _citations(self) -> Citations:
        return Citations(self._answerer, Whole(self._base))

    def merges(self) -> tuple[Merge, ...]:
        if not self._base.facts.merging or not (groups := self._fusions.groups):
            return ()
        fusions, texts = self._fusions, self._terms.texts
        links = [fusions.links[group[0]] for group in groups]
        evidence = [fusions.with_merges([t for link in each for t in link.triples]) for each in links]
        terms = iter(self._terms.terms(n for group in groups for n in sorted(group, key=texts.__getitem__)))
        found = []
        for group, steps, facts in zip(groups, links, self._citations.of(evidence), strict=True):
            names = tuple(next(terms) for _ in group)
            origins = dict.fromkeys(each.origin for each in steps if each.origin)
            axioms = tuple(axiom_text(each, self._names) for each in origins)
            who = listing(list(map(self._names.term, names[:_NAMED])), len(names))
            why = (
                f"by {'; '.join(axioms)}"
                if axioms
                else "through an unnamed thing, a closure or an enumeration"
            )
            found.append(Merge(names, f"{who} are one thing, {why}", axioms, facts))
        return tuple(sorted(found, key=lambda each: (each.axioms, each.message)))

    def violations(self) -> Violations:
        if not self.clash:
            return Violations()
        with stage("Listing the violations"):
            found, notes = [*self._failing(), *self._said_to_differ()], []
            if not (found and self._sure.decides_all):
                notes = self._add_remainder(found)
            if not found:
                unknown = Reading("Node", lambda *_: "the axioms, facts and closures contradict each other")
                found, notes = (
                    [Found(_SEVERAL, None, None, unknown)],
                    notes or ["no clash was singled out"],
                )
            return self._told(found, notes)

    def _failing(self) -> list[Found]:
        """Several rules come from one axiom. The one that has the value tells most."""
        sentences, symbols = Sentences(self._sure, self._names), self._sure.symbols
        found: dict[tuple[str, int | None, int | None], Found] = {}
        texts = self._terms.texts
        echoes = []  # a scope also says that the ends of an edge are among those of the asserted ones
        for breach in sorted(breaches(self._sure), key=lambda each: each.is_lemma):
            reading, table = sentences.reading(breach), breach.table
            axiom = axiom_text(breach.rule.origin, self._names)
            focuses, values = (
                table.column(arg).tolist() if arg is not None and table.binds(arg) else [None] * table.size
                for arg in (reading.focus, reading.value)
            )
            is_mutual = getattr(breach.rule.origin, "trait", None) is owl.Trait.ASYMMETRIC or (
                breach.rule.unequal and not isinstance(breach.rule.origin, owl.Rule)
            )
            is_echo = any(isinstance(symbols[atom.predicate], Subjects) for atom in breach.rule.absent)
            for row, (focus, value) in enumerate(zip(focuses, values, strict=True)):
                if (
                    is_mutual and focus and value and texts[focus] > texts[value]
                ):  # it is found from both sides
                    continue
                each = Found(axiom, focus, value, reading, (breach, row))
                if is_echo:
                    echoes.append(each)
                else:
                    found.setdefault((axiom, focus, value), each)
        blamed = {term for _, *terms in found for term in terms} - {None}
        for each in echoes:
            if each.focus not in blamed:
                found.setdefault((each.axiom, each.focus, each.value), each)
        valued = {(axiom, focus) for axiom, focus, value in found if value is not None}
        return [each for key, each in found.items() if each.value is not None or key[:2] not in valued]

    def _said_to_differ(self) -> Iterator[Found]:
        base = self._base
        for triple in self._wrong_differences():
            one, _, other = triple.tolist()
            yield Found(_DIFFERENCE, one, other, _DIFFER, facts=triple[None], are_one=True)
        for axiom in base.ontology.axioms if base.facts.merging else ():
            if isinstance(axiom, owl.DifferentIndividuals):
                names = self._terms.ids(sorted(set(axiom.individuals), key=str))
                first, text = dict[int, int](), axiom_text(axiom, self._names)
                for name, least in zip(
                    names.tolist(), base.facts.merging.canonical(names).tolist(), strict=True
                ):
                    if (one := first.setdefault(least, name)) != name:
                        yield Found(text, one, name, _DIFFER, are_one=True)

    def _wrong_differences(self) -> Ids:
        facts = self._base.facts
        pairs = facts.export.triples(OWL.differentFrom).rows
        pairs = pairs[np.equal(*facts.merging.canonical(pairs).T)]
        return triples(pairs[:, 0], self._terms.id(OWL.differentFrom), pairs[:, 1])

    def _add_remainder(self, found: list[Found]) -> list[str]:
        sure, spent = self._sure, [self._wrong_differences()]
        behind = sure.provenance.behind(lambda _, rows: np.zeros(len(rows), dtype=np.bool_))
        spent += (asserted_as(sure.facts, sure.symbols[each], rows)[0] for each, rows in behind.items())
        self._terms.ids(self._snapshot.triples)  # so that the copy of the terms has the same numbers for them
        remainder = Remainder(self._base.ontology, self._snapshot.export(), self._answerer.settings)
        left_out = [NO_FACTS, *spent] if self._is_monotone else [NO_FACTS]
        while sure.program.contested and (contest := remainder.shortage(np.concatenate(left_out))):
            shortage, theory = contest
            if not {each.focus for each in found}.isdisjoint(shortage.owners.tolist()):
                break
            misfit = Misfit(shortage, theory, self._base.ontology, sure.facts.export, self._names)
            spent.append(facts := facts_about(sure.facts, misfit.individuals))
            found.append(self._contest(shortage, misfit, facts))
            if self._is_monotone:
                left_out.append(facts_about(sure.facts, shortage.owners))
        remainder.search(np.concatenate(spent), is_first=not found)
        keys = {(each.axiom, each.focus) for each in found}
        for each in map(self._of_cases, remainder.clashes):
            if (each.axiom, each.focus) not in keys:
                keys.add((each.axiom, each.focus))
                found.append(each)
        return [remainder.note] if remainder.note else []

    @property
    def _is_monotone(self) -> bool:
        """Otherwise, leaving out facts can make a clash, by parting names or shrinking a closure."""
        return not self._base.facts.merging and Closure.ENTAILED not in self._base.ontology.closures.values()

    def _contest(self, shortage: Shortage, misfit: Misfit, facts: Ids) -> Found:
        axiom, sentence = axiom_text(shortage.limit.origin, self._names), misfit.sentence().removesuffix(".")
        reading, lacking = Reading("MinCount", lambda *_: sentence), max(1, shortage.needed - shortage.places)
        focus = min(shortage.owners.tolist(), key=self._terms.texts.__getitem__)
        return Found(axiom, focus, None, reading, facts=facts, lacking=lacking)

    def _of_cases(self, clash: Clash) -> Found:
        parts = clash.parts
        axioms = sorted(parts.axioms, key=lambda each: (-_cases_in(each), axiom_text(each, self._names)))
        texts = [axiom_text(each, self._names) for each in axioms]
        texts += (f"{self._names.term(each.iri)} is closed" for each in parts.closures)
        others = "; ".join(texts[1 : _NAMED + 1]) + "; ..." * (len(texts) > _NAMED + 1)

        def say(focus: str, _: str) -> str:
            if not texts:
                return f"the facts about {focus} are part of a clash"
            start = (
                f"{focus} cannot meet the axiom {texts[0]} in any way" if focus else f"{texts[0]} cannot hold"
            )
            return f"{start}, given: {others}" if others else start

        axiom = texts[0] if texts else _SEVERAL
        return Found(axiom, clash.focus, None, Reading("Or", say), facts=parts.facts)

    def _told(self, found: list[Found], notes: Sequence[str]) -> Violations:
        texts, steady = self._terms.texts, self._steady_names()

        def names(each: Found) -> list[int | None]:
            return [t if t is None or each.are_one else steady.get(t, t) for t in (each.focus, each.value)]

        def order(each: Found) -> tuple[object, ...]:
            words = (b"" if term is None else texts[term] for term in names(each))
            return each.axiom, *((len(word), word) for word in words)

        found.sort(key=order)
        ids = list({term for each in found for term in names(each) if term is not None})
        terms = dict[int | None, Term](zip(ids, self._terms.terms(ids), strict=True))
        grounds = Grounds(found, self._sure, self._fusions, self._citations)
        told, keys = [], list[Hashable]()
        for number, each in enumerate(found):
            (focus, value), reading = map(terms.get, names(each)), each.reading
            message, cite = partial(self._message, reading, focus, value), partial(grounds.of, number)
            told.append(
                Violation(
                    each.axiom,
                    unwrapped(focus),
                    unwrapped(value),
                    reading.component,
                    reading.path,
                    message,
                    cite,
                )
            )
            # No one owner is to blame for a contest. It gets worse with each further place that is lacking.
            keys += [(each.axiom, place) for place in range(each.lacking)] or [told[-1].key]
        return Violations(told, notes, keys)

    def _steady_names(self) -> dict[int, int]:
        """For each merged thing, a name that does not depend on the order in which terms were read."""
        texts, found = self._terms.texts, dict[int, int]()
        for least, other in self._base.facts.merging.aliases.rows.tolist():
            found[least] = min(found.get(least, least), other, key=texts.__getitem__)
        return found

    def _message(self, reading: Reading, focus: Term | None, value: Term | None) -> str:
        one, other = ("" if term is None else self._names.term(term) for term in (focus, value))
        return reading.say(one, other)


def _cases_in(axiom: owl.Axiom) -> int:
    """How likely it is to be the one that leaves a choice."""
    conclusion = axiom.sup if isinstance(axiom, owl.SubClassOf) else axiom
    kinds = set(map(type, owl.parts(conclusion)))
    return 2 * (owl.Or in kinds) + (not kinds.isdisjoint((owl.Some, owl.AtLeast, owl.AtMost, owl.OneOf)))
