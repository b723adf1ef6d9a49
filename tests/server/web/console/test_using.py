"""The console as it is used. Every site here is behind a path prefix."""

import pytest
from selenium.webdriver import Keys

from tests.server.support import CLOSED, COURSES, turtle, until
from tests.server.web.console.support import OUTAGE, held, serving

ROOMS = [":basement inferred", ":lab"]


@pytest.mark.parametrize("path", ["", "sparql", "sparql/"])
def test_it_loads_only_from_its_own_server(console, building, path):
    assert console.open(building.url + path).run(OUTAGE) == ROOMS
    assert console.text("#endpoint") == f"{building.url}sparql"
    loaded = console.script("return performance.getEntriesByType('resource').map(each => each.name)")
    assert any(url.endswith("codemirror.min.js") for url in loaded)
    assert all(url.startswith(building.url) for url in loaded)


def test_the_keyboard_is_enough(console, building):
    def tab_to(text, holding=None):
        for _ in range(15):
            console.press(Keys.TAB, holding=holding)
            if (
                console.script("return document.activeElement.value || document.activeElement.innerText")
                == text
            ):
                return
        pytest.fail(f"{text} cannot be reached")

    console.open(building.url)
    console.press("a", holding=Keys.CONTROL)
    console.press(OUTAGE)
    console.press(Keys.ENTER, holding=Keys.CONTROL)
    assert console.settle() == ROOMS
    assert "SELECT" in console.texts(".cm-keyword")
    tab_to("Why?")
    console.press(Keys.ENTER)
    explanation = console.explanation()
    assert "fact :basement a :ServerRoom" in explanation
    assert "axiom :ServerRoom SubClassOf :cooledBy some :Cooler" in explanation
    assert "closure :Cooler is closed" in explanation
    console.press(Keys.ESCAPE)
    assert not console.find("#explanation").is_displayed()
    assert console.driver.switch_to.active_element.text == "Why?"
    tab_to("certain", holding=Keys.SHIFT)
    console.press(Keys.RIGHT)
    assert console.settle() == [":lab"]
    assert "W3C" in console.text("#status")
    console.press(Keys.RIGHT)
    assert console.settle() == [":lab"]
    assert "Asserted triples only" in console.text("#status")
    console.driver.refresh()
    until(lambda: OUTAGE in console.text("#editor"))
    assert console.find("[value=none]").is_selected()


def test_status_closures_prefixes_and_program(console, building):
    console.open(building.url).run(OUTAGE)
    assert console.text("#status .badge") == "exact"
    assert "2 rows · 1 inferred" in console.text("#status")
    assert console.text("#closed") == ":Cooler has only its entailed members"
    console.find("aside summary").click()
    assert "http://example.org/building/" in console.texts("#prefixes dd")
    console.find("#program summary").click()
    program = building.app.test_client().post("/rewrite", data={"query": OUTAGE}).json["program"]
    assert until(lambda: console.text("#program pre")).splitlines()[0] == program.splitlines()[0]
    assert ":-" in console.text("#program pre")
    own = "PREFIX : <urn:other:> # PREFIX c: <x>\nPREFIX b:<http://example.org/building/>"
    assert console.run(f"{own} SELECT * {{ ?x a b:Office }}") == ["b:office"]


def test_why_for_every_form(console, building):
    console.open(building.url)
    assert console.run("ASK { :split1 a :Cooler }") == ["true inferred"]
    assert "axiom :SplitUnit SubClassOf :Cooler" in console.why("true inferred")
    assert console.run("ASK { :office a :Cooler }") == ["false"]
    assert "It may be that" in console.why("false")
    console.run("DESCRIBE :split1")
    assert "fact :split1 a :SplitUnit" in console.why(":split1 rdf:type :Cooler inferred")
    console.run("CONSTRUCT { ?x :is :cold } { ?x a :SplitUnit }")
    assert "comes from the query's template" in console.why(":split1 :is :cold")


def test_why_not_then_a_closure_then_a_clash(console):
    attends = "SELECT ?student ?course { ?student :attends ?course }"
    with serving(COURSES, updates=True) as site:
        assert console.open(site.url).run(attends) == []
        assert console.text("#closed").startswith("Nothing")
        assert "is not a term" in console.why_not(student="ann")
        explanation = console.why_not(student=":ann", course=":databases")
        assert "a :Course that has no name" in explanation
        assert "It becomes an answer if you close :Course" in explanation

        site.update("INSERT DATA { :Course <urn:omq:closed> true }")
        assert console.run(attends) == [":ann :databases inferred"]
        assert console.text("#closed") == ":Course has only its asserted members"

        site.update("INSERT DATA { :attends <urn:omq:closed> true }")
        assert console.run(attends) == []
        assert ":attends is closed and empty" in console.text("#error .statements")
        assert "add the fact :ann :attends :databases" in console.texts("#error li")
        assert console.run("SELECT * { ?x a :BScStud }", "none") == [":ann"]
        assert console.text("#error") == ""


