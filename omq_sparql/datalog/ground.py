"""A ground program as arrays of literals, and clingo on it.

Atoms are numbered from 1. A negative literal is under `not`, and 0 fills the places where a rule has none.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import clingo
import numpy as np

from omq_sparql.clock import TooHard, checkpoint, interruptible
from omq_sparql.datalog.relations import Flags, Ids
from omq_sparql.progress import profiled

_BATCH = 10_000  # rules


@dataclass(frozen=True)
class Block:
    """Rules of one shape, a row each. If the body holds, so does some head; with `choice`, any may."""

    literals: Ids
    heads: int  # how many of the columns
    choice: bool = False
    defines: bool = False  # its heads are auxiliary atoms that nothing else derives
    origin: Any = None  # of the rule

    @property
    def anchors(self) -> Ids:
        """An atom of each rule."""
        return np.abs(self.literals).max(axis=1, initial=0)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Threshold:
    """Each of the auxiliary `heads` holds if at least its bound of its elements do."""

    heads: Ids
    bounds: Ids
    owners: Ids  # for each element, ascending, the place of its head
    elements: Ids
    origin: Any = None


class GroundProgram:
    def __init__(self) -> None:
        self.atoms = 0
        self.parts: list[Block | Threshold] = []  # an auxiliary atom is defined before it is used

    def new_atoms(self, count: int) -> Ids:
        self.atoms += count
        return np.arange(self.atoms - count + 1, self.atoms + 1)

    def __len__(self) -> int:
        return sum(len(each.literals if isinstance(each, Block) else each.heads) for each in self.parts)

    def faults(self, true: Flags) -> Ids:
        """An atom of each rule that `true` breaks, and each atom in it that no rule supports.

        The auxiliary atoms of `true` are set on the way.
        """
        found, supported = [], np.zeros_like(true)
        for part in self.parts:
            if isinstance(part, Threshold):
                counts = np.bincount(part.owners[true[part.elements]], minlength=len(part.heads))
                true[part.heads] = supported[part.heads] = counts >= part.bounds
                continue
            heads, body = part.literals[:, : part.heads], part.literals[:, part.heads :]
            applies = ((true[np.abs(body)] == (body > 0)) | (body == 0)).all(axis=1)
            supported[heads[applies]] = True
            if part.defines:
                true[heads[:, 0]] = applies
            elif not part.choice:
                found.append(part.anchors[applies & ~true[heads].any(axis=1)])
        return np.concatenate([*found, np.flatnonzero(true & ~supported)])


class Solver:
    """clingo, on the rules about the `loaded` atoms. No rule may have both one of these and another."""

    @profiled("grounding", origins=lambda part: [part.origin])
    def __init__(self, program: GroundProgram, loaded: Flags, effort: int | None = None) -> None:
        self.loaded, self._atoms = loaded, np.flatnonzero(loaded[1:]) + 1
        self._program, self._passes = program, 0
        options = ["--heuristic=Domain", "--sign-def=neg", *([f"--solve-limit={effort}"] if effort else [])]
        self._control = clingo.Control(options, logger=lambda *_: None)
        everything = bool(loaded.all())
        with self._control.backend() as backend:
            for part in program.parts:
                checkpoint()
                if isinstance(part, Threshold):
                    for head, bound, elements in _thresholds(part, loaded):
                        backend.add_weight_rule([head], bound, [(each, 1) for each in elements])
                else:
                    rows = part.literals if everything else part.literals[loaded[part.anchors]]
                    for start in range(0, len(rows), _BATCH):
                        checkpoint()
                        _emit(backend, rows[start : start + _BATCH].tolist(), part.heads, part.choice)

    @cached_property
    def sizes(self) -> dict[Any, int]:
        """The origins with the most loaded rules and elements. clingo does not tell which are hard."""
        found: Counter[Any] = Counter()
        for part in self._program.parts:
            atoms = part.elements if isinstance(part, Threshold) else part.anchors
            found[part.origin] += int(self.loaded[atoms].sum())
        return dict((+found).most_common(50))

    def require(self, blocks: list[Block]) -> None:
        """Keep the models that already satisfy these rules, which derive nothing."""
        with self._control.backend() as backend:
            for block in blocks:
                for row in block.literals.tolist():
                    negated = (-each for each in row[: block.heads])
                    backend.add_rule([], [*filter(None, (*negated, *row[block.heads :]))])

    @profiled("clingo's search", origins=lambda self: self.sizes)
    def optimum(self, *levels: Ids) -> tuple[Flags, Flags]:
        """The atoms of the levels that one best model has, and those that any has.

        The best have the fewest of the first level, and then of the next.
        """
        settings: Any = self._control.configuration
        settings.solver.opt_strategy, wanted = "usc", np.concatenate(levels).tolist()
        with self._control.backend() as backend:
            backend.add_project(wanted)
            for place, atoms in enumerate(levels):
                backend.add_minimize(-place, [(each, 1) for each in atoms.tolist()])
        one = self._last_model(wanted, clingo.Model.is_true)
        if not one.any():
            return one, one
        settings.solve.opt_mode, settings.solve.enum_mode, settings.solve.project = "optN", "brave", "project"
        return one, self._last_model(wanted, lambda model, atom: bool(model.is_consequence(atom)))

    def _last_model(self, atoms: list[int], holds: Callable[[clingo.Model, int], bool]) -> Flags:
        """On a thread of clingo's, since an interrupt that came within one of its calls would end Python."""
        true = np.zeros(len(self.loaded), dtype=np.bool_)
        control: Any = self._control
        if atoms:
            control.configuration.solve.models = "0"
            with control.solve(async_=True) as handle:
                while not handle.wait(0.05):
                    checkpoint()
                if not handle.get().exhausted:
                    raise TooHard
                if model := handle.last():
                    true[atoms] = [holds(model, each) for each in atoms]
        return true

    @profiled("clingo's search", origins=lambda self: self.sizes)
    def model(self, atoms: list[int], value: bool) -> Flags | None:
        """One that gives `value` to one of `atoms`, if any are given, and to many if it can.

        The requirement stays, so `atoms` may only shrink from one call to the next.
        """
        if atoms:
            self._passes += 1
            wish = clingo.HeuristicType.True_ if value else clingo.HeuristicType.False_
            with self._control.backend() as backend:
                backend.add_rule([], [-atom for atom in atoms] if value else atoms)
                for atom in atoms:
                    backend.add_heuristic(atom, wish, self._passes, self._passes, [])
        with interruptible(self._control.interrupt), self._control.solve(yield_=True) as models:
            for model in models:
                true = np.zeros(len(self.loaded), dtype=np.bool_)
                true[self._atoms] = list(map(model.is_true, self._atoms.tolist()))
                return true
            is_unknown = models.get().unknown
        if is_unknown:
            raise TooHard
        return None


def _thresholds(part: Threshold, loaded: Flags) -> Iterator[tuple[int, int, list[int]]]:
    elements, ends = part.elements.tolist(), np.searchsorted(part.owners, np.arange(len(part.heads) + 1))
    rules = zip(part.heads.tolist(), part.bounds.tolist(), pairwise(ends.tolist()), strict=True)
    return ((head, bound, elements[start:end]) for head, bound, (start, end) in rules if loaded[head])


def _emit(backend: clingo.Backend, rows: list[list[int]], heads: int, choice: bool) -> None:
    """Queries are monotone, so a disjunction need not be minimal, and a choice is cheaper."""
    add = backend.add_rule
    for row in rows:
        head, body = [*filter(None, row[:heads])], [*filter(None, row[heads:])]
        if choice:
            if head:
                add(head, body, True)
        elif len(head) < 2:
            add(head, body)
        else:
            add(head, body, True)
            add([], body + [-each for each in head])
