import select
import socket

import pytest

from omq_sparql.errors import QueryError
from omq_sparql.sparql.update import parse_update
from tests.sparql.support import parse


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1, column 1: unexpected end of text, expected SELECT or"),
        ("SELECT ?x {\n  ?x foaf:name ?y }", "line 2, column 6: the prefix 'foaf:' is not declared"),
        ("SELECT ?x { ?x abc:name ?y }", "column 16: the prefix 'abc:' is not declared"),
        ("ASK { graphs:a :p 1 }", "column 7: the prefix 'graphs:' is not declared"),
        ("ASK { VALUES ?x { :a b:c } }", "column 22: the prefix 'b:' is not declared"),
        ("ASK { ?x :p ?y", "the '{' at line 1, column 5 is not closed"),
        ("ASK { FILTER(?x }", "unexpected '}', expected ')'; the '(' at line 1, column 13 is not closed"),
        ("ASK { ?x :p ?y ?z :q 1 }", "column 16: unexpected '?z', expected '.'"),
        ("ASK { ?x :p }", "unexpected '}', expected an object"),
        ("ASK { ?x :p 'a }", "column 13: this string is not closed"),
        ("ASK { ?x :p <a b> }", "this IRI is not closed, or has an invalid character"),
        ("ASK { ?x :p <a> }", "'<a>' is not a valid IRI"),
        ("ASK { ?x :p 'a'@en--up }", "'@en--up' is not a valid language tag"),
        ("ASK { ?x :p '\ud800' }", "column 14: this is not a Unicode character"),
        ("ASK { FILTER(LEN(?x)) }", "there is no function 'LEN'"),
        ("ASK { FILTER(STR(1, 2)) }", "column 14: STR takes 1 argument(s), not 2"),
        ("ASK { ?x :p 1 BIND(1 AS ?x) }", "column 25: BIND assigns ?x"),
        ("ASK { VALUES (?x ?y) { (1 2) (3) } }", "column 30: this row of VALUES has 1 values for 2"),
        ("ASK { _:b :p 1 OPTIONAL { _:b :q 1 } }", "'_:b' is used in two graph patterns"),
        ("ASK { _:b :p 1 BIND(1 AS ?x) _:b :q 1 }", "'_:b' is used in two graph patterns"),
        ("SELECT ?y { ?x :p ?y } GROUP BY ?x", "column 8: ?y is selected, but neither grouped"),
        ("SELECT ?x ?x {}", "?x is selected twice"),
        ("SELECT (?y + 1 AS ?z) { ?x :p ?y } GROUP BY ?x", "an expression with a variable that is unbound"),
        ("ASK {} LIMIT 1 LIMIT 2", "invalid syntax near"),
        ("ASK {} }", "unexpected '}', expected the end of the query"),
    ],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(QueryError) as error:
        parse(text)
    assert message in str(error.value)


@pytest.mark.parametrize("options", [{"base": "relative"}, {"prefixes": {"x": "a b"}}])
def test_bad_arguments(options):
    with pytest.raises(QueryError, match="not a valid IRI"):
        parse("ASK {}", **options)


def test_validation_makes_no_request():
    # The listener never answers, so a request would also hang the test.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        iri = f"<http://127.0.0.1:{listener.getsockname()[1]}/>"
        assert parse(f"ASK {{ SERVICE {iri} {{ ?s ?p ?o }} }}").services
        assert parse_update(f"# c\nBASE <a:b> LOAD {iri}").loads
        assert parse_update(f"INSERT {{ ?s ?p ?o }} WHERE {{ SERVICE SILENT {iri} {{ ?s ?p ?o }} }}").services
        assert select.select([listener], [], [], 0)[0] == []
