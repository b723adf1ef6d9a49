"""Explanations of seeded random cases, judged by the oracle. For a long hunt:

python -m tests.explaining.test_random KIND[,KIND...] FIRST_SEED LAST_SEED
"""

import re
import sys
import traceback
from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

import pytest

from omq_sparql.explaining import explain
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.row.given import read_row
from omq_sparql.explaining.row.inquiry import Inquiry
from omq_sparql.explaining.why_not.absence import Absence
from tests import comparison
from tests.explaining.evaluator import structure_of
from tests.explaining.support import (
    as_row,
    assert_minimal,
    knowing,
    one_axiom_each,
    question,
    read_back,
    with_row,
    wording,
)
from tests.oracle import Closure, Query, certain_answers, fix_closures, generate, set_aside
from tests.oracle.repairs import removable_facts
from tests.oracle.restrictions import is_c_acyclic
from tests.oracle.terms import TOP, compared, is_class, parse, scope_parts, tags

# An edge back up stands for an endless tree only where nothing counts edges or looks for cycles.
FRAGILE = {
    "min",
    "max",
    "exactly",
    "functional",
    "inverse-functional",
    "chain",
    "self",
    "asymmetric",
    "irreflexive",
    "disjoint-properties",
}


def check_answer(case, answerer, values):
    explanation = explain(answerer, question(answerer, case.sparql()), as_row(case, values))
    assert explanation.kind == "answer"
    assert explanation.minimal
    assert_minimal(with_row(case, values), read_back(case, explanation), {()})
    yield "justification"
    if any(each.kind == "closure" for each in explanation.statements):
        yield "justification with a closure"
    if set(read_back(case, explanation)).intersection(case.scopes):
        yield "justification with a scope"


def check_non_answer(case, answerer, values):
    asked, row, boolean = question(answerer, case.sparql()), as_row(case, values), with_row(case, values)
    explanation = explain(answerer, asked, row)
    assert explanation.kind == "non-answer"
    assert explanation.countermodel
    assert not any(
        "_:" in line for line in explanation.countermodel if not line.startswith("nothing matches")
    )
    for suggestion in explanation.suggestions:
        if found := re.search(r":(\w+) omq:complete (\[ owl:inverseOf )?:(\w+)", suggestion):
            scope = "complete", found[1], ("inv", found[3]) if found[2] else found[3]
            closed = replace(boolean, axioms=(*case.axioms, scope))
            yield "completing"
        else:
            name, value = re.search(r":(\w+) omq:closed (\S+)", suggestion).groups()
            closure = Closure(name, "asserted" if value == "true" else "entailed")
            closed = replace(boolean, closures=(*case.closures, closure))
        assert certain_answers(closed) == {()} or certain_answers(closed, spare=6) == {()}, suggestion
        yield "closing"

    inquiry, view = Inquiry(answerer, asked), answerer.view()
    countermodel = Absence(inquiry, view, read_row(inquiry, row), Deadline(600)).countermodel()
    model = structure_of(countermodel.model, view.base, case)
    is_fragile = tags(case.axioms + case.facts + case.query.atoms) & FRAGILE or not is_c_acyclic(case)
    if countermodel.caveats or model.has_unknown_value or (model.is_folded and is_fragile):
        yield "countermodel with no finite form to check"
        return
    assert [
        each for each in case.axioms + case.facts if each not in case.scopes and not model.satisfies(each)
    ] == []
    for closure in fix_closures(case).closures:
        if any(closure.predicate in fact for fact in case.doubted):
            assert model.keeps_within(closure.predicate, TOP, closure.members), closure
        else:
            assert model.obeys(closure), closure
    for predicate, concept in map(scope_parts, case.scopes):
        assert model.keeps_within(predicate, concept, case.asserted(predicate)), predicate
    assert not any(map(model.matches, boolean.query.branches))
    yield "countermodel"
    if any(isinstance(each, tuple) for each in model.domain):
        yield "countermodel with a placed witness"
    if countermodel.model.aliases:
        yield "countermodel with merged names"
    if not all(isinstance(each, str) for each in model.domain):
        yield "countermodel with an unnamed element"


def check_missing_closure(case, closure, rows):
    """Without the closure, a row that needs it must lead back to it."""
    answerer = knowing(case.without(closure).turtle(), unique_names=case.unique_names)
    outcome = comparison.ask(answerer, case.sparql())
    if outcome.rows is not None and not outcome.reasons and (lost := rows - outcome.rows):
        explanation = explain(answerer, question(answerer, case.sparql()), as_row(case, min(lost)))
        assert any(each.startswith(f"close :{closure.predicate}:") for each in explanation.suggestions)
        yield "closure found again"


def repaired(case, suggestion):
    if found := re.fullmatch(r"add the facts? (.*?)(, for a new X)?", suggestion):
        facts = []
        for triple in re.split(", | and ", found[1].replace("X", "new")):
            subject, predicate, value = (parse(word.lstrip(":"))[0] for word in triple.split())
            facts.append(
                ("type", subject, value) if triple.split()[1] == "a" else ("edge", subject, predicate, value)
            )
        return replace(case, facts=(*case.facts, *facts))
    if found := re.fullmatch(r"remove the \w+ (.*)", suggestion):
        if name := re.fullmatch(r":(\w+) a owl:NamedIndividual", found[1]):
            return replace(case, declared=tuple(each for each in case.individuals if each != name[1]))
        return case.without(*(each for each in case.axioms + case.facts if wording(each) == found[1]))
    if found := re.fullmatch(r"leave (.*) open (for|on) (.*)", suggestion):
        text = f"{found[1]} is {'complete' if found[2] == 'for' else 'closed'} {found[2]} {found[3]}"
        return case.without(*(each for each in case.scopes if wording(each) == text))
    verb, name = re.match(r"(leave|close) :(\w+)", suggestion).groups()
    others = tuple(each for each in case.closures if each.predicate != name)
    return replace(case, closures=others + (Closure(name, "entailed"),) * (verb == "close"))


