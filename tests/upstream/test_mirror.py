import os

import pytest
from pyoxigraph import NamedNode

from omq_sparql.answering.question import Question
from omq_sparql.errors import InputError, LimitError, UpstreamError
from omq_sparql.inspection.report import report
from omq_sparql.rdf.vocabulary import RDFS
from omq_sparql.sources import Sources
from tests.upstream.servers import Oxigraph
from tests.upstream.support import PROLOGUE, Copying, Embedded, Proxy, dataset, question

AXIOMS = """
:Student rdfs:subClassOf :Person, [ owl:onProperty :attends ; owl:someValuesFrom :Course ] .
:Course omq:closed true .
"""
FACTS = ':ann a :Student ; rdfs:label "Ann" . :logic a :Course ; rdfs:label "Logic" . :rex a :Dog ; :age 3 .'
ATTENDS = "SELECT ?x ?y { ?x :attends ?y }"
LABEL = "SELECT ?l { :ann rdfs:label ?l }"


def serving(server, trig, **options):
    server.replace(dataset(trig))
    return Proxy(server, **options)


def copied(proxy, predicate):
    return sorted(quad.subject.value for quad in proxy.copied() if quad.predicate == predicate)


def test_only_the_module_is_copied(server):
    proxy = serving(server, AXIOMS + FACTS)
    assert proxy.rows(ATTENDS) == ["ann logic"]
    assert not any(
        "rex" in str(quad) or "label" in str(quad) or "openlink" in str(quad) for quad in proxy.copied()
    )


@pytest.mark.parametrize("axiom", ["", ":Cold owl:equivalentClass [ owl:complementOf :Warm ] ."])
def test_a_label_lookup_is_forwarded(server, axiom):
    proxy = serving(server, AXIOMS + FACTS + axiom)
    assert proxy.rows(LABEL) == ['"Ann"']
    assert proxy.forwarded
    assert copied(proxy, RDFS.label) == []


def test_a_store_without_axioms_is_never_copied(oxigraph):
    proxy = serving(oxigraph, FACTS)
    assert len(proxy.rows("SELECT * { ?s ?p ?o }")) == 6
    assert len(proxy.rows("DESCRIBE :rex")) == 2
    assert proxy.copied() == []


def test_prefixes_from_outside_do_not_stop_forwarding(oxigraph):
    proxy = serving(oxigraph, AXIOMS + FACTS)
    assert proxy.rows(Question("ASK { ?x rdfs:label ?l }", prefixes=(("rdfs", RDFS.iri),)))
    assert proxy.forwarded


def test_without_reasoning_nothing_is_fetched(mock):
    server = mock(AXIOMS + FACTS)
    assert Proxy(server).mirror.prepare(question(ATTENDS, reasoning="none"))
    assert server.calls == []


def test_a_lookup_on_an_inconsistent_store_is_an_error(oxigraph):
    proxy = serving(oxigraph, AXIOMS + FACTS + ":Dog owl:disjointWith :Person . :rex a :Student .")
    assert proxy.answer(LABEL) is None
    assert proxy.rows(LABEL, reasoning="none") == ['"Ann"']


@pytest.mark.parametrize(
    "merger",
    [
        ":anna owl:sameAs :ann .",
        ":id a owl:InverseFunctionalProperty . :anna :id 7 . :ann :id 7 .",
    ],
)
def test_a_lookup_fetches_the_other_names(oxigraph, merger):
    proxy = serving(oxigraph, AXIOMS + FACTS + merger + ':anna rdfs:label "Anna" .')
    assert proxy.rows(LABEL) == ['"Ann"', '"Anna"']
    assert copied(proxy, RDFS.label) == ["http://example.org/ann", "http://example.org/anna"]


def test_a_name_merged_with_a_blank_node(oxigraph):
    proxy = serving(oxigraph, FACTS + '[ owl:sameAs :ann ; rdfs:label "Anna" ] .')
    assert proxy.rows(LABEL) == ['"Ann"', '"Anna"']


