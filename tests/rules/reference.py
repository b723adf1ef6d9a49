"""Strong answer sets by brute force, from definitions 6 to 10 of Eiter et al.

Every interpretation is tried, and entailment is the oracle's. Nothing here may import omq_sparql.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

from tests.oracle import Query, certain_answers, fix_closures

CONSTANTS = ("a", "b")


@dataclass(frozen=True)
class Ask:
    """`kind` is union, with the oracle's atoms in `branches`; or no, sub or no-sub, with one triple.

    Variables of the rule are X, Y and Z. `inputs` has a class or property, an operator and a predicate.
    """

    kind: str
    branches: tuple
    inputs: tuple = ()

    @property
    def variables(self):
        return sorted({term for branch in self.branches for atom in branch for term in atom} & set("XYZ"))


@dataclass(frozen=True)
class Rule:
    """An atom is a predicate, with `-` for classical negation, and its arguments. A test is infix."""

    head: tuple = ()
    positive: tuple = ()
    negative: tuple = ()
    tests: tuple = ()


def answer_sets(case, rules):
    ground = [instance for rule in rules for instance in instances(rule)]
    base = sorted({atom for rule in ground for atom in rule.head})  # no minimal model has any other

    def is_monotone(literal):
        return is_ordinary(literal) or not any(
            operator == "&=" or (operator == "+=" and name in case.closed)
            for name, operator, _ in literal[0].inputs
        )

    def holds(literal, interpretation):
        if is_ordinary(literal):
            return literal in interpretation
        ask, row = literal
        return row in answers(case, replace(ask, inputs=()), assertions(ask.inputs, interpretation))

    def is_model(interpretation, reduct):
        return all(
            not interpretation.isdisjoint(head) or not all(holds(each, interpretation) for each in body)
            for head, body in reduct
        )

    found = set()
    for interpretation in subsets(base):
        if any((f"-{name}", *row) in interpretation for name, *row in interpretation):
            continue
        reduct = [
            (rule.head, list(filter(is_monotone, rule.positive)))
            for rule in ground
            if not any(holds(each, interpretation) for each in rule.negative)
            and all(is_monotone(each) or holds(each, interpretation) for each in rule.positive)
        ]
        models = (each for each in subsets(interpretation) if is_model(each, reduct))
        if is_model(interpretation, reduct) and next(models) == interpretation:
            found.add(interpretation)
    return found


def subsets(items):
    """Smallest first."""
    return (frozenset(part) for size in range(len(items) + 1) for part in combinations(items, size))


def is_ordinary(literal):
    return isinstance(literal[0], str)


def variables_of(literals):
    terms = (term for each in literals for term in (each.variables if isinstance(each, Ask) else each[1:]))
    return sorted(set(terms) & set("XYZ"))


def instances(rule):
    variables = variables_of(rule.positive)
    for values in product(CONSTANTS, repeat=len(variables)):
        binding = {name: name for name in CONSTANTS} | dict(zip(variables, values, strict=True))
        if all((binding[left] == binding[right]) == (sign == "=") for left, sign, right in rule.tests):
            parts = (rule.head, rule.positive, rule.negative)
            yield Rule(*(tuple(bind(each, binding) for each in part) for part in parts))


def bind(literal, binding):
    if isinstance(literal, Ask):
        return literal, tuple(binding[name] for name in literal.variables)
    return (literal[0], *(binding[term] for term in literal[1:]))


def assertions(inputs, interpretation):
    found = set()
    for name, operator, predicate in inputs:
        for row in product(CONSTANTS, repeat=1 if name.isupper() else 2):
            if ((predicate, *row) in interpretation) == (operator != "&="):
                if name.isupper():
                    found.add(("type", row[0], name if operator == "+=" else ("not", name)))
                else:
                    found.add(("edge" if operator == "+=" else "no-edge", row[0], name, row[1]))
    return frozenset(found)


@cache
def answers(case, ask, added):
    case = replace(case, facts=(*case.facts, *added))
    rows = set(product(CONSTANTS, repeat=len(ask.variables)))
    if ask.kind == "union":
        names = {name: f"?{name}" for name in ask.variables}
        branches = tuple(
            tuple(tuple(names.get(t, t) for t in atom) for atom in each) for each in ask.branches
        )
        certain = certain_answers(replace(case, query=Query(tuple(names.values()), branches)))
        return rows if certain is None else certain
    ((atom,),) = ask.branches
    return {
        row for row in rows if is_refuted(case, ask.kind, atom, dict(zip(ask.variables, row, strict=True)))
    }


def is_refuted(case, kind, atom, binding):
    """Whether the opposite of what is asked has no model. No case uses the property t."""
    case = fix_closures(case)
    if kind == "no":
        case = replace(case, facts=(*case.facts, tuple(binding.get(term, term) for term in atom)))
    elif kind == "sub":
        witness = ("type", "a", ("some", "t", ("and", atom[1], ("not", atom[2]))))
        case = replace(case, facts=(*case.facts, witness))
    else:
        case = replace(case, axioms=(*case.axioms, atom))
    return certain_answers(case) is None