def check_clash(case, explanation):
    assert explanation.minimal
    assert_minimal(replace(case, query=Query()), read_back(case, explanation), None)
    assert explanation.suggestions
    yield "clash"
    others = [
        each for each in explanation.notes if "--no-unique-names" not in each and "--on-clash" not in each
    ]
    bare = replace(case.doubting(*removable_facts(case)), query=Query())
    if all(each.members == "asserted" for each in case.closures):
        can_help = certain_answers(bare) is not None or certain_answers(bare, spare=6) is not None
        assert can_help == any("--on-clash" in each for each in explanation.notes)
    if case.unique_names:
        free = replace(case, query=Query(), unique_names=False)
        has_model = certain_answers(free) is not None or certain_answers(free, spare=6) is not None
        assert has_model == any("there is no clash" in each for each in explanation.notes)
        yield "clash of names" if has_model else "clash with any names"
    for suggestion in explanation.suggestions:
        after = replace(repaired(case, suggestion), query=Query())
        is_consistent = certain_answers(after) is not None or certain_answers(after, spare=6) is not None
        assert is_consistent == (not others), suggestion
        yield "repair"


def spoiled(case, seed):
    """With random members of classes, until there is no model or eight have been added."""
    random, classes = Random(seed), case.names(is_class)
    for _ in range(8):
        if certain_answers(replace(case, query=Query())) is not None:
            fact = "type", random.choice(case.individuals), random.choice(classes)
            case = replace(case, facts=tuple(dict.fromkeys((*case.facts, fact))))
    return case


def check(kind, seed):
    """A kind such as `scoped+fail` or `scoped+set-aside` is spoiled, and has that for `on_clash`."""
    kind, _, on_clash = kind.partition("+")
    case = one_axiom_each(generate(kind, seed))
    case = replace(spoiled(case, seed), on_clash=on_clash) if on_clash else case
    answerer = knowing(case.turtle(), unique_names=case.unique_names, on_clash=case.on_clash)
    random, overall = Random(seed), explain(answerer, None, {})
    if overall.kind == "inconsistent":
        yield from check_clash(case, overall) if case.on_clash == "fail" else ()
        return
    if overall.set_aside:  # from here on, the case has only the facts that are kept
        case = case.doubting(*sorted(set_aside(case), key=str))
        yield "facts set aside"
    outcome = comparison.ask(answerer, case.sparql())
    if outcome.reasons:
        return
    rows = outcome.rows
    others = set(product(case.individuals, repeat=len(case.query.variables))) - rows
    if compared(case.query.atoms):  # that a name is the same as itself is no row
        others = {row for row in others if len(set(row)) == len(row)}
    for found, checker in ((rows, check_answer), (others, check_non_answer)):
        if found:
            yield from checker(case, answerer, random.choice(sorted(found)))
    for closure in () if case.doubted else case.closures:
        yield from check_missing_closure(case, closure, rows)


@pytest.mark.parametrize(
    ("kind", "seeds"), [("shoi", 40), ("owl", 25), ("data", 12), ("cyclic", 8), ("crowd", 6), ("swrl", 5)]
)
def test_the_oracle_agrees_with_every_explanation(kind, seeds):
    checked = Counter(each for seed in range(seeds) for each in check(kind, seed))
    assert checked["justification"] >= seeds // 4
    assert checked["countermodel"] >= seeds // 4
    if kind == "shoi":
        rare = (
            "clash",
            "repair",
            "closure found again",
            "justification with a closure",
            "countermodel with an unnamed element",
        )
        assert all(checked[each] for each in rare), checked


@pytest.mark.parametrize(
    ("kind", "seeds", "rare"),
    [
        ("dl", (100, 108, 124, 137), "a placed witness"),
        ("dl-names", (24, 25, 29, 30, 33, 37, 39), "merged names"),
    ],
)
def test_the_oracle_agrees_where_terms_can_be_one_thing(kind, seeds, rare):
    checked = Counter(each for seed in seeds for each in check(kind, seed))
    assert checked["justification"]
    assert checked[f"countermodel with {rare}"]


@pytest.mark.parametrize(
    ("kind", "seeds", "rare"),
    [
        ("scoped", range(8), ("justification with a scope",)),
        ("scoped+fail", range(6), ("repair",)),
        ("scoped+set-aside", range(3, 8), ("facts set aside",)),
        ("dl-scoped", range(2), ()),
        ("dirty", range(8), ("facts set aside",)),
        ("dirty-merges", range(4), ("facts set aside",)),
    ],
)
def test_the_oracle_agrees_on_scopes_and_on_facts_that_are_set_aside(kind, seeds, rare):
    checked = Counter(each for seed in seeds for each in check(kind, seed))
    assert all(checked[each] for each in ("justification", "countermodel", *rare)), checked


def hunt(kind, seeds):
    checked = Counter()
    for seed in seeds:
        try:
            checked.update(check(kind, seed))
        except Exception as error:
            checked["WRONG"] += 1
            line = traceback.extract_tb(error.__traceback__)[-1]
            print(f"--- {kind} {seed}: {error!r} at {line.name}: {line.line}", flush=True)
    print(kind, dict(checked), flush=True)


if __name__ == "__main__":
    for name in sys.argv[1].split(","):
        hunt(name, range(int(sys.argv[2]), int(sys.argv[3])))
