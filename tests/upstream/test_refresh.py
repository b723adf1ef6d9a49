"""After a change upstream the copy fetches the difference, and is always one version of the store."""

from collections import Counter
from random import Random

import pytest
from pyoxigraph import BlankNode, CanonicalizationAlgorithm, Dataset, Literal, NamedNode, Quad

from omq_sparql.errors import LimitError, UpstreamError
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.sources import Sources
from omq_sparql.upstream.blank_labels import relabelled
from tests.upstream.servers import GRAPH
from tests.upstream.support import PROLOGUE, Copying, Embedded, dataset

AXIOMS = """
:Student rdfs:subClassOf :Person, [ owl:onProperty :in ; owl:hasValue :school ] .
:knows a owl:ObjectProperty ; rdfs:subPropertyOf :met .
:age a owl:DatatypeProperty ; rdfs:subPropertyOf :number .
"""
MET = "SELECT ?x ?y { ?x a :Person ; :met ?y }"
PEOPLE = "SELECT ?x { ?x a :Person }"


def school(size):
    return AXIOMS + "".join(f":s{n} a :Student ; :knows :s{n + 1} ." for n in range(size))


def counting_rows(proxy):
    """The sizes of the results that its copy is sent from here on."""
    endpoint, sizes = proxy.mirror.client.endpoint, []
    select = endpoint.select

    def counted(*arguments, **options):
        sizes.append(len(rows := select(*arguments, **options)))
        return rows

    endpoint.select = counted
    return sizes


@pytest.mark.parametrize(
    ("verb", "triple"),
    [
        ("INSERT", ":s7 :knows :zoë"),
        ("DELETE", ":s7 :knows :s8"),
        ("DELETE", ":s7 a :Student"),
    ],
)
def test_one_triple_costs_one_bucket(server, verb, triple):
    server.replace(store := dataset(school(1200)))
    proxy = Copying(server, freshness=0)
    assert len(proxy.rows(MET)) == 1200
    store.update(f"{PROLOGUE}{verb} DATA {{ {triple} }}")
    placed = f"GRAPH <{GRAPH}> {{ {triple} }}" if "default_graphs" in server.options else triple
    server.update(f"{PROLOGUE}{verb} DATA {{ {placed} }}")
    sizes = counting_rows(proxy)
    assert proxy.answer(MET) == Embedded(store).answer(MET)
    assert sum(sizes) < 200


@pytest.mark.parametrize("labels", [None, "counted", "random"])
def test_new_facts_leave_the_axioms_unread(mock, monkeypatch, labels):
    server = mock(school(3) + "[ a :Student ; :knows [ :knows :s0 ] ] .", labels=labels)
    proxy = Copying(server, freshness=0)
    assert len(proxy.rows(MET)) == 4
    monkeypatch.setattr(proxy.answerer, "_read_ontology", lambda: pytest.fail("read again"))
    cache = proxy.mirror.cache
    version, epoch = cache.version, cache.epoch
    assert len(proxy.rows(MET)) == 4
    assert (cache.version, cache.epoch) == (version, epoch)
    for size, new in enumerate([":new a :Student ; :knows :s1", "[] a :Student ; :knows :s2"], 5):
        server.store.update(f"{PROLOGUE}INSERT DATA {{ {new} }}")
        assert len(proxy.rows(MET)) == size
        assert cache.epoch == epoch + size - 4


def test_a_census_by_part_that_the_store_cuts(mock):
    facts = "".join(f":C{n} rdfs:subClassOf :Top . :x{n} a :C{n} ; a 'text' ." for n in range(30))
    server, text = mock(facts, cap=12), "SELECT ?x ?c { ?x a ?c }"
    proxy = Copying(server, freshness=0)
    proxy.rows(text)
    server.store.update(PROLOGUE + "DELETE DATA { :x9 a :C9 } ; INSERT DATA { :y a :C8, 'other' }")
    sizes = counting_rows(proxy)
    assert proxy.answer(text) == Embedded(server.store).answer(text)
    assert sum(sizes) < 90  # which the copy has


@pytest.mark.parametrize("fault", ["a low cap", "no grouping"])
def test_the_copy_starts_again_where_parts_cannot_be_compared(mock, fault):
    def before(call):
        if fault == "no grouping" and "GROUP BY" in call.query:
            server.script.append((400, {}, b"not supported"))

    facts = "".join(f":C{n} rdfs:subClassOf :Person . :x{n} a :C{n} ." for n in range(44))
    server = mock(facts, cap=2 if fault == "a low cap" else None, before=before)
    proxy = Copying(server, freshness=0)
    proxy.mirror.prepare_all()
    server.store.update(PROLOGUE + "DELETE WHERE { :x9 a ?c }")
    assert len(proxy.rows(PEOPLE)) == 43


