"""What a won game still leaves to check before its model may refute an answer.

Witness edges are implicit, so the core program does not see them. Where one could be an answer
or take part in a rule, it must be tracked, which makes it explicit. What is checked by neither
the program nor the game is a caveat: the model may not be one, so answers may be missing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from pyoxigraph import Literal

from omq_sparql.engines.lazy.challenges import Challenge, is_active
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.game import Strategy
from omq_sparql.engines.lazy.neighbour_counts import Element, NeighbourCounts, Response
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import AtMost, Disjoint, Inclusion, Key, Loop, Origin
from omq_sparql.logic.symbols import LITERAL, Role
from omq_sparql.owl import model as owl

_UNNAMED = "it is applied only in part to things that have no name"


@dataclass
class Findings:
    caveats: set[Caveat] = field(default_factory=set)
    track: set[tuple[Role, Type | Literal]] = field(default_factory=set)


class ModelCheck:
    def __init__(self, problem: Problem, program: CoreProgram, counts: NeighbourCounts, terms: int) -> None:
        self._program, self._counts = program, counts
        self._terms = terms + 64  # more than the values that data, axioms and query can use up
        roles = program.roles
        self._chains = {
            chain for role in program.asked | program.joined for chain in roles.chains_below(role)
        }
        self._disjoint = [each for each in program.statements if isinstance(each, Disjoint)]
        # OWL 2 allows these on simple roles only, but ontologies have them, and queries ask for loops.
        composite = [
            each
            for each in problem.statements
            if isinstance(each, Loop | AtMost | Disjoint) and not self._is_simple(each)
        ]
        self._composite = [(each, self._below_either_way(each)) for each in composite]
        self._static: dict[frozenset[Role], list[Origin]] = {}

    def _is_simple(self, statement: Loop | AtMost | Disjoint) -> bool:
        return all(map(self._program.roles.is_simple, _roles_of(statement)))

    def _below_either_way(self, statement: Loop | AtMost | Disjoint) -> set[Role]:
        return {
            sign * part
            for role in _roles_of(statement)
            for part in self._program.roles.below(role)
            for sign in (1, -1)
        }

    def of(self, strategy: Strategy) -> Findings:
        findings = Findings()
        todo: list[tuple[Element, Response | None]] = [(Element(each, True), None) for each in strategy.named]
        todo += [(Element(met.unnamed, False), None) for met in strategy.demands.values() if met.unnamed]
        seen: set[object] = set()
        while todo:
            element, parent = todo.pop()
            responses = strategy.responses[element]
            for limit in self._counts.exceeded(element, responses, parent):
                findings.caveats.add(
                    Caveat(limit.origin, "things that have no name are counted only in part")
                )
                if element.named:  # as explicit edges, its named witnesses are counted by the program
                    findings.track.update(
                        (existential.role, witness)
                        for response in responses
                        if self._counts.counts(limit, response)
                        for existential in response.challenge.existentials
                        for witness in response.named
                    )
            if any(response.unnamed is None for response in responses):
                used = responses if element.named else list(self._counts.needed(element, responses, parent))
                for response in used:
                    if response.unnamed is None:
                        self._given_witness(strategy, element, response, findings)
                if not element.named:
                    findings.caveats.update(
                        Caveat(each.origin, _UNNAMED) for each in self._shared(used, parent)
                    )
            if element in seen:
                continue
            seen.add(element)
            for response in responses:
                findings.caveats.update(Caveat(origin, _UNNAMED) for origin in self._unchecked(response))
                if response.unnamed is not None:
                    child = Element(response.unnamed, False)
                    back = frozenset(-role for role in response.challenge.roles)
                    key = (
                        (child, back, element.type)
                        if self._counts.limits(back) or self._disjoint
                        else (child,)
                    )
                    if key not in seen:
                        seen.add(key)
                        edge = Response(
                            Challenge(element.type, frozenset(), roles=back), unnamed=element.type
                        )
                        todo.append((child, edge if len(key) > 1 else None))
        return findings

    def _unchecked(self, response: Response) -> list[Origin]:
        """Axioms that an edge to an unnamed element can serve in a way that nothing restates."""
        roles = response.challenge.roles
        if response.unnamed is None or not (self._chains or self._composite):
            return []
        if roles not in self._static:
            generators = {each.role for each in response.challenge.existentials}
            origins = [chain.origin for chain in self._chains if self._turns(chain, roles, generators)]
            for statement, below in self._composite:
                if roles & below and not (
                    isinstance(statement, Loop) and self._only_transitive(statement.role)
                ):
                    origins.append(statement.origin)
            self._static[roles] = origins
        return self._static[roles]

    def _only_transitive(self, role: Role) -> bool:
        return all(map(self._program.roles.is_transitivity, self._program.roles.chains_below(role)))

    def _turns(self, chain: Inclusion, edge: frozenset[Role], generators: set[Role]) -> bool:
        """Whether the chain can go down the edge and come back, other than as `Completion` foresees."""
        roles = self._program.roles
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
        self, strategy: Strategy, element: Element, response: Response, findings: Findings
    ) -> None:
        """Check an edge to a named individual or to a data value."""
        program, challenge = self._program, response.challenge
        origin = challenge.existentials[0].origin
        choices: tuple[Type | Literal, ...] = response.named
        size: float = sum(strategy.named[each] for each in response.named)
        if response.values:
            choices, size = response.values.literals, response.values.size
            if not response.values.known:
                about = frozenset({*challenge.need, *challenge.shun, *(challenge.roles & program.asked)}) - {
                    LITERAL
                }
                findings.caveats.add(Caveat(origin, "its data values cannot be worked out", about))
            if size >= self._terms + challenge.count:  # always one to spare that nothing else uses
                return
        chains = [
            chain
            for chain in self._chains
            if any(challenge.roles & program.roles.below(part) for part in chain.chain)
        ]
        if not element.named:
            findings.caveats.update(
                Caveat(origin, _UNNAMED) for origin in self._back_edge(element, response, chains)
            )
            for role in {sign * chain.sup for chain in chains for sign in (1, -1)} if response.named else ():
                findings.track.update((role, choice) for choice in choices)
        elif (
            chains
            or challenge.roles & program.joined
            or (challenge.roles & program.asked and size <= challenge.count)
        ):
            if not choices:
                findings.caveats.add(Caveat(origin, "it allows too many data values to try each"))
            findings.track.update(
                (each.role, choice) for each in challenge.existentials for choice in choices
            )

    def _shared(self, responses: list[Response], parent: Response | None) -> Iterator[Disjoint]:
        """Disjointness that two edges of an unnamed element may break by having one end."""
        given = [response for response in responses if response.unnamed is None]
        for one, other in combinations([*given, *([parent] if parent else [])], 2) if self._disjoint else ():
            if (one.values and other.values) or not set(one.types).isdisjoint(other.types):
                roles = one.challenge.roles | other.challenge.roles
                for each in self._disjoint:
                    if {each.left, each.right} <= roles or {-each.left, -each.right} <= roles:
                        yield each

    def _back_edge(self, element: Element, response: Response, chains: list[Inclusion]) -> Iterator[Origin]:
        """Axioms that an edge from an unnamed element to a given witness may break unseen."""
        roles = response.challenge.roles
        back = frozenset(-role for role in roles)
        for chain in chains:
            # Tracking finds the paths that end at the witness, and those have no named stop between.
            is_short = len(chain.chain) == 2 and all(map(self._program.roles.is_simple, chain.chain))
            if not (is_short or self._only_transitive(chain.sup)):
                yield chain.origin
        for limit in self._counts.limits(back):
            if limit.filler in element.type and any(is_active(limit, each) for each in response.named):
                yield limit.origin
        for statement, below in self._composite:
            if roles & below:
                yield statement.origin
        for key in self._program.statements if response.values else ():
            # Unlike a real key, an inverse-functional property holds of unnamed things too.
            if isinstance(key, Key) and isinstance(key.origin, owl.Characteristic) and key.roles[0] in roles:
                yield key.origin


def _roles_of(statement: Loop | AtMost | Disjoint) -> tuple[Role, ...]:
    return (statement.left, statement.right) if isinstance(statement, Disjoint) else (statement.role,)
