"""Steps (IV) to (IX): the algorithm Mark as rules, and the constraint that applies its result.

A type is a tuple of bits, one for each concept of the layout's vector.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from omq_sparql.datalog.printing import ONE, ZERO
from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.engines.polynomial.arena import Move
from omq_sparql.engines.polynomial.cores import Cores
from omq_sparql.engines.polynomial.layout import Layout
from omq_sparql.logic.normal_form import Origin
from omq_sparql.logic.symbols import NOTHING, THING, Concept

Bits = tuple[Argument, ...]
# Extends a rule about X: to hold where X has the concept, and where it has not. None for never.
_Tests = Callable[[Concept, Rule], tuple[Rule | None, Rule]]

_ORDER = "(IV) a linear order on types"
_BITS = "(V) true and false"
_REALISED = "(VI) the types of named individuals"
_NAMED_ONLY = "(VII) a type that only a named individual can have"
_FRINGE = "(IX) no fringe element has a marked type"


class Marking:
    def __init__(self, layout: Layout, cores: Cores) -> None:
        self._layout, self._cores, self._symbols = layout, cores, layout.fragment.symbols
        self._game = layout.game
        self._position = {concept: index for index, concept in enumerate(layout.game.vector)}
        self._width = len(layout.game.vector)
        self._x, self._y, self._z = (tuple(f"{v}{i + 1}" for i in range(self._width)) for v in "XYZ")
        self._type, self._marked = self._atom("type", self._x), self._atom("marked", self._x)

    def rules(self) -> Iterator[Rule]:
        if not self._game.moves:
            return  # every element of a core has its witnesses in it
        yield from self._order()
        yield from self._clauses()
        if self._layout.positive or self._game.pins:
            yield from self._types_of("", Atom(THING, ("X",)), self._named_tests, _REALISED)
            yield Rule((self._atom("realised", self._y),), (self._has_type("", "X", self._y),), _REALISED)
        yield from self._nominals() if self._layout.positive else self._unrealised()
        for move in self._game.moves:
            yield from self._move(move)
        yield from self._fringe()

    def _atom(self, name: str, args: Bits) -> Atom:
        return Atom(self._symbols.helper(name, arity=len(args)), args)

    def _bits(self, name: str, concepts: Iterable[Concept], of: Bits) -> tuple[Atom, ...]:
        """That the type has (t) or lacks (f) the concepts, where that is not a matter of course."""
        chosen = sorted(set(concepts) - {THING, NOTHING})
        return tuple(self._atom(name, (of[self._position[each]],)) for each in chosen)

    def _order(self) -> Iterator[Rule]:
        def rule(head: Atom, *body: Atom) -> Rule:
            return Rule((head,), body, _ORDER)

        atom = self._atom
        yield from map(rule, (atom("first1", (ZERO,)), atom("last1", (ONE,)), atom("next1", (ZERO, ONE))))
        for size in range(1, self._width):
            x, y, wider = self._x[:size], self._y[:size], size + 1
            step, last = atom(f"next{size}", (*x, *y)), atom(f"last{size}", x)
            for bit in (ZERO, ONE):
                yield rule(atom(f"next{wider}", (bit, *x, bit, *y)), step)
            yield rule(atom(f"next{wider}", (ZERO, *x, ONE, *y)), last, atom(f"first{size}", y))
            yield rule(atom(f"first{wider}", (ZERO, *x)), atom(f"first{size}", x))
            yield rule(atom(f"last{wider}", (ONE, *x)), last)
        yield rule(self._type, atom(f"first{self._width}", self._x))
        yield rule(atom("type", self._y), atom(f"next{self._width}", (*self._x, *self._y)))

    def _clauses(self) -> Iterator[Rule]:
        yield Rule((self._atom("f", (ZERO,)),), (), _BITS)
        yield Rule((self._atom("t", (ONE,)),), (), _BITS)
        for each in self._game.clauses:
            concepts = set(filter(self._layout.forced.is_concept, each.head))
            body = (self._type, *self._bits("t", each.body, self._x), *self._bits("f", concepts, self._x))
            yield self._cores.unless(
                Rule((self._marked,), body, each.origin), map(Atom, sorted(each.head - concepts))
            )

    def _has_type(self, whose: str, individual: Argument, bits: Bits) -> Atom:
        return self._atom(f"{whose} has type{len(bits)}".strip(), (individual, *bits))

    def _types_of(self, whose: str, start: Atom, tests: _Tests, origin: Origin) -> Iterator[Rule]:
        """Read the type of an element off the core, one bit at a time."""
        yield Rule((self._has_type(whose, "X", ()),), (start,), origin)
        for size, concept in enumerate(self._game.vector):
            known = self._y[:size]
            cases = tests(concept, Rule((), (self._has_type(whose, "X", known),), origin))
            for bit, case in zip((ONE, ZERO), cases, strict=True):
                if case:
                    head = self._has_type(whose, "X", (*known, bit))
                    yield Rule((head,), case.body, origin, case.absent, case.unequal)

    def _either(self, atom: Atom, rule: Rule) -> tuple[Rule | None, Rule]:
        return Rule((), (*rule.body, atom), rule.origin), self._cores.unless(rule, [atom])

    def _named_tests(self, concept: Concept, rule: Rule) -> tuple[Rule | None, Rule]:
        return self._either(Atom(concept, ("X",)), rule)

    def _fringe_tests(
        self, atoms: dict[Concept, Atom], concept: Concept, rule: Rule
    ) -> tuple[Rule | None, Rule]:
        return self._either(atoms[concept], rule) if concept in atoms else (None, rule)

    def _unrealised(self) -> Iterator[Rule]:
        closed = self._atom("closed type", self._x)
        for concept in sorted(self._game.pins):
            yield Rule((closed,), (self._type, *self._bits("t", [concept], self._x)), _NAMED_ONLY)
        if self._game.pins:
            yield Rule((self._marked,), (closed,), _NAMED_ONLY, absent=(self._atom("realised", self._x),))

    def _nominals(self) -> Iterator[Rule]:
        """Without negation: mark a type with an enumeration if it differs from that of each member."""
        listed, differs = self._atom("listed", ("X",)), self._atom("differs from", ("X", *self._x))
        for nominal in sorted(self._game.pins):
            yield Rule((listed,), (Atom(nominal, ("X",)),), _NAMED_ONLY)
            members = self._layout.fragment.listed(nominal)
            differences = (self._atom("differs from", (member, *self._x)) for member in members)
            yield Rule((self._marked,), (*differences, *self._bits("t", [nominal], self._x)), _NAMED_ONLY)
        for concept in self._game.vector if self._game.pins else ():
            has, lacks = (self._bits(value, [concept], self._x) for value in "tf")
            member = Atom(concept, ("X",))
            yield Rule((differs,), (listed, member, self._type, *lacks), _NAMED_ONLY)
            yield self._cores.unless(Rule((differs,), (listed, self._type, *has), _NAMED_ONLY), [member])

    def _move(self, move: Move) -> Iterator[Rule]:
        """(VIII): mark a type if no type can be its witness, walking through all of them in order."""
        x, y, z, origin = self._x, self._y, self._z, move.existential.origin
        number = self._cores.number(move.existential)

        def unfit(witness: Bits) -> Atom:
            return self._atom(f"marked one{number}", (*x, *witness))

        def until(witness: Bits) -> Atom:
            return self._atom(f"marked until{number}", (*x, *witness))

        asking = (self._type, *self._bits("t", [move.existential.trigger], x))

        def unfit_if(why: Origin, *conditions: Atom) -> Rule:
            return Rule((unfit(y),), tuple(dict.fromkeys((*asking, self._atom("type", y), *conditions))), why)

        yield Rule((unfit(y),), (*asking, self._atom("marked", y)), origin)
        if move.filler != THING:
            yield unfit_if(origin, *self._bits("f", [move.filler], y))
        for universals, source, target in ((move.forward, x, y), (move.backward, y, x)):
            for each in universals:
                has, lacks = self._bits("t", [each.trigger], source), self._bits("f", [each.filler], target)
                yield unfit_if(each.origin, *has, *lacks)
        yield Rule((until(y),), (unfit(y), self._atom(f"first{self._width}", y)), origin)
        yield Rule((until(z),), (until(y), self._atom(f"next{self._width}", (*y, *z)), unfit(z)), origin)
        yield Rule((self._marked,), (until(y), self._atom(f"last{self._width}", y)), origin)

    def _fringe(self) -> Iterator[Rule]:
        cores, triggers = self._cores, {move.existential.trigger for move in self._game.moves}
        for existential in cores.fringe:
            concepts = self._layout.forced.unnamed(existential)
            if concepts & triggers:
                whose = f"fringe{cores.number(existential)}"
                tests = partial(self._fringe_tests, {c: cores.on_fringe(existential, c) for c in concepts})
                yield from self._types_of(whose, cores.has_fringe(existential), tests, _FRINGE)
                yield Rule(
                    (self._atom("fringe type", self._y),), (self._has_type(whose, "X", self._y),), _FRINGE
                )
        fringe = self._atom("realised" if self._layout.positive else "fringe type", self._x)
        yield Rule((), (self._marked, fringe), _FRINGE)
