"""The store answers and checks, and the copy has only what it cannot do."""

from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest
from pyoxigraph import NamedNode

from omq_sparql.errors import InconsistentError, UpstreamError
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.sources import Sources
from tests.support import rule
from tests.upstream import unfolding_cases
from tests.upstream.servers import Virtuoso
from tests.upstream.support import PROLOGUE, Copying, Embedded, Proxy, dataset, question

AXIOMS = """
:Student rdfs:subClassOf :Person, [ owl:onProperty :takes ; owl:someValuesFrom :Course ] .
:teaches a owl:ObjectProperty ; rdfs:domain :Person . :takes a owl:ObjectProperty .
:Person owl:disjointWith :Course .
"""
FACTS = """
:ann a :Student ; rdfs:label "Ann" . :bob a :Student, :Person ; :takes :logic, :art . :cy :teaches :logic .
"""
PEOPLE = "SELECT ?x { ?x a :Person }"
CASES = """
:Guest rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] . :Cat rdfs:subClassOf :Pet . :Dog rdfs:subClassOf :Pet .
"""
TUTORS = """
:teaches omq:closed true . :Tutor rdfs:subClassOf [ owl:onProperty :teaches ; owl:minCardinality 1 ] .
"""


def facts_copied(proxy):
    """The individuals, which are the names in small letters that are no property."""
    names = {
        each.subject.value.rpartition("/")[2]
        for each in proxy.copied()
        if isinstance(each.subject, NamedNode)
    }
    return sorted(each for each in names - {"takes", "teaches", "id"} if each.islower())


def checks(server):
    return [call for call in server.calls if "?check" in call.query]


def compare(server, seeds):
    routes = Counter()
    for seed in seeds:
        random = Random(seed)
        server.replace(store := dataset(unfolding_cases.facts(random)))
        for _ in range(4):
            local = Sources(data=PROLOGUE + unfolding_cases.axioms(random))
            embedded, proxies = (
                Embedded(store, local),
                [each(server, local, read_axioms=False) for each in (Proxy, Copying)],
            )
            for text in (unfolding_cases.query(random) for _ in range(5)):
                expected = embedded.answer(text)
                for proxy in proxies:
                    assert proxy.answer(text) == expected, (seed, text, local.data)
                routes[tuple(bool(each.forwarded) for each in proxies)] += 1
    return routes


def test_random_queries_with_and_without_push_down(server):
    assert compare(server, range(3))[True, False] >= 5


@pytest.mark.slow
def test_many_random_queries_with_and_without_push_down(server):
    assert compare(server, range(3, 60))[True, False] >= (50 if isinstance(server, Virtuoso) else 100)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (PEOPLE, ["ann", "bob", "cy"]),
        ("SELECT ?x { ?x :takes [] }", ["ann", "bob", "bob"]),
        ("SELECT DISTINCT ?x { ?x :takes [ a :Course ] }", ["ann", "bob"]),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Person }", [f'"3"^^<{XSD.integer.value}']),
        ("SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :takes [] } }", ["cy"]),
        ("SELECT ?x { ?x a :Person } ORDER BY DESC(?x) LIMIT 1", ["cy"]),
        ("SELECT ?c { :ann a ?c }", ["Person", "Student"]),
        ("SELECT * { ?x a :Person ; :takes [ ] }", ["ann", "bob", "bob"]),
    ],
)
def test_no_fact_is_copied(mock, text, rows):
    proxy = Proxy(mock(AXIOMS + FACTS))
    assert proxy.rows(text) == rows
    assert facts_copied(proxy) == []


def test_repeats_beside_a_pattern_stay(server):
    server.replace(dataset(AXIOMS + FACTS))
    assert Proxy(server).rows("SELECT ?x { VALUES ?x { :bob :bob } ?x a :Person }") == ["bob", "bob"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("{ ?x :p ?x OPTIONAL { ?x :p ?y } }", ["c c"]),
        ("{ ?x ?x ?z OPTIONAL { ?x :p ?y } }", ["p a a"]),
        ("{ ?z ?x ?x OPTIONAL { ?z :p ?y } }", []),
        ("{ ?x :p ?z FILTER(?x = ?z) OPTIONAL { ?x :p ?y } }", ["c c c"]),
        ("{ ?x :p ?z FILTER((?x) IN (?z)) OPTIONAL { ?x :p ?y } }", ["c c c"]),
        ("{ ?x ?x ?z }", ["p a"]),
        ("{ GRAPH :g { ?x :p ?x OPTIONAL { ?x :p ?y } } }", ["c c"]),
    ],
)
def test_a_variable_twice_in_a_triple(server, text, rows):
    server.replace(dataset(":a :p :b . :c :p :c . :p :p :a . :g { :a :p :b . :c :p :c }"))
    assert Proxy(server).rows(f"SELECT * {text}") == rows


