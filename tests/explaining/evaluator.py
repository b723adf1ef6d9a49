"""A finite structure, and what is true in it by the definitions alone."""

import operator
from collections import defaultdict
from itertools import combinations, product

import numpy as np
from pyoxigraph import Literal, NamedNode

from omq_sparql.explaining.why_not.interpretation import Unnamed
from tests.oracle.render import BASE
from tests.oracle.terms import (
    BUILT_INS,
    DATA_PROPERTIES,
    OBJECT_PROPERTIES,
    TOP_PROPERTY,
    inclusions,
    instances,
    is_class,
    is_variable,
    role_inclusions,
)

COMPARISONS = {"min": operator.ge, "max": operator.le, "exactly": operator.eq}
FACETS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


class Structure:
    """Elements are names, or objects for unnamed things. Values are integers."""

    def __init__(self):
        self.domain, self.facts, self.denotes = set(), defaultdict(set), {}
        self.is_folded = False  # an endless tree was made finite by an edge back up
        self.has_unknown_value = False

    def pairs(self, role):
        if role == TOP_PROPERTY:
            return set(product(self.domain, repeat=2))
        return {pair[::-1] for pair in self.facts[role[1]]} if isinstance(role, tuple) else self.facts[role]

    def name(self, term):
        return self.denotes.get(term, term)

    def saturate(self, axioms):
        """Add the edges that chains and transitivity give."""
        chains = [each for axiom in axioms for each in role_inclusions(axiom)]
        composite = {sup for path, sup in chains if len(path) > 1}
        while composite and any(self._extend(path, sup) for path, sup in chains):
            pass

    def _extend(self, path, sup):
        new = self.along(path) - self.pairs(sup)
        self.facts[sup[1] if isinstance(sup, tuple) else sup] |= {
            pair[::-1] if isinstance(sup, tuple) else pair for pair in new
        }
        return bool(new)

    def along(self, path):
        found = self.pairs(path[0])
        for role in path[1:]:
            found = {
                (start, end) for start, stop in found for other, end in self.pairs(role) if stop == other
            }
        return found

    def successors(self, element, role):
        return {target for source, target in self.pairs(role) if source == element}

    def has(self, element, expression):
        match expression:
            case str():
                return (element,) in self.facts[expression]
            case ("top",) | ("bottom",):
                return expression == ("top",)
            case ("integer", *facets):
                return isinstance(element, int) and all(
                    FACETS[sign](element, bound) for sign, bound in facets
                )
            case ("not", operand):
                return not self.has(element, operand)
            case ("and" | "or" as tag, *operands):
                return (all if tag == "and" else any)(self.has(element, each) for each in operands)
            case ("one", *names):
                return element in map(self.name, names)
            case ("self", role):
                return (element, element) in self.pairs(role)
            case ("value", role, target):
                return (element, self.name(target)) in self.pairs(role)
            case ("some" | "all" as tag, role, filler):
                return (all if tag == "all" else any)(
                    self.has(each, filler) for each in self.successors(element, role)
                )
            case (tag, count, role, filler):
                return COMPARISONS[tag](
                    sum(self.has(each, filler) for each in self.successors(element, role)), count
                )
        raise ValueError(expression)

    def satisfies(self, statement):
        name = self.name
        match statement:
            case ("type", element, expression):
                return name(element) in self.domain and self.has(name(element), expression)
            case ("edge" | "no-edge" as tag, source, role, target):
                return ((name(source), name(target)) in self.pairs(role)) == (tag == "edge")
            case ("same", one, other):
                return name(one) == name(other)
            case ("different", *names):
                return len(set(map(name, names))) == len(names)
            case ("asymmetric", role):
                return not self.pairs(role) & self.pairs(("inv", role))
            case ("disjoint-properties", one, other):
                return not self.pairs(one) & self.pairs(other)
            case ("key", owner, *roles):
                named = [each for each in self.domain if isinstance(each, str) and self.has(each, owner)]
                return not any(
                    all(self._share(pair, role) for role in roles) for pair in combinations(named, 2)
                )
            case ("rule", *_):
                names = {each for each in self.domain if isinstance(each, str)}
                return all(
                    not all(map(self.satisfies, premises))
                    or (conclusions and all(map(self.satisfies, conclusions)))
                    for premises, conclusions in instances(statement, names)
                )
            case ("in", value, values):
                return self.has(value, values)
            case (tag, *values) if tag in BUILT_INS:
                return BUILT_INS[tag][1](*values)
        classes, roles = inclusions(statement), role_inclusions(statement)
        assert classes or roles, statement
        return all(self.along(path) <= self.pairs(sup) for path, sup in roles) and all(
            self.has(each, sup) for sub, sup in classes for each in self.domain if self.has(each, sub)
        )

    def _share(self, pair, role):
        shared = self.successors(pair[0], role) & self.successors(pair[1], role)
        return any(isinstance(each, str | int) for each in shared)

    def obeys(self, closure):
        return self.facts[closure.predicate] == {tuple(map(self.name, each)) for each in closure.members}

    def keeps_within(self, predicate, concept, members):
        """Whether the things in the class have no more of the predicate than these members."""
        rows = self.facts[predicate] if is_class(predicate) else self.pairs(predicate)
        inside = {row for row in rows if self.has(row[0], concept)}
        return inside <= {tuple(map(self.name, each)) for each in members}

    def matches(self, atoms, values=None):
        values = values or {}
        ends = [[atom[1]] if atom[0] == "type" else [atom[1], atom[3]] for atom in atoms]
        for atom, terms in zip(atoms, ends, strict=True):
            if all(term in values or not is_variable(term) for term in terms):
                ground = [values.get(term, term) for term in terms]
                if not self.satisfies((atom[0], ground[0], atom[2], *ground[1:])):
                    return False
        free = [term for terms in ends for term in terms if is_variable(term) and term not in values]
        everything = self.domain | {value for role in DATA_PROPERTIES for _, value in self.facts[role]}
        return not free or any(self.matches(atoms, {**values, free[0]: each}) for each in everything)


