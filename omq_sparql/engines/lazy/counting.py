"""How existentials meet the limits ("at most n") on their roles."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from omq_sparql.datalog.program import Atom, Count, Rule
from omq_sparql.logic.completion import closed_above, looping_roles
from omq_sparql.logic.normal_form import (
    AtMost,
    Clause,
    Disjoint,
    Exists,
    Forall,
    Loop,
    Origin,
    Statement,
    clause,
)
from omq_sparql.logic.roles import Roles, edge, neighbours
from omq_sparql.logic.symbols import (
    LITERAL,
    NOTHING,
    THING,
    Concept,
    Has,
    More,
    Role,
    Stronger,
    ValuesIn,
    Weaker,
)
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl

# Explicit neighbours are counted one by one up to here, and beyond it where a doubt calls for a step.
_COUNTED = 6


class Counting:
    """`steps` are further numbers of explicit neighbours that types tell apart."""

    def __init__(
        self, theory: Theory, roles: Roles, statements: Sequence[Statement], steps: Collection[Has] = ()
    ) -> None:
        self._symbols, self._roles, self._statements = theory.symbols, roles, statements
        self._steps = steps
        self._ladders: dict[tuple[Role, Concept, int], list[tuple[Concept, int]]] = {}
        limits = {each: None for each in statements if isinstance(each, AtMost)}
        always = {(each.role, each.filler, each.count) for each in limits if _is_unconditional(each)}
        self.limits = [
            limit
            for limit in limits
            if _is_unconditional(limit) or (limit.role, limit.filler, limit.count) not in always
        ]
        self._by_role: dict[Role, list[AtMost]] = defaultdict(list)
        for limit in self.limits:
            self._by_role[limit.role].append(limit)
        existentials = [each for each in statements if isinstance(each, Exists)]
        # For each existential, the limits on its role, and those of them that count its witness.
        self.over = {each: over for each in existentials if limits and (over := self._above(each.role))}
        self.binding = {
            each: [limit for limit in over if self._counts(limit, each)] for each, over in self.over.items()
        }
        apart = [each for each in statements if isinstance(each, Disjoint)]
        self._apart = {
            role for each in apart for role in (each.left, each.right) if self._symbols.is_data(role)
        }
        rivals = existentials if limits or self._apart else []
        self._name_neighbours([each for each in rivals if not closed_above(theory, roles, each.role)])

    def _above(self, role: Role) -> list[AtMost]:
        return [
            limit
            for each in sorted(self._by_role.keys() & self._roles.above(role))
            for limit in self._by_role[each]
        ]

    def _name_neighbours(self, existentials: Sequence[Exists]) -> None:
        """The concepts for the neighbours that an unnamed element has before its witnesses."""
        helper, is_data = self._symbols.helper, self._symbols.is_data
        looping = looping_roles(self._statements) if self.limits else ()
        self.counts_loops = counts_loops = any(self._above(role) or self._above(-role) for role in looping)
        filled = {limit for each in existentials for limit in self.over.get(each, ())}
        filled.update(self.limits if counts_loops else ())
        turning = {each for each in existentials if not filled.isdisjoint(self._above(-each.role))}
        # The existentials that can be part of a star.
        self.starred = {
            each: None
            for each in existentials
            if each in self.over or each in turning or self._apart & self._roles.above(each.role)
        }
        servable = [each for each in self.starred if not is_data(each.role)]
        # The limit counts the parent; the parent is a witness; the element is its own witness.
        self.parent_counts = {
            each: helper("parent counts", each.role, each.filler)
            for each in self.limits
            if turning and each in filled and not is_data(each.role)
        }
        self.parent_serves = {e: helper("parent serves", e.role, e.filler) for e in servable if turning}
        self.own = {e: helper("own witness", e.role, e.filler) for e in servable if counts_loops}

    def ladder(self, along: Exists | AtMost) -> list[tuple[Concept, int]]:
        """Concepts that say how many explicit neighbours count, each with its threshold, ascending."""
        role, filler, count = key = along.role, along.filler, along.count
        if key not in self._ladders:
            more = (each.count for each in self._steps if (each.role, each.filler) == (role, filler))
            steps = sorted(each for each in {*range(1, _COUNTED + 1), *more, count} if each <= count)
            self._ladders[key] = [(self._symbols.of(Has(role, filler, step)), step) for step in steps]
        return self._ladders[key]

    def more(self, existential: Exists, count: int, among: Iterable[tuple[Role, Concept]]) -> Concept:
        return self._symbols.of(More(existential.role, existential.filler, count, frozenset(among)))

    def statements(self) -> Iterator[Statement]:
        """What follows for every element, named or not."""
        for existential, own in self.own.items():
            role, origin = abs(existential.role), existential.origin
            yield Loop(loop := self._symbols.helper("self", role), role, origin)
            yield from (clause([own], [each], origin) for each in (loop, existential.filler) if each != THING)
        for existential, limits in self.binding.items():
            for limit in limits:
                trigger, filler, origin = existential.trigger, existential.filler, limit.origin
                if existential.count > limit.count:
                    yield clause([limit.guard, trigger], [limit.otherwise], origin)
                elif limit.count == 1:
                    if (sole := self._sole(limit, existential)) != trigger:
                        yield clause([limit.guard, trigger], [limit.otherwise, sole], origin)
                    if filler not in (THING, limit.filler):
                        yield from self._is_witness(sole, limit, filler)

    def _sole(self, limit: AtMost, existential: Exists) -> Concept:
        """Holds where the witness is the one neighbour that the limit allows."""
        if _is_unconditional(limit):
            return existential.trigger
        return self._symbols.helper("sole", limit.guard, existential.trigger, limit.otherwise)

    def _is_witness(self, sole: Concept, limit: AtMost, filler: Concept) -> Iterator[Statement]:
        symbols, origin = self._symbols, limit.origin
        if symbols.is_data(limit.role):
            others = owl.DataAnd((symbols.range(limit.filler), owl.DataNot(symbols.range(filler))))
            has_other = symbols.helper("other value", limit.role, others)
            yield Forall(symbols.of(ValuesIn(others)), -limit.role, has_other, origin)
            yield clause([sole, has_other], [], origin)
        elif limit.filler == THING:
            yield Forall(sole, limit.role, filler, origin)
        else:
            implied = symbols.helper("implies", limit.filler, filler)
            yield Forall(sole, limit.role, implied, origin)
            yield clause([implied, limit.filler], [filler], origin)

    def rules(self, is_explicit: Callable[[Exists], bool], also: Iterable[Exists]) -> Iterator[Rule]:
        """What follows for named individuals. The witnesses of `also` are counted even under no limit."""
        counted: dict[Exists | AtMost, None] = dict.fromkeys(also)
        for existential in self.starred:
            if not is_explicit(existential):
                counted.update(dict.fromkeys((existential, *self.over.get(existential, ()))))
                for limit in self.binding.get(existential, ()):
                    if limit.count == 1 == existential.count:
                        yield from self._among_named(limit, existential)
        for existential in self.parent_serves:  # an edge to a witness can be widened by its role
            counted.update(dict.fromkeys(self._above(-existential.role)))
        for along in counted:
            for concept, threshold in self.ladder(along):
                yield Rule((Atom(concept, ("X",)),), (), along.origin, enough=neighbours(threshold, along))

    def _among_named(self, limit: AtMost, existential: Exists) -> Iterator[Rule]:
        """The one neighbour that the limit allows is the witness."""
        if not self._roles.equivalent(existential.role, limit.role):
            sole, counted = Atom(self._sole(limit, existential), ("X",)), neighbours(1, limit).atoms
            yield Rule((edge(existential.role, "X", "Y"),), (sole, *counted), limit.origin)

    def _counts(self, limit: AtMost, existential: Exists) -> bool:
        """Whether it is plain that the witness is in the limit's filler."""
        if limit.filler in (THING, LITERAL, existential.filler):
            return True
        match self._symbols[existential.filler], self._symbols[limit.filler]:
            case ValuesIn(inside), ValuesIn(outside):
                return datatypes.solve([inside], [outside]).size == 0
            case Stronger(mine), Weaker(theirs) if mine == theirs:
                return True
        above = self._roles.above(existential.role)
        known = {existential.filler}
        for each in self._statements:
            match each:
                case Forall(trigger, role, filler) if role in above and trigger in (
                    THING,
                    existential.trigger,
                ):
                    known.add(filler)
        definite = [each for each in self._statements if isinstance(each, Clause) and len(each.head) == 1]
        while new := {concept for each in definite if each.body <= known for concept in each.head} - known:
            known |= new
        return limit.filler in known


def _is_unconditional(limit: AtMost) -> bool:
    return limit.guard == THING and limit.otherwise == NOTHING


def picking_rules(concept: Concept, more: More, origin: Origin) -> Iterator[Rule]:
    """Those in the concept make explicit neighbours their witnesses, until they have enough."""
    picks, witness = Atom(concept, ("X",)), (edge(more.role, "X", "Y"), Atom(more.filler, ("Y",)))
    for role, filler in sorted(more.among):
        yield Rule(witness, (picks, edge(role, "X", "Y"), Atom(filler, ("Y",))), origin, choice=True)
    yield Rule((), (picks,), origin, too_few=Count(more.count, "Y", witness))
