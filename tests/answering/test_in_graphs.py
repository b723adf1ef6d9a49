"""With `reason_in_graphs`, each named graph is answered as the default graph would be."""

from collections import Counter
from random import Random

import pytest
import rdflib
from pyoxigraph import NamedNode

from omq_sparql import InconsistentError, QueryError
from omq_sparql.answering import graph_views
from omq_sparql.answering.question import Question
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.oracle import generate
from tests.support import PREFIXES, exact, reasoner, rows, short, some, union

SEEDS = 2
DATA = f"""
:Cat rdfs:subClassOf :Pet . :Pet rdfs:subClassOf {some(":owner")} . :Cat owl:disjointWith :Dog .
:z a :Cat . :g {{ :a a :Cat . :g :lists :a }}
:h {{ :b a :Pet . :c a {union(":Cat", ":Dog")} }} :k {{ :d a :Dog }}
"""
PETS = "SELECT * { GRAPH ?g { ?x a :Pet } }"
PATTERNS = [
    "?x a :A",
    "?x :r _:y . _:y a :B",
    "{ ?x a :A } UNION { ?x a :B }",
    "?x a [ owl:complementOf :A ]",
    "?x :r ?y OPTIONAL { ?y a :B }",
    "OPTIONAL { ?x a :C }",
    "?x a :A MINUS { ?y :s ?z }",
    "?x a :B FILTER NOT EXISTS { ?x :s _:y }",
    "VALUES ?x { :a :b } FILTER EXISTS { ?x a :A }",
    "VALUES ?x { :a :b } { ?x a :B } UNION { BIND(1 AS ?y) }",
    "SELECT (COUNT(*) AS ?x) { ?y a :A }",
    "?x (:r|:s)+ ?y",
    ":a :r* ?y",
    ":a ?x ?y FILTER(!isBlank(?y))",
    "?x rdfs:subClassOf :A FILTER(!isBlank(?x))",
]


def within(data, **options):
    return reasoner(data, reason_in_graphs=True, **options)


def outcome(source, query, mode):
    try:
        result = source.query(query, reasoning=mode)
    except InconsistentError:
        return None
    return Counter(tuple(map(short, row)) for row in result), result.status == "exact", result.set_aside


def spread(case, random):
    """The axioms and closures, and most of the facts for each of three graphs."""
    schema = case.without(*case.facts).turtle()
    lines = [line for line in case.turtle().splitlines() if line not in schema.splitlines()]
    facts = {name: " ".join(line for line in lines if random.random() < 0.7) for name in "ghk"}
    return schema + "".join(
        f":{name} {{ {text} :a a owl:NamedIndividual }}\n" for name, text in facts.items()
    )