def test_a_ground_pattern_that_does_not_hold(server):
    server.replace(dataset(AXIOMS + FACTS))
    assert Proxy(server).rows("ASK { :logic a :Person }") is False


def test_only_what_needs_cases_is_copied(mock):
    proxy = Proxy(mock(AXIOMS + FACTS + CASES + ":rex a :Guest ; :owner :ann . :tom :owner :bob ."))
    text = "SELECT ?x ?l { ?x a :Pet ; :owner ?y . ?y a :Person ; rdfs:label ?l }"
    assert proxy.rows(text) == ['"Ann" rex']
    assert facts_copied(proxy) == ["rex"]
    assert "#   SELECT DISTINCT ?x { ?x <http://www.w3.org/1999/02/22-rdf-syntax-ns#type>" in proxy.sent(text)


def test_a_table_with_a_blank_node_is_not_sent(mock):
    proxy = Proxy(mock(AXIOMS + FACTS + CASES + "[ a :Guest ; :owner :ann ] ."))
    assert proxy.rows("SELECT ?x ?y { ?x a :Pet ; :owner ?y }") == ["[] ann"]


@pytest.mark.parametrize("secret", [":secret a :Guest ; :owner :ann .", ":secret a :Student ."])
def test_no_local_fact_is_sent(mock, secret):
    server, local = (
        mock(AXIOMS + FACTS + CASES + ":rex a :Guest ; :owner :ann ."),
        Sources(data=PROLOGUE + secret),
    )
    proxy, embedded = Proxy(server, local), Embedded(server.store, local)
    for text in (PEOPLE, "SELECT ?x ?l { ?x a :Pet OPTIONAL { ?x rdfs:label ?l } }"):
        assert proxy.rows(text) == embedded.rows(text)
    assert not any("secret" in call.query for call in server.calls)


def test_constraints_are_checked_once_for_each_period(mock):
    server = mock(AXIOMS + FACTS)
    proxy = Proxy(server, freshness=3600)
    for text in (PEOPLE, "SELECT ?x { ?x :takes [] }", "SELECT ?l { ?x rdfs:label ?l }"):
        assert proxy.rows(text)
    assert len(checks(server)) == 1
    server.store.update(PROLOGUE + "INSERT DATA { :cy a :Course }")
    proxy.mirror.refresh()
    with pytest.raises(InconsistentError, match="cy"):
        proxy.mirror.prepare(question(PEOPLE))
    assert facts_copied(proxy) == ["cy"]


@pytest.mark.parametrize(
    "clash",
    [
        ':id a owl:DatatypeProperty ; rdfs:range xsd:integer . :ann :id "one" .',
        ":id a owl:DatatypeProperty ; rdfs:range xsd:byte . :ann :id 300 .",
        ":id a owl:DatatypeProperty, owl:FunctionalProperty . :ann :id 1, 2 .",
        ":teaches a owl:AsymmetricProperty . :logic :teaches :cy .",
        ":Person omq:closed true .",
        TUTORS + ":ann a :Tutor .",
    ],
)
def test_a_clash_is_found(mock, clash):
    assert Proxy(mock(AXIOMS + FACTS + clash)).answer("SELECT ?l { ?x rdfs:label ?l }") is None


def test_an_ill_typed_literal_leaves_a_doubt(mock):
    ages = ':age a owl:DatatypeProperty ; rdfs:range xsd:integer . :ann :age "old"^^xsd:integer .'
    assert Proxy(mock(ages)).answer("SELECT * { ?x :age ?n }")[0] == "incomplete"


def test_a_clash_with_a_local_fact_is_found(mock):
    assert Proxy(mock(AXIOMS + FACTS), Sources(data=PROLOGUE + ":cy a :Course .")).answer(PEOPLE) is None


def test_a_value_that_a_closure_calls_for_is_checked_by_the_store(mock):
    proxy = Proxy(mock(AXIOMS + FACTS + TUTORS + ":cy a :Tutor ."))
    assert proxy.rows(PEOPLE) == ["ann", "bob", "cy"]
    assert facts_copied(proxy) == []


