"""Conditions on a case, without which it has no one right answer or the oracle cannot find it."""

from .chase import merge_names, one_member_class
from .search import search
from .terms import (
    CARDINALITIES,
    DATA_PROPERTIES,
    inclusions,
    inverse,
    is_variable,
    property_of,
    role_inclusions,
    subterms,
    tags,
)

NEED_SIMPLE_ROLES = {
    "self",
    "functional",
    "inverse-functional",
    "irreflexive",
    "asymmetric",
    "disjoint-properties",
}


def reachable(start, pairs):
    found = {start}
    while more := {target for source, target in pairs if source in found} - found:
        found |= more
    return found


def paths(case):
    return [pair for axiom in case.axioms for pair in role_inclusions(axiom)]


def superroles(case, role):
    pairs = [(path[0], sup) for path, sup in paths(case) if len(path) == 1]
    return reachable(role, pairs + [(inverse(sub), inverse(sup)) for sub, sup in pairs])


def composite_properties(case):
    return {property_of(role) for path, sup in paths(case) if len(path) > 1 for role in superroles(case, sup)}


def is_owl_dl(case):
    """OWL 2's global restrictions: only simple properties are counted, and chains are regular."""
    composite = composite_properties(case)
    for term in subterms(case.axioms + case.facts):
        match term:
            case ("min" | "max" | "exactly", _, role, _) if property_of(role) in composite:
                return False
            case (tag, *roles) if tag in NEED_SIMPLE_ROLES and composite & set(map(property_of, roles)):
                return False
    order = [(property_of(role), property_of(sup)) for path, sup in paths(case) for role in path]
    for path, sup in paths(case):
        if len(path) > 1 and path != (sup, sup):
            lower = path[1:] if path[0] == sup else path[:-1] if path[-1] == sup else path
            if reachable(property_of(sup), order) & set(map(property_of, lower)):
                return False
    return True


def is_c_acyclic(case):
    """Each branch is a set of trees, each with one term that must be a name, and any edges between those."""
    for branch in case.query.branches:
        terms = {term for atom in branch for term in atom[1::2]}
        roots = {term for term in terms if not is_variable(term) or term in case.query.variables}
        roots |= {term for atom in branch if atom[2] in case.closed for term in atom[1::2]}
        edges = [atom[1::2] for atom in branch if atom[0] == "edge" and not roots.issuperset(atom[1::2])]
        links = edges + [pair[::-1] for pair in edges] + [(None, root) for root in roots]
        if len(edges) != len(terms - roots) or not terms <= reachable(None, links):
            return False
    return True


def polarities(concept, positive):
    """Each part of a class expression, and whether it stands under an even number of negations."""
    yield concept, positive
    match concept:
        case ("not", operand) | ("max", _, _, operand):
            yield from polarities(operand, not positive)
        case ("and" | "or", *operands):
            for operand in operands:
                yield from polarities(operand, positive)
        case ("some" | "all", _, filler) | ("min", _, _, filler):
            yield from polarities(filler, positive)
        case ("exactly", *parts):
            yield from polarities(("and", ("min", *parts), ("max", *parts)), positive)


def demands(axiom):
    for sub, sup in inclusions(axiom):
        yield from polarities(sub, False)
        yield from polarities(sup, True)
    for side, positive in zip(axiom[1:], (False, True), strict=True) if axiom[0] == "rule" else ():
        for atom in side[1:]:
            yield from polarities(atom[2], positive) if atom[0] == "type" else ()


def upper_bounds(axiom):
    """The pairs (n, R) for which an axiom can limit an element to n successors over an object property."""
    for part, positive in demands(axiom):
        match part, positive:
            case ("max", count, role, _), True if role not in DATA_PROPERTIES:
                yield count, role
            case ("min", count, role, _), False if role not in DATA_PROPERTIES:
                yield count - 1, role


def has_finite_countermodels(case):
    """False where only an infinite model might refute a row, as with A ⊑ ∃r.A and r inverse-functional.

    That takes an unnamed element with a successor whose predecessors are counted.
    """
    counted = {inverse(role) for axiom in case.axioms for count, role in upper_bounds(axiom) if count > 0}
    derivable = {part for axiom in case.axioms for part, positive in demands(axiom) if positive} - case.closed
    for axiom in case.axioms:
        match axiom:
            case ("sub", str(sub), ("some", _, str()) | ("min", _, _, str())) if sub not in derivable:
                continue
        for part, positive in demands(axiom):
            match part, positive:
                case (("some", role, _) | ("min", _, role, _), True) | (
                    ("all", role, _) | ("max", _, role, _),
                    False,
                ):
                    above = superroles(case, role)
                    if above & counted and not set(map(property_of, above)) & case.closed:
                        return False
    return True


def concludes_same(axiom):
    return axiom[0] == "rule" and "same" in tags([axiom[2]])


def may_merge(case):
    """Whether some axiom could force names together."""

    def merges(axiom):
        if axiom[0] == "key" or one_member_class(axiom) or concludes_same(axiom):
            return True
        exempt = set() if axiom[0].endswith("functional") else case.closed
        return any(count == 1 and property_of(role) not in exempt for count, role in upper_bounds(axiom))

    return any(map(merges, case.axioms))


def has_clear_equality(case):
    """Whether all readings of "forced together without a case distinction" give the same answers.

    They do if, after the simplest merges, some model with nothing closed keeps the other names apart, for
    then no inference can merge more. They also do if there is a clash that no merge could mend.
    """
    if not may_merge(case):
        return True
    merged, _ = merge_names(case)
    opened = merged.opened()
    if search(opened, spare=3) is not None:
        return True
    mendable = {"key", "functional", "inverse-functional", "one", *CARDINALITIES}
    # A merge also lifts the clash of a rule that has `same` or `different`.
    mendable |= {"same", "different"}
    return (
        search(opened.without(*(axiom for axiom in opened.axioms if tags([axiom]) & mendable)), spare=3)
        is None
    )
