"""Consequence-based reasoning on the Horn statements (Kazakov 2009), as far as a question needs it.

    Finger ⊑ ∃partOf.Hand     Hand ⊑ Limb     ∃partOf.Limb ⊑ LimbPart     gives     Finger ⊑ LimbPart

A context stands for an element about which only one thing is given. It inherits from the contexts that
include it, and stores only the subsumers that a rule or the caller reads. So a deep hierarchy costs
no more than a flat one.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from omq_sparql.clock import checkpoint
from omq_sparql.logic.forests import Forest
from omq_sparql.logic.normal_form import Clause, Exists, Forall
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role
from omq_sparql.progress import profiled

# Held like a subsumer: here or below, a statement applies that these rules do not cover.
UNSETTLED = -1

Pushes = dict[Concept, list[Concept]]  # the fillers of universal restrictions, by trigger


@dataclass(eq=False, slots=True)
class _Context:
    pending: set[Concept]  # subsumers to which the rules have yet to be applied
    unread: list["_Context"]  # those that it has yet to inherit from
    concept: Concept | None = None  # whose own statements have yet to be looked up
    subsumers: set[Concept] = field(default_factory=set)
    heirs: list["_Context"] = field(default_factory=list)
    # If given, this is the context of ∃roles.C. It reads that of C, and these lead from a witness to it.
    lifts: Pushes | None = None
    is_open: bool = False


class Saturation:
    """`wanted` are the concepts that `subsumers` reports."""

    def __init__(self, forest: Forest, wanted: Iterable[Concept] = ()) -> None:
        self._forest = forest
        self._told: dict[Concept, list[Concept]] = defaultdict(list)
        self._conjunctions: dict[Concept, dict[Concept, list[tuple[frozenset[Concept], Concept]]]] = {}
        self._foralls: dict[Role, list[Forall]] = defaultdict(list)
        self._pushes: dict[frozenset[Role], Pushes] = {}
        # Existentials whose witness is the same below any parent, and those for which it is not.
        self._fixed: dict[Concept, list[Exists]] = defaultdict(list)
        self._varying: dict[Concept, list[Exists]] = defaultdict(list)
        self._global = {NOTHING, UNSETTLED}  # what holds of a witness holds of its parent
        self._stored = set(wanted)
        self._shaping: set[Concept] = set()  # the concepts on which a varying witness depends
        self._index()
        self._stored |= self._global | self._shaping | self._conjunctions.keys()
        self._top = [THING] if any(THING in each for each in (self._told, self._fixed, self._varying)) else []
        self._concepts: dict[Concept, _Context] = {}
        self._cores: dict[frozenset[Concept], _Context] = {}
        self._edges: dict[tuple[frozenset[Role], frozenset[Concept]], _Context] = {}
        self._shapes: dict[frozenset[Concept], _Context] = {}

    def _index(self) -> None:
        forest, existentials = self._forest, []
        for statement in forest.statements:
            if isinstance(statement, Clause):
                self._index_clause(statement.body, statement.head)
            elif isinstance(statement, Exists):
                existentials.append(statement)
            elif isinstance(statement, Forall):
                self._foralls[statement.role].append(statement)
        for concept in forest.looping:
            self._told[concept].append(UNSETTLED)
        varies = {}
        for role in forest.branches:
            down = self.pushes(frozenset({role}))
            varies[role] = bool(down.keys() - {THING} or forest.functional(role))
            self._shaping.update(down.keys() - {THING})
            self._stored.update(self.pushes(frozenset({-role})), *down.values())
        for each in existentials:
            if each.role not in varies or (each.count > 1 and forest.functional(each.role)):
                self._told[each.trigger].append(UNSETTLED)
            else:
                (self._varying if varies[each.role] else self._fixed)[each.trigger].append(each)
        self._shaping.update(self._varying)

    def _index_clause(self, body: frozenset[Concept], head: frozenset[Concept]) -> None:
        [conclusion] = head if len(head) == 1 else [UNSETTLED if head else NOTHING]
        if len(body) < 2:
            [premise] = body or [THING]
            self._told[premise].append(conclusion)
        else:
            self._stored.add(conclusion)
            for concept in body:
                partners = self._conjunctions.setdefault(concept, {})
                partners.setdefault(max(body - {concept}), []).append((body, conclusion))
        if conclusion > THING and not self._forest.theory.symbols.arity(conclusion):
            self._global.add(conclusion)

    def pushes(self, roles: frozenset[Role]) -> Pushes:
        """What an edge with these roles passes from its source to its target."""
        if roles not in self._pushes:
            found = self._pushes[roles] = {}
            for role in frozenset[Role]().union(*map(self._forest.roles.above, roles)):
                for each in self._foralls.get(role, ()):
                    found.setdefault(each.trigger, []).append(each.filler)
        return self._pushes[roles]

    def subsumers(self, concept: Concept) -> set[Concept]:
        """All hold. Without UNSETTLED, there is a model in which no other wanted concept does."""
        return self._saturate(self._of(concept))

    def consequences(self, existential: Exists) -> set[Concept] | None:
        """All that the witness gives its parent. None if that depends on the parent, or is not settled."""
        roles = frozenset({existential.role})
        down, up = self.pushes(roles), self.pushes(frozenset({-existential.role}))
        witness = self._saturate(self._of_all(frozenset((existential.filler, *down.get(THING, ())))))
        if NOTHING in witness:
            return {NOTHING}
        if UNSETTLED in witness or not all(map(witness.issuperset, down.values())):
            return None
        return (witness & self._global).union(up.get(THING, ()), *map(up.__getitem__, up.keys() & witness))

    def _of(self, concept: Concept) -> _Context:
        if (context := self._concepts.get(concept)) is None:
            own = {concept} if concept in self._stored else set()
            context = self._concepts[concept] = _Context(own, [], concept)
        return context

    def _of_all(self, core: frozenset[Concept]) -> _Context:
        if len(core) == 1:
            return self._of(*core)
        if core not in self._cores:
            self._cores[core] = _Context(set(), [*map(self._of, core)])
        return self._cores[core]

    def _of_edge(self, roles: frozenset[Role], fillers: Iterable[Concept]) -> _Context:
        key = roles, frozenset((*fillers, *self.pushes(roles).get(THING, ())))
        if key not in self._edges:
            lifts = self.pushes(frozenset(-role for role in roles))
            edge = self._edges[key] = _Context(set(), [*map(self._of, lifts.get(THING, ()))])
            edge.unread.append(_Context(set(), [self._of_all(key[1])], heirs=[edge], lifts=lifts))
        return self._edges[key]

    def _of_shape(self, shape: frozenset[Concept]) -> _Context:
        """Having the varying witnesses that these concepts call for."""
        if shape not in self._shapes:
            edges = []
            triggers = self._varying.keys() & shape
            for group in self._merged([each for concept in triggers for each in self._varying[concept]]):
                down = self.pushes(roles := frozenset(each.role for each in group))
                pushed = (filler for trigger in down.keys() & shape for filler in down[trigger])
                edges.append(self._of_edge(roles, (*(each.filler for each in group), *pushed)))
            self._shapes[shape] = _Context(set(), edges)
        return self._shapes[shape]

    def _merged(self, existentials: Sequence[Exists]) -> Iterable[list[Exists]]:
        """Those that share a functional role have one witness."""
        groups: dict[frozenset[Role], list[Exists]] = {}
        for each in existentials:
            if not (limits := self._forest.functional(each.role)):
                yield [each]
            elif limits in groups:
                groups[limits].append(each)
            else:
                joined = [other for other in groups if not limits.isdisjoint(other)]
                members = [member for other in joined for member in groups.pop(other)]
                groups[limits.union(*joined)] = [each, *members]
        yield from groups.values()

    def _open(self, context: _Context) -> None:
        context.is_open = True
        if (concept := context.concept) is None or concept in (NOTHING, UNSETTLED):
            return
        if self._forest.theory.is_closed(concept):
            context.pending.add(UNSETTLED)
        context.unread += map(self._of, (*self._told.get(concept, ()), *self._top))
        for each in self._fixed.get(concept, ()):
            context.unread.append(self._of_edge(frozenset({each.role}), (each.filler,)))

    @profiled("working out the class hierarchy")
    def _saturate(self, root: _Context) -> set[Concept]:
        """Depth first, so that a context is read when it is complete, unless it is on a cycle."""
        stack, stale = [] if root.is_open else [root], deque[_Context]()
        while stack or stale:
            checkpoint()
            if not stack:
                stack.append(stale.popleft())
            context = stack[-1]
            if not context.is_open:
                self._open(context)
            if unopened := [each for each in context.unread if not each.is_open]:
                stack += unopened
            elif context.unread or context.pending:
                self._advance(context, stale)
            else:
                stack.pop()
        return root.subsumers

    def _advance(self, context: _Context, stale: deque[_Context]) -> None:
        sources, context.unread = context.unread, []
        new, context.pending = context.pending, set()
        known = context.subsumers
        for source in sources:
            if source.lifts is None:
                source.heirs.append(context)
                new |= source.subsumers
        new -= known
        known |= new
        if context.lifts is not None:
            self._lift(context, context.lifts, new, stale)
            return
        for heir in context.heirs if new else ():
            if not heir.pending:
                stale.append(heir)
            heir.pending |= new
        # What follows from the subsumers of one source alone comes from that source.
        if new and len(new) == len(known):
            inherited = (each.subsumers for each in sources if each.lifts is None and each is not context)
            new = new - max(inherited, key=len, default=set[Concept]())
        self._apply(context, new)

    def _lift(
        self, witness: _Context, lifts: Pushes, new: Collection[Concept], stale: deque[_Context]
    ) -> None:
        [edge] = witness.heirs
        lifted = self._global.intersection(new).union(*map(lifts.__getitem__, lifts.keys() & new))
        if lifted := lifted - edge.subsumers:
            edge.unread += map(self._of, lifted)
            stale.append(edge)

    def _apply(self, context: _Context, new: set[Concept]) -> None:
        known, concluded = context.subsumers, set()
        for concept in self._conjunctions.keys() & new:
            partners = self._conjunctions[concept]
            for partner in partners.keys() & known:
                for body, conclusion in partners[partner]:
                    if conclusion not in known and body <= known:
                        concluded.add(conclusion)
        context.unread += map(self._of, concluded)
        if not self._shaping.isdisjoint(new):
            context.unread.append(self._of_shape(frozenset(self._shaping & known)))