@pytest.mark.parametrize("kind", ["shoi", "owl", "merges", "dirty", "scoped"])
def test_each_graph_answers_as_the_default_graph_would(kind, monkeypatch):
    monkeypatch.setattr(graph_views, "_KEPT_VIEWS", 2)
    for seed in range(SEEDS):
        case, random = generate(kind, seed), Random(f"{kind}{seed}")
        data, options = spread(case, random), {"unique_names": case.unique_names, "on_clash": case.on_clash}
        source, plain = within(data, **options), reasoner(data, **options)
        own = case.sparql()
        asked = [(" ".join(case.query.variables), own[own.index("{") + 1 : own.rindex("}")])]
        for head, pattern in [*asked, *(("?x ?y", each) for each in random.sample(PATTERNS, 3))]:
            head, mode = f"{head} (1 AS ?one)", random.choice(["certain", "certain", "w3c"])
            where = f"{kind} {seed} {mode} {pattern}\n{data}"
            each = {g: outcome(plain, f"SELECT {head} FROM :{g} {{ {pattern} }}", mode) for g in "ghk"}
            assert outcome(source, f"SELECT {head} {{ GRAPH :k {{ {pattern} }} }}", mode) == each["k"], where
            expected = None
            if all(each.values()):
                bag = Counter({(g, *row): n for g in each for row, n in each[g][0].items()})
                expected = bag, all(e[1] for e in each.values()), sum(e[2] for e in each.values())
            assert outcome(source, f"SELECT ?g {head} {{ GRAPH ?g {{ {pattern} }} }}", mode) == expected, (
                where
            )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (PETS, "g a, h b"),
        ("SELECT ?g { GRAPH ?g {} }", "g, h, k"),
        ("SELECT * { GRAPH ?g { ?x :owner [] } }", "g a, h b"),
        ("SELECT ?g ?x { GRAPH ?g { { ?x a :Cat } UNION { ?x a :Dog } } }", "g a, h c, k d"),
        ("SELECT * FROM NAMED :h { GRAPH ?g { ?x a :Pet } }", "h b"),
        ("SELECT * FROM NAMED :h { GRAPH :g { ?x a :Pet } }", ""),
        ("SELECT ?g FROM NAMED :h FROM NAMED :empty { GRAPH ?g {} }", "empty, h"),
        ("SELECT * FROM :g FROM NAMED :h { ?x a :Pet GRAPH ?g { ?y a :Pet } }", "h a b"),
        ("SELECT * FROM :h { GRAPH ?g { ?x a :Pet } }", ""),
        ("SELECT * { GRAPH :nowhere { ?x rdfs:subClassOf :Pet } }", ""),
        ("SELECT (COUNT(*) AS ?n) { GRAPH :nowhere { SELECT (COUNT(*) AS ?m) { ?x a :Pet } } }", "0"),
        ("SELECT * { GRAPH ?g { ?g :lists ?x . ?x a :Pet } }", "g a"),
        ("SELECT * { GRAPH ?g { ?x a :Pet FILTER EXISTS { ?g a :Pet } } }", "g a, h b"),
        ("SELECT * { GRAPH ?g { ?x a :Pet FILTER NOT EXISTS { ?g a :Pet } } }", ""),
        ("SELECT * { GRAPH ?g { ?x a :Dog GRAPH :g { ?y a :Pet } } }", "k d a"),
        ("SELECT * { GRAPH :k { GRAPH ?g { ?y :owner _:o } } }", "g a, h b"),
        ("SELECT * { GRAPH ?f { GRAPH ?g { ?y a :Cat } } }", "g g a, h g a, k g a"),
        ("SELECT * { GRAPH ?f { GRAPH :g { ?y :owner [] } } }", "g a, h a, k a"),
        ("SELECT * { ?z :owner [] GRAPH :h { ?x :owner [] } }", "b z"),
        ("SELECT * { ?z :owner [] GRAPH ?g { ?x a :Dog } }", "k d z"),
        ("SELECT ?x { VALUES ?x { :a :d } FILTER EXISTS { GRAPH ?g { ?y a :Pet FILTER(?y = ?x) } } }", "a"),
        (
            "SELECT * { SELECT DISTINCT * { {GRAPH ?g { ?x a :Pet }} UNION {GRAPH ?g { ?x a :Cat }} } }",
            "g a, h b",
        ),
        (
            "SELECT (COUNT(DISTINCT *) AS ?n) { {GRAPH ?g { ?x a :Pet }} UNION {GRAPH ?g { ?x a :Cat }} }",
            "2",
        ),
        ("CONSTRUCT { ?x :in ?g } { GRAPH ?g { ?x a :Pet } }", "a in g, b in h"),
    ],
)
def test_graph_in_the_rest_of_sparql(query, expected):
    source = within(DATA)
    assert exact(source, PETS) == "g a, h b"  # so there are hidden graphs
    assert exact(source, query) == expected


def test_it_is_off_by_default_and_without_reasoning():
    assert exact(DATA, PETS) == exact(within(DATA), PETS, reasoning="none") == "h b"


