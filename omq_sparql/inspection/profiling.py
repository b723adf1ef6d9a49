"""Where the time goes, in the user's terms: a thread samples the stack for the marks of `progress`."""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from threading import Event, Lock, Thread, get_ident
from types import FrameType
from typing import Any, TypeVar

from pyoxigraph import BlankNode, Variable

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.question import Question
from omq_sparql.errors import OMQError
from omq_sparql.logic.caveats import describe
from omq_sparql.logic.normal_form import Origin
from omq_sparql.owl import model as owl
from omq_sparql.owl.rendering import Names
from omq_sparql.progress import MARKS, Mark, Reader, current, parameters
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern

Key = TypeVar("Key", bound=Hashable)
FINE, COARSE = 0.005, 0.05  # seconds between samples: when asked for, and in case of a time-out
_LISTED = 5  # under each heading
_LEAST = 0.02  # the share of the time that is worth a line
_WIDTH = 200


class Profile:
    """`str()` is a table of seconds. Any thread may read it, also while it is being taken."""

    def __init__(self, answerer: Answerer | None = None) -> None:
        self.answerer = answerer  # for the prefixes and closures
        self._lock = Lock()
        self._steps: dict[str, float] = defaultdict(float)
        self._origins: dict[Origin, float] = defaultdict(float)
        self._patterns: dict[tuple[Question | None, frozenset[Any]], float] = defaultdict(float)
        self._parsed: dict[Question, list[TriplePattern | PathPattern]] = {}

    @contextmanager
    def sampling(self, interval: float = FINE) -> Iterator[Profile]:
        """Sample this thread, which may be stuck in a library."""
        done, thread, start = Event(), get_ident(), time.monotonic()

        def run() -> None:
            last = start
            while not done.wait(interval):
                now = time.monotonic()
                self.sample(thread, now - last)
                last = now

        sampler = Thread(target=run, name="omq-profile", daemon=True)
        sampler.start()
        try:
            yield self
        finally:
            done.set()
            sampler.join()

    def sample(self, thread: int, seconds: float) -> None:
        """Charge these seconds to what another thread is doing."""
        step, origins, asked = None, None, list[frozenset[Any]]()
        for mark, frame in _marked_frames(thread):
            step = step or mark.step
            if origins is None:
                origins = _read(mark.origins, frame)
            if (patterns := _read(mark.patterns, frame)) is not None:
                asked.append(frozenset(patterns))
        label = ": ".join(filter(None, (current(thread), step))) or "other work"
        weights = origins if isinstance(origins, Mapping) else dict.fromkeys(origins or (), 1)
        total = sum(weights.values())
        with self._lock:
            self._steps[label[0].upper() + label[1:]] += seconds
            for origin, weight in weights.items():
                self._origins[origin] += seconds * weight / total
            if asked and asked[0]:
                questions = (each for found in asked for each in found if isinstance(each, Question))
                self._patterns[next(questions, None), asked[0]] += seconds

    def __str__(self) -> str:
        with self._lock:
            steps, origins, asked = dict(self._steps), dict(self._origins), dict(self._patterns)
        if not (total := sum(steps.values())):
            return "The work was too quick to profile."
        names = self.answerer.names if self.answerer else Names({})
        patterns: dict[str, float] = defaultdict(float)
        for (question, selected), seconds in asked.items():
            patterns[self._pattern_text(question, selected, names)] += seconds
        patterns.pop("", None)
        axioms = {each: seconds for each, seconds in origins.items() if each and not isinstance(each, str)}
        lines = [f"Where {total:.2f} s went:"]
        for title, found in (
            ("Steps", _top(steps, total)),
            ("Axioms", [(describe(each, names), seconds) for each, seconds in _top(axioms, total)]),
            ("Closures, by the axioms that name them", _top(self._closures(axioms, names), total)),
            ("Query patterns", _top(patterns, total)),
        ):
            lines += [f"  {title}"] * bool(found)
            lines += (f"  {seconds:7.2f} s {seconds / total:4.0%}  {_cut(text)}" for text, seconds in found)
        return "\n".join(lines)

    def _closures(self, axioms: Mapping[owl.Axiom, float], names: Names) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        closed = {*(self.answerer.known_closures if self.answerer else ())}
        scoped = [each.closed for each in axioms if isinstance(each, owl.ClosedOn)]
        closed.update(each.iri if isinstance(each, owl.Property) else each.name for each in scoped)
        if closed:
            for axiom, seconds in axioms.items():
                for iri in closed & {each for kind in owl.names([axiom]) for each in kind}:
                    found[names.term(iri)] += seconds
        return found

    def _pattern_text(self, question: Question | None, selected: frozenset[Any], names: Names) -> str:
        """Patterns that are worked on together share a line."""
        written = self._patterns_of(question) if question else []
        found = [each for each in written if question in selected or _is_among(each, selected)]
        return " . ".join(dict.fromkeys(_text(each, names) for each in found))

    def _patterns_of(self, question: Question) -> list[TriplePattern | PathPattern]:
        if question not in self._parsed:
            try:
                patterns = self.answerer.parse(question).patterns if self.answerer else ()
            except (OMQError, RecursionError):
                patterns = ()
            self._parsed[question] = [
                *(triple for each in patterns for triple in each.triples),
                *(path for each in patterns for path in each.paths),
            ]
        return self._parsed[question]


