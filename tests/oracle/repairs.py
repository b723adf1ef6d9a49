"""Repairs by their definition: every set of facts is tried, smallest first."""

from functools import cache
from itertools import combinations

import clingo

from .chase import merge_names
from .search import Encoding, certain_answers
from .terms import substitute


def removable_facts(case):
    """Those that are one triple. Negative assertions and owl:AllDifferent are axioms."""
    facts = dict.fromkeys(case.facts)
    return [each for each in facts if each[0] != "no-edge" and not (each[0] == "different" and len(each) > 3)]


def repairs(case, spare=3):
    """The smallest sets of facts without which there is a model. There is none if the axioms clash alone."""
    facts, has_model = removable_facts(case), model_test(case, spare)
    for size in range(len(facts) + 1):
        if found := [frozenset(each) for each in combinations(facts, size) if has_model(each)]:
            return found
    return []


def set_aside(case, spare=3):
    """The facts that are in some repair, or None if there is no repair."""
    found = repairs(case, spare)
    return frozenset().union(*found) if found else None


def repaired_answers(case, spare=3):
    """The certain answers given the facts that are not set aside, or None if those have no model."""
    facts = set_aside(case, spare)
    return None if facts is None else certain_answers(case.doubting(*sorted(facts, key=str)), spare)


def model_test(case, spare):
    """A function that says whether there is a model when some facts need not hold."""
    if any(closure.members == "entailed" for closure in case.closures):
        # What such a closure allows depends on the facts that remain.
        return lambda removed: certain_answers(case.doubting(*removed), spare) is not None
    facts = removable_facts(case)
    switches = {fact: clingo.Function("kept", [clingo.Number(i)]) for i, fact in enumerate(facts)}

    @cache
    def solver(merges):
        """One program serves all the sets of facts that merge the same names."""
        stand_in = dict(merges)
        encoding = Encoding(case.doubting(*facts).renamed(stand_in), spare)
        for fact, switch in switches.items():
            encoding.rules.append(f"{{ {switch} }}.")
            encoding.require(substitute(fact, stand_in), switch)
        return encoding.grounded()

    # Fewer facts merge no more names.
    merging = any(name != other for name, other in merge_names(case)[1].items())

    def has_model(removed):
        stand_in = merge_names(case.doubting(*removed))[1] if merging else {}
        assumptions = [(switch, fact not in removed) for fact, switch in switches.items()]
        return solver(tuple(stand_in.items())).solve(assumptions).satisfiable

    return has_model