@pytest.mark.parametrize("doubt", [":o owl:imports :missing .", ":name rdfs:subPropertyOf owl:unionOf ."])
def test_what_makes_an_answer_incomplete_stops_forwarding(oxigraph, doubt):
    assert serving(oxigraph, FACTS + doubt).answer(LABEL) == ("incomplete", {'"Ann"': 1})


def test_an_axiom_about_everything_sees_every_individual(oxigraph):
    assert serving(oxigraph, FACTS + "owl:Thing rdfs:subClassOf :A . :x :p :y .").rows(
        "SELECT ?x { ?x a :A }"
    ) == ["ann", "logic", "rex", "x", "y"]
    closed_world = "owl:Thing rdfs:subClassOf [ owl:oneOf (:ann :logic :rex) ] ."
    assert serving(oxigraph, FACTS + closed_world).rows(LABEL) == ['"Ann"']
    assert serving(oxigraph, FACTS + closed_world + ":x :p :ann .").answer(LABEL) is None


def test_the_class_hierarchy_needs_no_facts(oxigraph):
    proxy = serving(oxigraph, ":Student rdfs:subClassOf :Person . :Person rdfs:subClassOf :Agent ." + FACTS)
    assert proxy.rows("SELECT ?c { ?c rdfs:subClassOf :Agent }") == ["Person", "Student"]
    assert len(proxy.copied()) == 2


def test_under_a_closure_the_schema_depends_on_classes_that_no_axiom_has(oxigraph):
    declarations = ":s a owl:ObjectProperty ; omq:closed true . :A a owl:Class ."
    proxy = serving(oxigraph, declarations + ":c :s :a . :a a :A .")
    assert proxy.rows("SELECT ?c { :s rdfs:range ?c }") == ["A"]


def test_a_property_s_kind_is_told_by_its_use_in_any_graph(oxigraph):
    axioms = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ] . :p rdfs:range :B ."
    oxigraph.replace(store := dataset(axioms + ':a a :A . :g { :x :p "text" }'))
    for text in ("ASK { ?x a :B }", "SELECT ?c { :p rdfs:range ?c }"):
        assert Proxy(oxigraph).answer(text) == Embedded(store).answer(text)


@pytest.mark.parametrize(
    ("data", "query"),
    [
        (":q owl:sameAs :p . :a :q :b .", "SELECT ?x { ?x :p ?y }"),
        (":B owl:sameAs :A . :a a :B .", "SELECT ?x { ?x a :A }"),
        (":T rdfs:subClassOf owl:SymmetricProperty . :p a :T . :a :p :b .", "SELECT ?x { :b :p ?x }"),
        (
            ":a a [ owl:onProperty :p ; owl:minCardinality 1 ] . :p rdfs:subPropertyOf :q ; rdfs:range :B ."
            ":g { :x :q 1 }",
            "SELECT ?x { ?x :p [] FILTER NOT EXISTS { [] a :B } }",
        ),
    ],
)
def test_facts_that_change_how_axioms_are_read(oxigraph, data, query):
    assert serving(oxigraph, data).rows(query) == Embedded(dataset(data)).rows(query) == ["a"]


def test_a_value_with_another_spelling_is_not_forwarded(oxigraph):
    proxy = serving(oxigraph, ':at rdfs:domain :Event . :e :at "2020-01-01T11:00:00+01:00"^^xsd:dateTime .')
    assert proxy.rows('SELECT ?x { ?x :at "2020-01-01T10:00:00Z"^^xsd:dateTime }') == ["e"]
    assert not proxy.forwarded


