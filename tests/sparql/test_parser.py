import pytest
from pyoxigraph import BaseDirection, Literal, NamedNode, Store, Variable

from omq_sparql.sparql.splice import pattern_text, splice
from tests.sparql.support import name, parse, short


def patterns(text, **options):
    return [short(pattern_text(p.triples, p.paths)) for p in parse(text, **options).patterns]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("?s :p ?a, ?b ;; a :C ; .", ["?s <p> ?a . ?s <p> ?b . ?s <type> <C> ."]),
        ("?s :p [ :q _:n0 ]", ["_:n1 <q> _:n0 . ?s <p> _:n1 ."]),
        ("(?a ()) .", ["_:n0 <first> ?a . _:n0 <rest> _:n1 . _:n1 <first> <nil> . _:n1 <rest> <nil> ."]),
        ("?s ^:p ?a ; (:p) ?b ; ^(^:p) ?c", ["?a <p> ?s . ?s <p> ?b . ?s <p> ?c ."]),
        ("?x a:b", ["?x <type> <b> ."]),
        ("?s :p ?o FILTER(?a<?b&&?c>?d) $o :q ?z", ["?s <p> ?o . ?o <q> ?z ."]),
        ("?s :p ?o BIND(1 AS ?v) ?o :q ?z", ["?s <p> ?o .", "?o <q> ?z ."]),
        ("?s :p ?o # } ?a ?b ?c\n", ["?s <p> ?o ."]),
        ("VALUES ?v { '}' <a:#> :a\\' '''\n'}''' # }\n } ?s :p ?o", ["?s <p> ?o ."]),
        ("GRAPH ?g { ?s :p ?o FILTER EXISTS { ?s :q ?o } } SERVICE :s { ?s :r ?o }", []),
        ("OPTIONAL { ?s :p ?o } LATERAL { ?s :q ?o } MINUS { ?s :r ?o }", [f"?s <{p}> ?o ." for p in "pqr"]),
    ],
)
def test_patterns(where, expected):
    assert patterns(f"SELECT*{{{where}}}") == expected


def test_exists_is_found_in_every_expression():
    found = patterns(
        """SELECT (EXISTS { ?s :a ?o } AS ?x) { BIND(IF(NOT EXISTS { ?s :b ?o }, 1, 2) AS ?y) }
        GROUP BY EXISTS { ?s :c ?o } HAVING (SUM(1 IN (EXISTS { ?s :d ?o })))
        ORDER BY DESC(EXISTS { ?s :e ?o })"""
    )
    assert found == [f"?s <{p}> ?o ." for p in "abcde"]


@pytest.mark.parametrize(
    "term",
    [
        *[
            "1",
            "1.",
            "-1.50",
            "+.5",
            "1.e1",
            "- 1",
            "01",
            "true",
            "false",
            "()",
            "''",
            '""""a"""',
            "'''a\nb'''",
        ],
        *[
            r"'\t\u00e9\U0001F600\\u0041'",
            "'a' @EN-gb",
            "'a'@en--rtl",
            "'a' ^^ :t",
            r":a\.b%20c\~",
            ":a..b",
            ":",
        ],
        "'a'^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>",
        *["<>", "<#f>", "<../../../x/./y>", "<?z>", "<//h>", "<http://a/../b>", r"<\u0041>", "r:x", ":é"],
    ],
)
def test_terms_are_those_of_pyoxigraph(term):
    base, prologue = "http://b/c/d?q#f", "BASE <e/f> PREFIX r: <../g/> PREFIX : <http://e/>"
    (expected,) = Store().query(f"{prologue} CONSTRUCT {{ :s :p {term} }} {{}}", base_iri=base)
    (pattern,) = parse(f"{prologue} ASK {{ :s :p :o, {term} }}", base=base).patterns
    assert pattern.triples[1].object == expected.object


@pytest.mark.parametrize(
    ("path", "text", "properties", "may_be_empty"),
    [
        ("(:p / ^:q)+", "(<p>/^<q>)+", "pq", False),
        (":p* / :q? | :q", "<p>*/<q>?|<q>", "pq", True),
        (":p* / :q | :q", "<p>*/<q>|<q>", "pq", False),
        ("(:p? | :q)+", "(<p>?|<q>)+", "pq", True),
        ("^:p+", "^<p>+", "p", False),
        (":p | !(a | ^:q)", "<p>|!(<type>|^<q>)", None, False),
    ],
)
def test_paths(path, text, properties, may_be_empty):
    (found,) = parse(f"ASK {{ ?s {path}?o }}").patterns[0].paths
    assert (short(found.path), found.may_be_empty) == (text, may_be_empty)
    assert found.properties == (properties and {name(p) for p in properties})


def test_a_sequence_is_a_join_on_existential_variables():
    (pattern,) = parse("SELECT * { ?s :p / ^:q / :r* ?o }").patterns
    (first, second), (last,) = pattern.triples, pattern.paths
    assert (first.object, second.subject) == (second.object, last.subject)
    assert pattern.exposed == {first.subject, last.subject}


def test_spans_hold_their_dot_and_nothing_more():
    query = parse("ASK { ?s :p 1. ?s :q 2 . # c\n FILTER(?s) . ?s :r 3 ; # d\n }")
    assert [query.text[a:b] for a, b in query.patterns[0].spans] == ["?s :p 1. ?s :q 2 .", "?s :r 3 ;"]


