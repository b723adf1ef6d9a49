import pytest

from omq_sparql.errors import QueryError
from omq_sparql.sparql.update import parse_update
from tests.sparql.support import PREFIXES, name, short


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("PREFIX x: <a:> ;", ""),
        ("CREATE SILENT GRAPH :g", ""),
        ("INSERT DATA { :s a :C ; :p [ :q 1 ] GRAPH :g { :s :r 1 } . :s :t 1 } ;", "p q r t type"),
        ("INSERT DATA { :s :p (1) }", "first p rest"),
        ("INSERT DATA { :s :p 1 {| :q 2 |} }", "p q reifies"),
        ("INSERT DATA { << :s :p 1 >> :q 2 }", "q reifies"),
        ("DELETE DATA { :s :p <<( :s :q 1 )>> }", "p"),
        ("DELETE WHERE { GRAPH ?g { ?s :p ?o } } ; INSERT { _:b :q 1 } WHERE { _:b ?p ?o }", "p q"),
        (
            "WITH :g DELETE { ?s :p ?o } INSERT { ?s :q ?o } USING :h USING NAMED :i WHERE { ?s :r+ ?o }",
            "p q",
        ),
        ("DELETE WHERE { :s ?p ?o }", None),
        *[(text, None) for text in ["CLEAR ALL", "DROP GRAPH :g", "LOAD :d", "ADD :g TO DEFAULT"]],
        *[(text, None) for text in ["MOVE SILENT DEFAULT TO GRAPH :g", "COPY :g TO :h ; CREATE GRAPH :i"]],
    ],
)
def test_predicates(text, expected):
    found = parse_update(text, prefixes=PREFIXES).predicates
    assert (None if found is None else " ".join(sorted(short(p.value) for p in found))) == expected


def test_loads_and_services():
    text = "LOAD SILENT <a> INTO GRAPH <g>;load<b>; DELETE {} WHERE { FILTER EXISTS { SERVICE<s>{} } }"
    update = parse_update(text, base="http://e/")
    assert (update.text, update.loads, update.services) == (text, (name("a"), name("b")), (name("s"),))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ASK {}", "column 1: unexpected 'ASK', expected an operation"),
        ("INSERT DATA { ?s :p 1 }", "column 15: INSERT DATA cannot have variables"),
        ("CLEAR ALL ; DELETE DATA { [] :p 1 }", "column 27: DELETE DATA cannot have blank nodes"),
        ("INSERT DATA { :s x:p 1 }", "the prefix 'x:' is not declared"),
        ("CLEAR ALL ; BASE <a:> CLEAR ALL", "only before the first operation"),
        ("INSERT DATA { _:b :p 1 } ; INSERT DATA { _:b :p 2 }", "_:b"),
        ("INSERT DATA { GRAPH ?g { :s :p 1 } }", "column 37: Variables are not allowed in INSERT DATA"),
    ],
)
def test_errors(text, message):
    with pytest.raises(QueryError) as error:
        parse_update(text, prefixes=PREFIXES)
    assert message in str(error.value)