DATASET = """
:schema { :Student rdfs:subClassOf :Person . }
:g1 { :ann a :Student ; :knows :bob . :bob :age 20 . }
:g2 { :bob a :Student . [] a :Student ; :age 30 . }
:g3 { :x :unrelated :y . }
:cat a :Student .
"""
ON_GRAPHS = [
    "SELECT ?x { ?x a :Person }",
    "SELECT ?x FROM :g1 { ?x a :Person }",
    "SELECT ?x ?n FROM :g1 FROM :g2 { ?x a :Person ; :age ?n }",
    "SELECT ?g ?x { GRAPH ?g { ?x a :Student } }",
    "SELECT ?x ?y { ?x a :Person GRAPH # {\n :g1 { ?y :knows [ :age 20 ] } }",
    "SELECT ?g ?x FROM :g1 FROM NAMED :g2 { ?x a :Person GRAPH ?g { ?x a ?c } }",
    "SELECT ?g ?x { ?y a :Person GRAPH ?g { OPTIONAL { ?x :knows ?z } } }",
    "SELECT ?x { ?y a :Person GRAPH :g1 { ?x :knows ?z GRAPH :g2 { ?z a ?c } } }",
    "SELECT ?x FROM NAMED :g1 { ?x a :Person }",
    "DESCRIBE :cat",
]


@pytest.mark.parametrize("union", [False, True])
def test_datasets(oxigraph, union):
    oxigraph.replace(store := dataset(DATASET))
    settings = {"union_default_graph": union}
    protocol = question(ON_GRAPHS[1], default_graphs=(NamedNode("http://example.org/g2"),))
    for text in [*ON_GRAPHS, protocol, question("SELECT * { ?x a ?c }", reasoning="none")]:
        assert Proxy(oxigraph, settings=settings).answer(text) == Embedded(store, **settings).answer(text), (
            text
        )


def test_configured_graphs(server):
    server.replace(dataset(DATASET))
    proxy = Proxy(server, default_graphs=("http://example.org/g1",))
    assert proxy.rows("SELECT ?x { ?x a :Person }") == ["ann"]
    for text in ("SELECT ?x { ?x :age ?n }", "SELECT ?x { ?x :age ?n GRAPH ?g { ?x a :Student } }"):
        assert proxy.rows(text, reasoning="none") == proxy.rows(text) == ["bob"]
    proxy = Proxy(server, ignored_graphs=("http://example.org/schema",))
    assert proxy.rows("SELECT ?x { ?x a :Person }") == []


def test_virtuoso_without_a_configured_graph_has_all_but_its_own(virtuoso):
    proxy = serving(virtuoso, DATASET, default_graphs=())
    assert proxy.rows("SELECT ?x { ?x a :Person }") == ["[]", "ann", "bob", "cat"]
    assert proxy.rows("SELECT ?c ?d { ?c rdfs:subClassOf ?d }") == ["Student Person"]


def test_local_files_stay_apart_and_survive_changes(oxigraph):
    local = Sources(data=PROLOGUE + AXIOMS + ':bob a :Student . :ann a :Student ; rdfs:label "Annie" .')
    proxy = serving(oxigraph, FACTS, sources=local)
    assert proxy.rows(ATTENDS) == ["ann logic", "bob logic"]
    assert proxy.rows(LABEL) == ['"Ann"', '"Annie"']
    oxigraph.replace(dataset(":maths a :Course ."))
    proxy.mirror.refresh()
    assert proxy.rows(ATTENDS) == ["ann maths", "bob maths"]
    assert proxy.rows(LABEL) == ['"Annie"']


def test_upstream_axioms_can_be_left_out(oxigraph):
    local = Sources(data=PROLOGUE + ":Dog rdfs:subClassOf :Person .")
    proxy = serving(oxigraph, AXIOMS + FACTS, sources=local, read_axioms=False)
    assert proxy.rows("SELECT ?x { ?x a :Person }") == ["rex"]
    assert "Student" not in proxy.rows("SELECT ?s { ?s ?p ?o }")
    assert proxy.rows("SELECT ?x { ?x a :Person }") == ["rex"]


