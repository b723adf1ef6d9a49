"""Which rows can be asked about."""

import pytest
from pyoxigraph import Literal, NamedNode

from omq_sparql import InputError, QueryError, Reasoner
from tests.explaining.support import PREFIXES, ZOO, ask, texts


def test_a_row_may_hold_terms_and_blank_nodes():
    reasoner = Reasoner(data=PREFIXES + ':A rdfs:subClassOf :B . [] a :A ; :n "a\\n\\"} #" . [] a :C .')
    ((blank,),) = reasoner.query("SELECT ?x { ?x a :B }")
    ((other,),) = reasoner.query("SELECT ?x { ?x a :C }")
    query = "SELECT * { ?x a :B ; :n ?n }"
    for row in ({"x": blank, "n": Literal('a\n"} #')}, {"x": str(blank)}):
        assert texts(reasoner.explain(query, row)) == {
            f"{blank} a :A",
            rf'{blank} :n "a\n\"}} #"',
            ":A SubClassOf :B",
        }
    assert f"it is not true that {other} a :B" in reasoner.explain(query, {"x": other}).countermodel
    assert reasoner.explain(query, {"x": Literal("text"), "n": NamedNode("urn:x")}).kind == "non-answer"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"y": ":leo"}, r"'y', but the query gives \?x"),
        ({"x": "leo"}, "not a term"),
        ({"x": "nope:leo"}, "not a term"),
        ({"x": ":leo) } #"}, "not a term"),
        ({"x": '"open'}, "cannot be read"),
        ({"x": "_:"}, "cannot be read"),
        ({"x": '"\ud800"'}, "cannot be read"),
        ({"x": 3}, "must be a pyoxigraph term"),
    ],
)
def test_a_bad_row_is_refused(zoo, row, message):
    with pytest.raises(InputError, match=message):
        zoo("SELECT ?x { ?x a :Cat }", **row)


def test_only_rows_are_explained(zoo):
    with pytest.raises(QueryError, match="only SELECT and ASK"):
        zoo("DESCRIBE :leo")
    with pytest.raises(InputError, match="together with its query"):
        ask(ZOO, x=":leo")
