"""Violations against the oracle, on random knowledge bases."""

from dataclasses import replace

import pytest
from pyoxigraph import BlankNode, RdfFormat, parse

from omq_sparql.auditing import violations
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.oracle import Query, certain_answers, generate
from tests.oracle.render import PREFIXES, statement
from tests.oracle.repairs import removable_facts

HEADER = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in PREFIXES.items())


def is_cited(fact, violation):
    """A fact whose class is an expression has a blank node, which no two readings label alike."""

    def shape(triple):
        return tuple(None if isinstance(term, BlankNode) else term for term in triple)

    quads = parse(f"{HEADER}{statement(fact)} .", RdfFormat.TURTLE)
    return not {shape(each.triple) for each in violation.facts}.isdisjoint(shape(q.triple) for q in quads)


def check(case):
    """Returns how many violations there are."""
    case = replace(case, query=Query(), on_clash="fail")
    answerer = load(Sources(data=case.turtle()), Settings(unique_names=case.unique_names))
    found = violations(answerer)
    if certain_answers(case) is not None:
        assert not found
    elif not found:
        assert answerer.view().base.caveats  # the check has said that it may miss a clash
    assert len({each.key for each in found}) == len(found)
    for violation in found:
        others = [fact for fact in removable_facts(case) if not is_cited(fact, violation)]
        assert certain_answers(case.doubting(*others)) is None, violation.message
    return len(found)


@pytest.mark.parametrize(
    ("kind", "count"), [("dirty", 12), ("dirty-merges", 12), ("scoped", 25), ("swrl-dirty", 8)]
)
def test_violations_are_listed_where_there_is_no_model_and_their_facts_clash(kind, count):
    assert sum(check(generate(kind, seed)) for seed in range(count))
