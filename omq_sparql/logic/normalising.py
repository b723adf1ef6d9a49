"""Axioms to normal form, by polarity, so that a Horn axiom stays Horn."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from hashlib import blake2b
from itertools import combinations, product
from typing import assert_never

from pyoxigraph import BlankNode, Literal

from omq_sparql.clock import checkpoint
from omq_sparql.logic.normal_form import (
    AtMost,
    Clause,
    Disjoint,
    Exists,
    Forall,
    Inclusion,
    Joint,
    Key,
    Loop,
    Origin,
    Statement,
    Within,
    clause,
    conclusions,
    premises,
)
from omq_sparql.logic.safe_rules import safe_rules
from omq_sparql.logic.symbols import (
    HUB,
    NOTHING,
    THING,
    Concept,
    Membership,
    Nominal,
    Role,
    Stronger,
    Subjects,
    Symbols,
    ValuesIn,
    Weaker,
)
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL

Operand = owl.ClassExpression | Concept
# Beyond this, disjointness is stated with a ladder of helper classes instead of pair by pair.
_PAIRWISE = 12


class Normaliser:
    """A query can go on to add the definitions of its class expressions."""

    def __init__(self, axioms: Iterable[owl.Axiom]) -> None:
        self.symbols = Symbols()
        self.statements: list[Statement] = [clause([NOTHING], [], "owl:Nothing has no members")]
        # From the position of each D ⊑ C that D ≡ … ⊓ C ⊓ … states, to that of the converse of the whole.
        self.converses: dict[int, int] = {}
        self._defined: set[Concept] = set()
        self._origin: Origin = ""
        for axiom in axioms:
            checkpoint()
            self._origin = axiom
            self._add(axiom)
        self._origin = "the query"

    def weaker(self, operand: Operand) -> Concept:
        """A concept that the expression implies, to stand for it as a premise or in a query."""
        if isinstance(operand := self._atomic(operand), int):
            return operand
        concept = self.symbols.of(Weaker(operand))
        if self._is_new(concept):
            self._subsume([operand], [concept])
        return concept

    def stronger(self, operand: Operand) -> Concept:
        """A concept that implies the expression, to stand for it as a conclusion."""
        if isinstance(operand := self._atomic(operand), int):
            return operand
        concept = self.symbols.of(Stronger(operand))
        if self._is_new(concept):
            self._subsume([concept], [operand])
        return concept

    def somewhere(self, expression: owl.ClassExpression) -> Concept:
        """A proposition that holds if the expression has any member, named or not."""
        proposition = self.symbols.helper("somewhere", concept := self.weaker(expression), arity=0)
        if self._is_new(proposition):
            self.statements.append(clause([concept], [proposition], self._origin))
        return proposition

    def leading_to(
        self, steps: Sequence[frozenset[Role]], goal: owl.Filler, repeatedly: bool = False
    ) -> owl.Class:
        """A class for what leads to the goal by one of the steps, or `repeatedly` by a path of them.

        A step is an edge that has all of some roles.
        """
        ways = [sorted(map(self.symbols.property, step), key=repr) for step in steps]
        label = blake2b(repr((ways, goal, repeatedly)).encode(), digest_size=16).hexdigest()
        start = owl.Class(BlankNode(label))
        if self._is_new(concept := self.symbols.concept(start.name)):
            for step, filler in product(steps, (goal, start) if repeatedly else (goal,)):
                role, premise = self._premise(self.symbols.property(min(step)), filler, Membership.SURE)
                one, joint = (
                    Forall(premise, -role, concept, self._origin),
                    Joint(step, premise, concept, self._origin),
                )
                self.statements.append(joint if len(step) > 1 else one)
        return start

    def _is_new(self, concept: Concept) -> bool:
        new = concept not in self._defined
        self._defined.add(concept)
        return new

    def role(self, prop: owl.Property, data: bool = False) -> Role:
        """A role is universal if it is symmetric and transitive, and leads from everything to one hub."""
        role = self.symbols.role(prop, data)
        if prop.iri == OWL.topObjectProperty and not data and self._is_new(top := abs(role)):
            outer, self._origin = self._origin, "owl:topObjectProperty links any two things"
            self.statements += Inclusion((-top,), top, self._origin), Inclusion((top, top), top, self._origin)
            self._subsume([], [owl.Some(owl.Property(prop.iri), owl.OneOf((HUB,)))])
            self._origin = outer
        return role

    def _add(self, axiom: owl.Axiom) -> None:
        add, origin = self.statements.append, self._origin
        match axiom:
            case owl.SubClassOf(sub, sup):
                self._subclass(sub, sup)
            case owl.EquivalentClasses(left, right):
                self._equivalent(left, right)
            case owl.DisjointClasses(operands):
                self._disjoint(operands)
            case owl.SubPropertyOf(chain, sup):
                start = tuple(map(self.role, chain[:-1]))
                for last, target in self._halves(chain[-1], sup):
                    add(Inclusion((*start, last), target, origin))
            case owl.EquivalentProperties(first, second):
                for one, other in self._halves(first, second):
                    add(Inclusion((one,), other, origin))
                    add(Inclusion((other,), one, origin))
            case owl.DisjointProperties(properties):
                for pair in combinations(properties, 2):
                    for one, other in self._halves(*pair):
                        add(Disjoint(one, other, origin))
            case owl.Domain(prop, domain):
                if (concept := self.stronger(domain)) != THING:
                    for (role,) in self._halves(prop):
                        add(Forall(self.symbols.top(-role), -role, concept, origin))
            case owl.Range(prop, filler):
                self._subsume([], [owl.Only(prop, filler)])
            case owl.Characteristic(prop, trait):
                self._trait(prop, trait)
            case owl.HasKey(owner, properties):
                for roles in product(*(self._halves(prop) for prop in properties)):
                    add(Key(self.weaker(owner), tuple(role for (role,) in roles), origin))
            case owl.NegativeAssertion(subject, prop, target):
                value = owl.Values((target,)) if isinstance(target, Literal) else owl.OneOf((target,))
                self._subsume([owl.OneOf((subject,)), owl.Some(prop, value)], [])
            case owl.ClosedOn(closed, scope):
                if isinstance(closed, owl.Class):
                    self._subsume([closed, scope], [self.symbols.asserted(self.symbols.concept(closed.name))])
                else:
                    self._close_on(closed, self.weaker(scope))
            case owl.Rule():
                self.statements += list(safe_rules(axiom, self))
            case owl.DifferentIndividuals():
                pass  # names differ anyway; it only forbids merging them
            case _:
                assert_never(axiom)

    def _close_on(self, prop: owl.Property, guard: Concept) -> None:
        """Both ends of such an edge have names, which the types must know."""
        symbols, origin = self.symbols, self._origin
        for (role,) in self._halves(prop):
            bound, is_data = symbols.asserted(role), symbols.is_data(role)
            self.statements.append(Within(guard, role, bound, origin))
            self._subsume(
                [guard, owl.Some(prop, owl.LITERAL if is_data else owl.THING)], [symbols.of(Subjects(bound))]
            )
            if not is_data:
                self.statements.append(Forall(guard, role, symbols.of(Subjects(-bound)), origin))

    def _subclass(self, sub: owl.ClassExpression, sup: owl.ClassExpression) -> None:
        """A large ontology is mostly A ⊑ B and A ⊑ ∃r.B, which are in normal form as they are."""
        if isinstance(sub, owl.Class) and (trigger := self.symbols.concept(sub.name)) > THING:
            if isinstance(sup, owl.Class) and trigger != (concept := self.symbols.concept(sup.name)) > THING:
                self.statements.append(Clause(frozenset((trigger,)), frozenset((concept,)), self._origin))
                return
            if isinstance(sup, owl.Some) and isinstance(sup.filler, owl.Class):
                role, filler = self.role(sup.property), self.symbols.concept(sup.filler.name)
                self.statements.append(Exists(trigger, role, filler, 1, self._origin))
                return
        self._subsume([sub], [sup])

    def _equivalent(self, left: owl.ClassExpression, right: owl.ClassExpression) -> None:
        statements, start = self.statements, len(self.statements)
        self._subsume([left], [right])
        middle = len(statements)
        self._subsume([right], [left])
        if isinstance(left, owl.Class) and _is_existential(right) and len(statements) > middle:
            defined = {self.symbols.concept(left.name)}
            if set(conclusions(statements[-1])) == defined:
                for position in range(start, middle):
                    if set(premises(statements[position])) == defined:
                        self.converses[position] = len(statements) - 1

    def _halves(self, *properties: owl.Property) -> list[tuple[Role, ...]]:
        """The properties as object roles, and as data roles where that makes sense."""
        kinds = (False,) if any(prop.inverse for prop in properties) else (False, True)
        return [tuple(self.role(prop, data) for prop in properties) for data in kinds]

    def _trait(self, prop: owl.Property, trait: owl.Trait) -> None:
        add, origin, role = self.statements.append, self._origin, self.role(prop)
        match trait:
            case owl.Trait.FUNCTIONAL:
                self._subsume([], [owl.AtMost(1, prop, owl.THING)])
                if not prop.inverse:
                    self._subsume([], [owl.AtMost(1, prop, owl.LITERAL)])
            case owl.Trait.INVERSE_FUNCTIONAL if prop.inverse:
                self._trait(prop.inverted(), owl.Trait.FUNCTIONAL)
            case owl.Trait.INVERSE_FUNCTIONAL:
                self._subsume([], [owl.AtMost(1, prop.inverted(), owl.THING)])
                add(Key(THING, (self.role(prop, data=True),), origin))
            case owl.Trait.TRANSITIVE:
                add(Inclusion((role, role), role, origin))
            case owl.Trait.SYMMETRIC:
                add(Inclusion((-role,), role, origin))
            case owl.Trait.ASYMMETRIC:
                add(Disjoint(role, -role, origin))
            case owl.Trait.REFLEXIVE:
                self._subsume([], [owl.HasSelf(prop)])
            case owl.Trait.IRREFLEXIVE:
                self._subsume([owl.HasSelf(prop)], [])

    def _disjoint(self, operands: Sequence[owl.ClassExpression]) -> None:
        if len(operands) <= _PAIRWISE:
            for pair in combinations(operands, 2):
                self._subsume(pair, [])
            return
        earlier = self.weaker(operands[0])
        for operand in map(self.weaker, operands[1:]):
            self._subsume([earlier, operand], [])
            either = self.symbols.helper("either", earlier, operand)
            self._subsume([earlier], [either])
            self._subsume([operand], [either])
            earlier = either

    def _atomic(self, operand: Operand) -> Operand:
        """The operand as a concept if it needs no definition, and otherwise in its simplest form."""
        if isinstance(operand, (int, owl.Some)):
            return operand
        if isinstance(operand, owl.Class):
            return self.symbols.concept(operand.name)
        match operand:
            case owl.OneOf(individuals):
                return self.symbols.of(Nominal(frozenset(individuals))) if individuals else NOTHING
            case owl.And((only,)) | owl.Or((only,)) | owl.Not(owl.Not(only)):
                return self._atomic(only)
            case owl.And(()) | owl.AtLeast(0) | owl.Not(owl.NOTHING) | owl.Only(_, owl.THING | owl.LITERAL):
                return THING
            case owl.Or(()) | owl.Not(owl.THING):
                return NOTHING
            case owl.AtLeast(1, prop, filler):
                return owl.Some(prop, filler)
            case owl.AtMost(0, prop, filler):
                return owl.Not(owl.Some(prop, filler))
            case owl.Only(prop, filler) if isinstance(filler, owl.DataRange):
                return owl.Not(owl.Some(prop, owl.DataNot(filler)))
            case owl.Only(prop, owl.NOTHING):
                return owl.Not(owl.Some(prop, owl.THING))
            case owl.HasSelf(prop):
                role = abs(self.role(prop))
                if self._is_new(concept := self.symbols.helper("self", role)):
                    self.statements.append(Loop(concept, role, self._origin))
                return concept
        return operand

    def _subsume(self, left: Iterable[Operand], right: Iterable[Operand]) -> None:
        """State that whatever is in all of `left` is in one of `right`."""
        body, head = self._flatten(list(left), list(right))
        if THING in head or NOTHING in body or any(operand in head for operand in body):
            return
        add, origin = self.statements.append, self._origin
        match body, head:
            case [int()], [int()]:
                add(clause(map(self.weaker, body), map(self.stronger, head), origin))
            case [owl.Or(operands)], [] | [int()]:
                for operand in operands:
                    self._subsume([operand], head)
            case _, [owl.And(operands)]:
                named = [self.weaker(operand) for operand in body]
                for operand in operands:
                    self._subsume(named, [operand])
            case [owl.Some(prop, filler)], [] | [int()]:
                role, premise = self._premise(prop, filler, Membership.SURE)
                add(Forall(premise, -role, self._single(head, NOTHING), origin))
            case [owl.AtLeast(count, prop, filler)], [] | [int()]:
                role, premise = self._premise(prop, filler, Membership.COUNTED)
                add(AtMost(THING, role, premise, count - 1, self._single(head, NOTHING), origin))
            case [] | [int()], [owl.AtMost(count, prop, filler)]:
                role, premise = self._premise(prop, filler, Membership.COUNTED)
                add(AtMost(self._single(body, THING), role, premise, count, NOTHING, origin))
            case [] | [int()], [owl.Only(prop, filler)]:
                assert not isinstance(filler, owl.DataRange)
                if (concept := self.stronger(filler)) != THING:
                    add(Forall(self._single(body, THING), self.role(prop), concept, origin))
            case [int(trigger)], [owl.Some(prop, filler)]:
                add(Exists(trigger, *self._conclusion(prop, filler), 1, origin))
            case [int(trigger)], [owl.AtLeast(count, prop, filler)]:
                add(Exists(trigger, *self._conclusion(prop, filler), count, origin))
            case _:
                add(clause(map(self.weaker, body), map(self.stronger, head), origin))

    def _flatten(self, left: list[Operand], right: list[Operand]) -> tuple[list[Operand], list[Operand]]:
        body: dict[Operand, None] = {}
        head: dict[Operand, None] = {}
        while left or right:
            if left:
                match operand := self._atomic(left.pop()):
                    case owl.And(operands):
                        left += operands
                    case owl.Not(inner):
                        right.append(inner)
                    case owl.Only(prop, filler) if not isinstance(filler, owl.DataRange):
                        right.append(owl.Some(prop, owl.Not(filler)))
                    case owl.AtMost(count, prop, filler):
                        right.append(owl.AtLeast(count + 1, prop, filler))
                    case _ if operand != THING:
                        body[operand] = None
            else:
                match operand := self._atomic(right.pop()):
                    case owl.Or(operands):
                        right += operands
                    case owl.Not(inner):
                        left.append(inner)
                    case _ if operand != NOTHING:
                        head[operand] = None
        return list(body), list(head)

    def _single(self, operands: list[Operand], default: Concept) -> Concept:
        concept = operands[0] if operands else default
        assert isinstance(concept, int)
        return concept

    def _premise(
        self, prop: owl.Property, filler: owl.Filler, membership: Membership
    ) -> tuple[Role, Concept]:
        if isinstance(filler, owl.DataRange):
            return self.role(prop, data=True), self.symbols.of(ValuesIn(filler, membership))
        return self.role(prop), self.weaker(filler)

    def _conclusion(self, prop: owl.Property, filler: owl.Filler) -> tuple[Role, Concept]:
        if isinstance(filler, owl.DataRange):
            return self._premise(prop, filler, Membership.POSSIBLE)
        return self.role(prop), self.stronger(filler)


def _is_existential(expression: owl.Filler) -> bool:
    """Whether it is built from names with ⊓ and ∃ alone, and so grows with them."""
    if isinstance(expression, owl.And):
        return all(map(_is_existential, expression.operands))
    if isinstance(expression, owl.Some):
        return _is_existential(expression.filler)
    return isinstance(expression, owl.Class)
