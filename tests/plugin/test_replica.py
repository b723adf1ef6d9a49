import copy
import gc
import pickle
import random
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdflib import OWL, RDF, RDFS, BNode, Dataset, Graph, Literal, URIRef

from omq_sparql import InconsistentError
from omq_sparql.answering.answerer import Answerer
from omq_sparql.plugin import replica
from omq_sparql.plugin.graphs import Graphs
from tests.plugin.support import ATTENDS, COURSES, PEOPLE, E, graph_of, rows

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")


@pytest.mark.parametrize("store", ["default", "OMQ", "SimpleMemory"])
def test_a_changed_graph_gives_changed_answers(store):
    graph = graph_of(COURSES, store)
    assert rows(graph, ATTENDS) == []
    graph.parse(data="<http://e/Course> <urn:omq:closed> true .", format="turtle")
    assert rows(graph, ATTENDS) == ["ann logic"]
    graph.remove((E.logic, None, None)).add((E.art, RDF.type, E.Course))
    assert rows(graph, ATTENDS) == ["ann art"]
    Graph(graph.store, graph.identifier).add((E.logic, RDF.type, E.Course))
    assert rows(graph, ATTENDS) == []
    graph.update("DELETE DATA { :art a :Course . :logic a :Course }")
    with pytest.raises(InconsistentError):
        rows(graph, ATTENDS)
    graph.update("INSERT DATA { :law a :Course }")
    assert rows(graph, ATTENDS) == ["ann law"]


@pytest.mark.parametrize("seed", range(6))
def test_after_any_edits_the_answers_are_those_of_a_fresh_copy(seed, monkeypatch):
    monkeypatch.setattr(replica, "_LONGEST_JOURNAL", 3)
    rng, things, classes = random.Random(seed), [E.a, E.b, BNode()], [E.A, E.B, E.C]
    pool = [
        *((each, RDF.type, kind) for each in things for kind in classes[:2]),
        *((E.a, E.p, each) for each in (*things, Literal(1))),
        (E.A, RDFS.subClassOf, E.C),
        (E.p, RDFS.domain, E.B),
        (E.p, RDF.type, OWL.SymmetricProperty),
        (E.a, OWL.sameAs, E.b),
        (E.A, URIRef("urn:omq:closed"), Literal(True)),
    ]

    def answers(dataset):
        try:
            query = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
            return sorted(dataset.query(query, processor="omq"), key=repr)
        except InconsistentError:
            return None

    dataset = Dataset(default_union=bool(seed % 2))
    for _ in range(25):
        for _ in range(rng.randrange(5)):
            graph = dataset.graph(rng.choice([dataset.default_graph.identifier, E.g, E.h]))
            rng.choice([graph.add, graph.add, graph.remove])(rng.choice(pool))
        if rng.random() < 0.1:
            dataset.remove_graph(E.g)
        fresh = Dataset(default_union=dataset.default_union)
        for graph in dataset.graphs():
            target = fresh.graph(graph.identifier)
            target += graph
        assert answers(dataset) == answers(fresh)


def record(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, *given: calls.append(given[0]) or original(self, *given))
    return calls


def test_work_follows_the_changes(monkeypatch):
    graph = graph_of(COURSES)
    rows(graph, PEOPLE, initBindings={"x": E.ann})
    scans = record(monkeypatch, Graphs, "triples")
    plans, changes = record(monkeypatch, Answerer, "_plan"), record(monkeypatch, Answerer, "changed")
    graph.add((E.ann, RDF.type, E.Student))  # it is there already
    assert rows(graph, PEOPLE, initBindings={"x": E.bob}) == []
    assert scans == plans == changes == []
    graph.add((E.bob, RDF.type, E.Student))
    assert rows(graph, PEOPLE) == ["ann", "bob"]
    assert scans == []
    assert [[each.value for each in change] for change in changes] == [[str(RDF.type)]]


def test_graphs_with_one_identifier_stay_apart():
    first, second = (Graph(identifier=E.g).add((each, RDF.type, E.Person)) for each in (E.a, E.b))
    assert [rows(each, PEOPLE, initNs={"": E}) for each in (first, second, first)] == [["a"], ["b"], ["a"]]


@pytest.mark.parametrize("store", ["default", "OMQ"])
def test_a_queried_graph_is_freed(store):
    graph = graph_of(COURSES, store)
    result = graph.query(PEOPLE, processor="omq")
    references = weakref.ref(graph), weakref.ref(graph.store)
    del graph
    gc.collect()
    assert [each() for each in references] == [None, None]
    assert len(result) == 1


@pytest.mark.parametrize("store", ["default", "OMQ"])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda graph: pickle.loads(pickle.dumps(graph))])
def test_a_copy_has_a_life_of_its_own(store, clone):
    graph = graph_of(COURSES, store)
    rows(graph, PEOPLE)
    assert (b"omq_sparql" in pickle.dumps(graph)) == (store == "OMQ")
    other = clone(graph)
    assert rows(other, PEOPLE) == ["ann"]
    other.remove((E.ann, None, None)).add((E.bob, RDF.type, E.Student))
    assert (rows(other, PEOPLE), rows(graph, PEOPLE)) == (["bob"], ["ann"])


def test_an_interrupted_update_is_not_trusted(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    graph = graph_of(COURSES)
    rows(graph, PEOPLE)
    graph.add((E.bob, RDF.type, E.Student))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Answerer, "changed", interrupt)
        rows(graph, PEOPLE)
    assert rows(graph, PEOPLE) == ["ann", "bob"]


def test_threads():
    shared = graph_of(COURSES + " ".join(f":s{number} a :Student ." for number in range(24)))

    def work(number):
        graph = shared if number % 3 else graph_of(f"{COURSES} :s{number} a :Student .")
        query = f"SELECT ?x {{ ?x :attends ?y{number} }}"
        return rows(graph, query, initBindings={"x": E[f"s{number}"]}, closed=[E.Course] * (number % 2))

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(24))) == [[f"s{number}"] for number in range(24)]
