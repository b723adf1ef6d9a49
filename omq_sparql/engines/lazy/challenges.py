"""What a type asks of its successors, and the lemma that follows when nothing can give it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.types import Conflict, Type
from omq_sparql.logic.normal_form import AtMost, Clause, Disjoint, Exists, Forall, Joint, clause
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role


@dataclass(frozen=True, slots=True, eq=False)
class Challenge:
    """`count` successors over one kind of edge, with all of `need` and none of `shun`."""

    need: Type
    shun: Type
    count: int = 1
    existentials: tuple[Exists, ...] = ()
    limits: tuple[AtMost, ...] = ()  # why several existentials share the witness
    roles: frozenset[Role] = frozenset()  # all that the edge has
    steps: frozenset[Role] = frozenset()  # those from which the others follow
    avoided: frozenset[AtMost] = frozenset()  # the limits that must not count the witness

    @property
    def is_widened(self) -> bool:
        """Whether the edge has a role that no existential calls for."""
        return len(self.steps) > len({each.role for each in self.existentials})


@dataclass
class _Edge:
    """What the universal restrictions carry over one kind of edge."""

    roles: frozenset[Role]
    clash: Disjoint | None
    down: dict[Concept, set[Concept]] = field(default_factory=lambda: defaultdict(set))  # parent to successor
    up: dict[Concept, set[Concept]] = field(default_factory=lambda: defaultdict(set))  # successor to parent
    lacking: dict[Concept, Role] = field(default_factory=dict)  # in `up`, but only with this further role
    senders: dict[Concept, set[Concept]] = field(default_factory=lambda: defaultdict(set))  # `up`, inverted
    shunned: dict[Type, Type] = field(default_factory=dict)  # each is nearly all of `up`, so they are shared

    def send(self, trigger: Concept, filler: Concept) -> None:
        self.up[trigger].add(filler)
        self.senders[filler].add(trigger)


def is_active(limit: AtMost, holder: Type) -> bool:
    return limit.guard in holder and limit.otherwise not in holder


class Challenges:
    def __init__(self, program: CoreProgram) -> None:
        self._program, counting = program, program.counting
        # The concepts by which an unnamed element's type speaks of its parent.
        self.parental = frozenset((*counting.parent_counts.values(), *counting.parent_serves.values()))
        self._counting_parents: dict[Role, list[AtMost]] = defaultdict(list)
        for limit in counting.parent_counts:
            self._counting_parents[-limit.role].append(limit)
        self._existentials: dict[Concept, list[Exists]] = defaultdict(list)
        self._foralls: dict[Role, list[Forall]] = defaultdict(list)
        self._disjoint = [each for each in program.statements if isinstance(each, Disjoint)]
        self._joints = [each for each in program.statements if isinstance(each, Joint)]
        self._edges: dict[frozenset[Role], _Edge] = {}
        self._known: dict[tuple[Type, bool], list[Challenge]] = {}
        # What shows that a named individual has the witnesses among its explicit neighbours.
        self._met: dict[Exists, Concept] = {}
        for statement in program.statements:
            if isinstance(statement, Forall):
                self._foralls[statement.role].append(statement)
            elif isinstance(statement, Exists) and program.is_open(statement):
                self._existentials[statement.trigger].append(statement)
                if program.value(statement) is not None:
                    self._met[statement] = THING
                elif statement in counting.starred or statement in program.counted:
                    self._met[statement] = counting.ladder(statement)[-1][0]
        # The concepts of a type on which its challenges depend.
        stepped = {
            role
            for group in self._existentials.values()
            for each in group
            for role in program.roles.above(each.role)
        }
        stepped.update(role for each in counting.parent_serves for role in program.roles.above(-each.role))
        self._telling = frozenset(
            [
                THING,
                *self._existentials,
                *self._met.values(),
                *(concept for each in counting.limits for concept in (each.guard, each.otherwise)),
                *(each.filler for each in counting.parent_counts),
                *(each.filler for each in counting.parent_serves),
                *counting.parent_serves.values(),
                *counting.own.values(),
                *(each.filler for each in self._joints),
                *(each.trigger for role in stepped for each in self._foralls.get(role, ())),
                *(each.filler for role in stepped for each in self._foralls.get(-role, ())),
            ]
        )

    def __bool__(self) -> bool:
        return bool(self._existentials)

    def of(self, holder: Type, named: bool) -> list[Challenge]:
        holder &= self._telling
        if (holder, named) not in self._known:
            triggers = sorted(self._existentials.keys() & holder)
            active = [each for trigger in triggers for each in self._existentials[trigger]]
            if named:
                active = [each for each in active if self._met.get(each) not in holder]
            if self.parental or self._program.counting.own:
                active = [each for each in active if not self._is_served(each, holder)]
            carried: dict[frozenset[Role], tuple[Type, Type]] = {}
            self._known[holder, named] = [
                self._joint(holder, *group, carried) for group in self._merged(holder, active)
            ]
        return self._known[holder, named]

    def _is_served(self, existential: Exists, holder: Type) -> bool:
        """Whether the parent, or the element itself, is all the witness that it needs."""
        counting = self._program.counting
        return existential.count == 1 and (
            counting.parent_serves.get(existential) in holder or counting.own.get(existential) in holder
        )

    def _merged(self, holder: Type, active: Iterable[Exists]) -> Iterable[tuple[list[Exists], set[AtMost]]]:
        """Existentials that "at most one" gives the same witness, with the limits that do so."""
        binding = self._program.counting.binding
        groups: list[tuple[list[Exists], set[AtMost]]] = []
        seen = set()
        for existential in active:
            limits = {
                each for each in binding.get(existential, ()) if each.count == 1 and is_active(each, holder)
            }
            if not limits:
                yield [existential], limits
            # On one role any of them will do: each filler is pushed to the only successor.
            elif (key := (existential.role, frozenset(limits))) not in seen:
                seen.add(key)
                joined = [group for group in groups if group[1] & limits]
                groups = [group for group in groups if not group[1] & limits]
                members = [existential, *(each for group in joined for each in group[0])]
                groups.append((members, limits.union(*(group[1] for group in joined))))
        for members, limits in groups:
            yield members, limits if len(members) > 1 else set()

    def one(self, holder: Type, existentials: Sequence[Exists], avoided: frozenset[AtMost]) -> Challenge:
        """The challenge for one witness of all the existentials, which the limits do not count."""
        return replace(self._joint(holder, existentials, (), {}, avoided=avoided), count=1)

    def widened(self, holder: Type, challenge: Challenge, role: Role) -> Challenge:
        existentials, steps = challenge.existentials, challenge.steps | {role}
        wider = self._joint(holder, existentials, challenge.limits, {}, steps, challenge.avoided)
        return replace(wider, count=challenge.count)

    def lacking_roles(self, challenge: Challenge, shunned: Type) -> list[Role]:
        """The roles without which the edge cannot give a witness these concepts."""
        lacking = self._edge(challenge.steps).lacking
        return sorted({lacking[each] for each in shunned if each in lacking})

    def is_under(self, existential: Exists, limit: AtMost) -> bool:
        return limit.role in self._program.roles.above(existential.role)

    def _joint(
        self,
        holder: Type,
        existentials: Sequence[Exists],
        limits: Iterable[AtMost],
        carried: dict[frozenset[Role], tuple[Type, Type]],
        steps: frozenset[Role] = frozenset(),
        avoided: frozenset[AtMost] = frozenset(),
    ) -> Challenge:
        """The challenge for witnesses of all the existentials at once."""
        edge = self._edge(key := steps or frozenset(each.role for each in existentials))
        if key not in carried:
            pushed = frozenset[Concept]().union(
                *(edge.down[concept] for concept in edge.down.keys() & holder)
            )
            senders = {sender for concept in edge.senders.keys() & holder for sender in edge.senders[concept]}
            harmless = frozenset(sender for sender in senders if edge.up[sender] <= holder)
            if harmless not in edge.shunned:
                edge.shunned[harmless] = frozenset(edge.up).difference(harmless)
            carried[key] = pushed, edge.shunned[harmless]
        pushed, shun = carried[key]
        need = pushed.union(each.filler for each in existentials)
        count = max(each.count for each in existentials)
        if avoided:
            shun = shun.union(each.filler for each in avoided if each.role in edge.roles)
        return Challenge(need, shun, count, tuple(existentials), tuple(limits), edge.roles, key, avoided)

    def _edge(self, generators: frozenset[Role]) -> _Edge:
        if generators not in self._edges:
            roles = frozenset[Role]().union(*map(self._program.roles.above, generators))
            clashes = (
                each
                for each in self._disjoint
                if {each.left, each.right} <= roles or {-each.left, -each.right} <= roles
            )
            edge = self._edges[generators] = _Edge(roles, next(clashes, None))
            for role in roles:
                for forall in self._foralls.get(role, ()):
                    edge.down[forall.trigger].add(forall.filler)
                for forall in self._foralls.get(-role, ()):
                    edge.send(forall.trigger, forall.filler)
            for joint in self._joints:
                if joint.roles <= roles:
                    edge.send(joint.trigger, joint.filler)
            self._tell_of_parent(edge)
        return self._edges[generators]

    def _tell_of_parent(self, edge: _Edge) -> None:
        """Where a limit of the successor counts the edge, it matters which existentials the parent serves."""
        counting = self._program.counting
        limits = [each for role in edge.roles for each in self._counting_parents.get(role, ())]
        for limit in limits:
            edge.down[limit.filler].add(counting.parent_counts[limit])
        for existential, serves in counting.parent_serves.items() if limits else ():
            if -existential.role in edge.roles:
                edge.send(serves, existential.filler)
            else:
                edge.send(serves, NOTHING)
                edge.lacking[serves] = -existential.role

    def is_impossible(self, challenge: Challenge) -> bool:
        """Whether the edge would have two disjoint roles."""
        return bool(self._disjoint and challenge.existentials and self._edge(challenge.steps).clash)

    def lemma(self, holder: Type, challenge: Challenge, conflict: Conflict) -> Clause:
        """The conflict of a witness, in the holder's terms."""
        edge, need, shun = self._edge(challenge.steps), conflict.need, conflict.shun
        body = (
            {each.trigger for each in challenge.existentials}
            | {each.guard for each in challenge.limits}
            | {THING}
        )
        head = {each.otherwise for each in challenge.limits} | {NOTHING, *conflict.propositions}
        own = self._program.counting.own.get(challenge.existentials[0])
        if own and own not in holder and not self.parental.isdisjoint(need):
            head.add(own)  # the conflict takes the witness and its parent to be two
        shun = shun.difference(each.filler for each in challenge.avoided if each.role in edge.roles)
        for concept in sorted(need.difference(each.filler for each in challenge.existentials)):
            causes = {trigger for trigger in edge.down.keys() & holder if concept in edge.down[trigger]}
            if causes.isdisjoint(body):
                body.add(min(causes))
        for concept in sorted(shun):
            if not (lacking := edge.up[concept] - holder):  # it is shunned for being a neighbour already
                body |= edge.up[concept]
            elif lacking.isdisjoint(head):
                head.add(min(lacking))
        return clause(body, head, challenge.existentials[0].origin)