@pytest.mark.parametrize("assumes", [False, True])
def test_names_that_a_key_merges_get_the_rows(mock, assumes):
    merged = ":id a owl:ObjectProperty, owl:InverseFunctionalProperty . :ann :id :n1 . :annie :id :n1 ."
    proxy = Proxy(mock(AXIOMS + FACTS + merged), settings={"assume_consistent": assumes})
    assert proxy.rows(PEOPLE) == ["ann", "annie", "bob", "cy"]


@pytest.mark.parametrize("kind", [Proxy, Copying])
def test_what_is_assumed_is_neither_checked_nor_fetched(mock, kind):
    server = mock(
        AXIOMS + FACTS + CASES + ":Cat owl:disjointWith :Car . :vw a :Car . :cy a :Course . :zoo a :Course ."
    )
    proxy = kind(server, settings={"assume_consistent": True})
    assert proxy.rows(PEOPLE) == ["ann", "bob", "cy"]
    assert not checks(server)
    assert {"vw", "zoo"}.isdisjoint(facts_copied(proxy))


@pytest.mark.parametrize("cap", [2, 3])
@pytest.mark.parametrize("form", ["SELECT ?x", "CONSTRUCT { ?x a :Found }"])
def test_a_result_that_is_cut_is_made_from_a_copy(mock, cap, form):
    proxy = Proxy(
        mock(
            ":Student rdfs:subClassOf :Person . " + "".join(f":s{n} a :Student ." for n in range(4)), cap=cap
        )
    )
    assert len(proxy.rows(form + "{ ?x a :Person }")) == 4
    assert not proxy.forwarded


def test_a_failure_at_any_request_gives_an_error_or_the_rows(mock):
    server = mock(AXIOMS + FACTS + ":cy a :Course .")
    assert Proxy(server).answer(PEOPLE) is None
    for failing in range(len(server.calls)):
        server.script = [None] * failing + [(500, {}, b"oops")]
        try:
            assert Proxy(server, retries=0).answer(PEOPLE) is None
        except UpstreamError as error:
            assert "oops" in str(error)


@pytest.mark.parametrize("freshness", [0, 3600])
@pytest.mark.parametrize(
    "text", ["SELECT ?x { ?x a :Person ; :in :school }", "SELECT ?x { ?x a :Pet ; :in :school }"]
)
def test_a_change_at_any_request_gives_the_rows_of_one_version(mock, freshness, text):
    def version(one, other, name):
        """The two differ in which blank node is which. Any mix of them gives other rows."""
        return dataset(f"""{CASES} :in a owl:ObjectProperty .
            :{one} rdfs:subClassOf :Person, [ owl:onProperty :in ; owl:hasValue :school ] .
            :{other} rdfs:subClassOf :Person, [ owl:onProperty :in ; owl:hasValue :home ] .
            :{name} a :{one}, :Guest . :stray a :{other}, :Guest .""")

    def before(_):
        server.store = version("B", "A", "bob") if len(server.calls) > change else version("A", "B", "ann")

    change, server = 1000, mock(before=before)
    assert Proxy(server, freshness=freshness).rows(text) == ["ann"]
    for change in range(len(server.calls) + 1):
        server.calls.clear()
        assert Proxy(server, freshness=freshness).rows(text) in (["ann"], ["bob"]), change


def test_new_axioms_are_used_with_new_facts_while_the_copy_is_fresh(mock):
    server = mock(AXIOMS + FACTS)
    proxy = Proxy(server, freshness=3600)
    assert len(proxy.rows(PEOPLE)) == 3
    server.store.update(
        PROLOGUE + "INSERT DATA { :Dean rdfs:subClassOf :Person . :di a :Dean . :ed a :Student }"
    )
    assert proxy.rows(PEOPLE) == ["ann", "bob", "cy", "di", "ed"]


def test_literals_are_spelled_as_on_files(jena):
    jena.update(
        PROLOGUE + 'DROP ALL ; INSERT DATA { :age rdfs:subPropertyOf :number . :a :age "01"^^xsd:int }'
    )
    proxy = Proxy(jena)
    assert proxy.rows("SELECT ?n { :a :number ?n }") == [f'"1"^^<{XSD.integer.value}']
    assert proxy.forwarded


