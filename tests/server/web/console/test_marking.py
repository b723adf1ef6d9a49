"""Which rows are marked as inferred. A missing mark comes with a note; a wrong one must never appear."""

import re

import pytest

from tests.server.support import turtle
from tests.server.web.console.support import serving

DATA = """
:Cat rdfs:subClassOf :Pet .  :loves rdfs:subPropertyOf :knows .  :Eel rdfs:subClassOf :Fish .
:a a :Cat ; :name "A" .  :b a :Pet .  :c a :Pet .  :d a :Cat .
:a :knows :b ; :loves :c .
[ a :Fish ] .  [ a :Eel ] .
:g :says <<( :a :knows "b" )>> .
"""
PETS = "SELECT ?x { ?x a :Pet } ORDER BY ?x"
TRIPLES = "CONSTRUCT WHERE { ?x a :Pet } ORDER BY ?x"
DIGITS = "0 1 2 3 4 5 6 7 8 9"
MANY = " ".join(f"VALUES ?{name} {{ {DIGITS} }}" for name in "ijklm")


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    with serving(turtle(tmp_path_factory.mktemp("pets"), DATA), updates=True) as site:
        browser.open(site.url)
        yield site


@pytest.mark.parametrize(
    ("query", "rows", "caveat"),
    [
        (PETS, [":a inferred", ":b", ":c", ":d inferred"], None),
        ("SELECT ?x { ?x :knows ?y }", [":a", ":a inferred copy"], None),
        ("SELECT DISTINCT ?x { ?x :knows ?y }", [":a"], None),
        ("SELECT ?x ?y { ?x a :Cat OPTIONAL { ?x :name ?y } }", [':a "A"', ":d "], None),
        ("SELECT ?t { :g :says ?t }", ['<<( :a :knows "b" )>>'], None),
        ("CONSTRUCT WHERE { :g :says ?t }", [':g :says <<( :a :knows "b" )>>'], None),
        ("ASK { :b a :Pet }", ["true"], None),
        # Without reasoning, these slices hold other rows.
        (f"{PETS} LIMIT 1 OFFSET 1", [":b"], None),
        (f"{PETS} offset2#{{\nlimit2", [":c", ":d inferred"], None),
        (f"{PETS} OFFSET 1 VALUES ?x {{ :a :b :d }}", [":b", ":d inferred"], None),
        (f"{TRIPLES} OFFSET 2", [":c rdf:type :Pet", ":d rdf:type :Pet inferred"], None),
        (f"SELECT * {{ {{ {PETS} LIMIT 1 OFFSET 1 }} }}", [":b"], "subquery"),
        ("SELECT ?x { ?x a :Pet FILTER(''<'>') } ORDER BY ?x LIMIT 1 OFFSET 1 #'", [":b"], "two ways"),
        (f"SELECT ?x {{ ?x a :Pet {MANY} }} ORDER BY ?x LIMIT 1", [":a"], "too many"),
        (
            f"CONSTRUCT {{ ?x a :Pet }} {{ ?x a :Pet {MANY} }} ORDER BY ?x OFFSET 200000 LIMIT 1",
            [":c rdf:type :Pet"],
            "too many",
        ),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Pet }", ["4"], "group"),
        ("SELECT ?x { ?x a :Pet FILTER(?x = :a && RAND() < 2) }", [":a"], "RAND"),
        ("SELECT ?x { ?x a :Pet BIND(1 AS ?n) FILTER(?x=:a&&0<?n&&RAND()+1>0) }", [":a"], "RAND"),
        # Keywords in names, strings and comments are none.
        (
            'SELECT ?service { ?service a :Pet FILTER(?service IN (:a, :limit5, "NOW()")) } # COUNT(*)',
            [":a inferred"],
            None,
        ),
        ("SELECT ?x { ?x a :Fish }", ["_:", "_: inferred"], None),
        (
            "CONSTRUCT { [] :of ?x } { ?x a :Pet FILTER(?x IN (:a, :b)) }",
            ["_: :of :a inferred", "_: :of :b"],
            "blank nodes",
        ),
        ("CONSTRUCT { [] a :New } { :b a :Pet }", ["_: rdf:type :New"], "blank nodes"),
        ("DESCRIBE :d", [":d rdf:type :Cat", ":d rdf:type :Pet inferred"], None),
        ("DESCRIBE ?x { ?x a :Pet FILTER(?x = :d) }", [":d rdf:type :Cat", ":d rdf:type :Pet"], "described"),
    ],
)
def test_marks(console, site, query, rows, caveat):
    assert sorted(re.sub(r"_:\S+", "_:", row) for row in console.run(query)) == rows
    notes = console.texts("#status > p.muted")
    assert len(notes) == bool(caveat)
    assert all(caveat in note for note in notes)


