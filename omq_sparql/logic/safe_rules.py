"""A SWRL rule in normal form: one Datalog rule over concepts and roles for each atom of its head.

    weight(?p, ?w) ^ greaterThan(?w, 20) ^ (Parcel or Crate)(?p) -> needs(?p, forklift)

    needs(V0, V2) :- weight(V0, V1), parcel_or_crate(V0), is_forklift(V2), greaterThan(V1, 20).

An individual becomes a variable in a class of one, which serves also where names are not unique. No variable
is called X: that would make a rule monadic, and monadic rules are taken to hold of unnamed things too.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol, TypeVar

from omq_sparql.datalog.program import Argument, Atom, Call, Rule
from omq_sparql.logic.normal_form import SafeRule, Statement
from omq_sparql.logic.roles import edge
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role, Symbols
from omq_sparql.owl import model as owl
from omq_sparql.owl.built_ins import EQUAL, Way
from omq_sparql.owl.swrl import given_values, steps
from omq_sparql.rdf.vocabulary import OWL

S = TypeVar("S", bound=Statement)


class Definitions(Protocol):
    symbols: Symbols

    def weaker(self, operand: owl.ClassExpression) -> Concept: ...
    def stronger(self, operand: owl.ClassExpression) -> Concept: ...
    def role(self, prop: owl.Property, data: bool = False) -> Role: ...


def safe_rules(rule: owl.Rule, definitions: Definitions) -> Iterator[SafeRule]:
    for head in rule.head or (owl.MemberAtom(owl.NOTHING, owl.Variable("")),):
        yield from _Translation(rule, definitions).concluding(head)


def on_stated_differences(statement: S, symbols: Symbols) -> S:
    """While names are still being merged, two of them are known to differ only where that is stated."""
    if not (isinstance(statement, SafeRule) and (rule := statement.rule).unequal):
        return statement
    stated = (Call(symbols.helper("differs", arity=2), OWL.differentFrom, pair) for pair in rule.unequal)
    return replace(statement, rule=replace(rule, unequal=(), calls=(*stated, *rule.calls)))


def _of_difference(different: Role, origin: owl.Rule) -> Iterator[SafeRule]:
    """It is irreflexive and symmetric."""
    yield SafeRule(Rule((), (edge(different, "V0", "V0"),), origin), ("V0",), None, origin)
    back = Rule((edge(different, "V1", "V0"),), (edge(different, "V0", "V1"),), origin)
    yield SafeRule(back, ("V0", "V1"), None, origin)


class _Translation:
    def __init__(self, rule: owl.Rule, definitions: Definitions) -> None:
        self._rule, self._definitions = rule, definitions
        self._arguments: dict[owl.Argument, Argument] = {}
        self._count = 0
        self._individuals: dict[str, None] = {}
        self._body: list[Atom] = []
        self._unequal: list[tuple[Argument, Argument]] = []
        self._calls: list[Call] = []
        self._same: dict[owl.Argument, owl.Argument] = {}
        for atom in rule.body:
            if isinstance(atom, owl.IdentityAtom) and atom.is_same:
                one, other = self._first(atom.left), self._first(atom.right)
                self._same.update({other: one} if one != other else {})
        for atom in rule.body:
            self._require(atom)
        self._compute()

    def _first(self, argument: owl.Argument) -> owl.Argument:
        while argument in self._same:
            argument = self._same[argument]
        return argument

    def _fresh(self) -> str:
        self._count += 1
        return f"V{self._count - 1}"

    def _value(self, argument: owl.Argument) -> Argument:
        if isinstance(argument, owl.Values):
            return argument.literals[0]
        if argument not in self._arguments:
            self._arguments[argument] = self._fresh()
        return self._arguments[argument]

    def _individual(self, argument: owl.Argument) -> str:
        variable = self._value(self._first(argument))
        assert isinstance(variable, str)
        self._individuals[variable] = None
        if isinstance(argument, owl.OneOf):
            self._body.append(Atom(self._definitions.weaker(argument), (variable,)))
        return variable

    def _edge(self, atom: owl.PropertyAtom) -> Atom:
        subject, target = self._individual(atom.subject), self._value if atom.is_data else self._individual
        return edge(self._definitions.role(atom.property, atom.is_data), subject, target(atom.object))

    def _require(self, atom: owl.RuleAtom) -> None:
        match atom:
            case owl.PropertyAtom():
                self._body.append(self._edge(atom))
            case owl.MemberAtom(kind, member) if not isinstance(kind, owl.DataRange):
                self._body.append(Atom(self._definitions.weaker(kind), (self._individual(member),)))
            case owl.IdentityAtom(is_same, left, right):
                ends = self._individual(left), self._individual(right)
                self._unequal += () if is_same else (ends,)

    def _compute(self) -> None:
        """A result that the rule has already is compared with `equal`, so that 4 matches 4.0e0."""
        known = given_values(self._rule)
        for step in steps(self._rule):
            inputs, outputs, compared = (
                tuple(map(self._value, step.inputs)),
                [],
                list[tuple[Argument, Argument]](),
            )
            if step.function is None:
                self._arguments[step.outputs[0]] = inputs[0]
                known.update(step.outputs)
                continue
            for output in step.outputs:
                is_new = isinstance(output, owl.Variable) and output not in known
                outputs.append(self._value(output) if is_new else self._fresh())
                compared += () if is_new else ((outputs[-1], self._value(output)),)
                known.add(output)
            self._call(step.function, inputs, tuple(outputs))
            for pair in compared:
                self._call(EQUAL, pair)

    def _call(
        self, function: Way | owl.DataRange, inputs: tuple[Argument, ...], outputs: tuple[Argument, ...] = ()
    ) -> None:
        name, arity = function.name if isinstance(function, Way) else "in range", len(inputs) + len(outputs)
        predicate = self._definitions.symbols.helper(name, function, arity=arity)
        self._calls.append(Call(predicate, function, inputs, outputs, equates=function == EQUAL))

    def concluding(self, atom: owl.RuleAtom) -> Iterator[SafeRule]:
        head: list[Atom] = []
        merges = None
        match atom:
            case owl.PropertyAtom():
                head.append(self._edge(atom))
            case owl.MemberAtom(kind, member) if isinstance(kind, owl.DataRange):
                self._call(owl.DataNot(kind), (self._value(member),))
            case owl.MemberAtom(kind, member) if not isinstance(kind, owl.DataRange):
                if (concept := self._definitions.stronger(kind)) == THING:
                    return
                if concept != NOTHING or member != owl.Variable(""):
                    head.append(Atom(concept, (self._individual(member),)))
            case owl.IdentityAtom(True, left, right):
                merges = self._individual(left), self._individual(right)
                # That they differ is no condition: if they do not, the conclusion holds.
                self._unequal = [each for each in self._unequal if set(each) != set(merges)]
            case owl.IdentityAtom(False, left, right):
                different = self._definitions.role(owl.Property(OWL.differentFrom))
                head.append(Atom(different, (self._individual(left), self._individual(right))))
                yield from _of_difference(different, self._rule)
        body = [each for each in dict.fromkeys(self._body) if each.predicate != THING]
        bound = {argument for each in body for argument in each.args}
        body += (Atom(THING, (each,)) for each in self._individuals if each not in bound)
        rule = Rule(
            tuple(each for each in head if each.predicate != NOTHING),
            tuple(body),
            self._rule,
            unequal=tuple(self._unequal),
            calls=tuple(self._calls),
        )
        yield SafeRule(rule, tuple(self._individuals), merges, self._rule)