def test_a_triple_in_two_of_the_default_graphs_counts_once(oxigraph):
    oxigraph.replace(dataset(":g { :a :p :b } :h { :a :p :b }"))
    graphs = ("http://example.org/g", "http://example.org/h")
    assert Proxy(oxigraph, default_graphs=graphs).rows("SELECT ?x { ?x :p ?y }") == ["a"]


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (":u omq:closed true ; owl:sameAs :z . :a :z 3 .", "ASK { ?x a :A }"),
        (":Z omq:closed true . :g { :x a :Z }", "SELECT * { ?c owl:equivalentClass ?d }"),
        (':u owl:sameAs :z . :g { :x :u "t" }', "SELECT * { ?p rdfs:subPropertyOf ?q }"),
        (':a omq:complete :u . :g { :x :u "t" }', "SELECT * { :b ?p ?o }"),
        (":u omq:closed true ; a owl:ObjectProperty . :b :u :c . :c a :C .", "SELECT * { ?p rdfs:range ?c }"),
        (":K omq:closed true ; a owl:Class . :c a :K, :C .", "SELECT * { :K ?p ?o }"),
        (rule("A(?x) -> B(?y)") + ":a a :A . :b a :C .", "SELECT * { ?y a :B }"),
        (rule("s(?x, ?y) -> sameAs(?x, ?z)") + ":a :s :a ; a :A . :b a :C .", "SELECT * { ?y a :A }"),
        (
            ":p a owl:InverseFunctionalProperty, owl:DatatypeProperty ; rdfs:range [ owl:oneOf ( 1 ) ] ."
            " :q a owl:DatatypeProperty . :a :p 1 ; :q 1 .",
            "ASK { :p rdfs:subPropertyOf :q }",
        ),
        (":x a [ rdfs:subClassOf :A ] .", "SELECT * { ?x a :A }"),
    ],
)
def test_a_new_proxy_knows_what_only_the_facts_mention(mock, data, text):
    server = mock(data)
    assert Proxy(server).answer(text) == Embedded(server.store).answer(text)


@pytest.mark.parametrize("kind", [Proxy, Copying])
@pytest.mark.parametrize(
    ("axiom", "atom"),
    [("owl:Thing rdfs:subClassOf :T .", "T(?y)"), (":r a owl:ReflexiveProperty .", "r(?y, ?y)")],
)
def test_a_rule_variable_that_is_bound_by_what_holds_of_everything(mock, kind, axiom, atom):
    server = mock(axiom + rule(f"A(?x) ^ {atom} -> B(?y)") + ":a a :A . :b a :C .")
    assert kind(server).rows("SELECT * { ?y a :B }") == ["a", "b"]


@pytest.mark.parametrize("kind", [Proxy, Copying])
def test_a_name_that_differs_from_itself_is_a_clash(mock, kind):
    server = mock(AXIOMS + FACTS + ":ann owl:differentFrom :ann .")
    assert kind(server).answer(PEOPLE) is None
    assert kind(server, settings={"on_clash": "set-aside"}).rows(PEOPLE) == ["ann", "bob", "cy"]


@pytest.mark.parametrize(("kind", "assumes"), [(Proxy, False), (Proxy, True), (Copying, True)])
@pytest.mark.parametrize(
    "data",
    [
        ":Member omq:closed true ; owl:hasKey ( :id ) . :Person rdfs:subClassOf :Member ."
        " :id a owl:DatatypeProperty . :ann a :Person ; :id 1 . :annie a :Member ; :id 1 .",
        ":boss a owl:ObjectProperty, owl:FunctionalProperty ; omq:closed true ."
        " :chief rdfs:subPropertyOf :boss . :bob :boss :ann ; :chief :annie . :ann a :Person .",
        ":Head owl:hasKey ( :id ) . [ owl:oneOf ( :annie ) ] rdfs:subClassOf :Head ."
        " :Person rdfs:subClassOf [ owl:oneOf ( :annie ) ] ."
        " :id a owl:DatatypeProperty . :ann a :Person ; :id 1 . :annie :id 1 .",
    ],
)
def test_a_newcomer_to_a_closed_list_is_merged_with_a_member(mock, data, kind, assumes):
    assert kind(mock(data), settings={"assume_consistent": assumes}).rows(PEOPLE) == ["ann", "annie"]


def test_the_facts_tell_how_a_class_in_the_query_is_read(mock):
    proxy = Proxy(server := mock(":cy :knows :ann ."))
    text = "SELECT ?x { ?x a [ owl:onProperty :note ; owl:minCardinality 1 ] }"
    assert proxy.rows(text) == []
    server.store.update(PROLOGUE + "INSERT DATA { :ann :note 'late' }")
    proxy.mirror.refresh()
    assert proxy.rows(text) == Proxy(server).rows(text) == ["ann"]