def test_a_busy_store_is_not_copied_anew(mock):
    def before(call):
        if "GROUP BY" in call.query:
            server.script.append((429, {"Retry-After": "3600"}, b"slow down"))

    server = mock(
        "".join(f":C{n} rdfs:subClassOf :Person . :x{n} a :C{n} ." for n in range(44)), before=before
    )
    proxy = Copying(server, freshness=0)
    proxy.mirror.prepare_all()
    server.store.update(PROLOGUE + "DELETE WHERE { :x9 a ?c }")
    with pytest.raises(UpstreamError, match="429"):
        proxy.rows(PEOPLE)
    assert "GROUP BY" in server.calls[-1].query


def test_a_triple_that_is_also_local_stays(mock):
    server = mock(school(2))
    proxy = Copying(server, Sources(data=PROLOGUE + ":s0 a :Student ."), freshness=0)
    assert proxy.rows(PEOPLE) == ["s0", "s1"]
    server.store.update(PROLOGUE + "DELETE WHERE { ?x a :Student }")
    assert proxy.rows(PEOPLE) == ["s0"]


def test_a_graph_goes_with_its_last_triple(mock):
    server = mock(school(1) + ":g { :a :p :b } :h { :a :p :b }")
    proxy, text = Copying(server, freshness=0), "SELECT ?g { :s0 a :Person GRAPH ?g {} }"
    assert proxy.rows(text) == ["g", "h"]
    server.store.update(PROLOGUE + "DROP GRAPH :g")
    assert proxy.rows(text) == ["h"]


def test_two_spellings_of_one_value(mock):
    """Oxigraph has one spelling for each, so the mock gives a datatype of its own the name of xsd:integer."""
    server = mock(AXIOMS + ':a :age "01"^^:int, "1"^^:int . :b :age "02"^^:int .')
    answer = server._answer

    def as_integers(call):
        status, headers, body = answer(call)
        return status, headers, body.replace(b"http://example.org/int", XSD.integer.value.encode())

    server._answer = as_integers
    proxy = Copying(server, freshness=0)
    for gone, left in (("", "ab"), (':a :age "01"^^:int', "ab"), (':b :age "02"^^:int', "a")):
        server.store.update(f"{PROLOGUE}DELETE DATA {{ {gone} }}")
        assert proxy.rows("SELECT ?x { ?x :number ?n }") == list(left)


def test_a_change_cannot_take_the_copy_past_its_limit(mock):
    server = mock(school(2))
    proxy = Copying(server, freshness=0, max_triples=20)
    assert len(proxy.rows(PEOPLE)) == 2
    server.store.extend(quad for quad in dataset(school(30)) if "/s" in str(quad.subject))
    with pytest.raises(LimitError, match="max_triples"):
        proxy.rows(PEOPLE)


def test_a_failure_during_a_refresh_leaves_no_wrong_answer(mock):
    server = mock(school(3))
    proxy = Copying(server, freshness=0, retries=0)
    expected = proxy.rows(PEOPLE)
    for failing in range(5):
        server.store.update(f"{PROLOGUE}INSERT DATA {{ :t{failing} a :Student }}")
        expected.append(f"t{failing}")
        server.script = [None] * failing + [(500, {}, b"oops")] * 2
        try:
            assert proxy.rows(PEOPLE) == expected
        except UpstreamError as error:
            assert "oops" in str(error)
        server.script = []
        assert proxy.rows(PEOPLE) == expected


def version(number, random):
    """Several parts tell which version they are of, one only by which blank node is which."""
    one, other = random.sample(["left", "right"], 2)
    facts = [
        f":A rdfs:subClassOf [ owl:onProperty :side ; owl:hasValue :{one} ] . :a a :A .",
        f":B rdfs:subClassOf [ owl:onProperty :side ; owl:hasValue :{other} ] .",
        f":a :age {number} . :s0 :knows :v{number} .",
        *random.sample(
            [
                f":v{number} a :Student .",
                f":g{number % 2} {{ :a :age {number} }}",
                f"[ a :Student ; :knows :v{number} ] .",
                ":Guest rdfs:subClassOf :Person .",
                ":a a :Guest .",
                ":s1 owl:sameAs :v0 .",
            ],
            random.randrange(4),
        ),
    ]
    return dataset(school(4) + "".join(facts))


