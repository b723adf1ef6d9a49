import json
import subprocess
import sys

import pytest
from rdflib import FOAF, RDF, ConjunctiveGraph, Dataset, Graph, Literal, URIRef, Variable
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, ReadOnlyGraphAggregate
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.query import Result

from omq_sparql import InconsistentError, InputError, QueryError
from omq_sparql.plugin import IncompleteWarning
from tests.plugin.support import ATTENDS, COURSES, PEOPLE, PROLOGUE, E, graph_of, rows

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib", "ignore:ConjunctiveGraph")
STORES = pytest.mark.parametrize("store", ["default", "OMQ"])


@pytest.mark.parametrize(("store", "options"), [("default", ", processor='omq'"), ("OMQ", "")])
def test_no_import_is_needed(store, options):
    script = f"""import rdflib
result = rdflib.Graph(store={store!r}).parse(data={PROLOGUE + COURSES!r}).query({PEOPLE!r}{options})
print(*next(iter(result)), result.status)"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "http://e/ann exact\n"


def test_the_store_reasons_in_queries_only():
    graph, plain = graph_of(COURSES, "OMQ"), graph_of(COURSES)
    assert [row.x for row in graph.query(PEOPLE)] == [E.ann]
    assert not graph.query(PEOPLE, use_store_provided=False)
    assert len(graph) == len(plain)
    assert (E.ann, RDF.type, E.Person) not in graph
    assert Graph().parse(data=graph.serialize()).isomorphic(plain)


@STORES
def test_options(store):
    graph = graph_of(COURSES, store)
    for off in ({"reasoning": "none"}, {"reasoning": False}, {"infer": False}):
        assert rows(graph, PEOPLE, **off) == []
    assert rows(graph, "SELECT ?x { ?x :attends [] }", reasoning=None) == ["ann"]
    assert rows(graph, "SELECT ?x { ?x :attends [] }", reasoning="w3c") == []
    for closed in (E.Course, [E.Course], ":Course", ["<http://e/Course>"], "http://e/Course"):
        assert rows(graph, ATTENDS, closed=closed) == ["ann logic"]
    assert rows(graph, ATTENDS, closed_entailed=E.Course) == ["ann logic"]
    assert rows(graph, PEOPLE, engine="polynomial") == ["ann"]
    assert rows(graph, ATTENDS) == []


def test_a_single_graph_ignores_from_as_in_rdflib():
    assert rows(graph_of(COURSES), "SELECT ?x FROM <urn:any> { ?x a :Person }") == ["ann"]


def test_prefixes_and_base():
    graph = graph_of(COURSES)
    assert rows(graph, "SELECT ?x { ?x a e:Person ; a :Student }", initNs={"e": E}) == ["ann"]
    assert rows(graph, PEOPLE, initNs={"": "urn:other:"}) == []
    assert rows(graph, "SELECT ?x { ?x a <Person> }", base="http://e/") == ["ann"]
    assert rows(graph, prepareQuery("SELECT ?x { ?x a e:Person, <Student> }", {"e": E}, str(E))) == ["ann"]


@pytest.mark.parametrize(
    ("query", "options", "error", "message"),
    [
        ("SELECT ?x {\n ?x a }", {}, QueryError, "line 2"),
        ("SELECT ?x { ?x a nope:A }", {}, QueryError, "'nope:' is not declared"),
        ("ASK { SERVICE <urn:remote> {} }", {}, QueryError, "not allowed"),
        (translateQuery(parseQuery("ASK {}")), {}, QueryError, "prepareQuery"),
        (PEOPLE, {"reasoning": "full"}, QueryError, "no reasoning mode"),
        (PEOPLE, {"engine": "fast"}, InputError, "no engine"),
        (PEOPLE, {"closed": "Course"}, InputError, "cannot close"),
        (PEOPLE, {"close": E.Course}, TypeError, "no option 'close'"),
        (PEOPLE, {"closed": E.Person}, InconsistentError, "Person"),
    ],
)
def test_errors(query, options, error, message):
    graph = graph_of(COURSES)
    with pytest.raises(error, match=message):
        graph.query(query, processor="omq", **options)
    assert rows(graph, PEOPLE) == ["ann"]


@STORES
def test_results_of_every_form(store):
    def ask(text):
        result = graph.query(text, processor="omq")
        assert isinstance(result, Result)
        assert (result.status, result.reasons) == ("exact", ())
        return result

    graph = graph_of(COURSES, store)
    people = ask("SELECT ?x ?none { ?x a :Person }")
    assert people.bindings == [{Variable("x"): E.ann}]
    assert list(people) == list(people) == [(E.ann, None)]
    assert people.serialize(format="csv") == b"x,none\r\nhttp://e/ann,\r\n"
    assert json.loads(people.serialize(format="json"))["head"]["vars"] == ["x", "none"]
    assert list(ask("ASK { :ann a :Person }")) == [True]
    assert not ask("ASK { :logic a :Person }")
    made = ask("CONSTRUCT WHERE { ?x a :Person }")
    assert list(made) == [(E.ann, RDF.type, E.Person)]
    assert b":ann a :Person" in made.serialize(format="turtle")
    assert (E.ann, RDF.type, E.Person) in ask("DESCRIBE :ann").graph


def test_star_has_the_order_of_the_text():
    result = graph_of(":a :p :b .").query("SELECT * { ?z ?y ?x FILTER(!BOUND(?w)) }", processor="omq")
    assert list(result) == [(E.a, E.p, E.b)]


def test_rows_that_bind_nothing_are_kept():
    graph = graph_of(COURSES)
    assert list(graph.query("SELECT ?none { ?x a :Person }", processor="omq")) == [(None,)]
    assert list(graph.query("SELECT * { :ann a :Person }", processor="omq")) == [()]


def test_an_incomplete_result_warns_at_the_call():
    graph = graph_of(COURSES + "<urn:o> owl:imports <urn:absent> .")
    with pytest.warns(IncompleteWarning, match="urn:absent") as caught:
        result = graph.query(PEOPLE, processor="omq")
    assert [each.filename for each in caught if each.category is IncompleteWarning] == [__file__]
    assert (result.status, len(result.reasons), len(result)) == ("incomplete", 1, 1)
    assert not hasattr(graph.query(PEOPLE), "status")


TRIG = (
    PROLOGUE
    + ":ann a :Student . :g { :bob a :Student . :ann a :Student } :o { :Student rdfs:subClassOf :Person }"
)


@STORES
def test_datasets(store):
    dataset = Dataset(store=store)
    dataset.parse(data=TRIG, format="trig")
    dataset.graph(E.empty)
    assert rows(dataset, PEOPLE) == ["ann"]
    assert rows(dataset, "SELECT ?x FROM :g { ?x a :Person }") == ["ann", "bob"]
    assert rows(dataset, "SELECT ?g { GRAPH ?g {} }") == ["empty", "g", "o"]
    assert rows(dataset, "SELECT ?x { GRAPH ?g { ?x a :Person } }") == []
    assert rows(dataset.graph(E.g), PEOPLE) == []
    assert rows(dataset.graph(E.g), "SELECT ?x { ?x a :Student }") == ["ann", "bob"]
    dataset.default_union = True
    assert rows(dataset, PEOPLE) == rows(dataset, "SELECT ?x { ?x a :Student }") == ["ann", "bob"]
    dataset.remove_graph(E.o)
    assert rows(dataset, PEOPLE) == []
    assert rows(dataset, "SELECT ?g { GRAPH ?g {} }") == ["empty", "g"]


@STORES
def test_the_default_graph_of_a_dataset_is_a_graph_like_any_other(store):
    dataset = Dataset(store=store)
    dataset.parse(data=TRIG, format="trig")
    default = dataset.graph(DATASET_DEFAULT_GRAPH_ID)
    assert rows(default, PEOPLE) == rows(default, "SELECT ?g { GRAPH ?g {} }") == []
    assert rows(dataset, PEOPLE) == ["ann"]


@STORES
def test_a_query_can_name_the_default_graph(store):
    graph = ConjunctiveGraph(store=store, identifier=E.own)
    graph.add((E.ann, RDF.type, E.Student))
    graph.add((E.bob, RDF.type, E.Student, E.g))
    for query in ("SELECT ?x { GRAPH e:own { ?x a [] } }", "SELECT ?x FROM e:own { ?x a [] }"):
        assert rows(graph, query, initNs={"e": E}) == ["ann"]
    assert rows(graph, "SELECT ?g { GRAPH ?g {} }") == ["g"]


def test_the_prefixes_of_rdflib_need_no_binding():
    graph = Graph(bind_namespaces="none").add((E.ann, FOAF.name, Literal("Ann")))
    assert rows(graph, prepareQuery("SELECT ?name { [] foaf:name ?name }")) == ["Ann"]


@STORES
def test_a_conjunctive_graph_is_the_union_of_its_graphs(store):
    graph = ConjunctiveGraph(store=store)
    graph.parse(
        data=PROLOGUE + ":o { :Student owl:intersectionOf (:Person :B) } :g { :ann a :Student }",
        format="trig",
    )
    assert rows(graph, PEOPLE) == ["ann"]


def test_graphs_that_compute_their_triples():
    data = graph_of(":bob a :Student .")
    both = ReadOnlyGraphAggregate([graph_of(COURSES), data])
    assert rows(both, PEOPLE, initNs={"": E}) == ["ann", "bob"]
    data.set((E.bob, RDF.type, Literal("x")))
    assert rows(both, PEOPLE, initNs={"": URIRef(E)}) == ["ann"]


@STORES
def test_unique_names_hold_for_one_query(store):
    graph = graph_of(":Seminar rdfs:subClassOf :Course . :s a :Seminar . :c a :Course .", store)
    text, options = "ASK { :s owl:sameAs :c }", {"processor": "omq", "closed": E.Course}
    assert graph.query(text, unique_names=False, **options).askAnswer
    with pytest.raises(InconsistentError, match="unique_names=False"):
        graph.query(text, **options)


PARTS = """:Engine rdfs:subClassOf [ owl:onProperty :has ; owl:someValuesFrom :Valve ] .
    :in owl:inverseOf :has . :e a :Engine , :Final ; :has :v . :f a :Engine . :w :in :f ."""
VALVES = "SELECT ?x { ?x a <http://e/Valve> }"


def test_scopes_are_given_as_text_or_as_terms():
    graph = graph_of(PARTS)
    assert rows(graph, VALVES) == []
    assert rows(graph, VALVES, complete=":e :has") == ["v"]
    assert rows(graph, VALVES, closed_on=[(E.has, E.Final)]) == ["v"]
    assert rows(graph, VALVES, complete=[(E.f, ~E["in"])]) == ["w"]
    assert rows(graph, VALVES, complete="p:e p:has", initNs={"p": E}) == ["v"]
    assert rows(graph, VALVES, complete="p:e p:has", initNs={"p": "http://other/"}) == []


@pytest.mark.parametrize(("store", "options"), [("default", {"processor": "omq"}), ("OMQ", {})])
def test_facts_are_set_aside_and_stay_in_the_graph(store, options):
    graph = graph_of(":Cat owl:disjointWith :Dog . :tom a :Cat . :rex a :Cat , :Dog .", store)
    before, cats = set(graph), "SELECT ?x { ?x a :Cat }"
    result = graph.query(cats, on_clash="set-aside", **options)
    assert (list(result), result.set_aside, set(graph)) == ([(E.tom,)], 2, before)
    with pytest.raises(InconsistentError):
        graph.query(cats, **options)
    graph.remove((E.rex, None, E.Dog))
    result = graph.query(cats, on_clash="set-aside", **options)
    assert (len(result), result.set_aside) == (2, 0)
