"""The horn rewriting as SPARQL, run by a store that knows nothing of this project."""

import gzip
from dataclasses import replace

import pytest
import rdflib
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Store

from omq_sparql import InputError, LimitError, Reasoner
from tests.engines.support import EXAMPLE, PREFIXES, SMALL, local, rewrite, run_update, solve, store_of
from tests.oracle import generate, parse_case


def script_for(ontology, query, **options):
    return Reasoner(data=PREFIXES + ontology, engine="horn").rewrite(query, format="sparql", **options)


def rows_of(ontology, data, query):
    """The rules are made without the data."""
    script = script_for(ontology, query)
    assert "Incomplete" not in script
    return run_update(script, store_of(PREFIXES + ontology + data))


@pytest.mark.parametrize("kind", ["shi", "dl-lite-bool", "horn-cyclic", "shoi"])
def test_random_cases(kind):
    exact = 0
    for case in (replace(generate(kind, seed), closures=()) for seed in range(20)):
        try:
            script = rewrite("horn", case, SMALL, format="sparql")
        except LimitError:
            continue
        rows = run_update(script, store_of(case.turtle()), case.query.variables)
        expected = solve("lazy", case).rows
        if "Incomplete" in script:
            assert expected is None or rows <= expected, case
        else:
            assert rows == expected, case
            exact += 1
    assert exact >= 12


def test_the_query_itself_runs_afterwards_and_helpers_stay_out_of_it():
    case = parse_case(
        "(sub A (some s B)) (subproperty s r) (subproperty s (inv r)) (transitive r) (type a A)"
        "(select ?x (where (edge ?x r a)))"
    )
    script, store = rewrite("horn", case, format="sparql"), store_of(case.turtle())
    before = set(store)
    run_update(script, store)
    assert local(store.query(case.sparql())) == {("a",)}
    store.update(script.partition("To remove its helper triples: ")[2].partition("\n")[0])
    a, r = NamedNode(EXAMPLE + "a"), NamedNode(EXAMPLE + "r")
    assert set(store) - before == {Quad(a, r, a)}


def test_literals_never_become_subjects():
    ontology = ":p owl:inverseOf :q ; rdfs:domain :D ; rdfs:subPropertyOf :r . :r rdfs:range :R ."
    data = ':a :p "text" . :b :p :c .'
    assert rows_of(ontology, data, "SELECT * { ?x a :R }") == {("c",)}
    assert rows_of(ontology, data, "SELECT * { ?x a :D }") == {("a",), ("b",)}
    assert rows_of(ontology, data, "SELECT ?x ?y { ?x :r ?y }") == {("a", "text"), ("b", "c")}
    assert rows_of(ontology, data, "SELECT ?x { ?x :r [] }") == {("a",), ("b",)}


def test_everything_is_a_thing_but_vocabulary():
    ontology = "owl:Thing rdfs:subClassOf :A . :B a owl:Class ; :note :e ; rdfs:seeAlso :f ."
    data = ':a a :B . :b :unheard :c, "text" . :d a owl:NamedIndividual .'
    expected = local(Reasoner(data=PREFIXES + ontology + data).query("SELECT * { ?x a :A }"))
    assert rows_of(ontology, data, "SELECT * { ?x a :A }") == expected == {(each,) for each in "abcde"}


def test_merged_names_each_get_the_answers():
    ontology = "[ owl:intersectionOf ( :A [ owl:onProperty :p ; owl:hasValue :d ] ) ] rdfs:subClassOf :C ."
    data = ":a a :A ; owl:sameAs :b . :b :p :c . :d owl:sameAs :c ."
    assert rows_of(ontology, data, "SELECT * { ?x a :C }") == {("a",), ("b",)}


def test_a_clash_is_recorded_with_its_axiom():
    store = store_of(PREFIXES + ":a a :A, :B .")
    assert run_update(script_for(":A owl:disjointWith :B .", "ASK { ?x a :A }"), store) is None
    (axiom,) = (quad.object.value for quad in store if quad.subject == NamedNode("urn:omq:clash"))
    assert ":A" in axiom
    assert ":B" in axiom


def test_wide_answers_and_variables_named_like_ours():
    ontology = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom owl:Thing ] ."
    query = "SELECT ?v0 ?X ?v1 { ?v0 :p ?y . ?X :p ?y . ?X :q ?v1 }"
    data = ":a a :A ; :q 1 . :b :p :z . :c :p :z ; :q :d ."
    assert rows_of(ontology, data, query) == {("a", "a", "1"), ("b", "c", "d"), ("c", "c", "d")}


@pytest.mark.parametrize(
    "text", ['" } } ; DROP ALL # ', "one\nDROP ALL ;\r", "\\u000ADROP ALL ; \\u0022", "\\\\u0041\0\u2028"]
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_text_stays_text(text):
    value = str(Literal(text))
    has = f"[ owl:onProperty :p ; owl:hasValue {value} ]"
    ontology = f":A rdfs:subClassOf {has} . {has} rdfs:subClassOf :B ; owl:disjointWith :C ."
    assert rows_of(ontology, ":a a :A .", "SELECT ?x ?y { ?x :p ?y . ?x a :B }") == {("a", text)}
    # Unlike pyoxigraph, rdflib expands escapes before it parses, as SPARQL 1.1 says.
    graph = rdflib.Dataset()
    graph.parse(data=PREFIXES + ":a a :A .", format="turtle")
    graph.update(script_for(ontology, "SELECT ?x ?y { ?x :p ?y }"))
    assert [str(each) for each in graph.objects(None, rdflib.URIRef(EXAMPLE + "p"))] == [text]


def test_what_sparql_cannot_say_is_reported():
    ontology = "[ owl:onProperty :age ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :Aged ."
    script = script_for(ontology, "SELECT * { ?x a :Aged }")
    assert "# Incomplete: :age some xsd:integer SubClassOf :Aged: SPARQL does not compare" in script
    assert run_update(script, store_of(PREFIXES + ':a :age "old" .')) == set()


@pytest.mark.parametrize(
    ("engine", "options", "message"),
    [
        ("lazy", {"format": "sparql"}, "choose the engine horn"),
        ("polynomial", {"format": "sparql"}, "choose the engine horn"),
        ("horn", {"format": "sparql", "facts": True}, "from the store"),
        ("horn", {"format": "prolog"}, "choose clingo or sparql"),
    ],
)
def test_options_that_do_not_fit(engine, options, message):
    with pytest.raises(InputError, match=message):
        Reasoner(data=PREFIXES, engine=engine).rewrite("ASK { ?x a :A }", **options)


@pytest.mark.slow
def test_lubm_on_a_plain_store(shared):
    folder, store = shared / "corpus" / "lubm", Store()
    for file in folder.glob("data/*"):
        store.bulk_load(gzip.decompress(file.read_bytes()), RdfFormat.RDF_XML, base_iri=file.as_uri())
    reasoner = Reasoner(*folder.glob("*.owl"), engine="horn")  # no data
    for number in range(1, 15):
        query = (folder / "queries" / f"q{number:02}.rq").read_text()
        lines = gzip.decompress((folder / "answers" / f"q{number:02}.tsv.gz").read_bytes()).decode()
        expected = {tuple(cell[1:-1] for cell in line.split("\t")) for line in lines.splitlines()[1:]}
        fresh = Store()
        fresh.bulk_extend(store)
        script = reasoner.rewrite(query, format="sparql")
        assert "Incomplete" not in script
        assert run_update(script, fresh, [str(each) for each in fresh.query(query).variables]) == expected, (
            number
        )
        assert local(fresh.query(query)) == expected, number
