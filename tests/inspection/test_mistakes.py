"""Closures that would do nothing, or the wrong thing, in silence."""

import pytest

from tests.support import reasoner


@pytest.mark.parametrize(
    ("data", "options", "warning"),
    [
        (":g { :C omq:closed true . :a a :C }", {}, "--union-default-graph"),
        (":C omq:closed true . :g { :a a :C }", {}, "members in :g do not count"),
        (":a :p :b . :g { :p omq:closed true . :a :p :c }", {}, "--union-default-graph"),
        (":g { :C omq:closed true . :a a :C }", {"union_default_graph": True}, None),
        (":g { :C omq:closed true } :h { :a a :C } :b a :C .", {}, "members in :h"),
        (":a a :C . :g { :C omq:closed true . :a a :C }", {}, None),
        (":chair a :Person ; omq:closed true .", {}, "as an individual only"),
        (":board :ledBy :chair . :chair omq:closed true .", {}, "as an individual only"),
        (":C a owl:Class, :Kind ; omq:closed true .", {}, None),
        (":C rdfs:label 'none yet' ; omq:closed true .", {}, None),
    ],
)
def test_a_closure_that_misses_its_aim_is_warned_of(data, options, warning):
    found = [each for each in reasoner(data, **options).check().warnings if "closed" in each]
    assert [warning in each for each in found] == [True] * bool(warning)