QUERIES = [
    "SELECT ?side ?n { :a :side ?side ; :number ?n }",
    "SELECT ?side ?y { :a :side ?side . :s0 :knows ?y }",
    "SELECT ?x ?y ?n { ?x a :Person ; :met ?y . :a :age ?n }",
    "SELECT ?x ?g ?n { ?x a :Person OPTIONAL { GRAPH ?g { :a :age ?n } } }",
    "SELECT ?p ?o ?n { :s0 ?p ?o . :a :number ?n }",
    "SELECT ?x ?c ?side { ?x a ?c . :a :side ?side FILTER(isIRI(?c)) }",
]


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(n, marks=pytest.mark.slow) for n in range(5, 100))]
)
def test_every_answer_is_that_of_one_version(mock, monkeypatch, seed):
    """The store goes back and forth between a few versions, at any request."""
    monkeypatch.setattr("omq_sparql.upstream.refreshing._LARGE", 3)
    random, local = Random(seed), Sources(data=PROLOGUE + ":s2 :knows :s3, :v1 .")
    stores = [version(number, random) for number in range(4)]
    embedded = [Embedded(store, local) for store in stores]
    had, rate = [0], 0.0

    def before(_):
        if random.random() < rate:
            had.append(random.randrange(len(stores)))
            server.store = stores[had[-1]]

    server = mock(
        cap=random.choice([None, 16]), labels=random.choice([None, "counted", "random"]), before=before
    )
    server.store = stores[0]
    proxy, outcomes = Copying(server, local, freshness=0), Counter()
    for _ in range(8):
        text, rate = random.choice(QUERIES), random.choice([0, 0.15, 0.4])
        had[:] = [random.randrange(len(stores))]
        server.store = stores[had[0]]
        try:
            found = proxy.answer(text)
        except UpstreamError:
            assert len(set(had)) > 1
            outcomes["refused"] += 1
        else:
            assert found in [embedded[number].answer(text) for number in set(had)], (text, had)
    assert outcomes["refused"] < 4


def test_blank_nodes_that_trade_places_as_the_copy_grows(mock):
    sides = (
        ":A rdfs:subClassOf [ owl:onProperty :side ; owl:hasValue :%s ] . :a a :A ; :age %d ."
        ":B rdfs:subClassOf [ owl:onProperty :side ; owl:hasValue :%s ] ."
    )
    server = mock(sides % ("left", 1, "right"))
    proxy = Copying(server, freshness=3600)
    assert proxy.rows("SELECT ?side { :a :side ?side }") == ["left"]
    server.store = dataset(sides % ("right", 2, "left"))
    assert proxy.rows("SELECT ?side { :a :side ?side ; :age 2 }") == ["right"]


def test_lookups_go_on_in_a_property_that_is_too_large_to_copy(mock):
    server = mock(school(1) + "".join(f":x{n} :floor {n} ." for n in range(40)))
    proxy = Copying(server, max_triples=30)
    for n in range(12):
        assert proxy.rows(f"ASK {{ :s0 a :Person . :x{n} :floor {n} }}")


def test_blank_nodes_of_earlier_queries_make_room(mock):
    facts = "".join(f":{name} rdfs:subClassOf :Any{name} ." + f"[] a :{name} ." * 8 for name in "AB")
    proxy = Copying(mock(facts, cap=12, labels="counted"))
    for name in "ABA":
        assert proxy.rows(f"SELECT ?x {{ ?x a :Any{name} }}") == ["[]"] * 8


@pytest.mark.parametrize("limit", ["_MAX_LOOKUPS", "_MAX_PARTS", "_MAX_PREDICATES", "_MAX_SELECTIONS"])
def test_how_much_is_fetched_changes_no_answer(oxigraph, monkeypatch, limit):
    monkeypatch.setattr(f"omq_sparql.upstream.cache.{limit}", 0)
    random = Random(limit)
    oxigraph.replace(store := version(0, random))
    proxy, embedded = Copying(oxigraph), Embedded(store)
    for text in random.sample(QUERIES, 4):
        assert proxy.answer(text) == embedded.answer(text), text


def test_relabelling_keeps_the_graph():
    def graph(random):
        nodes = [BlankNode(f"b{n}") for n in range(7)]
        values = [*nodes, Literal("x"), Literal("y")]
        verbs = [NamedNode("urn:p"), NamedNode("urn:q")]
        return {Quad(random.choice(nodes), random.choice(verbs), random.choice(values)) for _ in range(5)}

    def canonical(quads):
        (found := Dataset(quads)).canonicalize(CanonicalizationAlgorithm.RDFC_1_0)
        return set(found)

    for seed in range(300):
        quads, earlier = graph(random := Random(seed)), graph(random)
        assert canonical(relabelled(quads, earlier)) == canonical(quads), seed
        assert relabelled(canonical(quads), quads) == quads, seed
