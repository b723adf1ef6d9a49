"""How existentials meet the limits ("at most n") on their roles."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.logic.normal_form import AtMost, Clause, Exists, Forall, Statement, clause
from omq_sparql.logic.roles import Roles, neighbours
from omq_sparql.logic.symbols import LITERAL, NOTHING, THING, Concept, Stronger, ValuesIn, Weaker
from omq_sparql.logic.theory import Theory
from omq_sparql.owl import datatypes
from omq_sparql.owl import model as owl

# Named neighbours are counted one by one up to here.
_COUNTED = 6


class Counting:
    def __init__(self, theory: Theory, roles: Roles, statements: Sequence[Statement]) -> None:
        self._symbols, self._roles, self._statements = theory.symbols, roles, statements
        limits = [each for each in statements if isinstance(each, AtMost)]
        always = {(each.role, each.filler, each.count) for each in limits if _is_unconditional(each)}
        self.limits = [
            limit
            for limit in limits
            if _is_unconditional(limit) or (limit.role, limit.filler, limit.count) not in always
        ]
        by_role = defaultdict(list)
        for limit in self.limits:
            by_role[limit.role].append(limit)
        # For each existential, the limits on its role, and those of them that count its witness.
        self.over: dict[Exists, list[AtMost]] = {}
        self.binding: dict[Exists, list[AtMost]] = {}
        for existential in statements:
            if isinstance(existential, Exists):
                over = [
                    limit for role in sorted(roles.above(existential.role)) for limit in by_role.get(role, ())
                ]
                if over:
                    self.over[existential] = over
                    self.binding[existential] = [limit for limit in over if self._counts(limit, existential)]

    def ladder(self, along: Exists | AtMost) -> list[tuple[Concept, int]]:
        """Concepts that say how many named neighbours count, each with its threshold, ascending."""
        steps = sorted({*range(1, min(along.count, _COUNTED) + 1), along.count})
        return [(self._symbols.helper("has", along.role, along.filler, step), step) for step in steps]

    def statements(self) -> Iterator[Statement]:
        """What follows for every element, named or not."""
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
        for existential, limits in self.over.items():
            if not is_explicit(existential):
                counted.update(dict.fromkeys((existential, *limits)))
                for limit in self.binding[existential]:
                    if existential.count <= limit.count:
                        yield from self._among_named(limit, existential)
        for along in counted:
            for concept, threshold in self.ladder(along):
                yield Rule((Atom(concept, ("X",)),), (), along.origin, enough=neighbours(threshold, along))

    def _among_named(self, limit: AtMost, existential: Exists) -> Iterator[Rule]:
        """Where named neighbours fill the limit, the witnesses are among them."""
        witnesses = neighbours(existential.count, existential)
        origin, counted = limit.origin, neighbours(1, limit).atoms
        link, filler = witnesses.atoms
        if limit.count == 1:
            if not self._roles.equivalent(existential.role, limit.role):
                yield Rule((link,), (Atom(self._sole(limit, existential), ("X",)), *counted), origin)
            return
        picks = Atom(self._symbols.helper("picks", existential, limit), ("X",))
        full = self.ladder(limit)[-1][0]
        premises = tuple(Atom(concept, ("X",)) for concept in (limit.guard, existential.trigger, full))
        yield Rule((picks, Atom(limit.otherwise, ("X",))), premises, origin)
        yield Rule((link, filler), (picks, *counted), origin, choice=True)
        yield Rule((), (picks,), origin, too_few=witnesses)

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
