import pytest
from rdflib import Literal
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function
from rdflib.plugins.sparql.sparql import SPARQLError

from omq_sparql import QueryError
from tests.plugin.support import COURSES, PEOPLE, E, graph_of, rows


def refuse(_):
    raise SPARQLError("no value")


def crash(_):
    raise RuntimeError("my own")


FUNCTIONS = {
    E.twice: (lambda number: Literal(number.toPython() * 2), False),
    E.type: (lambda literal: literal.datatype, False),
    E.answer: (lambda: Literal(42), False),
    E.age: (lambda call, context: context.ctx.graph.value(call.expr[0], E.age), True),
    E.refuse: (refuse, False),
    E.crash: (crash, False),
    E.python: (lambda: 1, False),
}


@pytest.fixture(scope="module")
def graph():
    for name, (function, raw) in FUNCTIONS.items():
        register_custom_function(name, function, raw=raw)
    yield graph_of(COURSES + ':ann :age "19"^^xsd:byte .')
    for name in FUNCTIONS:
        unregister_custom_function(name)


@pytest.mark.parametrize(
    ("call", "value"),
    [
        (":twice(?age) + 1", "39"),
        (":type(?age)", "http://www.w3.org/2001/XMLSchema#byte"),
        (":answer()", "42"),
        (":age(?x)", "19"),
        (":refuse(?x)", "None"),
        (":twice(1, 2)", "None"),
        ("xsd:integer(2.0)", "2"),
    ],
)
def test_registered_functions_work_on_inferred_rows(graph, call, value):
    assert rows(graph, f"SELECT ?x ?v {{ ?x a :Person ; :age ?age BIND({call} AS ?v) }}") == [f"ann {value}"]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (":crash(1)", RuntimeError, "my own"),
        (":python()", QueryError, "must return"),
        (":other()", QueryError, "other"),
    ],
)
def test_a_failing_function_fails_the_query(graph, call, error, message):
    with pytest.raises(error, match=message):
        rows(graph, f"ASK {{ FILTER({call}) }}")
    assert rows(graph, PEOPLE) == ["ann"]