def test_the_inferred_blank_node_is_the_marked_one(console, site):
    [eel] = console.run("SELECT ?x { ?x a :Eel }")
    assert f"{eel} inferred" in console.run("SELECT ?x { ?x a :Fish }")
    assert "axiom :Eel SubClassOf :Fish" in console.why(f"{eel} inferred")
    console.run("CONSTRUCT WHERE { ?x a :Eel }")
    assert "This triple holds" in console.why(f"{eel} rdf:type :Eel")


def test_an_update_between_the_two_queries(console, site):
    site.update("INSERT DATA { :e a :Gone }")
    asked = []

    def before(path):
        asked.append(path)
        if path == "/sparql" and asked.count(path) == 2:
            site.update("DELETE DATA { :e a :Gone }")

    site.before = before
    assert console.run("SELECT ?x { ?x a :Gone }") == [":e"]
    site.before = None
    assert "the data changed" in console.text("#status")


def test_a_large_result_is_counted_and_paged(console, site):
    rows = console.run(f"SELECT ?i ?x {{ ?x a :Pet {MANY} FILTER(?m = 0) }} ORDER BY ?j ?k ?l ?i ?x")
    assert len(rows) == 100
    assert "40,000 rows · 5,000 of those shown inferred" in console.text("#status")
    assert "Only the first 10,000" in console.text("#status")
    console.find("nav button:nth-child(2)").click()
    assert "101–200 of 10,000" in console.text("nav")
    assert console.rows()[:2] == ["5 :a inferred", "5 :b"]


def test_results_may_arrive_in_any_pieces(console, site):
    script = """const [text, type, done] = arguments;
        const bytes = [...new TextEncoder().encode(text)];
        const body = new ReadableStream({
            pull: (to) => bytes.length ? to.enqueue(Uint8Array.of(bytes.shift())) : to.close() });
        const [response, values] = [new Response(body, {headers: {"Content-Type": type}}), []];
        import(new URL("console/static/reading.js", location))
            .then(({readResults}) => readResults(
                response, (row) => values.push(row.object.value), 9, new AbortController().signal))
            .then(() => done(values), (error) => done(String(error)));"""
    query = r"""{ VALUES ?object { "}]\\" "\"{😀\n" } }"""
    for form, accept in [("SELECT *", "json"), ("CONSTRUCT { :s :p ?object }", "n-triples")]:
        client, media_type = site.app.test_client(), f"application/{accept}"
        text = client.post("/sparql", data={"query": form + query}, headers={"Accept": media_type}).text
        assert sorted(console.driver.execute_async_script(script, text, media_type)) == ['"{😀\n', "}]\\"]


def test_with_an_upstream_store(console, site):
    closing = "{ :Cat <urn:omq:closed> true }"
    site.update(f"INSERT DATA {closing}")
    try:
        with serving(upstream={"url": f"{site.url}sparql?reasoning=none"}) as proxy:
            console.open(proxy.url)
            assert "Cat> has only its asserted members" in console.text("#closed")
            assert console.run(f"PREFIX : <http://example.org/> {PETS}") == [":a", ":b", ":c", ":d"]
            assert "not marked: an upstream store" in console.text("#status")
            assert "axiom :Cat SubClassOf :Pet" in console.why(":a")
    finally:
        site.update(f"DELETE DATA {closing}")
        console.open(site.url)
