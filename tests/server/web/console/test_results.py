"""The order of rows and columns, downloads, and hints on an empty result."""

import json

import pytest
from selenium.webdriver import Keys

from tests.server.support import turtle, until
from tests.server.web.console.support import serving

DATA = """
:Cat rdfs:subClassOf :Pet .  :a a :Pet ; :age 10 .  :b a :Cat ; :age 9 .  :c a :Pet .
:a :likes :b .
"""
DIGITS = "0 1 2 3 4 5 6 7 8 9"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with serving(turtle(tmp_path_factory.mktemp("pets"), DATA)) as site:
        yield site


def test_sorting_by_keyboard_keeps_marks_with_their_rows(console, site):
    def sorts():
        return console.script("return [...document.querySelectorAll('th')].map(each => each.ariaSort)")

    given = console.open(site.url).run(
        "SELECT ?x ?age { ?x a :Pet OPTIONAL { ?x :age ?age } } ORDER BY DESC(?x)"
    )
    assert given == [":c ", ":b 9 inferred", ":a 10"]
    console.find("th:nth-child(2) button").send_keys(Keys.ENTER)
    assert (console.rows(), sorts()) == ([":b 9 inferred", ":a 10", ":c "], [None, "ascending", None])
    console.press(Keys.SPACE)
    assert (console.rows(), sorts()) == ([":a 10", ":b 9 inferred", ":c "], [None, "descending", None])
    console.press(Keys.SPACE)
    assert (console.rows(), sorts()) == (given, [None, None, None])
    console.find("th:nth-child(2) button").click()
    assert "fact :b a :Cat" in console.why(":b 9 inferred")
    console.find("th button").click()
    assert sorts() == ["ascending", None, None]


@pytest.mark.parametrize(
    "ascending",
    [
        "'-INF'^^xsd:double -2 0.5 9 1e1 '11'^^xsd:int 9007199254740992 9007199254740993",
        "2 '1' 'a2' 'a10' 'B' :a",
        """'-0044-03-15'^^xsd:date '0099'^^xsd:gYear '1950-02'^^xsd:gYearMonth
        '2020-01-01T12:00:00+05:00'^^xsd:dateTime '2020-01-01T08:00:00Z'^^xsd:dateTime
        '2020-01-01T04:00:00-05:00'^^xsd:dateTime '2020-01-02'^^xsd:date""",
        "'-P1D'^^xsd:duration 'PT90M'^^xsd:dayTimeDuration 'PT2H'^^xsd:duration 'P1Y'^^xsd:duration",
    ],
)
def test_sorting_is_by_value(console, site, ascending):
    terms = ascending.split()
    values = " ".join(f"({term} {place})" for place, term in reversed(list(enumerate(terms))))
    console.open(site.url).run(f"SELECT ?v ?place {{ VALUES (?v ?place) {{ {values} }} }}", "none")
    console.find("th button").click()
    assert console.texts("td:nth-child(2)") == [str(place) for place in range(len(terms))]


def test_columns_and_downloads_follow_the_query(console, site, tmp_path):
    console.open(site.url).run("SELECT ?z ?a { ?a :age ?z }")
    assert console.texts("th button") == ["?z", "?a"]
    console.run("# ?a\nSELECT DISTINCT*{ BIND('?a' AS $z) ?m :likes ?a FILTER(!BOUND(?b)) }")
    assert console.texts("th button") == ["?z", "?m", "?a"]
    assert console.saved("TSV", tmp_path / "results.tsv").startswith("?z\t?m\t?a\n")

    many = " ".join(f"VALUES ?{name} {{ {DIGITS} }}" for name in "dcba")
    console.run(f"SELECT * {{ {many} VALUES ?e {{ 1 2 }} }}", "none")
    assert "Only the first 10,000" in console.text("#status")
    console.find("nav button:nth-child(2)").click()
    console.find("th button").click()
    assert console.text("nav span").startswith("1\N{EN DASH}100 ")
    assert set(console.texts("td:first-child")) == {"0"}
    whole = json.loads(console.saved("JSON", tmp_path / "results.json"))
    assert (whole["head"]["vars"], len(whole["results"]["bindings"])) == (list("dcbae"), 20_000)


def test_an_empty_result_has_a_hint(console, site):
    console.open(site.url)
    for query in ("SELECT * { ?x a :Pets }", "ASK { ?x a :Pets }", "SELECT (COUNT(*) AS ?n) { ?x a :Pets }"):
        console.run(query)
        assert until(lambda: console.text("#hints")).endswith("or the axioms; did you mean :Pet?")
    asked = []
    site.before = asked.append
    console.run("SELECT * { ?x a :Pet OPTIONAL { ?x :aeg ?y } }")
    site.before = None
    assert console.text("#hints") == ""
    assert "/sparql" in asked and "/console/hints" not in asked


def test_hints_ask_the_upstream_store(site):
    def hints(pattern):
        query = f"PREFIX : <http://example.org/> ASK {{ {pattern} }}"
        return proxy.app.test_client().post("/console/hints", data={"query": query}).json["hints"]

    with serving(upstream={"url": f"{site.url}sparql?reasoning=none"}) as proxy:
        assert hints(":b :likes :a") == []  # no axiom mentions it, so the copy lacks it
        assert hints("?x a :Pets") == [
            "the class :Pets occurs nowhere in the data or the axioms; did you mean :Pet?"
        ]
        assert ["http://example.org/Cat", ""] in proxy.app.test_client().get("/console/names").json["class"]
