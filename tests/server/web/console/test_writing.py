"""Completion and the history."""

import pytest
from selenium.webdriver import Keys

from tests.server.support import turtle, until
from tests.server.web.console.support import serving

MARKUP = "<img src=x onerror=alert(1)>"
DATA = f"""
:Cat rdfs:subClassOf :Pet .  :tom :carries :ball ; <http://xmlns.com/foaf/0.1/nick> "T" .
:X_7 a owl:Class ; rdfs:label "Heart {MARKUP}"@en, "Coeur"@fr .  :tom a <urn:other:Tabby> .
"""
EDITOR = "document.querySelector('.CodeMirror').CodeMirror"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with serving(turtle(tmp_path_factory.mktemp("pets"), DATA), updates=True) as site:
        yield site


def text(console):
    return console.script(f"return {EDITOR}.getValue()")


def type_in(console, start, keys):
    console.script(
        f"const e = {EDITOR}; e.setValue(arguments[0]); e.execCommand('goDocEnd'); e.focus()", start
    )
    console.press(keys)


def offered(console, first):
    until(lambda: console.texts(".CodeMirror-hint code")[:1] == [first])
    return console.texts(".CodeMirror-hint code")


def pick(console, first):
    """The list takes no keys between a keystroke and the next frame."""
    offered(console, first)
    console.driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
    console.press(Keys.ENTER)
    return text(console)


def test_the_place_in_the_pattern_decides_what_comes_first(console, site):
    console.open(site.url)
    type_in(console, "ASK { ?x a ", ":ca")
    until(lambda: offered(console, ":Cat") == [":Cat", ":carries"])
    assert pick(console, ":Cat") == "ASK { ?x a :Cat"
    console.press(" ; :ca")
    assert pick(console, ":carries") == "ASK { ?x a :Cat ; :carries"
    console.press(" ?y . ?c rdfs:subc")
    assert pick(console, "rdfs:subClassOf").endswith("?c rdfs:subClassOf")


def test_a_prefix_that_is_lacking_is_declared_once(console, site):
    declaration = "PREFIX foaf: <http://xmlns.com/foaf/0.1/>"
    console.open(site.url)
    type_in(console, "ASK { ?x ", "foaf:n")
    assert pick(console, "foaf:nick") == f"{declaration}\nASK {{ ?x foaf:nick"
    console.press(" ?y ; foaf:n")
    assert pick(console, "foaf:nick").count("PREFIX") == 1
    console.press(" ?z }")
    console.press(Keys.ENTER, holding=Keys.CONTROL)
    assert console.settle() == ["true"]
    type_in(console, "PREFIX ", "fo")
    assert pick(console, declaration.removeprefix("PREFIX ")) == declaration


@pytest.mark.parametrize(
    ("start", "word", "first"),
    [
        ("ASK { ?x a ", "heart", ":X_7"),
        ("ASK { ?x a ", "tabb", "<urn:other:Tabby>"),
        ("ASK { ?x a ", "<urn:o", "<urn:other:Tabby>"),
        ("PREFIX : <urn:other:> ASK { ?x a ", "Pet", "<http://example.org/Pet>"),
        ("ASK { ?x ", "rdfs", "rdfs:"),
    ],
)
def test_completion_on_request(console, site, start, word, first):
    console.open(site.url)
    type_in(console, start, word)
    assert console.texts(".CodeMirror-hint") == []
    console.press(Keys.SPACE, holding=Keys.CONTROL)
    offered(console, first)
    assert (MARKUP in console.text(".CodeMirror-hint")) == (word == "heart")
    assert console.texts("img") == []
    assert pick(console, first) == start + first


def test_names_are_fetched_once_for_each_version_of_the_data(console, site):
    asked = []
    console.open(site.url).run("ASK {}")
    site.before = asked.append
    for _ in range(2):
        type_in(console, "ASK { ?x a ", ":Ca")
        offered(console, ":Cat")
        console.run("ASK {}")
    site.before = None
    assert asked.count("/console/names") == 1
    site.update(f"INSERT DATA {{ <urn:x> a {', '.join(f'<http://example.org/New{n}>' for n in range(99))} }}")
    console.run("ASK {}")
    type_in(console, "ASK { ?x a ", ":New")
    assert len(offered(console, ":New0")) == 50


def history(console):
    if not console.find("#history").get_property("open"):
        console.find("#history summary").click()
    return console.texts("#history code")


def test_the_history_survives_a_reload_until_it_is_cleared(console, site):
    first, second = f'ASK {{\n?x ?p "{MARKUP}" }}', "SELECT * { ?x a :Pet }"
    console.open(site.url).script("localStorage.clear()")
    for query, mode in ((first, "certain"), (second, "certain"), (first, "none")):
        console.run(query, mode)
    assert history(console.open(site.url)) == [first.replace("\n", " "), second]
    assert console.texts("img") == []
    console.find("#history-entries button").click()
    assert text(console) == first
    assert console.find("[value=none]").is_selected()
    console.find("#history-clear").click()
    assert history(console) == history(console.open(site.url)) == []


def test_the_history_is_bounded_and_outlives_garbage(console, site):
    store = "localStorage.setItem(`omq-sparql history ${arguments[0]}sparql`, %s)"
    console.open(site.url).script(store % "'{'", site.url)
    console.open(site.url).run("ASK {}")
    assert history(console) == ["ASK {}"]
    entries = "[null, ...Array.from({length: 50}, (_, time) => ({query: `#${time}`, reasoning: '', time}))]"
    console.script(store % f"JSON.stringify({entries})", site.url)
    console.run("ASK {}")
    assert history(console) == ["ASK {}", *(f"#{number}" for number in range(49))]


def test_the_history_without_storage(console, site):
    source = "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('blocked') }})"
    blocking = console.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})
    try:
        console.open(site.url).run("ASK {}")
        assert console.run("ASK { :tom :carries [] }") == ["true"]
        assert history(console) == ["ASK { :tom :carries [] }", "ASK {}"]
        assert "does not store this list" in console.text("#history")
    finally:
        console.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", blocking)