def test_a_copy_is_used_while_it_is_fresh(mock):
    server = mock(AXIOMS + FACTS)
    proxy = Proxy(server, freshness=3600)
    assert proxy.rows(ATTENDS) == ["ann logic"]
    server.store.update(PROLOGUE + "INSERT DATA { :maths a :Course }")
    calls, version = len(server.calls), proxy.mirror.version
    assert proxy.rows(ATTENDS) == ["ann logic"]
    assert (len(server.calls), proxy.mirror.version) == (calls, version)
    proxy.mirror.refresh()
    assert proxy.rows(ATTENDS) == []
    assert proxy.mirror.version > version


@pytest.mark.parametrize(
    ("change", "rows"),
    [
        ("INSERT DATA { :rex :age 4 }", None),
        ("DELETE DATA { :logic a :Course } ; INSERT DATA { :maths a :Course }", ["ann maths"]),
        ("DELETE DATA { :Course omq:closed true } ; INSERT DATA { :Course omq:closed false }", []),
        ("INSERT DATA { :Dog rdfs:subClassOf :Student }", ["ann logic", "rex logic"]),
    ],
)
def test_an_expired_copy_is_fetched_again_only_if_it_has_changed(oxigraph, change, rows):
    proxy = serving(oxigraph, AXIOMS + FACTS, freshness=0)
    assert proxy.rows(ATTENDS) == ["ann logic"]
    version = proxy.mirror.cache.version
    oxigraph.update(PROLOGUE + change)
    assert proxy.rows(ATTENDS) == (["ann logic"] if rows is None else rows)
    assert (proxy.mirror.cache.version == version) == (rows is None)


def test_a_change_to_which_blank_node_is_which(oxigraph):
    axioms = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :x ] . :a a :A ."
    proxy = serving(
        oxigraph, axioms + ":B rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :y ] .", freshness=0
    )
    assert proxy.rows("SELECT ?o { :a :p ?o }") == ["x"]
    oxigraph.update(
        PROLOGUE + "DELETE { ?m owl:hasValue :x . ?n owl:hasValue :y }"
        "INSERT { ?m owl:hasValue :y . ?n owl:hasValue :x } WHERE { ?m owl:hasValue :x . ?n owl:hasValue :y }"
    )
    assert proxy.rows("SELECT ?o { :a :p ?o }") == ["y"]


def test_parts_fetched_at_different_times_are_never_mixed(oxigraph):
    proxy = serving(oxigraph, ":A rdfs:subClassOf :C . :B rdfs:subClassOf :D . :x a :A .", freshness=3600)
    assert proxy.rows("SELECT ?x { ?x a :C }") == ["x"]
    oxigraph.update(PROLOGUE + "DELETE DATA { :x a :A } ; INSERT DATA { :x a :B }")
    assert proxy.rows("SELECT ?x { ?x a :C, :D }") == []


def test_a_bad_closure_that_is_put_right(oxigraph):
    proxy = serving(oxigraph, FACTS + ':Course omq:closed "yes" .', freshness=0)
    with pytest.raises(InputError, match="must be true, false"):
        proxy.rows(ATTENDS)
    oxigraph.replace(dataset(AXIOMS + FACTS))
    assert proxy.rows(ATTENDS) == ["ann logic"]


def test_a_dead_store_is_an_error_and_the_next_query_works(tmp_path):
    with Oxigraph(tmp_path) as server:
        proxy = serving(server, AXIOMS + FACTS, freshness=0, retries=1)
        assert proxy.rows(ATTENDS) == ["ann logic"]
        server.stop()
        for options in ({}, {}, {"reasoning": "none"}):
            with pytest.raises(UpstreamError, match=f"{server.url} cannot be reached") as raised:
                proxy.rows(ATTENDS, **options)
            assert not raised.value.timed_out
        server.start().replace(dataset(AXIOMS + ":bob a :Student . :maths a :Course ."))
        assert proxy.rows(ATTENDS) == ["bob maths"]


