"""Certain answers by their definition: the rows that hold in every model over a small domain.

Each class and property is guessed freely, each expression gets an atom that is true where it holds, and
each statement is a constraint. A row is certain when clingo finds no model without it. Without
unique names, the element that each name denotes is guessed too.
"""

import re
from dataclasses import replace
from itertools import combinations, count, pairwise, product

import clingo

from .case import Closure, Query
from .chase import merge_names
from .terms import (
    BUILT_INS,
    DATA_PROPERTIES,
    MOST_NAMED_VALUE,
    OBJECT_PROPERTIES,
    SCOPE_TAGS,
    TOP,
    TOP_PROPERTY,
    VALUE_VARIABLES,
    compared,
    inclusions,
    is_class,
    is_variable,
    role_inclusions,
    scope_parts,
    subterms,
)

COMPARISONS = {"min": ">=", "max": "<=", "exactly": "="}


def certain_answers(case, spare=3):
    """The rows true in every model with at most `spare` unnamed elements, or None if there is no such model.

    A row has local names and lexical forms; a true ASK is `{()}`. Where a countermodel needs more
    elements there are too many rows, or None, so retry with a larger `spare` on a mismatch.
    """
    merged, stand_in = merge_names(case)
    rows = search(merged, spare)
    if rows is None:
        return None
    columns = [tuple(map(case.query.variables.index, pair)) for pair in compared(case.query.atoms)]
    rows = (row for row in with_aliases(rows, stand_in) if all(row[i] != row[j] for i, j in columns))
    return {tuple(map(str, row)) for row in rows}


def fix_closures(case, spare=3):
    """The case with each closure's members spelled out, so that they stay when statements are dropped."""
    merged, stand_in = merge_names(case)
    closures = (
        Closure(closure.predicate, frozenset(with_aliases(members(merged, closure, spare), stand_in)))
        for closure in merged.closures
    )
    return replace(case, closures=tuple(closures))


def with_aliases(rows, stand_in):
    def aliases(term):
        return [name for name in stand_in if stand_in[name] == term] or [term]

    return {alias for row in rows for alias in product(*map(aliases, row))}


def members(case, closure, spare):
    """The extension that a closure prescribes, in a case whose names are merged."""
    match closure.members:
        case frozenset():
            return closure.members
        case "asserted":
            return case.asserted(closure.predicate)
        case "entailed":
            name = closure.predicate
            atom = ("type", "?x", name) if is_class(name) else ("edge", "?x", name, "?y")
            opened = replace(case.opened(), query=Query(atom[1::2], ((atom,),)))
            # With no open model there is no closed one, whatever the members.
            return (search(opened, spare) or set()) | case.asserted(name)
    raise ValueError(f"not a closure: {closure}")


def search(case, spare):
    """Certain answers, with unique names all taken to differ."""
    control = Encoding(case, spare).grounded()

    def answers_in_a_model(*assumptions):
        with control.solve(assumptions, yield_=True) as models:
            return next((set(model.symbols(shown=True)) for model in models), None)

    answers = answers_in_a_model()
    if answers is None:
        return None
    for answer in sorted(answers):
        if answer in answers and (others := answers_in_a_model((answer, False))) is not None:
            answers &= others
    return {tuple(map(decode, answer.arguments)) for answer in answers}


def decode(symbol):
    return symbol.number if symbol.type == clingo.SymbolType.Number else symbol.string


def encode(term):
    """A name becomes a variable for what it denotes, which `Encoding.add` binds."""
    if is_variable(term):
        return f"V{term[1:]}"
    return str(term) if isinstance(term, int) else f"Denoted_{term}"


def related(role, subject, target):
    if isinstance(role, tuple):
        return related(role[1], target, subject)
    if role == TOP_PROPERTY:
        return f"pair({subject},{target})"
    return f'fact("{role}",{subject},{target})'


def sort_of_targets(role):
    return "value" if role in DATA_PROPERTIES else "element"