def _marked_frames(thread: int) -> list[tuple[Mark, FrameType]]:
    """Innermost first. The others are let go at once: a cursor of the store must end on its own thread."""
    found = []
    frame: FrameType | None = sys._current_frames()[thread]
    while frame:
        if mark := MARKS.get(frame.f_code):
            found.append((mark, frame))
        frame = frame.f_back
    return found


def _read(reader: Reader | None, frame: FrameType) -> Iterable[Any] | None:
    """None also if the function has not yet set the variables."""
    if not reader:
        return None
    variables = dict(frame.f_locals)
    try:
        return reader(*(variables[name] for name in parameters(reader)))
    except (KeyError, AttributeError):
        return None


def _is_among(pattern: TriplePattern | PathPattern, selected: frozenset[Any]) -> bool:
    """`selected` has triple patterns, or parts of the overlay that a pattern may match."""
    parts = [each for each in selected if isinstance(each, tuple)]
    if isinstance(pattern, PathPattern):
        return any(pattern.properties is None or each in pattern.properties for each, _ in parts)
    if parts:
        return any(
            isinstance(pattern.predicate, Variable)
            or (predicate == pattern.predicate and (predicate != RDF.type or _may_be(pattern.object, name)))
            for predicate, name in parts
        )
    return any(isinstance(each, TriplePattern) and _shape(each) == _shape(pattern) for each in selected)


def _may_be(term: PatternTerm, name: object) -> bool:
    return term == name or isinstance(term, Variable | BlankNode)


def _shape(triple: TriplePattern) -> list[object]:
    """Each parse labels the blank nodes anew."""
    return [isinstance(each, BlankNode) or each for each in (triple.subject, triple.predicate, triple.object)]


def _text(pattern: TriplePattern | PathPattern, names: Names) -> str:
    def word(term: PatternTerm) -> str:
        if isinstance(term, Variable | BlankNode):
            return str(term) if isinstance(term, Variable) else "[]"
        return names.term(term)

    if isinstance(pattern, PathPattern):
        verb = pattern.path
        for iri in pattern.properties or ():
            verb = verb.replace(str(iri), names.term(iri))
    else:
        verb = "a" if pattern.predicate == RDF.type else word(pattern.predicate)
    return f"{word(pattern.subject)} {verb} {word(pattern.object)}"


def _top(times: Mapping[Key, float], total: float) -> list[tuple[Key, float]]:
    ranked = sorted(times.items(), key=lambda each: -each[1])[:_LISTED]
    return [each for each in ranked if each[1] >= _LEAST * total]


def _cut(text: str) -> str:
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."
