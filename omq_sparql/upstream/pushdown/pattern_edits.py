"""The text that makes a store give the certain solutions of a basic pattern, as often as they are due.

A piece that does not unfold is left as a gap, for a table of its solutions.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pyoxigraph import BlankNode, Variable

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import Unknown
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.sparql.syntax import BasicPattern, PatternTerm
from omq_sparql.upstream.footprint import Shape, matched_in
from omq_sparql.upstream.pushdown.certain_patterns import Matches
from omq_sparql.upstream.pushdown.formula_text import JOINS_ONLY, FormulaWriter, is_joins, values_text
from omq_sparql.upstream.pushdown.formulas import FALSE, Formula, Unfit, all_of, read_by
from omq_sparql.upstream.pushdown.pieces import Piece
from omq_sparql.upstream.pushdown.unfolder import Unfolder


@dataclass(frozen=True)
class Gap:
    mark: str  # it stands in the text
    query: str  # whose certain answers fill it
    variables: tuple[Variable, ...]
    why: str


@dataclass(frozen=True)
class Quirks:
    has_repeats: bool  # the store can match a triple twice
    joins_only: bool  # it is trusted with no more than one pattern of joins and unions


@dataclass
class Draft:
    """What the patterns of one query share, and what they add up to."""

    terminology: Terminology
    unfolder: Unfolder
    quirks: Quirks
    is_lone: bool  # the query has one pattern, and nothing beside it
    has_star: bool  # which would show a variable that is added
    has_exists: bool
    may_infer_terms: bool  # an inferred triple can have a term that no asserted one has
    gaps: list[Gap] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    reads: set[Shape] = field(default_factory=set)


class PatternEdit:
    """If it `is_set`, a solution may come any number of times, and with further variables."""

    def __init__(
        self, draft: Draft, pattern: BasicPattern, reading: OwlReading, pieces: Sequence[Piece], is_set: bool
    ) -> None:
        self._draft, self._pattern, self._reading, self._is_set = draft, pattern, reading, is_set
        self._fresh = draft.unfolder.fresh
        self._pieces, self._paths = [e for e in pieces if not e.path], [e for e in pieces if e.path]
        self._every = reading.named(reading.triples)
        self._head = [term for term in self._every if any(term in each.head for each in self._pieces)]
        self._names: dict[PatternTerm, Variable] = {
            each: self._fresh() if isinstance(each, BlankNode) else each
            for each in dict.fromkeys([*self._every, *(end for each in self._paths for end in each.head)])
        }
        self._matches = Matches(draft.unfolder, draft.terminology, self._names)

    def text(self) -> str | None:
        """None if it can stay as it is."""
        draft, pattern = self._draft, self._pattern
        self._unfold()
        if draft.quirks.joins_only and not self._is_joins():
            raise Unfit(JOINS_ONLY)
        paths = list(map(self._path, self._paths))
        is_plain = self._is_plain(paths)
        if is_plain or any(path.may_be_empty for path in pattern.paths):
            draft.reads.update(matched_in(pattern))
        if is_plain:
            return None
        text = f"{self._triples()} {' '.join(paths)}"
        shown = [str(each) for each in self._names if isinstance(each, Variable)]
        if self._is_set or not draft.has_star or (shown and len(shown) == len(self._names)):
            return f"{{ {text} }} "
        if not shown:
            raise Unfit("a pattern with no variable stands under a *")
        return f"{{ SELECT {' '.join(shown)} {{ {text} }} }} "

    def _unfold(self) -> None:
        """What one piece implies of another is left out, unless an unnamed thing can match."""
        fit = [each for each in self._pieces if not each.unfit]
        for together in ([each] for each in fit) if any(each.unmatched for each in fit) else [fit]:
            found = dict(self._matches.of([triple for e in together for triple in e.asked], self._reading))
            for piece in together:
                own = [found[each] for each in piece.asked if each in found]
                piece.formulas = [each for each in own if not isinstance(each, Unfit)]
                piece.unfit = next((each for each in own if isinstance(each, Unfit)), None)
                try:
                    self._certain(piece)
                except Unfit as cause:
                    piece.unfit = cause
        hiding = (e.unfit for e in self._pieces if len(e.head) < len(self._reading.named(e.asked)))
        if not self._is_set and (why := next(filter(None, hiding), None)):
            # How often a solution is due then depends on all the triples.
            self._pieces = [Piece(self._pattern.triples, self._reading.triples, self._head, unfit=why)]

    def _is_joins(self) -> bool:
        needs_more = (
            e.unfit or (e.unmatched and not self._is_set) or not all(map(is_joins, e.formulas))
            for e in self._pieces
        )
        return self._draft.is_lone and not self._paths and not any(needs_more)

    def _certain(self, piece: Piece) -> Formula:
        if not piece.unmatched:
            return all_of(piece.formulas)
        return self._draft.unfolder.any_rule(piece.unmatched, [self._names[each] for each in piece.head])

    def _is_plain(self, paths: list[str]) -> bool:
        formulas = (each for piece in self._pieces for each in piece.formulas)
        return (
            not (self._draft.quirks.has_repeats or any(each.unfit or each.unmatched for each in self._pieces))
            and self._matches.are_asserted(self._pattern.triples, formulas)
            and paths == [self._matches.path_text(each, each.path) for each in self._pattern.paths]
        )

    def _path(self, piece: Piece) -> str:
        draft, path = self._draft, piece.path
        assert path
        try:
            if piece.unfit:
                raise piece.unfit
            if draft.quirks.has_repeats:
                raise Unfit("a triple can be in several graphs of the default graph")
            if path.may_be_empty and draft.may_infer_terms:
                raise Unfit("a path of length zero can match a term that only inferred triples have")
            text, steps = self._matches.path(path)
        except Unfit as cause:
            if path.may_be_empty and piece.head:  # its matches depend on what the patterns beside it bind
                raise
            piece.unfit = cause
            return self._gap(piece, is_distinct=False)
        draft.reads.update((None, each, None) for each in steps)
        return text

    def _triples(self) -> str:
        """The matches, once each, and once each certain solution that has no match."""
        pushed = [each for each in self._pieces if not each.unfit]
        gaps = [self._gap(each, self._is_set or bool(pushed)) for each in self._pieces if each.unfit]
        if not pushed:
            return " ".join(gaps)
        if self._is_set:
            return self._written(map(self._certain, pushed), gaps)
        matching = [each for piece in pushed for each in piece.formulas]
        text = self._written(matching, gaps, once_for=self._every)
        if not any(each.unmatched for each in pushed):
            return text
        added = self._written(map(self._certain, pushed), gaps, once_for=self._head)
        matched = self._written(matching, gaps, is_tested=True)
        return f"{{ {text} }} UNION {{ {added} FILTER NOT EXISTS {{ {matched} }} }}"

    def _written(
        self,
        parts: Iterable[Formula],
        gaps: Sequence[str],
        once_for: Sequence[Unknown] | None = None,
        is_tested: bool = False,
    ) -> str:
        draft, names = self._draft, self._names
        draft.formulas.append(formula := all_of(parts))
        draft.reads |= read_by(formula)
        if formula == FALSE and not draft.quirks.joins_only:
            return values_text([names[each] for each in self._head], ())
        writer = FormulaWriter(self._fresh, draft.quirks.joins_only, not (draft.has_exists or is_tested))
        bound = {names[term] for each in self._pieces if each.unfit for term in each.head}
        text = " ".join([*gaps, writer.pattern(formula, bound)])
        if once_for is None or (once_for == self._every and not (writer.repeats or draft.quirks.has_repeats)):
            return text
        if not once_for:
            return f"{{ FILTER EXISTS {{ {text} }} }}"
        columns = " ".join(str(names[each]) for each in once_for)
        text = f"{{ SELECT DISTINCT {columns} {{ {text} }} }}"
        # Without a projection around it, Jena also drops the repeats of what it is joined with.
        return text if draft.is_lone else f"{{ SELECT {columns} {text} }}"

    def _gap(self, piece: Piece, is_distinct: bool) -> str:
        def term(each: PatternTerm) -> str:
            return str(self._names[each] if each in piece.head else each)

        steps = [(each.subject, term(each.predicate), each.object) for each in piece.triples]
        steps += [(path.subject, path.path, path.object)] if (path := piece.path) else []
        body = " ".join(f"{term(subject)} {verb} {term(value)} ." for subject, verb, value in steps)
        columns = " ".join(map(term, piece.head)) or f"(1 AS {self._fresh()})"
        query = f"SELECT {'DISTINCT ' * is_distinct}{columns} {{ {body} }}"
        variables = tuple(self._names[each] for each in piece.head)
        self._draft.gaps.append(
            gap := Gap(f"VALUES {self._fresh()} {{ }}", query, variables, str(piece.unfit))
        )
        return gap.mark