class Encoding:
    """A program whose stable models are the models of a case."""

    def __init__(self, case, spare):
        self.rules = []
        self.defined = {}
        self.bounds = count()
        self.add_domain(case, spare)
        for name in case.names(is_class):
            self.rules.append(f'{{ fact("{name}",X) }} :- element(X).')
        for name in case.names((OBJECT_PROPERTIES + DATA_PROPERTIES).__contains__):
            self.rules.append(f"{{ {related(name, 'X', 'Y')} }} :- element(X), {sort_of_targets(name)}(Y).")
        for statement in case.axioms + case.facts:
            if statement[0] in SCOPE_TAGS:
                predicate, concept = scope_parts(statement)
                self.add_bound(predicate, case.asserted(predicate), concept)
            else:
                self.require(statement)
        for closure in case.closures:
            name, extension = closure.predicate, members(case, closure, spare)
            self.add_bound(name, extension, TOP)
            for first, *rest in sorted(extension, key=str):
                if (fact := ("edge" if rest else "type", first, name, *rest)) not in case.doubted:
                    self.require(fact)
        self.add_query(case.query)

    def grounded(self):
        # Refuting one row at a time, with this heuristic, avoids minutes of search on transitive properties.
        control = clingo.Control(["--heuristic=Vmtf", "--warn=none"])
        control.add("\n".join(self.rules))
        control.ground()
        return control

    def require(self, statement, condition="#true"):
        for violation in self.violations(statement):
            self.add("", f"{violation}, {condition}")

    def add(self, head, body):
        names = sorted(set(re.findall(r"Denoted_(\w+)", f"{head} {body}")))
        literals = [body, *(f'denotes("{name}",{encode(name)})' for name in names)]
        self.rules.append(f"{head} :- {', '.join(literals)}.")

    def add_names(self, case):
        """Of the names for one element, the first stands for it."""
        for i, name in enumerate(case.individuals):
            if case.unique_names:
                self.rules.append(f'denotes("{name}","{name}").')
            else:
                choices = "; ".join(f'denotes("{name}","{first}")' for first in case.individuals[: i + 1])
                self.rules.append(f"{{ {choices} }} = 1.")
            self.rules.append(f'element("{name}") :- denotes("{name}","{name}").')
        self.rules += [":- denotes(_,X), not denotes(X,X).", "named(X) :- denotes(X,X)."]

    def add_domain(self, case, spare):
        self.add_names(case)
        self.rules += [
            "pair(X,Y) :- element(X), element(Y).",
            f"{{ element(unnamed(1..{spare})) }}.",
            ":- element(unnamed(N)), N > 1, not element(unnamed(N-1)).",
            ":- not element(_).",
        ]
        if case.names(DATA_PROPERTIES.__contains__):
            # No range tells apart the integers between two that the case mentions, nor the values of other
            # datatypes. A few of each kind stand for the rest, and more as `spare` grows.
            few = spare + 2
            for number in {0, *case.names(lambda symbol: isinstance(symbol, int))}:
                self.rules.append(f"integer({number - few}..{number + few}).")
            self.rules.append(f"value(other(1..{few})). value(X) :- integer(X). denotes(X,X) :- integer(X).")

    def add_bound(self, predicate, extension, concept):
        """On the things in a class, allow a predicate no more than an extension."""
        listed = f"listed{next(self.bounds)}"
        for member in sorted(extension, key=str):
            self.add(f"{listed}({','.join(map(encode, member))})", "#true")
        if is_class(predicate):
            unlisted = f"{self.holds(predicate, 'X')}, not {listed}(X)"
        else:
            unlisted = f"{related(predicate, 'X', 'Y')}, not {listed}(X,Y)"
        self.add("", f"{self.holds(concept, 'X')}, {unlisted}")

    def add_query(self, query):
        variables = list(map(encode, query.variables))
        for branch in query.branches:
            body = [
                *map(self.atom, branch),
                *(f"denotes(Name{variable},{variable})" for variable in variables),
            ]
            names = ",".join(f"Name{variable}" for variable in variables)
            self.add(f"answer({names})", ", ".join(body) or "#true")
        self.rules.append(f"#show answer/{len(variables)}.")

    def atom(self, atom):
        if atom[0] == "type":
            return self.holds(atom[2], encode(atom[1]))
        if atom[0] in ("same", "different"):
            one, other = map(encode, atom[1:])
            return f"pair({one},{other}), {one} {'=' if atom[0] == 'same' else '!='} {other}"
        if atom[0] == "in":
            return self.holds(atom[2], encode(atom[1]), "value")
        if atom[0] == "plus":
            return "{} = {} + {}".format(*map(encode, atom[1:]))
        if atom[0] in BUILT_INS:
            return f"{encode(atom[1])} {atom[0]} {encode(atom[2])}"
        return related(atom[2], encode(atom[1]), encode(atom[3]))

    def denial(self, atom):
        if atom[0] in ("same", "different"):
            return self.atom(("different" if atom[0] == "same" else "same", *atom[1:]))
        return f"not {self.atom(atom)}"

    def violations(self, statement):
        """Rule bodies, one of which is true exactly when the statement is false."""
        match statement:
            case ("type" | "edge", *_):
                return [f"not {self.atom(statement)}"]
            case ("no-edge", *_):
                return [self.atom(statement)]
            case ("same", one, other):
                return [self.atom(("different", one, other))]
            case ("different", *names):
                return [self.atom(("same", *pair)) for pair in combinations(names, 2)]
            case ("universal", role):
                return [f"element(X), element(Y), not {related(role, 'X', 'Y')}"]
            case ("asymmetric", role):
                return [f"{related(role, 'X', 'Y')}, {related(role, 'Y', 'X')}"]
            case ("disjoint-properties", one, other):
                return [f"{related(one, 'X', 'Y')}, {related(other, 'X', 'Y')}"]
            case ("key", concept, *roles):
                body = [self.holds(concept, "X"), self.holds(concept, "Y"), "named(X), named(Y), X != Y"]
                for i, role in enumerate(roles):
                    body += [related(role, "X", f"Z{i}"), related(role, "Y", f"Z{i}")]
                    body += [] if role in DATA_PROPERTIES else [f"named(Z{i})"]
                return [", ".join(body)]
            case ("rule", (_, *premises), (_, *conclusions)):
                sorts = (
                    f"{encode(each)} = 0..{MOST_NAMED_VALUE}"
                    if each in VALUE_VARIABLES
                    else f"named({encode(each)}), element({encode(each)})"
                    for each in sorted(set(filter(is_variable, subterms([statement]))))
                )
                body = ", ".join([*sorts, *map(self.atom, premises)])
                return [f"{body}, {self.denial(each)}" for each in conclusions] or [body]
        bodies = [f"{self.holds(sub, 'X')}, not {self.holds(sup, 'X')}" for sub, sup in inclusions(statement)]
        for path, sup in role_inclusions(statement):
            stops = [f"X{i}" for i in range(len(path) + 1)]
            steps = (related(role, *pair) for role, pair in zip(path, pairwise(stops), strict=True))
            bodies.append(f"{', '.join(steps)}, not {related(sup, stops[0], stops[-1])}")
        if not bodies:
            raise ValueError(f"not a statement: {statement}")
        return bodies

    def holds(self, expression, term, sort="element"):
        """The atom that says a term is in a class or, for the sort "value", in a data range."""
        if is_class(expression):
            return f'fact("{expression}",{term})'
        if (expression, sort) not in self.defined:
            name = self.defined[expression, sort] = f"holds{len(self.defined)}"
            for condition in self.conditions(expression, sort):
                self.add(f"{name}(X)", f"{sort}(X), {condition}")
        return f"{self.defined[expression, sort]}({term})"

    def conditions(self, expression, sort):
        """Rule bodies, one of which is true exactly when X is in the expression."""
        match expression:
            case ("top",):
                return ["#true"]
            case ("bottom",):
                return []
            case ("integer", *facets):
                return [", ".join(["integer(X)", *(f"X {facet} {limit}" for facet, limit in facets)])]
            case ("not", operand):
                return [f"not {self.holds(operand, 'X', sort)}"]
            case ("and", *operands):
                return [", ".join(self.holds(operand, "X", sort) for operand in operands)]
            case ("or", *operands):
                return [self.holds(operand, "X", sort) for operand in operands]
            case ("one", *names):
                return [f"X = {encode(name)}" for name in names]
            case ("self", role):
                return [related(role, "X", "X")]
            case ("value", role, target):
                return [related(role, "X", encode(target))]
            case ("some", role, filler):
                return [self.successor(role, filler)]
            case ("all", role, filler):
                return [f"not {self.holds(('some', role, ('not', filler)), 'X')}"]
            case (tag, number, role, filler) if tag in COMPARISONS:
                return [f"#count {{ Y : {self.successor(role, filler)} }} {COMPARISONS[tag]} {number}"]
        raise ValueError(f"not an expression: {expression}")

    def successor(self, role, filler):
        return f"{related(role, 'X', 'Y')}, {self.holds(filler, 'Y', sort_of_targets(role))}"
