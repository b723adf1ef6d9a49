"""What a won game still leaves to check before its model may refute an answer.

Witness edges are implicit, so the core program does not see them. Where one could be an answer or take part
in a rule, the check asks for more `Detail`. What neither the program nor the game has checked is a *doubt*:
the model may not be one. The check then names the witnesses on the way to that doubt, to be placed.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from math import inf

import numpy as np
from pyoxigraph import Literal

from omq_sparql.engines.lazy.challenges import is_active
from omq_sparql.engines.lazy.excursions import can_be_routed
from omq_sparql.engines.lazy.game import Strategy
from omq_sparql.engines.lazy.neighbour_counts import NeighbourCounts
from omq_sparql.engines.lazy.responder import Element, Response
from omq_sparql.engines.lazy.stars import Crowd
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.caveats import Caveat, Doubt
from omq_sparql.logic.normal_form import AtMost, Disjoint, Exists, Inclusion, Key, Loop, Origin, SafeRule
from omq_sparql.logic.symbols import LITERAL, Concept, Has, Role
from omq_sparql.owl import model as owl
from omq_sparql.store.dictionary import Terms

_UNNAMED = "it is applied only in part to things that have no name"
_UNCOUNTED = "things that have no name are counted only in part"


@dataclass
class Findings:
    caveats: set[Caveat] = field(default_factory=set)  # that no detail can lift
    track: set[tuple[Role, Type | Literal]] = field(default_factory=set)
    steps: set[Has] = field(default_factory=set)
    routes: dict[Role, set[tuple[Role, Type]]] = field(default_factory=dict)
    doubts: set[Doubt] = field(default_factory=set)  # below the core
    place: dict[tuple[Exists, Type], int] = field(default_factory=dict)  # with the distance to a doubt
    demands: dict[Concept, set[Doubt]] = field(default_factory=dict)  # those below each demanded element


class ModelCheck:
    def __init__(self, problem: Problem, counts: NeighbourCounts, terms: Terms) -> None:
        self._program, self._counts, self._terms = counts.program, counts, terms
        program, roles = self._program, self._program.roles
        # Each chain, with the watched roles that it adds to.
        self._chains: dict[Inclusion, set[Role]] = defaultdict(set)
        for role in program.asked | program.joined:
            for chain in roles.chains_below(role):
                self._chains[chain].add(abs(role))
        # The roles on which nothing restates a statement for unnamed things. OWL 2 allows these statements
        # on simple roles only, but ontologies have them, and queries ask for loops.
        self._unfollowed: list[tuple[Doubt, set[Role], bool]] = []
        for each in problem.statements:
            if isinstance(each, Loop | AtMost | Disjoint):
                own = (each.left, each.right) if isinstance(each, Disjoint) else (each.role,)
                if not all(map(roles.is_simple, own)):
                    in_trees = not (isinstance(each, Loop) and self._only_transitive(each.role))
                    self._unfollowed.append((Doubt(each.origin, _UNNAMED), self._parts(own), in_trees))
        self._unfollowed += ((e, self._parts(e.roles), True) for e in (*program.doubts, *problem.unsplit))
        self._unsplit_loops = [
            (each.concept, doubt)
            for doubt in problem.unsplit
            for each in program.statements
            if isinstance(each, Loop) and each.role in self._parts(doubt.roles)
        ]
        rules = (each for each in problem.statements if isinstance(each, SafeRule))
        self._read_by_rules = self._parts(role for each in rules for role in each.rule.premises)
        self._static: dict[frozenset[Role], list[Doubt]] = {}

    def _parts(self, roles: Iterable[Role]) -> set[Role]:
        return {sign * part for role in roles for part in self._program.roles.below(role) for sign in (1, -1)}

    def of(self, strategy: Strategy) -> Findings:
        self._strategy, self._findings = strategy, Findings()
        demanded = {key: Element(met.unnamed, False) for key, met in strategy.demands.items() if met.unnamed}
        todo = list({*(Element(each, True) for each in strategy.named), *demanded.values()})
        callers: dict[Element, list[tuple[Element, Response]]] = {each: [] for each in todo}
        found: deque[tuple[Element, tuple[Exists, ...], Doubt, int]] = deque()
        while todo:
            element = todo.pop()
            found += ((element, *each, 0) for each in self._doubts_at(element))
            for response in strategy.responses[element]:
                if response.unnamed is not None:
                    if (child := Element(response.unnamed, False)) not in callers:
                        todo.append(child)
                    callers.setdefault(child, []).append((element, response))
        below: dict[Element, set[Doubt]] = defaultdict(set)
        while found:
            element, existentials, doubt, distance = found.popleft()
            if element.named:
                self._findings.doubts.add(doubt)
                for each in existentials:
                    if not self._program.symbols.is_data(each.role):
                        self._findings.place.setdefault((each, element.type), distance)
            elif doubt not in below[element]:
                below[element].add(doubt)
                found += (
                    (each, way.challenge.existentials, doubt, distance + 1) for each, way in callers[element]
                )
        self._findings.demands = {key: below[each] for key, each in demanded.items() if below[each]}
        return self._findings

    def _doubts_at(self, element: Element) -> Iterator[tuple[tuple[Exists, ...], Doubt]]:
        """Each with the element's existentials that it is about."""
        responses = self._strategy.responses[element]
        for crowd in self._strategy.crowds.get(element, ()):
            yield from ((crowd.existentials, Doubt(each.origin, _UNCOUNTED)) for each in crowd.rivals)
            if element.named:
                self._thin_out(element, crowd)
        for response in responses:
            if response.unnamed is None:
                doubts = list(self._given_witness(element, response))
            else:
                doubts = self._in_tree(response)
                if element.named and self._counts.disjoint:
                    doubts = [*doubts, *self._meets_parent(element, response)]
            yield from ((response.challenge.existentials, each) for each in doubts)
        if not element.named:
            yield from (((), doubt) for loop, doubt in self._unsplit_loops if loop in element.type)
        if not element.named and self._counts.disjoint:
            for one, other in combinations((each for each in responses if each.named), 2):
                if not set(one.named).isdisjoint(other.named):
                    yield from (
                        ((), each) for each in self._apart(one.challenge.roles | other.challenge.roles)
                    )

    def _thin_out(self, element: Element, crowd: Crowd) -> None:
        """Cheaper than placing the witnesses: count the explicit ones more finely, and let them be more."""
        counts, findings = self._counts, self._findings
        for along in (*crowd.existentials, *crowd.rivals):
            if not isinstance(along, Disjoint):
                is_limit = isinstance(along, AtMost)
                tally = counts.counted(element, along) if is_limit else counts.serving(element, along)  # type: ignore[arg-type]
                if tally.low < tally.high:
                    findings.steps.add(Has(along.role, along.filler, (tally.low + tally.high + 1) // 2))
        findings.track.update((each.role, value) for each in crowd.existentials for value in crowd.values)

    def _apart(self, roles: frozenset[Role]) -> Iterator[Doubt]:
        """Disjointness that two edges with these roles between them break, if they have the same ends."""
        for each in self._counts.disjoint:
            if {each.left, each.right} <= roles or {-each.left, -each.right} <= roles:
                yield Doubt(each.origin, _UNNAMED)

    def _meets_parent(self, parent: Element, response: Response) -> Iterator[Doubt]:
        assert response.unnamed is not None
        back = frozenset(-role for role in response.challenge.roles)
        for each in self._strategy.responses[Element(response.unnamed, False)]:
            if parent.type in each.named:
                yield from self._apart(back | each.challenge.roles)

    def _in_tree(self, response: Response) -> list[Doubt]:
        """Axioms that an edge to an unnamed element can serve in a way that nothing restates."""
        roles, steps = response.challenge.roles, response.challenge.steps
        if steps not in self._static:
            self._static[steps] = [
                *self._route(chain for chain in self._chains if self._turns(chain, roles, steps)),
                *(doubt for doubt, parts, in_trees in self._unfollowed if in_trees and roles & parts),
            ]
        return self._static[steps]

    def _route(self, chains: Iterable[Inclusion], exits: Iterable[tuple[Role, Type]] = ()) -> Iterator[Doubt]:
        for chain in chains:
            for role in self._chains[chain]:
                if can_be_routed(self._program.theory, self._program.roles, role):
                    self._findings.routes.setdefault(role, set()).update(exits)
                else:
                    yield Doubt(chain.origin, _UNNAMED)

    def _only_transitive(self, role: Role) -> bool:
        return all(map(self._program.roles.is_transitivity, self._program.roles.chains_below(role)))

    def _is_short(self, chain: Inclusion) -> bool:
        """Whether each of its paths that is new has two steps, or is made of such paths."""
        roles = self._program.roles
        return len(chain.chain) == 2 and (
            all(map(roles.is_simple, chain.chain)) or self._only_transitive(chain.sup)
        )

    def _turns(self, chain: Inclusion, edge: frozenset[Role], steps: frozenset[Role]) -> bool:
        """Whether the chain can go down the edge and come back, other than as `Completion` foresees."""
        roles = self._program.roles
        back = {-role for role in edge}
        pairs = combinations(chain.chain, 2)
        if not any(edge & roles.below(down) and back & roles.below(up) for down, up in pairs):
            return False
        down, up = chain.chain[:2]
        return not (
            self._is_short(chain)
            and any(down in roles.above(step) and up in roles.above(-step) for step in steps)
        )

    def _given_witness(self, element: Element, response: Response) -> Iterator[Doubt]:
        """Check an edge to a named individual or to a data value."""
        program, challenge, findings = self._program, response.challenge, self._findings
        origin = challenge.existentials[0].origin
        choices: tuple[Type | Literal, ...] = response.named
        size: float = sum(self._strategy.named[each] for each in response.named)
        if response.values:
            choices, size = response.values.literals, response.values.size
            if not response.values.known:
                about = frozenset({*challenge.need, *challenge.shun, *(challenge.roles & program.asked)})
                findings.caveats.add(
                    Caveat(origin, "its data values cannot be worked out", about - {LITERAL})
                )
            yield from (doubt for doubt, parts, _ in self._unfollowed if challenge.roles & parts)
            # To a rule, a value has a name if it is one of a few.
            is_read = bool(choices and challenge.roles & self._read_by_rules)
            if size == inf or (element.named and size > self._values_in_use and not is_read):
                return
        elif size < response.amount:
            yield Doubt(origin, _UNCOUNTED)
        chains = [
            chain
            for chain in self._chains
            if any(challenge.roles & program.roles.below(part) for part in chain.chain)
        ]
        if not element.named:
            yield from self._from_unnamed(element, response, chains)
        elif (
            chains
            or challenge.roles & program.joined
            or self._is_in_scope(element, response)
            or (challenge.roles & program.asked and size <= response.taken)
        ):
            if not choices:
                findings.caveats.add(Caveat(origin, "it allows too many data values to try each"))
            findings.track.update((step, choice) for step in challenge.steps for choice in choices)

    def _is_in_scope(self, element: Element, response: Response) -> bool:
        roles = response.challenge.roles
        return any(
            (each.role in roles and each.guard in element.type)
            or (-each.role in roles and any(each.guard in witness for witness in response.named))
            for each in self._program.scopes.all
        )

    @cached_property
    def _values_in_use(self) -> int:
        """With more to choose from, each witness in the core can be a value that nothing else has."""
        responses, literals = self._strategy.responses, self._terms.is_literal(np.arange(len(self._terms)))
        return int(literals.sum()) + sum(
            size * each.amount
            for kind, size in self._strategy.named.items()
            for each in responses[Element(kind, True)]
            if each.values
        )

    def _from_unnamed(self, element: Element, response: Response, chains: list[Inclusion]) -> Iterator[Doubt]:
        """Axioms that an edge from an unnamed element to a given witness may break unseen."""
        roles, steps = response.challenge.roles, response.challenge.steps
        # Tracking finds the paths that end at the witness, and a short chain needs no others.
        for chain in filter(self._is_short, chains):
            self._findings.track.update(
                (sign * chain.sup, each) for sign in (1, -1) for each in response.named
            )
            if response.values and chain.sup > 0:
                self._findings.track.update((chain.sup, each) for each in response.values.literals)
                if not response.values.literals:
                    yield Doubt(chain.origin, _UNNAMED)
        exits = [(step, each) for step in steps for each in response.named]
        yield from self._route((each for each in chains if not self._is_short(each)), exits)
        origins: list[Origin] = [
            limit.origin
            for limit in self._counts.limits(-role for role in roles)
            if limit.filler in element.type and any(is_active(limit, each) for each in response.named)
        ]
        for key in self._program.statements if response.values else ():
            # Unlike a real key, an inverse-functional property holds of unnamed things too.
            if isinstance(key, Key) and isinstance(key.origin, owl.Characteristic) and key.roles[0] in roles:
                origins.append(key.origin)
        yield from (Doubt(each, _UNNAMED) for each in origins)
        for doubt, parts, _ in self._unfollowed:
            if roles & parts:
                yield doubt
