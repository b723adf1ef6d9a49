"""A path of length zero with free ends matches no term that only an earlier query has inferred."""

import pytest

from tests.upstream.support import Embedded, dataset

DATA = ":axioms { :Cat rdfs:subClassOf :Pet } :tom a :Cat ."


@pytest.mark.parametrize(
    "pattern",
    [
        "?x :near* ?y",
        "?x :someValuesNear* ?y",
        "?x :near* ?y OPTIONAL { ?x :name ?n }",
        "?x :near* ?y FILTER NOT EXISTS { ?x :name ?n }",
        "{ ?x :name ?n } UNION { ?x :near* ?y }",
    ],
)
def test_after_a_query_about_a_class(pattern):
    embedded = Embedded(dataset(DATA))
    assert embedded.rows("SELECT ?x { ?x a :Pet }") == ["tom"]
    assert embedded.rows(f"SELECT ?x {{ {pattern} }}") == ["Cat", "tom"]