def structure_of(model, base, case):
    """The whole of a model of the engine. Where a tree would repeat itself, an edge leads back up."""
    found, facts, symbols = Structure(), base.facts, base.symbols

    def element(thing):
        if isinstance(thing, int) and model.is_placed(thing):
            return ("placed", thing)
        if isinstance(thing, int):
            (thing,) = facts.terms.terms([thing])
        if isinstance(thing, Unnamed):
            return thing
        return int(thing.value) if isinstance(thing, Literal) else thing.value.removeprefix(BASE)

    def local(symbol):
        return symbols.name(symbol).value.removeprefix(BASE)

    constants = np.array(
        [facts.constant(NamedNode(BASE + name)) for name in case.individuals], dtype=np.int64
    )
    found.denotes = dict(zip(case.individuals, map(element, model.first(constants).tolist()), strict=True))
    for name in case.names(lambda each: is_class(each) or each in OBJECT_PROPERTIES + DATA_PROPERTIES):
        for symbol in base.terminology.symbols_of(NamedNode(BASE + name)):
            found.facts[name] |= {tuple(map(element, row)) for row in model.extension(symbol).rows.tolist()}
    todo = model.members().tolist()
    while todo:
        found.domain.add(source := element(thing := todo.pop()))
        if isinstance(thing, Unnamed):
            for concept in model.classes(thing):
                found.facts[local(concept)].add((thing,))
            for role in model.loops(thing):
                found.facts[local(role)].add((thing, thing))
        for witness in model.witnesses(thing):
            if (target := witness.target) is None:
                found.has_unknown_value = True
                continue
            if isinstance(target, Unnamed) and target.repeats:
                target, found.is_folded = target.repeats, True
            elif isinstance(target, Unnamed):
                todo.append(target)
            for role in witness.roles:
                found.facts[local(role)].add((source, element(target))[:: 1 if role > 0 else -1])
    found.saturate(case.axioms)
    return found
