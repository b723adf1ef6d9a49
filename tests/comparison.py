"""The reasoner against the oracle. For a long hunt, with each failure shrunk:

python -m tests.comparison KIND[,KIND...] FIRST_SEED LAST_SEED [--large]
"""

import sys
from collections import Counter
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from unittest.mock import patch

from omq_sparql import InconsistentError
from omq_sparql.answering.question import Question
from omq_sparql.datalog import residual
from omq_sparql.engines.lazy import propagation, rewriting
from omq_sparql.logic import reduction
from omq_sparql.optimisations import Optimisations
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.oracle import certain_answers, chase_answers, generate, repaired_answers, set_aside

CHASED = ("horn-cyclic", "paths")  # the kinds whose countermodels are infinite


@dataclass(frozen=True)
class Outcome:
    rows: set | None  # None: inconsistent
    reasons: tuple = ()
    set_aside: int = 0


def answer(case, optimisations=None):
    options = {} if case.on_clash == "fail" else {"on_clash": case.on_clash}
    settings = Settings(
        optimisations=optimisations or Optimisations(), unique_names=case.unique_names, **options
    )
    return ask(load(Sources(data=case.turtle()), settings), case.sparql(), count_set_aside=bool(options))


@contextmanager
def at_any_size():
    """Small cases take the shortcuts that are meant for large terminologies and large data."""
    with (
        patch.object(reduction, "WORTHWHILE", 1),
        patch.object(rewriting, "_MANY_TERMS", 0),
        patch.object(propagation, "_DEEP", 1),
        patch.object(residual, "_LARGE", 0),
    ):
        yield


def ask(answerer, query, count_set_aside=False):
    try:
        result = answerer.answer(Question(query))
    except InconsistentError:
        return Outcome(None)
    rows = {tuple(term.value.removeprefix("http://example.org/") for term in row) for row in result}
    return Outcome(rows, result.reasons, result.set_aside if count_set_aside else 0)


def agrees(outcome, expected):
    """No row that is not certain, and none missing under `exact`."""
    if outcome.reasons:
        return expected is None or outcome.rows <= expected
    return outcome.rows == expected


def expected_rows(case, outcome, horn=False):
    if horn:
        return chase_answers(case)
    answers = certain_answers if case.on_clash == "fail" else repaired_answers
    # A countermodel may need more unnamed elements than the first try has.
    expected = answers(case)
    return expected if agrees(outcome, expected) else answers(case, spare=6)


def expected_set_aside(case, outcome):
    """How many facts are set aside. None are where the answer is an error."""
    if case.on_clash == "fail" or outcome.rows is None:
        return 0
    expected = len(set_aside(case) or ())
    return expected if expected == outcome.set_aside else len(set_aside(case, spare=6) or ())


def fails(case, horn):
    try:
        outcomes = [answer(case)]
        with at_any_size():
            outcomes += [reduced] if (reduced := answer(case)) not in outcomes else []
    except Exception as error:
        return repr(error)
    for outcome in outcomes:
        if not agrees(outcome, expected := expected_rows(case, outcome, horn)):
            return f"got {outcome}, expected {expected}"
        if not outcome.reasons and outcome.set_aside != (count := expected_set_aside(case, outcome)):
            return f"got {outcome}, expected {count} set aside"
    return False


def shrink(case, is_bad):
    # Without its owl:AllDifferent, a case could merge unique names in ways that the oracle does not follow.
    kept = ("different", *case.individuals) if case.unique_names else None
    for statement in case.statements:
        if statement != kept and is_bad(smaller := case.without(statement)):
            case = smaller
    return case


def hunt(kind, seeds):
    causes, horn = Counter(), kind in CHASED
    for seed in seeds:
        case = generate(kind, seed)
        if fails(case, horn):
            case = shrink(case, lambda smaller: fails(smaller, horn))
            print(f"--- {kind} {seed}: {fails(case, horn)}\n{case}", flush=True)
            causes["WRONG"] += 1
        else:
            causes.update({each.rpartition(": ")[2] for each in answer(case).reasons} or ["exact"])
    print(kind, dict(causes), flush=True)


if __name__ == "__main__":
    for name in sys.argv[1].split(","):
        with at_any_size() if "--large" in sys.argv else nullcontext():
            hunt(name, range(int(sys.argv[2]), int(sys.argv[3])))