def test_the_dataset_of_the_protocol_and_blank_names():
    answerer = load(Sources(data=PREFIXES + DATA + "_:n { :e a :Cat }"), Settings(reason_in_graphs=True))
    question = answerer.question(PETS)
    assert rows(answerer.answer(question)) == "_ e, g a, h b"
    only = Question(PETS, prefixes=question.prefixes, named_graphs=(NamedNode("http://example.org/g"),))
    assert rows(answerer.answer(only)) == "g a"


def test_a_graph_with_no_model_stops_only_the_queries_that_read_it():
    data = DATA + ":z a :Dog . :k { :d a :Cat . :e a :Cat }"
    source = within(data)
    with pytest.raises(InconsistentError, match=r"(?s)In the graph :k: .*:d a :Dog"):
        source.query(PETS)
    assert exact(source, "SELECT * { GRAPH :g { ?x a :Pet } }") == "a"
    assert exact(source, "SELECT * { VALUES ?g { :g :h } GRAPH ?g { ?x a :Pet } }") == "g a, h b"
    with pytest.raises(InconsistentError):
        source.query("SELECT * { ?z a :Pet GRAPH :g { ?x a :Pet } }")
    result = within(data, on_clash="set-aside").query("SELECT * { GRAPH ?g { ?x a :Cat } }")
    assert (rows(result), result.set_aside) == ("g a, k e", 2)


def test_answers_follow_updates():
    source = within(DATA)
    for change, expected in [
        ("INSERT DATA { GRAPH :n { :e a :Cat } }", "g a, h b, n e"),
        ("DELETE DATA { GRAPH :g { :a a :Cat } }", "h b, n e"),
        ("INSERT DATA { :Dog rdfs:subClassOf :Pet }", "h b, h c, k d, n e"),
        ("INSERT { GRAPH :m { ?x a :Pet } } WHERE { GRAPH ?g { ?x a :Pet } }", "h b, h c, k d, m b, n e"),
        ("DROP GRAPH :h", "k d, m b, n e"),
        (
            "INSERT DATA { :is owl:equivalentProperty rdf:type GRAPH :g { :f :is :Cat } }",
            "g f, k d, m b, n e",
        ),
    ]:
        source.update(change)
        assert exact(source, PETS) == expected, change
    assert exact(source, PETS.replace(" a ", " :is ")) == expected


def test_a_plan_stays_good_with_more_graphs_than_views_are_kept(monkeypatch):
    monkeypatch.setattr(graph_views, "_KEPT_VIEWS", 3)
    source = within(DATA + " ".join(f":n{n} {{ :x{n} a :Cat }}" for n in range(40)))
    count = "SELECT (COUNT(*) AS ?n) {{ SELECT ?g ?x {{ GRAPH ?g {{ ?x {} }} }} }}".format
    assert [exact(source, count(each)) for each in ("a :Pet", ":owner []", "a :Pet")] == ["42"] * 3


def test_explain_and_rewrite_say_what_to_ask_instead():
    source = within(DATA)
    with pytest.raises(QueryError, match="FROM that graph"):
        source.explain(PETS, {"x": ":a"})
    with pytest.raises(QueryError, match="FROM that graph"):
        source.rewrite(PETS)
    assert ":a a :Cat" in str(source.explain("SELECT ?x FROM :g { ?x a :Pet }", {"x": ":a"}))


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_through_rdflib():
    dataset, ex = (
        rdflib.Dataset().parse(data=PREFIXES + DATA, format="trig"),
        rdflib.Namespace("http://example.org/"),
    )
    dataset = rdflib.Dataset(store=dataset.store)

    def found(query, **given):
        result = dataset.query(
            query, processor="omq", initNs={"": ex}, initBindings=given, reason_in_graphs=True
        )
        return {(row.g, row.x) for row in result}

    for query in (PETS, "SELECT * { GRAPH ?g { ?x :owner [] } }"):
        assert found(query) == {(ex.g, ex.a), (ex.h, ex.b)}
        assert found(query, g=ex.g) == found(query, x=ex.a) == {(ex.g, ex.a)}
        assert found(query, g=ex.h) == {(ex.h, ex.b)}
