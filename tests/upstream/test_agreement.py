"""Through a real store, every answer is the embedded one."""

from random import Random

import pytest

from omq_sparql.sources import Sources
from tests.answering import test_in_graphs
from tests.cases import read_cases
from tests.knowledge.test_aliases import with_aliases
from tests.oracle import DIRTY_KINDS, KINDS, SCOPED_KINDS, SWRL_KINDS, generate
from tests.upstream.support import PROLOGUE, Copying, Embedded, Proxy, dataset

# Each reads the copy in a way of its own. They share one proxy, in a random order.
QUERIES = [
    "SELECT ?x { ?x a :A }",
    "SELECT ?c { :a a ?c }",
    "ASK { :b a :B }",
    "SELECT ?y { :a :r ?y }",
    "SELECT ?x { ?x :s :b }",
    "SELECT ?x { ?x :s [ a :C ] }",
    "SELECT ?p ?o { :b ?p ?o }",
    "SELECT ?x ?p { ?x ?p :c }",
    "SELECT ?l { :a rdfs:label ?l }",
    "SELECT ?x ?l { ?x a :B OPTIONAL { ?x rdfs:label ?l } }",
    "SELECT ?x { ?x a owl:Thing }",
    "SELECT ?x { ?x a [ owl:complementOf :A ] }",
    "SELECT ?x { ?x a [ owl:onProperty :r ; owl:allValuesFrom :B ] }",
    "SELECT ?x { { ?x a :A } UNION { ?x a :C } }",
    "SELECT ?x { ?x :r ?y FILTER NOT EXISTS { ?y a :A } }",
    "SELECT ?y { :a :r+ ?y }",
    "SELECT ?y { :lonely :s* ?y }",
    "SELECT ?x ?y { ?x :s? ?y FILTER(STRSTARTS(STR(?x), STR(:))) }",
    "SELECT ?x ?y { ?x owl:sameAs ?y }",
    "SELECT ?x ?y { ?x owl:differentFrom ?y }",
    "SELECT ?c ?d { ?c rdfs:subClassOf ?d }",
    "SELECT ?p ?c { ?p rdfs:range ?c }",
    "ASK { :A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] }",
    "CONSTRUCT { ?x :t ?y } { ?x :r ?y }",
]
ABOUT_THE_SCHEMA = [
    "SELECT ?c ?d { ?c owl:disjointWith ?d }",
    "SELECT ?c { ?c owl:disjointWith owl:Nothing }",
    "SELECT ?p ?q { ?p owl:inverseOf|owl:propertyDisjointWith ?q }",
    "SELECT ?p { ?p a owl:IrreflexiveProperty }",
    "SELECT ?c ?d { ?c rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom ?d ] }",
    "SELECT ?c ?p ?x { ?c rdfs:subClassOf ?r . ?r owl:onProperty ?p ; owl:hasValue ?x }",
    "SELECT ?p ?c { :other a [ owl:onProperty ?p ; owl:someValuesFrom ?c ] }",
    "SELECT ?c { :fan a [ owl:onProperty :knows ; owl:someValuesFrom ?c ] }",
    "SELECT ?x ?c { ?x a [ owl:onProperty :r ; owl:allValuesFrom ?c ] }",
    "SELECT ?c { :a sesame:directType ?c }",
    "SELECT ?x { ?x sesame:directType :A }",
    "SELECT ?c { ?c sesame:directSubClassOf owl:Thing }",
    "SELECT ?x ?c { ?x sesame:directType|sesame:directSubClassOf ?c }",
    "SELECT ?p ?q { ?p sesame:directSubPropertyOf+ ?q }",
]
BYSTANDERS = ':a rdfs:label "a" . :b rdfs:label "b" . :lonely :note "alone" . :other a :Unknown ; :knows :c .'
BYSTANDERS += " :fan :knows :other ."


def check(server, kind, seed, queries=QUERIES):
    case, random = generate(kind, seed), Random(seed)
    lines = case.turtle().splitlines()
    if seed % 2:  # so that some individuals are known from one property alone
        lines = [line for line in lines if "NamedIndividual" not in line]
    store = dataset("\n".join([*lines, BYSTANDERS]))
    server.replace(store)
    settings = {"unique_names": case.unique_names, "on_clash": case.on_clash}
    embedded, proxy = Embedded(store, **settings), Proxy(server, settings=settings)
    for text in [case.sparql(), *random.sample(queries, 3)]:
        mode = "w3c" if random.random() < 0.15 else "certain"
        if random.random() < 0.5:
            kind_of_proxy = random.choice([Proxy, Proxy, Copying])
            proxy = kind_of_proxy(server, settings=settings, page_size=random.choice([25, 1000, 1000]))
        assert proxy.answer(text, reasoning=mode) == embedded.answer(text, reasoning=mode), (
            f"{kind} {seed} {mode}\n{text}\n{case}"
        )


@pytest.mark.parametrize("kind", [*KINDS, "dl", "dl-names", *SCOPED_KINDS, *DIRTY_KINDS, *SWRL_KINDS])
def test_random_cases_through_oxigraph(oxigraph, kind):
    for seed in range(4):
        check(oxigraph, kind, seed)


@pytest.mark.parametrize("seed", range(len(ABOUT_THE_SCHEMA)))
def test_questions_about_the_schema_through_oxigraph(oxigraph, seed):
    check(oxigraph, "shoi", seed, [ABOUT_THE_SCHEMA[seed - back] for back in range(3)])


