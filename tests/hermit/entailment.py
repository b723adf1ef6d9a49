"""Certain answers from nothing but tests of consistency in plain OWL 2 DL."""

from dataclasses import replace
from itertools import product

from tests.oracle import Query
from tests.oracle.restrictions import composite_properties
from tests.oracle.terms import (
    BOTTOM,
    DATA_PROPERTIES,
    TOP,
    TOP_PROPERTY,
    compared,
    inverse,
    is_class,
    is_variable,
    property_of,
    scope_parts,
    substitute,
)


def entailed_answers(case, is_consistent):
    """As `certain_answers`, for queries whose existential variables form trees. Unique names never merge."""
    rows = entailed_rows(case, is_consistent)
    return None if rows is None else {tuple(map(str, row)) for row in rows}


def entailed_rows(case, is_consistent):
    statements = plain_statements(case)
    for predicate, concept in map(scope_parts, case.scopes):
        statements += bounds(predicate, case.asserted(predicate), case.unique_names, concept)
    for closure in case.closures:
        statements += bounds(closure.predicate, members(case, closure, is_consistent), case.unique_names)
    if not is_consistent(statements):
        return None

    def certain(rows):
        """One model often refutes many rows."""
        if not rows or is_consistent(
            statements + [each for row in rows for each in denials(case.query, row)]
        ):
            return []
        return rows if len(rows) == 1 else certain(rows[: len(rows) // 2]) + certain(rows[len(rows) // 2 :])

    return set(certain(candidates(case)))


def plain_statements(case):
    """The top property and keys over composite properties are spelled out, so as to ask less of HermiT."""
    names = case.individuals
    statements = [("type", name, TOP) for name in names]
    statements += [("different", *names)] * (case.unique_names and len(names) > 1)
    universal = [("universal", TOP_PROPERTY)] * (TOP_PROPERTY in case.symbols())
    composite = composite_properties(case)
    for statement in (*case.axioms, *case.facts, *universal):
        match statement:
            case ("universal", role):
                hub = ("sub", TOP, ("value", role, names[0] if names else "hub"))
                statements += [("symmetric", role), ("transitive", role), hub]
            case ("key", concept, *roles):
                simple = {
                    r: f"key{len(statements)}-{i}" for i, r in enumerate(roles) if property_of(r) in composite
                }
                statements += [
                    ("sub", ("value", r, x), ("value", simple[r], x)) for r in simple for x in names
                ]
                statements.append(("key", concept, *(simple.get(role, role) for role in roles)))
            case _ if statement not in case.scopes:
                statements.append(statement)
    return statements


def members(case, closure, is_consistent):
    name = closure.predicate
    if closure.members == "asserted":
        return case.asserted(name)
    if closure.members != "entailed":
        raise ValueError(f"neither asserted nor entailed: {closure}")
    atom = ("type", "?x", name) if is_class(name) else ("edge", "?x", name, "?y")
    opened = replace(case.opened(), query=Query(atom[1::2], ((atom,),)))
    return entailed_rows(opened, is_consistent) or set()


def bounds(predicate, extension, unique_names, scope=TOP):
    """Statements that allow a predicate no more than its extension, on the things in a class."""

    def within(concept):
        return concept if scope == TOP else ("or", ("not", scope), concept)

    pairs = sorted(extension)
    subjects = sorted({member[0] for member in pairs})
    if is_class(predicate):
        return [("sub", predicate, within(("one", *subjects)))]
    statements = [("sub", ("some", predicate, TOP), within(("one", *subjects)))]
    targets = sorted({target for _, target in pairs})
    for subject in subjects:
        allowed = [y for x, y in pairs if x == subject] if unique_names else targets
        statements.append(("type", subject, within(("all", predicate, ("one", *allowed)))))
        for target in (each for each in allowed if (subject, each) not in extension):
            # Such an edge must be a listed one under other names.
            aliases = [
                ("and", ("one", x), ("some", predicate, ("and", ("one", y), ("one", target))))
                for x, y in pairs
                if predicate not in DATA_PROPERTIES or y == target
            ]
            absent = ("not", ("value", predicate, target))
            statements.append(("type", subject, within(("or", absent, *aliases))))
    return statements


def candidates(case):
    query = case.query
    numbers = case.names(lambda symbol: isinstance(symbol, int)) or [0]
    literal = {atom[3] for atom in query.atoms if atom[0] == "edge" and atom[2] in DATA_PROPERTIES}
    values = range(numbers[0] - 1, numbers[-1] + 2)
    rows = product(*(values if variable in literal else case.individuals for variable in query.variables))
    columns = [tuple(map(query.variables.index, pair)) for pair in compared(query.atoms)]
    return [row for row in rows if all(row[i] != row[j] for i, j in columns)]


def denials(query, row):
    """Statements that hold just where a row is no answer."""
    binding = dict(zip(query.variables, row, strict=True))
    for branch in query.branches:
        match atoms := [substitute(atom, binding) for atom in branch]:
            case [("same" | "different" as tag, *names)]:
                yield ("different" if tag == "same" else "same", *names)
                continue
        root = min((atom[1] for atom in atoms), key=is_variable)
        concept = rolled_up(root, atoms, set())
        if atoms:
            raise ValueError(f"not connected: {branch}")
        yield ("sub", concept, BOTTOM) if is_variable(root) else ("type", root, ("not", concept))


def rolled_up(term, atoms, seen):
    """The class of the things that can stand for a term. It takes the atoms that it covers from the list."""
    if is_variable(term) and term in seen:
        raise ValueError(f"a cycle through {term}")
    seen.add(term)
    parts = []
    while atom := next((atom for atom in atoms if term in atom[1::2]), None):
        atoms.remove(atom)
        if atom[0] == "type":
            parts.append(atom[2])
            continue
        role, other = (atom[2], atom[3]) if atom[1] == term else (inverse(atom[2]), atom[1])
        if role in DATA_PROPERTIES:
            parts.append(("some", role, TOP if is_variable(other) else ("one", other)))
        else:
            below = rolled_up(other, atoms, seen)
            parts.append(("some", role, below if is_variable(other) else ("and", ("one", other), below)))
    return ("and", *parts) if parts else TOP