def test_a_syntax_error_shows_its_place(console, building):
    console.open(building.url).run('SELECT * {\n  ?s ?p "😀" !\n}')
    assert "line 2, column 13: unexpected '!'" in console.text("#error")
    assert until(lambda: console.text(".faulty")) == "!"
    console.run("CLEAR ALL")
    assert "The console only reads" in console.text("#error")
    console.run(OUTAGE)
    assert console.texts(".faulty, .faulty-line, .failure") == []


def test_a_server_that_has_gone(console):
    with serving(COURSES, CLOSED) as site:
        console.open(site.url)
    console.run("ASK {}")
    assert "The server cannot be reached" in console.text("#error")


def test_data_stays_text(console, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    data = f"""
        :p rdfs:subPropertyOf :q . <urn:o> owl:imports <urn:missing> .
        :a :p "{markup}", <javascript:alert(1)>, <data:text/html,x>, <https://example.org/x>,
            "}}]\\"{{\\\\\\n😀"@en, 1.5, "x"^^:type .
    """
    shown = {f'"{markup}"', "<javascript:alert(1)>", "<data:text/html,x>", "<https://example.org/x>"}
    shown |= {'"}]\\"{\\\\\\n😀"@en', "1.5", '"x"^^:type'}
    with serving(turtle(tmp_path, data)) as site:
        rows = console.open(site.url).run("SELECT ?o { :a :q ?o }")
        assert set(rows) == {f"{each} inferred" for each in shown}
        assert console.texts("main a") == ["<https://example.org/x>"]
        assert console.text("#status .badge") == "incomplete"
        assert "urn:missing" in console.text(".reasons")
        for row in rows:
            assert "axiom :p SubPropertyOf :q" in console.why(row)
        assert f'fact :a :p "{markup}"' in console.why(f'"{markup}" inferred')
        assert console.texts("img") == []
        assert set(console.run("CONSTRUCT WHERE { :a :p ?o }")) == {f":a :p {each}" for each in shown}


@pytest.mark.parametrize("path", ["/sparql", "/explain", "/rewrite"])
def test_a_slow_response_does_not_replace_a_later_one(console, building, path):
    console.open(building.url)
    # The page is done with a request once it has been aborted, or its response has come.
    console.script(
        """const send = fetch; window.pending = 0;
        window.fetch = (...all) => (pending++, send(...all).finally(() => pending--));"""
    )
    with held(building, path) as arrived:
        console.start(OUTAGE)
        if path != "/sparql":
            console.settle()
            console.find("tbody button" if path == "/explain" else "#program summary").click()
        assert arrived.wait(60)
        assert console.run("SELECT * { ?x a :Office }", "none") == [":office"]
        assert console.script("return pending") == 0
    assert console.rows() == [":office"]
    assert console.texts(".failure") == []
    assert not console.find("#explanation").is_displayed()


def test_stop_waiting(console, building):
    console.open(building.url)
    with held(building, "/sparql") as arrived:
        console.start(OUTAGE)
        assert arrived.wait(60)
        console.find("#stop").click()
        assert console.settle() == []
    assert console.text("#status").startswith("Stopped")


def test_a_narrow_window_in_light_and_dark(console, building):
    console.open(building.url).run("SELECT * { ?s a :Cooler ; ?p ?o BIND(SHA512(STR(?s)) AS ?long) }")
    console.why(console.rows()[0])
    colours = []
    try:
        for scheme in ("light", "dark"):
            console.emulate(width=320, scheme=scheme)
            assert console.script("return document.documentElement.scrollWidth") <= 320
            assert (
                console.script("return document.querySelector('td button').getBoundingClientRect().right")
                < 320
            )
            colours.append(console.find("body").value_of_css_property("background-color"))
    finally:
        console.emulate()
    assert colours[0] != colours[1]


def test_download(console, tmp_path):
    data = r""":p rdfs:subPropertyOf :q . <urn:a,b> :p '=1+1' . :c :r 'a\u202Eb' .
        <urn:o> owl:imports <urn:missing> ."""
    with serving(turtle(tmp_path, data)) as site:
        console.open(site.url)
        assert not console.find("#saving").is_displayed()
        console.run("SELECT ?s ?o { ?s :q ?o }")
        assert console.texts("#downloads button") == ["CSV", "TSV", "JSON"]
        assert console.saved("CSV", tmp_path / "results.csv") == '\ufeffs,o\r\n"urn:a,b","\'=1+1"\r\n'
        assert "incomplete" in console.text("#download-remark")
        assert console.run("CONSTRUCT WHERE { ?s :r ?o }", "none") == [r':c :r "a\u202Eb"']
        assert ':c :r "a\u202eb" .' in console.saved("Turtle", tmp_path / "results.ttl")
        assert console.text("#download-remark") == ""
    console.find("#downloads button").click()
    until(lambda: "cannot be reached" in console.text("#download-remark"))


def test_an_ask_has_no_download(console, building):
    console.open(building.url).run(OUTAGE)
    assert console.find("#downloads button").is_displayed()
    console.run("ASK {}")
    assert not console.find("#saving").is_displayed()
