import pytest
from pyoxigraph import Variable

from omq_sparql.errors import QueryError
from omq_sparql.sparql.outline import Filter, Optional, Select, Triples, walk
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.terms import Source
from tests.sparql.support import PREFIXES, name, parse

X, Y = Variable("x"), Variable("y")


def read(text, bound=()):
    return read_outline(Source(text, None, PREFIXES, 64), bound)


def shape(part):
    inner = " ".join(map(shape, part.inner))
    return type(part).__name__ + (f"({inner})" if inner else "")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("?x :p ?y FILTER(?y) ?y :p ?z BIND(1 AS ?n) ?z :p 1", "Triples Filter Bind Triples"),
        ("{ ?x :p 1 } UNION {} UNION { {} }", "Union(Group(Triples) Group Group(Group))"),
        (
            "OPTIONAL {} MINUS {} LATERAL {} VALUES ?x {}",
            "Optional(Group) Minus(Group) Lateral(Group) Values",
        ),
        ("GRAPH ?g { SERVICE :s { ?x :p 1 } }", "Graph(Group(Service(Group(Triples))))"),
        ("FILTER(EXISTS {} || NOT EXISTS {}) BIND(EXISTS {} AS ?b)", "Filter(Group Group) Bind(Group)"),
        (
            "{ SELECT (EXISTS {} AS ?b) { ?x :p 1 } ORDER BY (EXISTS {}) VALUES ?x {} }",
            "Group(Select(Bind(Group) Group(Triples) Group Values))",
        ),
    ],
)
def test_the_tree_has_the_shape_of_the_query(body, expected):
    assert shape(read(f"ASK {{ {body} }}").top) == f"Select(Group({expected}))"


def test_spans_hold_just_the_text_of_their_parts():
    text = "PREFIX a: <urn:a> select ?x (1 AS ?n) FROM :g {?x :p ?y. # }\noptional{SELECT*{}}}VALUES ?x {} #"
    outline = read(text)
    assert [text[slice(*each.span)] for each in walk(outline.top)] == [
        "(1 AS ?n)",
        "{?x :p ?y. # }\noptional{SELECT*{}}}",
        "?x :p ?y.",
        "optional{SELECT*{}}",
        "{SELECT*{}}",
        "SELECT*{}",
        "{}",
        "VALUES ?x {}",
    ]
    assert text[: outline.top.span[0]] == "PREFIX a: <urn:a> "
    assert (text[slice(*outline.top.head)], text[slice(*outline.dataset)]) == ("?x (1 AS ?n)", "FROM :g ")
    assert outline.variables_in(outline.top.where.span) == {X, Y}
    assert len(list(walk(outline.top, outside=Optional))) == 5


@pytest.mark.parametrize("bound", [(), (Y,)])
def test_its_patterns_are_those_of_the_parser(bound):
    text = "SELECT ?x { ?x :p ?y, ?z GRAPH :g { { SELECT * { ?a :p 1 } } } FILTER EXISTS { ?z :p [] } }"
    first, named, last = (each for each in walk(read(text, bound).top) if isinstance(each, Triples))
    assert (first.pattern, last.pattern) == parse(text, bound=bound).patterns
    assert (first.graph, named.graph, last.graph) == (None, name("g"), None)


def test_only_a_bare_exists_is_the_pattern_of_its_filter():
    top = read("ASK { filter # \n exists {} FILTER NOT EXISTS {} FILTER(EXISTS {}) FILTER(true) }").top
    filters = [each for each in walk(top) if isinstance(each, Filter)]
    assert [each.exists for each in filters] == [filters[0].inner[0], None, None, None]


def test_each_select_has_its_own_grouping():
    text = """SELECT ?x (?a AS ?n) { FILTER(?b) } GROUP BY ?x (?c + 1)
    HAVING(BOUND(?d) && EXISTS { SELECT (SUM(?e) AS ?m) {} }) ORDER BY (?f)"""
    top = read(text).top
    (inner,) = (each for each in walk(top) if isinstance(each, Select))
    assert (top.keys, text[slice(*top.grouping)]) == ((X,), " ?x (?c + 1)")
    assert [text[slice(*each.span)] for each in top.operands] == ["?a", "BOUND(?d)", "?f"]
    assert (inner.keys, inner.grouping, [each.variable.value for each in inner.operands]) == ((), None, ["e"])
    assert read("SELECT ?x {}").top.keys is None


def test_a_star_stands_for_the_variables_in_scope():
    top = read("SELECT * { BIND(1 AS ?a) MINUS { ?x :p ?m } ?y :p ?x { SELECT ?s { ?s :p ?hidden } } }").top
    assert [each.value for each in top.variables] == ["y", "x", "s", "a"]


def test_short_forms():
    outline = read("CONSTRUCT WHERE { ?x :p ?y }")
    assert " ".join(outline.text.split()) == "CONSTRUCT { ?x :p ?y } WHERE { ?x :p ?y }"
    assert shape(outline.top) == "Select(Group(Triples))"
    assert read("DESCRIBE ?x LIMIT 1").top.where.span == (11, 11)
    with pytest.raises(QueryError, match="column 12"):
        read("ASK { ?x :p")