@pytest.mark.slow
@pytest.mark.parametrize("kind", [*KINDS, "dl", "dl-names", *SCOPED_KINDS, *DIRTY_KINDS, *SWRL_KINDS])
def test_many_random_cases_through_oxigraph(oxigraph, kind):
    for seed in range(4, 60):
        check(oxigraph, kind, seed)


LISTED = ["random", "everyday", "standard-names", "unique-names", "scoped", "set-aside"]


@pytest.mark.parametrize("step", [100, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize("file", LISTED)
def test_the_listed_cases_with_and_without_push_down(server, file, step):
    for case in read_cases(f"{file}.jsonl")[::step]:
        settings = {"unique_names": file != "standard-names", **case.get("options", {})}
        server.replace(store := dataset(case["data"] + BYSTANDERS))
        embedded, proxies = (
            Embedded(store, **settings),
            [each(server, settings=settings) for each in (Proxy, Copying)],
        )
        for text in (case["query"], Random(case["id"]).choice(PORTABLE)):
            assert [each.answer(text) for each in proxies] == [embedded.answer(text)] * 2, (case["id"], text)


@pytest.mark.parametrize(
    "text", ["ASK { :x :note 1 }", "ASK { :x a :Plain }", "ASK { :x ?p 1 }", "ASK { :z :knows :x }"]
)
def test_what_is_said_of_each_thing_that_a_name_may_be_is_fetched(oxigraph, text):
    oxigraph.replace(
        dataset("""
            :C omq:closed true . :D rdfs:subClassOf :C . :x a :D . :z :knows :a, :b .
            :a a :C, :Plain ; :note 1 . :b a :C, :Plain ; :note 1 .""")
    )
    assert Proxy(oxigraph, settings={"unique_names": False}).rows(text) is True


PARTS = """:Engine rdfs:subClassOf [ owl:onProperty :has ; owl:someValuesFrom :Valve ] .
    :e a :Engine ; :has :v . :f a :Engine ; :has :w ."""
VALVES = "SELECT ?x { ?x a :Valve }"


@pytest.mark.parametrize(
    ("stored", "local", "settings"),
    [
        (":g { :e omq:complete :has }", "", {}),
        (":has omq:closedOn :Final . :e a :Final .", "", {}),
        ("", ":e omq:complete :has .", {}),
        ("", "", {"complete": (":e :has",)}),
    ],
)
def test_a_scope_holds_wherever_it_is_stated(oxigraph, stored, local, settings):
    oxigraph.replace(dataset(PARTS + stored))
    assert Proxy(oxigraph, Sources(data=PROLOGUE + local), settings).rows(VALVES) == ["v"]


def test_a_member_in_any_graph_shows_that_a_scoped_name_is_a_class(oxigraph):
    oxigraph.replace(store := dataset(":Staff omq:closedOn :Local . :a a :Local . :g { :b a :Staff }"))
    text = "SELECT ?x { ?x a :Local FILTER EXISTS { ?x a [ owl:complementOf :Staff ] } }"
    assert Proxy(oxigraph).rows(text) == Embedded(store).rows(text) == ["a"]


def test_nothing_is_forwarded_while_facts_are_set_aside(oxigraph):
    clean = ":Cat owl:disjointWith :Dog . :tom a :Cat ; :age 3 . :rex a :Dog ."
    for data, cats in ((clean, ["tom"]), (f"{clean} :tom a :Dog .", [])):
        oxigraph.replace(dataset(data))
        proxy = Proxy(oxigraph, settings={"on_clash": "set-aside"})
        assert proxy.rows("SELECT ?x { ?x a :Cat ; :age 3 }") == cats
        assert proxy.forwarded == bool(cats)


# Paths that no axiom affects are the store's to answer, and Virtuoso's are not the standard's.
PORTABLE = [text for text in QUERIES if not any(f"{mark} ?y" in text for mark in "+*?")]


@pytest.mark.parametrize("kind", ["shoi", "data"])
def test_random_cases_through_virtuoso(virtuoso, kind):
    check(virtuoso, kind, 0, PORTABLE)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_many_random_cases_through_virtuoso(virtuoso, kind):
    for seed in range(1, 6):
        check(virtuoso, kind, seed, PORTABLE)


def test_aliases_of_built_in_properties_through_oxigraph(oxigraph):
    for seed in range(4):
        case = generate("shoi", seed)
        store = dataset(with_aliases(case.turtle(), Random(seed)) + "rdf:type rdfs:subPropertyOf :related .")
        oxigraph.replace(store)
        embedded = Embedded(store)
        for text in [case.sparql(), "SELECT ?x { ?x :related :A }", *QUERIES[:2], *QUERIES[6:8]]:
            assert Proxy(oxigraph).answer(text) == embedded.answer(text), f"{seed}\n{text}\n{case}"


def test_an_alias_of_same_as_through_oxigraph(oxigraph):
    oxigraph.replace(dataset(":id rdfs:subPropertyOf owl:sameAs . :a :id :b . :b rdfs:label 'x' ."))
    assert Proxy(oxigraph).rows("SELECT ?l { :a rdfs:label ?l }") == ['"x"']


def test_reasoning_in_graphs_through_oxigraph(oxigraph):
    oxigraph.replace(store := dataset(test_in_graphs.DATA))
    embedded = Embedded(store, reason_in_graphs=True)
    for text in [
        test_in_graphs.PETS,
        "SELECT * { GRAPH :g { ?x a :Pet } }",
        "SELECT * FROM NAMED :h { GRAPH ?g { ?x :owner [] } }",
        "SELECT * { ?z a :Cat GRAPH :g { ?x a :Pet } }",
    ]:
        assert Proxy(oxigraph, settings={"reason_in_graphs": True}).rows(text) == embedded.rows(text) != []
