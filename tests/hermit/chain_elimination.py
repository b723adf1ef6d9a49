"""Regular property chains as class inclusions, because HermiT misses some of what nested chains entail.

Each ∃R.C over a composite property gets a class, which is carried back along every path that implies R.
A model of the result, closed under the chains, is then a model of the original.
"""

from itertools import count

from tests.oracle import Case
from tests.oracle.restrictions import composite_properties, paths, superroles
from tests.oracle.terms import inclusions, inverse, property_of


def without_chains(statements):
    elimination = Elimination(Case(tuple(statements)))
    kept = []
    for statement in statements:
        if statement[0] in ("domain", "range") and property_of(statement[1]) in elimination.composite:
            kept += [("sub", *pair) for pair in inclusions(statement)]
        elif statement[0] == "no-edge":
            kept.append(("type", statement[1], ("not", ("value", *statement[2:]))))
        elif statement[0] not in ("chain", "transitive"):
            kept.append(statement)
    return [*map(elimination.replaced, kept), *elimination.axioms]


class Elimination:
    def __init__(self, case):
        self.case = case
        self.composite = composite_properties(case)
        self.paths = paths(case)
        self.paths += [(tuple(map(inverse, path[::-1])), inverse(sup)) for path, sup in self.paths]
        self.axioms = []
        self.numbers = count()
        self.starts = {}

    def replaced(self, term):
        if not isinstance(term, tuple):
            return term
        match term := tuple(map(self.replaced, term)):
            case ("some" | "all" | "value" as tag, role, filler) if property_of(role) in self.composite:
                target = {"some": filler, "all": ("not", filler), "value": ("one", filler)}[tag]
                name = self.start((role,), target)
                self.axioms.append(("sub", name, ("some", role, target)))
                return ("not", name) if tag == "all" else name
        return term

    def start(self, path, target):
        """A class that holds wherever a path, or any that implies it, leads to the target."""
        for role in reversed(path):
            if property_of(role) not in self.composite:
                target = ("some", role, target)
                continue
            if (role, target) not in self.starts:
                self.starts[role, target] = self.automaton(role, target)
            target = self.starts[role, target]
        return target

    def automaton(self, role, target):
        first, last = (f"State{next(self.numbers)}" for _ in range(2))
        equivalents = {each for each in superroles(self.case, role) if role in superroles(self.case, each)}
        steps = [(target, last), (("some", role, last), first)]
        for path, sup in self.paths:
            if sup not in equivalents or (len(path) == 1 and path[0] in equivalents):
                continue
            if path == (sup, sup):
                steps.append((first, last))
            elif path[0] == sup:
                steps.append((self.start(path[1:], last), last))
            elif path[-1] == sup:
                steps.append((self.start(path[:-1], first), first))
            else:
                steps.append((self.start(path, last), first))
        self.axioms += [("sub", *step) for step in steps]
        return first
