"""What a won game still leaves to check before its model may refute an answer.

Witness edges are implicit, so the core program does not see them. Where one could be an answer
or take part in a rule, it must be tracked, which makes it explicit. What is checked by neither
the program nor the game is a doubt: the model may not be one, so answers may be missing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from pyoxigraph import Literal

from omq_sparql.rewriting.core import Core
from omq_sparql.rewriting.normal_form import Disjoint, Inclusion, Limit, Loop, Origin
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import LITERAL, Role
from omq_sparql.solving.crowding import Answer, Crowding, Element
from omq_sparql.solving.game import Strategy
from omq_sparql.solving.requests import Request, is_active
from omq_sparql.solving.types import Type

_UNNAMED = "it is applied only in part to things that have no name"


@dataclass
class Findings:
    doubts: set[Doubt] = field(default_factory=set)
    track: set[tuple[Role, Type | Literal]] = field(default_factory=set)


class Audit:
    def __init__(self, problem: Problem, core: Core, crowding: Crowding, terms: int) -> None:
        self._core, self._crowding, self._terms = core, crowding, terms
        roles = core.roles
        self._chains = {chain for role in core.asked | core.joined for chain in roles.chains_below(role)}
        self._disjoint = [each for each in core.statements if isinstance(each, Disjoint)]
        # OWL 2 allows these on simple roles only, but ontologies have them, and queries ask for loops.
        composite = [
            each
            for each in problem.statements
            if isinstance(each, Loop | Limit | Disjoint) and not self._is_simple(each)
        ]
        self._composite = [(each, self._below_either_way(each)) for each in composite]
        self._static: dict[frozenset[Role], list[Origin]] = {}

    def _is_simple(self, statement: Loop | Limit | Disjoint) -> bool:
        return all(map(self._core.roles.is_simple, _roles_of(statement)))

    def _below_either_way(self, statement: Loop | Limit | Disjoint) -> set[Role]:
        return {
            sign * part
            for role in _roles_of(statement)
            for part in self._core.roles.below(role)
            for sign in (1, -1)
        }

    def of(self, strategy: Strategy) -> Findings:
        findings = Findings()
        todo: list[tuple[Element, Answer | None]] = [(Element(each, True), None) for each in strategy.named]
        todo += [(Element(met.unnamed, False), None) for met in strategy.demands.values() if met.unnamed]
        seen: set[object] = set()
        while todo:
            element, parent = todo.pop()
            answers = strategy.answers[element]
            for limit in self._crowding.exceeded(element, answers, parent):
                findings.doubts.add(Doubt(limit.origin, "things that have no name are counted only in part"))
            if any(answer.unnamed is None for answer in answers):
                used = answers if element.named else list(self._crowding.needed(element, answers, parent))
                for answer in used:
                    if answer.unnamed is None:
                        self._given_witness(strategy, element, answer, findings)
                if not element.named:
                    findings.doubts.update(
                        Doubt(each.origin, _UNNAMED) for each in self._shared(used, parent)
                    )
            if element in seen:
                continue
            seen.add(element)
            for answer in answers:
                findings.doubts.update(Doubt(origin, _UNNAMED) for origin in self._unchecked(answer))
                if answer.unnamed is not None:
                    child = Element(answer.unnamed, False)
                    back = frozenset(-role for role in answer.request.roles)
                    key = (
                        (child, back, element.type)
                        if self._crowding.limits(back) or self._disjoint
                        else (child,)
                    )
                    if key not in seen:
                        seen.add(key)
                        edge = Answer(Request(element.type, frozenset(), roles=back), unnamed=element.type)
                        todo.append((child, edge if len(key) > 1 else None))
        return findings

    def _unchecked(self, answer: Answer) -> list[Origin]:
        """Axioms that an edge to an unnamed element can serve in a way that nothing restates."""
        roles = answer.request.roles
        if answer.unnamed is None or not (self._chains or self._composite):
            return []
        if roles not in self._static:
            generators = {each.role for each in answer.request.existentials}
            origins = [chain.origin for chain in self._chains if self._turns(chain, roles, generators)]
            for statement, below in self._composite:
                if roles & below and not (
                    isinstance(statement, Loop) and self._only_transitive(statement.role)
                ):
                    origins.append(statement.origin)
            self._static[roles] = origins
        return self._static[roles]

    def _only_transitive(self, role: Role) -> bool:
        return all(map(self._core.roles.is_transitivity, self._core.roles.chains_below(role)))

    def _turns(self, chain: Inclusion, edge: frozenset[Role], generators: set[Role]) -> bool:
        """Whether the chain can go down the edge and come back, other than as `Completion` foresees."""
        roles = self._core.roles
        back = {-role for role in edge}
        pairs = combinations(chain.chain, 2)
        if not any(edge & roles.below(down) and back & roles.below(up) for down, up in pairs):
            return False
        if len(chain.chain) == 2 and (
            all(map(roles.is_simple, chain.chain)) or self._only_transitive(chain.sup)
        ):
            down, up = chain.chain
            return not any(down in roles.above(step) and up in roles.above(-step) for step in generators)
        return True

    def _given_witness(
        self, strategy: Strategy, element: Element, answer: Answer, findings: Findings
    ) -> None:
        """Audit an edge to a named individual or to a data value."""
        core, request = self._core, answer.request
        origin = request.existentials[0].origin
        choices: tuple[Type | Literal, ...] = answer.named
        size: float = sum(strategy.named[each] for each in answer.named)
        if answer.values:
            choices, size = answer.values.literals, answer.values.size
            if not answer.values.known:
                about = frozenset({*request.need, *request.shun, *(request.roles & core.asked)}) - {LITERAL}
                findings.doubts.add(Doubt(origin, "its data values cannot be worked out", about))
            if size >= self._terms + request.count:  # always one to spare that nothing else uses
                return
        chains = [
            chain
            for chain in self._chains
            if any(request.roles & core.roles.below(part) for part in chain.chain)
        ]
        if not element.named:
            findings.doubts.update(
                Doubt(origin, _UNNAMED) for origin in self._back_edge(element, answer, chains)
            )
            for role in {sign * chain.sup for chain in chains for sign in (1, -1)} if answer.named else ():
                findings.track.update((role, choice) for choice in choices)
        elif chains or request.roles & core.joined or (request.roles & core.asked and size <= request.count):
            if not choices:
                findings.doubts.add(Doubt(origin, "it allows too many data values to try each"))
            findings.track.update((each.role, choice) for each in request.existentials for choice in choices)

    def _shared(self, answers: list[Answer], parent: Answer | None) -> Iterator[Disjoint]:
        """Disjointness that two edges of an unnamed element may break by having one end."""
        given = [answer for answer in answers if answer.unnamed is None]
        for one, other in combinations([*given, *([parent] if parent else [])], 2) if self._disjoint else ():
            if (one.values and other.values) or not set(one.types).isdisjoint(other.types):
                roles = one.request.roles | other.request.roles
                for each in self._disjoint:
                    if {each.left, each.right} <= roles or {-each.left, -each.right} <= roles:
                        yield each

    def _back_edge(self, element: Element, answer: Answer, chains: list[Inclusion]) -> Iterator[Origin]:
        """Axioms that an edge from an unnamed element to a given witness may break unseen."""
        roles = answer.request.roles
        back = frozenset(-role for role in roles)
        for chain in chains:
            # Tracking finds the paths that end at the witness, and those have no named stop between.
            is_short = len(chain.chain) == 2 and all(map(self._core.roles.is_simple, chain.chain))
            if not (is_short or self._only_transitive(chain.sup)):
                yield chain.origin
        for limit in self._crowding.limits(back):
            if limit.filler in element.type and any(is_active(limit, each) for each in answer.named):
                yield limit.origin
        for statement, below in self._composite:
            if roles & below:
                yield statement.origin


def _roles_of(statement: Loop | Limit | Disjoint) -> tuple[Role, ...]:
    return (statement.left, statement.right) if isinstance(statement, Disjoint) else (statement.role,)
