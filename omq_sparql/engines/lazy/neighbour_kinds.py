"""The kinds of new neighbours of a star, by the existentials they serve and the limits they fill."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import inf

from pyoxigraph import Literal

from omq_sparql.clock import TooHard, checkpoint
from omq_sparql.engines.lazy.challenges import Challenge, Challenges
from omq_sparql.engines.lazy.responder import Responder, Response, values_in
from omq_sparql.engines.lazy.types import Conflict, Type
from omq_sparql.logic.normal_form import AtMost, Clause, Exists, clause
from omq_sparql.logic.symbols import THING, Concept, Role, Symbols

_MAX_KINDS = 3000
_MAX_POOLS = 12  # named types for one cell; the largest are tried
_NONE: Type = frozenset()

Wish = Exists | AtMost  # to serve the existential, or to stay out of the limit's count
Cell = frozenset[int]  # of wishes, by their places
# Tracked edges that the element has, by role and target, with the concept that says so. These are not new.
Explicit = Mapping[tuple[Role, Concept], Concept]


@dataclass(frozen=True)
class Kind:
    rows: frozenset[Wish]  # the existentials that it serves, and the limits that count it
    response: Response | None  # None: not looked for yet
    pool: Hashable = None  # kinds with one pool share its members,
    size: int = 0  # of which there are so many; 0 for enough
    cell: Cell = frozenset()
    shares: Mapping[Cell, int] = field(default_factory=dict)  # further rows, each with its room


class Cells:
    """For neighbours that are individuals. All wishes are taken to go together until a witness is looked for.

    So the kinds are the largest cells that have no known conflict, and few cells are ever tried. A cell
    that only named individuals can fill has the next smaller ones beside it, for when those run out.
    """

    values: tuple[Literal, ...] = ()

    def __init__(
        self,
        holder: Type,
        explicit: Explicit,
        existentials: Sequence[Exists],
        limits: Sequence[AtMost],
        challenges: Challenges,
        responder: Responder,
    ) -> None:
        self._holder, self._challenges, self._responder = holder, challenges, responder
        self._explicit, self.skips_neighbours = explicit, False
        self._wishes: list[Wish] = [*existentials, *limits]
        self._avoiding = frozenset(range(len(existentials), len(self._wishes)))
        self._cells = [frozenset(range(len(self._wishes)))]
        self._conflicts: dict[Cell, Clause] = {}
        self._named: dict[Cell, int] = {}  # the wishes that only so many named individuals can meet
        self._shortages: dict[Cell, Clause] = {}  # where that holds of any more, what would follow from them
        self._answers: dict[Cell, Response | Clause] = {}
        self._confirmed: dict[Cell, Response] = {}
        for place, existential in enumerate(existentials):
            for other, limit in enumerate(limits, len(existentials)):
                if limit.filler in (THING, existential.filler) and challenges.is_under(existential, limit):
                    self._exclude(frozenset({place, other}), clause([], [], limit.origin))

    def all(self, sure: bool) -> list[Kind]:
        """Unless `sure`, one named individual may be taken as a witness of several kinds."""
        kinds, sizes = list[Kind](), self._responder.sizes
        for cell in (each for each in self._cells if not each <= self._avoiding):
            rows, response = (
                frozenset(self._wishes[each] for each in cell ^ self._avoiding),
                self._confirmed.get(cell),
            )
            if sure and response and response.named:
                pools = sorted(response.named, key=sizes.__getitem__, reverse=True)[:_MAX_POOLS]
                kinds += (
                    Kind(rows, replace(response, named=(each,)), each, sizes[each], cell) for each in pools
                )
            else:
                shares = {each: self._named[each] for each in self._shortages if each <= cell}
                kinds.append(Kind(rows, response, cell=cell, shares=shares))
        return sorted(kinds, key=lambda each: len(self._scarce(each.cell)))

    def confirm(self, kinds: Iterable[Kind]) -> bool:
        """Whether each has its response. If not, `all` gives better kinds from now on."""
        unknown = [kind.cell for kind in kinds if not kind.response]
        for cell in unknown:
            if isinstance(answer := self._ask(cell), Clause):
                conflict = self._least(cell, lambda found: isinstance(found, Clause))
                self._exclude(conflict, self._answers[conflict])  # type: ignore[arg-type]
                break
            self._confirmed[cell] = answer
            if answer.named:
                self._ration(
                    self._least(cell, lambda found: isinstance(found, Response) and bool(found.named))
                )
        return not unknown

    def obstacles(self, wishes: Set[Wish]) -> list[Clause]:
        """Why there are no better kinds for these wishes, nor more of a kind."""
        return [
            lemma
            for cell, lemma in (*self._conflicts.items(), *self._shortages.items())
            if all(self._wishes[each] in wishes for each in cell)
        ]

    def _ask(self, cell: Cell) -> Response | Clause:
        if cell not in self._answers:
            checkpoint()
            if len(self._answers) > 10 * _MAX_KINDS:
                raise TooHard
            wishes = [self._wishes[each] for each in sorted(cell)]
            existentials = [each for each in wishes if isinstance(each, Exists)]
            avoided = frozenset(each for each in wishes if isinstance(each, AtMost))
            challenge = self._challenges.one(self._holder, existentials, avoided)
            explicit = self._explicit
            if known := {
                one for _, one in explicit if all((step, one) in explicit for step in challenge.steps)
            }:
                challenge, self.skips_neighbours = replace(challenge, shun=challenge.shun | known), True
            found = self._responder.respond(self._holder, challenge)
            self._answers[cell] = found if isinstance(found, Response) else found[0]
        return self._answers[cell]

    def _least(self, cell: Cell, is_alike: Callable[[Response | Clause], bool]) -> Cell:
        for place in sorted(cell, reverse=True):
            if not (smaller := cell - {place}) <= self._avoiding and is_alike(self._ask(smaller)):
                cell = smaller
        return cell

    def _exclude(self, conflict: Cell, lemma: Clause) -> None:
        self._conflicts[conflict] = lemma
        self._split(conflict, [cell for cell in self._cells if not conflict <= cell])

    def _ration(self, cause: Cell) -> None:
        if cause not in self._named:
            response = self._answers[cause]
            assert isinstance(response, Response)
            self._named[cause] = size = self._responder.size(response.named)
            more = self._responder.respond(self._holder, replace(response.challenge, count=size + 1))
            if not isinstance(more, Response) and not response.challenge.is_widened:
                self._shortages[cause] = more[0]
            self._split(cause, self._cells)

    def _scarce(self, cell: Cell) -> list[Cell]:
        return [each for each in self._named if each <= cell]

    def _split(self, part: Cell, kept: list[Cell]) -> None:
        """Add to the `kept` cells the largest ones that lack some of this part."""
        split = {cell - {each}: None for cell in self._cells if part <= cell for each in sorted(part)}
        if len(kept) + len(split) > _MAX_KINDS:
            raise TooHard
        self._cells = kept + [
            cell
            for cell in split
            if not any(cell <= other and self._scarce(cell) == self._scarce(other) for other in kept)
        ]


class Regions:
    """For neighbours that are data values. The ranges divide them into regions, each of a known size."""

    def __init__(
        self,
        holder: Type,
        explicit: Explicit,
        existentials: Sequence[Exists],
        limits: Sequence[AtMost],
        challenges: Challenges,
        symbols: Symbols,
    ) -> None:
        self._symbols = symbols
        self._fillers = frozenset(each.filler for each in existentials)
        on_role = list({each.role: each for each in existentials}.values())
        if 2 ** len(on_role) > _MAX_KINDS:
            raise TooHard
        every = (each for size in range(len(on_role)) for each in combinations(on_role, size + 1))
        edges = [challenges.one(holder, each, frozenset()) for each in every]
        edges = [each for each in edges if not challenges.is_impossible(each)]
        ranges = [*sorted(self._fillers), *(each.filler for each in limits)]
        ranges += sorted(_NONE.union(*(edge.shun for edge in edges)))
        ranges += (value for role, value in explicit if any(role == each.role for each in on_role))
        self._kinds: list[Kind] = []
        self._blocked: list[tuple[frozenset[Wish], Clause]] = []
        self.skips_neighbours = False
        literals: list[Literal] = []
        for inside, outside in self._divide(list(dict.fromkeys(ranges))):
            values = values_in(self._symbols, inside, outside)
            literals += values.literals
            for edge in edges:
                served = tuple(e for e in existentials if e.role in edge.roles and e.filler in inside)
                counted = (each for each in limits if each.role in edge.roles and each.filler in inside)
                known = [[explicit.get((role, each)) for each in sorted(inside)] for role in edge.steps]
                if not served:
                    continue
                if shunned := inside & edge.shun:
                    conflict = Conflict(_NONE, frozenset({min(shunned)}))
                    self._blocked.append((frozenset(served), challenges.lemma(holder, edge, conflict)))
                elif all(map(any, known)):
                    shown = (concept for each in known for concept in each if concept)
                    self._blocked.append((frozenset(served), clause(shown, [], served[0].origin)))
                    self.skips_neighbours = True
                else:
                    challenge = Challenge(inside, outside, 1, served, roles=edge.roles, steps=edge.steps)
                    response, size = Response(challenge, 1, values=values), values.size
                    rows = frozenset[Wish]((*served, *counted))
                    self._kinds.append(Kind(rows, response, inside, 0 if size == inf else int(size)))
            if len(self._kinds) + len(self._blocked) > _MAX_KINDS:
                raise TooHard
        self._kinds.sort(key=lambda each: -(each.size or inf))
        self.values = tuple(literals)

    def _divide(self, ranges: Sequence[Concept]) -> Iterator[tuple[Type, Type]]:
        todo = [(_NONE, _NONE)]
        while todo:
            checkpoint()
            inside, outside = todo.pop()
            if self._fillers <= outside or not values_in(self._symbols, inside, outside).size:
                continue
            if (done := len(inside) + len(outside)) == len(ranges):
                yield inside, outside
            else:
                todo += (inside, outside | {ranges[done]}), (inside | {ranges[done]}, outside)

    def all(self, sure: bool) -> list[Kind]:
        return self._kinds

    def confirm(self, kinds: Iterable[Kind]) -> bool:
        return True

    def obstacles(self, wishes: Set[Wish]) -> list[Clause]:
        return [lemma for served, lemma in self._blocked if not served.isdisjoint(wishes)]
