"""Shapes of data that are quadratic, or worse, if they are handled naively."""

from random import Random

import pytest

from bench.workloads.shapes import SHAPES
from omq_sparql import InconsistentError, LimitError, Limits
from omq_sparql.datalog import relations, residual
from omq_sparql.datalog.ground import Solver
from tests.support import exact, only, reasoner, some

SIZE = 1000
STUDENTS = f":S rdfs:subClassOf {some(':p', ':C')} ."


@pytest.fixture(autouse=True)
def small_joins(monkeypatch):
    monkeypatch.setattr(relations, "_MAX_ROWS", 20 * SIZE)


@pytest.mark.parametrize(
    ("axioms", "fact", "query", "expected"),
    [
        (":C owl:hasKey ( :country :id ) .", ":n{0} a :C ; :country 'AT' ; :id {0} .", "?x a :C", SIZE),
        (":m a owl:InverseFunctionalProperty . :n0 a :C .", ":n{0} :m '' .", "?x a :C", SIZE),
        (
            ":p a owl:FunctionalProperty . :a0 owl:sameAs :b0 .",
            ":a{0} :p :a{1} . :b{0} :p :b{1} .",
            "?x owl:sameAs ?y",
            2 * SIZE + 2,
        ),
        (
            ":p a owl:TransitiveProperty, owl:SymmetricProperty ; rdfs:domain :C .",
            ":n{0} :p :n{1} .",
            "?x a :C",
            SIZE + 1,
        ),
        (STUDENTS, ":n{0} a :S ; :p :hub ; :k :n{1} .", "?x :p _:y . ?z :p _:y . ?x :k ?z", SIZE - 1),
    ],
)
def test_no_join_is_quadratic(axioms, fact, query, expected):
    result = reasoner(axioms + " ".join(fact.format(n, n + 1) for n in range(SIZE))).query(
        f"SELECT * {{ {query} }}"
    )
    assert (len(result), result.status) == (expected, "exact")


def test_all_different_is_not_spelled_out_for_other_patterns():
    source = reasoner(f"[] a owl:AllDifferent ; owl:members ( {' '.join(f':n{n}' for n in range(SIZE))} ) .")
    assert len(source.query("SELECT * { ?s ?p ?o }")) == 2 * SIZE + 2
    assert len(source.query("SELECT * { :n0 owl:differentFrom ?x }")) == SIZE - 1
    with pytest.raises(LimitError, match="1,000,000 rows"):
        source.query("SELECT * { ?x owl:differentFrom ?y }")


@pytest.mark.parametrize(
    "name",
    [
        *("join-through-closed", "chain-through-closed", "last-seat", "half-seated", "overbooked", "rota"),
        *("safe-parts", "households", "reviewers", "wards", "supply-chain", "releases"),
    ],
)
def test_closed_lists_are_solved_with_next_to_nothing_ground(monkeypatch, name):
    statements, query, expected = SHAPES[name](SIZE, Random(0))
    ground, start = [], Solver.__init__
    monkeypatch.setattr(Solver, "__init__", lambda *args: ground.append(len(args[1])) or start(*args))
    source = reasoner(" ".join(statements), limits=Limits(explanation_seconds=0))
    if expected is None:
        with pytest.raises(InconsistentError):
            source.query(query)
    else:
        assert exact(source, query) == ", ".join(sorted(map(" ".join, expected)))
    assert sum(ground) < SIZE


@pytest.mark.parametrize(
    ("axioms", "facts", "query", "expected"),
    [
        (  # the front is full, so the others are at the rear
            f""":Guest rdfs:subClassOf {some(":seat", ":Seat")} . :Front omq:closed true .
            :Vip rdfs:subClassOf :Guest, {only(":seat", ":Front")} .""",
            ":v{0} a :Vip . :f{0} a :Seat, :Front . :g{0} a :Guest . :r{0} a :Seat, :Rear .",
            "?x :seat [ a :Rear ]",
            SIZE,
        ),
        (  # no seat is spare, so those that are taken are chairs too
            f":Guest rdfs:subClassOf {some(':seat', ':Chair')} . :Chair rdfs:subClassOf :Seat .",
            ":g{0} a :Guest ; :seat :s{0} . :h{0} a :Guest . :s{0} a :Seat . :t{0} a :Seat .",
            "?x a :Chair",
            2 * SIZE,
        ),
        (  # the others can pair off in any way
            f":Seat rdfs:subClassOf {some(':seat', ':Seat')} . :seat a owl:SymmetricProperty .",
            ":a{0} a :Seat ; :seat :b{0} . :b{0} a :Seat . :c{0} a :Seat .",
            "?x :seat ?y",
            2 * SIZE,
        ),
    ],
    ids=["confined", "subclass", "symmetric"],
)
def test_contests_need_no_pairs(axioms, facts, query, expected):
    data = f":Seat omq:closed true . :seat a owl:InverseFunctionalProperty . {axioms}"
    result = reasoner(data + " ".join(map(facts.format, range(SIZE)))).query(f"SELECT * {{ {query} }}")
    assert (len(result), result.status) == (expected, "exact")


def test_alike_hard_parts_are_solved_once_and_only_for_the_queries_that_need_them(monkeypatch):
    colours = ":Node rdfs:subClassOf [ owl:unionOf ( :R :G :B ) ] . "
    colours += " ".join(
        f":{c} rdfs:subClassOf {only(':next', f'[ owl:complementOf :{c} ]')} ." for c in "RGB"
    )
    triangle = ":a{0} a :Node ; :next :b{0} . :b{0} a :Node ; :next :c{0} . :c{0} a :Node ; :next :a{0} ."
    known = ":x a :R ; :next :z . :y a :G ; :next :z . :z a :Node ."
    loaded, start = [], Solver.__init__
    monkeypatch.setattr(Solver, "__init__", lambda *args: loaded.append(args[2].sum()) or start(*args))
    monkeypatch.setattr(residual, "_LARGE", 100)
    source = reasoner(colours + known + " ".join(map(triangle.format, range(SIZE))))
    assert exact(source, "SELECT ?x { ?x a :B }") == "z"
    assert 0 < max(loaded) < 200
