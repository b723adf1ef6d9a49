"""Terms: nested tuples with a tag first, written as s-expressions.

A name's spelling gives its sort. `A` and `Course` are classes, `p` to `t` object properties, `u` to `w`
data properties, `anywhere` is owl:topObjectProperty, `?x` is a variable, and any other name an individual.
An int is a literal or a count.

    property  r | u | (inv r)
    class     A | (top) | (bottom) | (not C) | (and C...) | (or C...) | (one a...) | (self R)
              | (some R C) | (all R C) | (value R a) | (min n R C) | (max n R C) | (exactly n R C)
    range     (top) | (integer (>= 1) (< 4)) | (one 1 2) | (not D) | (and D...) | (or D...)
    axiom     (sub C D) | (equivalent C D) | (disjoint C D) | (disjoint-union A C...) | (key C r...)
              | (domain r C) | (range r C) | (subproperty R S) | (inverse r s) | (chain s R...)
              | (universal r)
              | (disjoint-properties r s) | (transitive r), and so for the other CHARACTERISTICS
              | (rule (if PREMISE...) (then ATOM...))
    premise   ATOM | (in ?m D) | (plus ?n ?m 1) | (< ?m ?n), and so for the other BUILT_INS
    scope     (closed-on P C) | (complete a P), where P is a class name or a property; kept with the axioms
    fact      (type a C) | (edge a r b) | (no-edge a r b) | (same a b) | (different a b...)
    atom      (type ?x C) | (edge ?x r ?y), with names and literals for variables as needed
              | (same ?x ?y) | (different ?x ?y), on answer variables, which must get two names
"""

import operator
import re
from itertools import product

OBJECT_PROPERTIES = tuple("pqrst")
DATA_PROPERTIES = tuple("uvw")
TOP_PROPERTY = "anywhere"
CARDINALITIES = ("min", "max", "exactly")
CHARACTERISTICS = (
    "transitive",
    "symmetric",
    "asymmetric",
    "reflexive",
    "irreflexive",
    "functional",
    "inverse-functional",
)
BUILT_INS = {
    "=": ("equal", operator.eq),
    "!=": ("notEqual", operator.ne),
    "<": ("lessThan", operator.lt),
    "<=": ("lessThanOrEqual", operator.le),
    ">": ("greaterThan", operator.gt),
    "plus": ("add", lambda total, one, other: total == one + other),
}
# The other variables of a rule are for names. Of the values, those from 0 to this one have a name.
VALUE_VARIABLES, MOST_NAMED_VALUE = ("?m", "?n", "?k"), 4
FACT_TAGS = ("type", "edge", "no-edge", "same", "different")
SCOPE_TAGS = ("closed-on", "complete")
TOP = ("top",)
BOTTOM = ("bottom",)


def is_variable(term):
    return isinstance(term, str) and term.startswith("?")


def is_class(term):
    return isinstance(term, str) and term[0].isupper()


def is_individual(term):
    properties = (*OBJECT_PROPERTIES, *DATA_PROPERTIES, TOP_PROPERTY)
    return isinstance(term, str) and term[0].islower() and term not in properties


def inverse(role):
    return role[1] if isinstance(role, tuple) else ("inv", role)


def property_of(role):
    return role[1] if isinstance(role, tuple) else role


def edge(subject, role, target):
    """An edge over a named property, turned round if the role is an inverse."""
    return ("edge", target, role[1], subject) if isinstance(role, tuple) else ("edge", subject, role, target)


def compared(atoms):
    """The pairs of variables in `same` and `different` atoms."""
    return [atom[1:] for atom in atoms if atom[0] in ("same", "different")]


def subterms(terms):
    for term in terms:
        yield term
        if isinstance(term, tuple):
            yield from subterms(term[1:])


def tags(terms):
    return {term[0] for term in subterms(terms) if isinstance(term, tuple)}


def substitute(term, mapping):
    """Replace names. A property may be mapped to an inverse."""
    if not isinstance(term, tuple):
        return mapping.get(term, term)
    tag, *parts = term[0], *(substitute(part, mapping) for part in term[1:])
    if tag == "inv":
        return inverse(*parts)
    return edge(*parts) if tag == "edge" else (tag, *parts)


def parse(text):
    """The sequence of terms in a text."""
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", text):
        if token == "(":
            stack.append([])
        elif token == ")" and len(stack) > 1:
            finished = tuple(stack.pop())
            stack[-1].append(finished)
        elif token == ")":
            raise ValueError(f"unmatched ')' in {text}")
        else:
            stack[-1].append(int(token) if re.fullmatch(r"-?\d+", token) else token)
    if len(stack) > 1:
        raise ValueError(f"unmatched '(' in {text}")
    return tuple(stack[0])


def show(term):
    return f"({' '.join(map(show, term))})" if isinstance(term, tuple) else str(term)


def inclusions(axiom):
    """The pairs (C, D) with C ⊑ D that an axiom about classes stands for. Other axioms have none."""
    match axiom:
        case ("sub", sub, sup):
            return [(sub, sup)]
        case ("equivalent", one, other):
            return [(one, other), (other, one)]
        case ("disjoint", one, other):
            return [(("and", one, other), BOTTOM)]
        case ("disjoint-union", whole, *parts):
            apart = [(("and", one, other), BOTTOM) for i, one in enumerate(parts) for other in parts[:i]]
            return [(whole, ("or", *parts)), (("or", *parts), whole), *apart]
        case ("domain", role, concept):
            return [(("some", role, TOP), concept)]
        case ("range", role, concept):
            return [(TOP, ("all", role, concept))]
        case ("functional", role):
            return [(TOP, ("max", 1, role, TOP))]
        case ("inverse-functional", role):
            return [(TOP, ("max", 1, inverse(role), TOP))]
        case ("reflexive", role):
            return [(TOP, ("self", role))]
        case ("irreflexive", role):
            return [(("self", role), BOTTOM)]
    return []


def instances(rule, names):
    """Its premises and conclusions, for each way to give its variables names and named values."""
    variables = sorted(set(filter(is_variable, subterms([rule]))))
    sorts = (range(MOST_NAMED_VALUE + 1) if each in VALUE_VARIABLES else names for each in variables)
    for values in product(*sorts):
        _, (_, *premises), (_, *conclusions) = substitute(rule, dict(zip(variables, values, strict=True)))
        yield premises, conclusions


def scope_parts(scope):
    """The predicate that a scope closes, and the class on which it does."""
    tag, first, second = scope
    return (first, second) if tag == "closed-on" else (second, ("one", first))


def role_inclusions(axiom):
    """The pairs (path, S) with path ⊑ S that an axiom about properties stands for."""
    match axiom:
        case ("subproperty", sub, sup):
            return [((sub,), sup)]
        case ("inverse", one, other):
            return [((one,), inverse(other)), ((other,), inverse(one))]
        case ("symmetric", role):
            return [((inverse(role),), role)]
        case ("transitive" | "universal", role):
            return [((role, role), role)]
        case ("chain", sup, *path):
            return [(tuple(path), sup)]
    return []