def test_prefixes_may_start_like_keywords():
    prefixes = dict.fromkeys(
        ["", "a", "graph", "service", "filter", "selection", "named", "silently"], "http://e/"
    )
    text = """ASK FROM named:d { selection:a a:b graph:c . service:x filter:p (1) ; service:q 2
        filter:f(?x) graph:g {} service:s {} SERVICE silently:t {} }"""
    query = parse(text, prefixes=prefixes)
    assert [t.predicate for t in query.patterns[0].triples if short(t.subject)[0] == "<"] == [
        *map(name, "bpq")
    ]
    assert query.services == (name("s"), name("t"))
    assert [graph.name for graph in query.graphs] == [name("g")]
    assert (query.default_graphs, query.named_graphs) == ((name("d"),), ())


def test_graphs_services_and_dataset():
    query = parse(
        """PREFIX x: <urn:x:> DESCRIBE :a FROM :d FROM NAMED x:n { GRAPH :g { graph ?h { SERVICE:x {} } }
        SERVICE SILENT ?e { GRAPH :remote {} FILTER EXISTS { SERVICE :y {} } } }"""
    )
    assert [(query.text[slice(*g.span)], g.name) for g in query.graphs] == [
        ("GRAPH :g { graph ?h { SERVICE:x {} } }", name("g")),
        ("graph ?h { SERVICE:x {} }", Variable("h")),
    ]
    assert query.services == (name("x"), Variable("e"), name("y"))
    assert (query.default_graphs, query.named_graphs) == ((name("d"),), (NamedNode("urn:x:n"),))
    assert (query.form, query.prefixes) == ("DESCRIBE", (("", "http://e/"), ("x", "urn:x:")))


def test_a_long_string_with_a_bad_escape_hides_no_service():
    # pyoxigraph falls back to "" and "a" here.
    assert parse('ASK { VALUES ?v { """a" } SERVICE :s {} #\\uD800 """ }\n }').services == (name("s"),)


@pytest.mark.parametrize(
    ("where", "triples"),
    [
        ("?s :p ?o ~ ?r {| :q ?z |}", "?s <p> ?o . ?r <q> ?z ."),
        ("<< ?s :p ?o >> :q ?z", "_:n0 <q> ?z ."),
        ("?r :q <<( ?s :p ?o )>>", "?r <q> _:n0 ."),
    ],
)
def test_rdf_12_is_opaque(where, triples):
    (pattern,) = parse(f'VERSION "1.2" ASK {{ {where} }}').patterns
    assert pattern.opaque
    assert short(pattern_text(pattern.triples)) == triples
    assert {str(term) for term in pattern.exposed} == {word for word in triples.split() if word[0] in "?_"}


def test_a_base_direction_is_an_ordinary_literal():
    (pattern,) = parse("ASK { ?s :p 'a'@ar--rtl }").patterns
    assert not pattern.opaque
    assert pattern.triples[0].object == Literal("a", language="ar", direction=BaseDirection.RTL)


def test_construct_where_is_written_out():
    query = parse("CONSTRUCT FROM :d WHERE { ?s :p [] } LIMIT 1")
    assert query.text == "CONSTRUCT { ?s :p [] }  FROM :d WHERE { ?s :p [] } LIMIT 1"
    (pattern,) = query.patterns
    assert pattern.spans[0][0] > query.text.index("WHERE")
    assert pattern.exposed == {Variable("s")}


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("{ ?x :a ?y } UNION { ?x :b ?z . }", ["ab"]),
        ("{ ?x :a 1 } UNION { { ?x :b 1 } UNION { { ?x :c 1 } } }", ["abc"]),
        ("{ ?x :a 1 } UNION { ?y :b 1 } UNION { ?x :c 1 } UNION { ?z :d 1 }", ["ac", "bd"]),
        ("{ ?x :a 1 } UNION { ?x :b 1 FILTER(true) } UNION { ?x :c 1 ; :p+ 1 } UNION { ?x :d 1 ~ }", []),
        ("{ ?x :a 1 } UNION { { ?x :b 1 } UNION { ?x :c 1 } FILTER EXISTS {} }", ["bc"]),
        ("{ ?x :a 1 } UNION { OPTIONAL { ?x :b 1 } } UNION { SELECT ?x { ?x :c 1 } } UNION {}", []),
        ("GRAPH :g { { ?x :a 1 } UNION { ?x :b 1 } }", []),
    ],
)
def test_unions(where, expected):
    query = parse(f"SELECT ?x {{ {where} }}")
    found = ["".join(b.triples[0].predicate.value[-1] for b in union.branches) for union in query.unions]
    assert found == expected
    assert {id(b) for union in query.unions for b in union.branches} <= set(map(id, query.patterns))


def test_a_branch_can_be_added_at_the_end_of_a_union():
    query = parse("SELECT ?x { {?x :a 1} UNION {?x :b 1} UNION {BIND(1 AS ?x)}?x :c 1 }")
    end = query.unions[0].end
    text = splice(query.text, [(query.patterns[-1].spans[0], "{}"), ((end, end), " UNION {?x :d 1}")])
    assert text == "SELECT ?x { {?x :a 1} UNION {?x :b 1} UNION {BIND(1 AS ?x)} UNION {?x :d 1}{} }"
