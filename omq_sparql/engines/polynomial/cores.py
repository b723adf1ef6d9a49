"""Steps (I) to (III): rules whose stable models are the cores.

A core fixes the concepts and roles of the named individuals. With closed predicates it also has
fringe elements: `fringe1(X)` says that X has an unnamed witness for the first existential, and
`fringe1_a(X)` that this witness is an A. Its edge is that of the existential, so needs no guess.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.engines.fragment import safe, tidy
from omq_sparql.engines.polynomial.layout import Layout
from omq_sparql.logic.normal_form import AtMost, Exists, Key, Origin, signature
from omq_sparql.logic.roles import edge, neighbours
from omq_sparql.logic.symbols import LITERAL, NOTHING, THING, Concept

_GUESS = "(II) guess a core"
_X = ("X",)


class Cores:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._fragment, self._forced = layout, layout.fragment, layout.forced
        self._theory, self._symbols = self._fragment.theory, self._fragment.symbols
        self._numbers = {each: str(number) for number, each in enumerate(self._fragment.existentials, 1)}
        self.fringe = [] if layout.positive else self._forced.existentials

    def number(self, existential: Exists) -> str:
        return self._numbers[existential]

    def rules(self) -> Iterator[Rule]:
        fragment = self._fragment
        yield from fragment.individuals()
        for symbol in guessed(self._layout):
            args = ("X", "Y")[: self._symbols.arity(symbol)]
            yield from self._guess(Atom(symbol, args), tuple(Atom(THING, (each,)) for each in args))
        for symbol in sorted(signature(fragment.statements)):
            yield from fragment.subjects(symbol, "the closure")
        counting = tidy(map(_counting_rule, fragment.counting))
        yield from map(self._validation, (*fragment.rules, *self._layout.hidden, *counting))
        for existential in self.fringe:
            yield from self._fringe_element(existential)
        for existential in fragment.existentials if not self._layout.positive else ():
            yield from self._witnessed(existential)

    def query(self) -> Iterator[Rule]:
        return map(safe, self._fragment.problem.rules)

    def opposite(self, atom: Atom) -> Atom:
        """The overlined predicate."""
        return Atom(self._symbols.helper("not {}", atom.predicate, arity=len(atom.args)), atom.args)

    def has_fringe(self, existential: Exists) -> Atom:
        return Atom(self._symbols.helper("fringe{}", self.number(existential)), _X)

    def on_fringe(self, existential: Exists, concept: Concept) -> Atom:
        if concept == THING:
            return self.has_fringe(existential)
        return Atom(self._symbols.helper("fringe{} {}", self.number(existential), concept), _X)

    def unless(self, rule: Rule, atoms: Iterable[Atom]) -> Rule:
        """The rule, where none of the atoms holds."""
        for atom in atoms:
            if not self._theory.is_closed(atom.predicate):
                rule = replace(rule, body=(*rule.body, self.opposite(atom)))
            elif members := self._fragment.listed(atom.predicate):
                rule = replace(rule, unequal=(*rule.unequal, *((atom.args[0], each) for each in members)))
            else:
                rule = replace(rule, absent=(*rule.absent, atom))
        return rule

    def _guess(self, atom: Atom, body: tuple[Atom, ...]) -> Iterator[Rule]:
        opposite = self.opposite(atom)
        if self._layout.positive:
            yield Rule((atom, opposite), body, _GUESS)
        else:
            yield Rule((atom,), body, _GUESS, absent=(opposite,))
            yield Rule((opposite,), body, _GUESS, absent=(atom,))

    def _validation(self, rule: Rule) -> Rule:
        """A constraint on the guess; or, with one open head, the rule, which comes to the same."""
        head = tuple(atom for atom in rule.head if not self._theory.is_closed(atom.predicate))
        head = head if len(head) == 1 else ()
        return safe(self.unless(replace(rule, head=head), (atom for atom in rule.head if atom not in head)))

    def _fringe_element(self, existential: Exists) -> Iterator[Rule]:
        concepts, present = self._forced.unnamed(existential), self.has_fringe(existential)

        def check(body: Iterable[Atom], own: Iterable[Concept], other: Iterable[Atom], why: Origin) -> Rule:
            """The body implies that the element has one of `own`, or that one of `other` holds."""
            premises = dict.fromkeys(atom for atom in (present, *body) if atom.predicate != THING)
            heads = [self.on_fringe(existential, each) for each in sorted(concepts.intersection(own))]
            heads += (atom for atom in other if atom.predicate != NOTHING)
            return self.unless(Rule((), tuple(premises), why), heads)

        yield from self._guess(present, (Atom(THING, _X),))
        for concept in sorted(concepts - {THING}):
            yield from self._guess(self.on_fringe(existential, concept), (present,))
        for each in self._forced.clauses(concepts):
            body = (self.on_fringe(existential, concept) for concept in sorted(each.body))
            propositions = (Atom(head) for head in sorted(each.head) if not self._forced.is_concept(head))
            yield check(body, each.head, propositions, each.origin)
        for down in self._forced.along(existential.role):
            yield check([Atom(down.trigger, _X)], [down.filler], [], down.origin)
        for up in self._forced.along(-existential.role):
            if up.trigger in concepts:
                yield check([self.on_fringe(existential, up.trigger)], [], [Atom(up.filler, _X)], up.origin)

    def _witnessed(self, existential: Exists) -> Iterator[Rule]:
        """(c5): a named individual has its witness in the core."""
        filler, origin = existential.filler, existential.origin
        met = Atom(self._symbols.helper("met{}", self.number(existential)), _X)
        yield from tidy([Rule((met,), (edge(existential.role, "X", "Y"), Atom(filler, ("Y",))), origin)])
        if self._fragment.is_open(existential) and not self._forced.is_named_only(filler):
            yield Rule((met,), (self.on_fringe(existential, filler),), origin)
        yield Rule((), (Atom(existential.trigger, _X),), origin, absent=(met,))


def guessed(layout: Layout) -> list[int]:
    """The open concepts, propositions and object roles."""
    theory = layout.fragment.theory
    symbols = sorted(signature(layout.fragment.statements) - {THING})
    return [each for each in symbols if not theory.is_closed(each) and not theory.symbols.is_data(each)]


def _counting_rule(statement: AtMost | Key) -> Rule:
    if isinstance(statement, Key):
        body = [Atom(statement.owner, (each,)) for each in "XY"]
        body += (edge(role, each, f"V{index}") for index, role in enumerate(statement.roles) for each in "XY")
        return Rule((), tuple(body), statement.origin, unequal=(("X", "Y"),))
    crowd = neighbours(statement.count + 1, statement)
    counted = tuple(atom for atom in crowd.atoms if atom.predicate not in (THING, LITERAL))
    head, guard = Atom(statement.otherwise, _X), Atom(statement.guard, _X)
    return Rule((head,), (guard,), statement.origin, enough=replace(crowd, atoms=counted))
