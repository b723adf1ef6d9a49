"""Shapes of data that are quadratic, or worse, if they are handled naively."""

import pytest

from omq_sparql import LimitError
from omq_sparql.datalog import relations
from tests.support import reasoner, some

SIZE = 1000
STUDENTS = f":S rdfs:subClassOf {some(':p', ':C')} ."


@pytest.fixture(autouse=True)
def small_joins(monkeypatch):
    monkeypatch.setattr(relations, "_MAX_ROWS", 20 * SIZE)


@pytest.mark.parametrize(
    ("axioms", "fact", "query", "expected"),
    [
        (":C owl:hasKey ( :country :id ) .", ":n{0} a :C ; :country 'AT' ; :id {0} .", "?x a :C", SIZE),
        (":m a owl:InverseFunctionalProperty . :n0 a :C .", ":n{0} :m '' .", "?x a :C", SIZE),
        (
            ":p a owl:FunctionalProperty . :a0 owl:sameAs :b0 .",
            ":a{0} :p :a{1} . :b{0} :p :b{1} .",
            "?x owl:sameAs ?y",
            2 * SIZE + 2,
        ),
        (
            ":p a owl:TransitiveProperty, owl:SymmetricProperty ; rdfs:domain :C .",
            ":n{0} :p :n{1} .",
            "?x a :C",
            SIZE + 1,
        ),
        (STUDENTS, ":n{0} a :S ; :p :hub ; :k :n{1} .", "?x :p _:y . ?z :p _:y . ?x :k ?z", SIZE - 1),
    ],
)
def test_no_join_is_quadratic(axioms, fact, query, expected):
    result = reasoner(axioms + " ".join(fact.format(n, n + 1) for n in range(SIZE))).query(
        f"SELECT * {{ {query} }}"
    )
    assert (len(result), result.status) == (expected, "exact")


def test_all_different_is_not_spelled_out_for_other_patterns():
    source = reasoner(f"[] a owl:AllDifferent ; owl:members ( {' '.join(f':n{n}' for n in range(SIZE))} ) .")
    assert len(source.query("SELECT * { ?s ?p ?o }")) == 2 * SIZE + 2
    assert len(source.query("SELECT * { :n0 owl:differentFrom ?x }")) == SIZE - 1
    with pytest.raises(LimitError, match="1,000,000 rows"):
        source.query("SELECT * { ?x owl:differentFrom ?y }")