@pytest.mark.parametrize("kind", [Proxy, Copying])
@pytest.mark.parametrize("text", ["SELECT ?c { :ann a ?c }", "SELECT ?p { :ann ?p ?o }"])
def test_a_variable_could_be_a_name_that_only_a_skipped_axiom_has(mock, kind, text):
    server = mock(":Student rdfs:subClassOf [ owl:intersectionOf ( :Person [ owl:onProperty :takes ] ) ] .")
    server.store.update(PROLOGUE + "INSERT DATA { :ann a :Student }")
    assert kind(server).answer(text)[0] == Embedded(server.store).answer(text)[0] == "incomplete"


def test_a_local_merge_of_properties_that_only_the_store_uses(mock):
    server = mock(":ann :likes :bob .")
    local = Sources(data=PROLOGUE + ":loves owl:sameAs :likes . :secret owl:sameAs :hidden .")
    assert Proxy(server, local).rows("SELECT ?q { :loves rdfs:subPropertyOf ?q }") == ["likes"]
    assert not any("secret" in call.query for call in server.calls)


def test_a_merge_of_properties_is_an_axiom_in_every_graph(mock):
    server = mock(":loves owl:sameAs :likes . :ann :likes :bob . :g { :cy a :Person }")
    text = "SELECT ?q { GRAPH :g { :loves rdfs:subPropertyOf ?q } }"
    assert Proxy(server, settings={"reason_in_graphs": True}).rows(text) == ["likes"]


@pytest.mark.parametrize("ignored", ["", ":old { :x :note 1 }"])
def test_an_ignored_graph_does_not_show_when_it_is_filled(mock, ignored):
    server = mock(f":g {{ {AXIOMS} {FACTS} }} {ignored}", union=True)
    proxy = Proxy(server, freshness=3600, ignored_graphs=("http://example.org/old",))
    assert proxy.rows(PEOPLE) == ["ann", "bob", "cy"]
    assert proxy.forwarded
    server.store.update(PROLOGUE + "INSERT DATA { GRAPH :old { :di a :Student } }")
    assert proxy.rows(PEOPLE) == ["ann", "bob", "cy"]


def test_checks_on_further_graphs_do_not_prolong_the_period(mock, monkeypatch):
    def before(call):
        now[0] += 50 * ("?check" in call.query)

    now, server = [0], mock(AXIOMS + FACTS, before=before)
    monkeypatch.setattr("omq_sparql.upstream.mirror.time", SimpleNamespace(monotonic=lambda: now[0]))
    proxy = Proxy(server, freshness=60)
    for graph in "ghij":
        assert proxy.rows(f"SELECT ?x FROM :{graph} {{ ?x a :Person }}") == []
    server.store.update(PROLOGUE + "INSERT DATA { GRAPH :g { :di a :Person, :Course } }")
    assert proxy.answer("SELECT ?x FROM :g { ?x a :Person }") is None


@pytest.mark.parametrize("mark", ["?check", "SELECT ?x { {"])
def test_a_busy_store_is_not_asked_for_a_copy_instead(mock, mark):
    def before(call):
        if mark in call.query:
            server.script.append((429, {"Retry-After": "3600"}, b"slow down"))

    server = mock(AXIOMS + FACTS, before=before)
    with pytest.raises(UpstreamError, match="429"):
        Proxy(server).rows(PEOPLE)
    assert mark in server.calls[-1].query


def test_a_check_that_times_out_says_how_to_do_without(mock):
    server = mock(
        AXIOMS + FACTS, before=lambda call: "?check" in call.query and server.script.append((504, {}, b""))
    )
    with pytest.raises(UpstreamError, match="assume-consistent") as raised:
        Proxy(server).rows(PEOPLE)
    assert raised.value.timed_out


def test_a_chain_that_is_turned_round_while_the_copy_is_fresh(mock):
    def version(chain, end):
        return dataset(f":t owl:propertyChainAxiom ( {chain} ) . :a :r :b . :b :s :{end} . :{end} :r :z .")

    proxy = Proxy(server := mock(), freshness=3600)
    for chain, end, rows in ((":r :s", "c", ["a c"]), (":s :r", "d", ["b z"])):
        server.store = version(chain, end)
        assert proxy.rows("SELECT * { ?x :t ?y }") == rows
