"""After any updates, the answers are those of a fresh start."""

from dataclasses import replace
from random import Random

import pytest

from omq_sparql.datalog import relations
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.comparison import ask
from tests.oracle import generate
from tests.oracle.grammar import Grammar
from tests.oracle.render import statement
from tests.support import exact, reasoner, some

EVERYTHING = [
    *(f"SELECT ?x {{ ?x a <http://example.org/{name}> }}" for name in "ABC"),
    *(f"SELECT * {{ ?x <http://example.org/{name}> ?y }}" for name in "rst"),
]


def compare_after_updates(kind, seed):
    case, random = generate(kind, seed), Random(seed)
    grammar = Grammar(random, frozenset({"type", "edge"}), individuals=case.individuals)
    answerer = load(Sources(data=case.turtle()), Settings())
    for _ in range(5):
        fresh = load(Sources(data=case.turtle()), Settings())
        for query in [case.sparql(), *random.sample(EVERYTHING, 3)]:
            kept, new = ask(answerer, query), ask(fresh, query)
            assert kept.rows == new.rows or kept.reasons or new.reasons, f"seed {seed}, {query}\n{case}"
        plain = [
            each
            for each in case.facts
            if each[0] == "edge" or (each[0] == "type" and isinstance(each[2], str))
        ]
        if plain and random.random() < 0.6:
            fact = random.choice(plain)
            case, verb = case.without(fact), "DELETE"
        else:
            edge = ("edge", grammar.individual(), grammar.property(), grammar.individual())
            fact = random.choice([edge, ("type", grammar.individual(), grammar.name())])
            case, verb = replace(case, facts=(*case.facts, fact)), "INSERT"
        update = answerer.parse_update(f"{verb} DATA {{ {statement(fact)} }}", None, answerer.prefixes)
        answerer.update(update, None, answerer.prefixes)


KINDS = ["shoi", "shi", "owl", "el", "chains", "data", "swrl-merges"]


@pytest.mark.parametrize("kind", KINDS)
def test_answers_after_updates_are_those_of_a_fresh_start(kind, monkeypatch):
    monkeypatch.setattr(relations, "_SLIGHT", 1)
    for seed in range(5):
        compare_after_updates(kind, seed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_many_updates(kind, monkeypatch):
    monkeypatch.setattr(relations, "_SLIGHT", 1)
    for seed in range(5, 60):
        compare_after_updates(kind, seed)


def test_a_fact_stays_while_it_has_another_derivation_and_goes_with_a_cycle():
    data = f"{some(':p', ':A')} rdfs:subClassOf :A . :a :p :b . :b :p :a, :c, :d . :c a :A . :d a :A ."
    source, query = reasoner(data), "SELECT ?x { ?x a :A }"
    assert exact(source, query) == "a, b, c, d"
    source.update("DELETE DATA { :c a :A }")
    assert exact(source, query) == "a, b, d"
    source.update("DELETE DATA { :b :p :d }")
    assert exact(source, query) == "d"


def test_an_update_neither_exports_nor_derives_again(monkeypatch):
    facts = " ".join(f":n{n} :p :m{n} ." for n in range(300))
    source = reasoner(":p a owl:ObjectProperty ; rdfs:subPropertyOf :q . :q rdfs:domain :A . " + facts)
    query = "SELECT (COUNT(*) AS ?n) { ?x a :A }"
    assert exact(source, query) == "300"
    sizes, conclude = [], Fixpoint._conclude
    monkeypatch.setattr(Fixpoint, "_conclude", lambda *args: sizes.append(args[2].size) or conclude(*args))
    monkeypatch.setattr(source._answerer.view().export, "_select", None)
    monkeypatch.setattr(source._answerer, "_read_ontology", None)
    source.update("INSERT DATA { :new :p :m0 } ; DELETE DATA { :n1 :p :m1 . :n2 :p :m2 }")
    assert exact(source, query) == "299"
    assert max(sizes) == 1


@pytest.mark.parametrize(
    ("data", "change", "query"),
    [
        (
            ":Order rdfs:subClassOf owl:TransitiveProperty . :a :p :b . :b :p :c .",
            ":p a :Order",
            "ASK { :a :p :c }",
        ),
        (":A owl:sameAs :B .", ":a a :A", "ASK { :a a :B }"),
        (f":A owl:equivalentClass {some(':u')} .", ":a :u 1", "ASK { :a a :A }"),
    ],
)
def test_a_fact_can_change_how_the_ontology_is_read(data, change, query):
    source = reasoner(data)
    assert exact(source, query) == ""
    source.update(f"INSERT DATA {{ {change} }}")
    assert exact(source, query) == "yes"


def test_an_inferred_declaration_does_not_settle_the_kind_of_a_property():
    source = reasoner(
        f":A owl:equivalentClass {some(':u')} . :u a :Field . :Field rdfs:subClassOf owl:DatatypeProperty ."
    )
    assert exact(source, "SELECT ?c { :u a ?c }") == "DatatypeProperty, Field"
    source.update("INSERT DATA { :a :u 1 }")
    assert exact(source, "SELECT ?x { ?x a :A }") == "a"