def test_a_failure_at_any_request_leaves_no_wrong_answer(mock):
    server = mock(AXIOMS + FACTS + ":bob a :Student . :cid a :Student .", cap=4)
    expected = Copying(server).rows(ATTENDS)
    assert len(expected) == 3
    for failing in range(len(server.calls)):
        proxy = Copying(server, retries=0)
        server.script = [None] * failing + [(500, {}, b"oops")]
        with pytest.raises(UpstreamError, match="500: oops"):
            proxy.rows(ATTENDS)
        assert proxy.rows(ATTENDS) == expected


def test_the_copy_has_a_limit(oxigraph):
    many = "".join(f":d{n} a :Dog ." for n in range(30))
    proxy = serving(
        oxigraph, AXIOMS + FACTS + many + ":Dog rdfs:subClassOf :Pet .", max_triples=20, push_down=False
    )
    with pytest.raises(LimitError, match="max_triples"):
        proxy.rows("SELECT ?x { ?x a :Pet }")
    assert proxy.rows(ATTENDS) == ["ann logic"]


def test_a_property_that_is_often_looked_up_is_fetched_whole(mock):
    server = mock(
        AXIOMS + ":logic a :Course ." + "".join(f":s{n} a :Student ; :age {n} ." for n in range(20))
    )
    proxy, versions = Copying(server), set()
    for n in range(20):
        assert proxy.rows(f"ASK {{ :s{n} a :Person ; :age {n} }}")
        versions.add(proxy.mirror.version)
    assert len(versions) < 12


def test_an_ontology_of_many_classes(server):
    axioms = "".join(f":C{n} rdfs:subClassOf :Top . :p{n} rdfs:domain :Top ." for n in range(900))
    proxy = serving(server, axioms + ":a a :C899 . :b :p899 :c .")
    assert proxy.rows("SELECT ?x { ?x a :Top }") == ["a", "b"]


def test_check_reports_as_embedded(oxigraph):
    for extra in ("", ":Dog owl:disjointWith :Person . :rex a :Student ."):
        proxy = serving(oxigraph, trig := AXIOMS + FACTS + extra)
        proxy.mirror.prepare_all(question(LABEL))
        found, expected = report(proxy.answerer), report(Embedded(dataset(trig)).answerer)
        assert (found.consistent, found.closed, set(found.exact)) == (
            not extra,
            expected.closed,
            set(expected.exact),
        )
        assert copied(proxy, RDFS.label) == ["http://example.org/ann"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_goes_on_fetching(oxigraph):
    proxy = serving(oxigraph, AXIOMS + FACTS + ":Dog rdfs:subClassOf :Pet .")
    assert proxy.rows(ATTENDS) == ["ann logic"]
    if not (child := os.fork()):
        try:
            os._exit(proxy.rows("SELECT ?x { ?x a :Pet }") != ["rex"])
        finally:
            os._exit(2)
    assert proxy.rows("SELECT ?x { ?x a :Pet }") == ["rex"]
    assert os.waitpid(child, 0)[1] == 0


def test_terms_that_only_the_facts_mention_are_in_the_hierarchy(oxigraph):
    proxy = serving(
        oxigraph, ":A rdfs:subClassOf owl:Nothing . :p rdfs:domain :A . :w a :Washer ; :fits :v ."
    )
    assert "Washer" in proxy.rows("SELECT ?c { :A rdfs:subClassOf ?c }")
    assert "fits" in proxy.rows("SELECT ?q { :p rdfs:subPropertyOf ?q }")


def test_the_facts_on_which_a_skipped_statement_applies_are_fetched(oxigraph):
    broken = ":Dog rdfs:subClassOf [ owl:complementOf [ owl:unionOf [ rdf:first :Pet ] ] ] . :fido a :Dog ."
    assert serving(oxigraph, FACTS + broken).answer(LABEL)[0] == "incomplete"
