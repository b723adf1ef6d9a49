import json
import pickle
from dataclasses import asdict
from pathlib import Path

import pytest

from omq_sparql import Limits, Reasoner
from tests.support import PREFIXES, on, only, reasoner, short, some, union

PAYER = f":Order rdfs:subClassOf {on(':payer', minCardinality=1)} . :payer omq:closedOn :Final ."
CUSTOMER = f""":Order rdfs:subClassOf {some(":payer", ":Customer")} . :payer omq:closed true .
    :Customer owl:disjointWith :Robot ."""
PERSON = ":born rdfs:domain :Person . :Person owl:disjointWith :Company ."
PETS = f":Pet rdfs:subClassOf {union(':Cat', ':Dog')} . :Fish owl:disjointWith :Cat , :Dog ."
COLOURS = f""":Land rdfs:subClassOf {union(":Red", ":Blue")} . :Red owl:disjointWith :Blue .
    :Red rdfs:subClassOf {only(":borders", ":Blue")} . :Blue rdfs:subClassOf {only(":borders", ":Red")} ."""
COUNTRIES = ":Country omq:closed true . :fr a :Country ."
SEATS = f""":Guest rdfs:subClassOf {some(":seat", ":Seat")} . :Seat omq:closed true .
    :Seat rdfs:subClassOf {on("[ owl:inverseOf :seat ]", maxCardinality=1)} . :s1 a :Seat . :s2 a :Seat ."""
ADULT = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ]"

# The axioms, the facts of the one violation, and its message.
SENTENCES = [
    (
        f"{PAYER} :o1 a :Order . :o2 a :Order , :Final ; :payer :c .",
        ":o17 a :Order . :o17 a :Final",
        ":o17 must have a :payer; the list of :payer is closed and has none for it",
    ),
    (
        CUSTOMER,
        ":o a :Order . :o :payer :r . :r a :Robot",
        ":o must have a :payer that is a :Customer; "
        "the list of :payer is closed and has no such value for it",
    ),
    (
        f":Car rdfs:subClassOf {some(':maker', ':Maker')} . :Maker omq:closed true .",
        ":car a :Car",
        ":car must have a :maker that is a :Maker, which its other facts and the closures rule out",
    ),
    (
        ":born a owl:FunctionalProperty .",
        ":e :born 1 . :e :born 2",
        ":e may have at most one :born, but has more",
    ),
    (
        f":Car rdfs:subClassOf {on(':axle', maxCardinality=2)} .",
        ":c a :Car . :c :axle :x . :c :axle :y . :c :axle :z",
        ":c may have at most 2 values of :axle, but has more",
    ),
    (
        f":Bsc rdfs:subClassOf {only(':attends', '[ owl:complementOf :Grad ]')} .",
        ":ann a :Bsc . :ann :attends :logic . :logic a :Grad",
        ":ann has the :attends :logic, which may not be a :Grad",
    ),
    (
        f"{COUNTRIES} :country rdfs:range :Country .",
        ":e :country :fx",
        ":e has the :country :fx, which must be a :Country; the list of :Country is closed and lacks it",
    ),
    (
        f"{COUNTRIES} :capital rdfs:domain :Country .",
        ":fx :capital :paris",
        ":fx has a :capital, so it must be a :Country; the list of :Country is closed and lacks it",
    ),
    (
        f"{COUNTRIES} :Kingdom rdfs:subClassOf :Country .",
        ":oz a :Kingdom",
        ":oz is a :Kingdom, so it must be a :Country; the list of :Country is closed and lacks it",
    ),
    (
        ":status rdfs:range [ owl:oneOf ( :open :paid ) ] .",
        ":o :status :payed",
        ":o has the :status :payed, which must be one of {:open, :paid}, but is not",
    ),
    (
        ":engine omq:complete :part . :partOf owl:inverseOf :part .",
        ":bolt :partOf :engine",
        ":engine must have the :part :bolt; the list of :part is closed and lacks that",
    ),
    (PERSON, ":e a :Company . :e :born 1", ":e is both a :Company and a :Person, which nothing may be"),
    (
        ":Shop rdfs:subClassOf :Company . :Company omq:closed omq:entailed ; owl:disjointWith :Person .",
        ":e a :Shop . :e a :Person",
        ":e is both a :Company and a :Person, which nothing may be",
    ),
    (":born rdfs:range xsd:integer .", ':e :born "x"', ':e has the :born "x", which is not in xsd:integer'),
    (
        f":Adult rdfs:subClassOf {only(':age', ADULT)} . :e :age 20 .",
        ":e a :Adult . :e :age 3",
        ":e has the :age 3, which is not in xsd:integer[>= 18]",
    ),
    (
        ":likes owl:propertyDisjointWith :hates .",
        ":a :likes :b . :a :hates :b",
        ":a has :b both as :likes and as :hates, which are disjoint",
    ),
    (
        ":boss a owl:AsymmetricProperty .",
        ":a :boss :b . :b :boss :a",
        ":a has the :boss :b and the other way round, but :boss is asymmetric",
    ),
    (
        ":above a owl:IrreflexiveProperty . :boss rdfs:subPropertyOf :above .",
        ":a :boss :a",
        ":a is its own :above, which nothing may be",
    ),
    (
        ":Customer owl:hasKey ( :mail ) .",
        ':a a :Customer . :b a :Customer . :a :mail "x" . :b :mail "x" . :a owl:differentFrom :b',
        ":a is said to differ from :b, but they are one thing",
    ),
    (
        ":mail a owl:InverseFunctionalProperty . :born a owl:FunctionalProperty .",
        ':b :mail "x" . :a :mail "x" . :a :born 1 . :b :born 2',
        ":a may have at most one :born, but has more",
    ),
    (
        PETS,
        ":nemo a :Pet . :nemo a :Fish",
        ":nemo is a :Pet, so it must be a :Cat or a :Dog, which its other facts rule out",
    ),
    (
        COLOURS,
        ":a a :Land . :a :borders :a",
        ":a cannot meet the axiom :Land SubClassOf :Red or :Blue in any way, given: "
        ":Blue SubClassOf :borders only :Red; :Red DisjointWith :Blue; :Red SubClassOf :borders only :Blue",
    ),
]


def found(data, **options):
    return reasoner(data, **options).check().violations


def focuses(violations):
    return sorted(short(each.focus) for each in violations)


@pytest.mark.parametrize(("axioms", "facts", "message"), SENTENCES, ids=[each[2] for each in SENTENCES])
def test_a_violation_has_a_sentence_and_its_facts(axioms, facts, message):
    violations = found(f"{axioms} {facts} .")
    assert [each.message for each in violations] == [message]
    assert {fact.text for fact in violations[0].facts} == set(facts.split(" . "))
    assert violations.complete


def test_a_consistent_graph_has_none():
    report = reasoner(f"{PAYER} {PETS} :o a :Order . :rex a :Pet .").check()
    assert report.consistent and not report.violations and not report.merges
    assert report.scopes == (":payer is closed on :Final",)


def test_independent_violations_are_all_listed_whether_or_not_they_need_cases():
    facts = """:o a :Order , :Final . :e a :Company ; :born 1 . :g1 a :Guest . :g2 a :Guest . :g3 a :Guest .
        :a a :Land ; :borders :a . :b a :Land ; :borders :c . :c :borders :d . :d :borders :b ."""
    violations = found(f"{PAYER} {PERSON} {COLOURS} {SEATS} {facts}")
    assert focuses(violations) == ["a", "b", "e", "g1", "o"] and violations.complete
    assert [len(each) for each in violations.by_axiom().values()] == [2, 1, 1, 1]


def test_axioms_that_share_an_expression_each_get_their_own():
    invoice = f":Invoice rdfs:subClassOf {on(':payer', minCardinality=1)} ."
    violations = found(f"{PAYER} {invoice} :o a :Order , :Final . :i a :Invoice , :Final .")
    assert [(each.axiom, short(each.focus)) for each in violations] == [
        (":Invoice SubClassOf :payer min 1", "i"),
        (":Order SubClassOf :payer min 1", "o"),
    ]


def test_a_derivation_through_a_cycle_ends_at_asserted_facts():
    data = f""":A rdfs:subClassOf {only(":next", ":A")} ; owl:disjointWith :B .
        :a a :A ; :next :b . :b :next :c . :c :next :b , :d . :d a :B ; :next :c ."""
    ((*facts,),) = (each.facts for each in found(data))
    assert {each.text for each in facts} == {
        ":a a :A",
        ":a :next :b",
        ":b :next :c",
        ":c :next :d",
        ":d a :B",
    }


def test_a_contest_is_one_violation_that_gets_worse_with_each_lacking_place():
    three, four = (found(SEATS + "".join(f":g{n} a :Guest ." for n in range(size))) for size in (3, 4))
    assert len(three) == 1 and "3 members of :Guest" in three[0].message
    assert three.keys < four.keys


def test_axioms_that_clash_alone_are_a_violation():
    (violation,) = found(
        f"owl:Thing rdfs:subClassOf {union(':A', ':B')} . :A omq:closed true . :B omq:closed true ."
    )
    assert violation.axiom == "owl:Thing SubClassOf :A or :B" and not violation.facts


def test_a_list_that_ran_out_of_time_says_so():
    violations = found(f"{COLOURS} :a a :Land ; :borders :a .", limits=Limits(explanation_seconds=1e-9))
    assert len(violations) == 1 and not violations.complete
    assert "explanation_seconds" in violations.notes[0]


def test_without_unique_names_what_a_merge_would_mend_is_no_violation():
    data = (
        f"{COUNTRIES} :country rdfs:range :Country . :x :country :france . {PERSON} :e a :Company ; :born 1 ."
    )
    assert focuses(found(data)) == ["e", "x"]
    assert focuses(found(data, unique_names=False)) == ["e"]


def test_keys_outlast_updates_and_so_do_the_details_of_an_earlier_report():
    source = reasoner(f"{PERSON} :a a :Company ; :born 1 . :b a :Company ; :born 2 .")
    before = source.check().violations
    source.update("DELETE DATA { :a :born 1 . :b :born 2 } ; INSERT DATA { :b a :Person }")
    assert source.check().violations.keys == {before[1].key}
    assert {each.text for each in before[0].facts} == {":a a :Company", ":a :born 1"}


def test_setting_aside_only_adds_its_count():
    data = f"{PERSON} {PAYER} :e a :Company , :Person ; :born 1 . :o a :Order , :Final ."
    failing, tolerant = (reasoner(data, on_clash=mode).check().to_json() for mode in ("fail", "set-aside"))
    assert tolerant.pop("set_aside") == 3
    clash, _, advice = failing["clash"].rpartition("\n")
    assert "--on-clash set-aside" in advice  # which is of no use to those who have it on
    assert tolerant == {**failing, "clash": clash} and len(failing["violations"]) == 2


def test_a_report_is_plain_data():
    report = reasoner(f"{PERSON} :e a :Company ; :born 1 .").check()
    assert json.loads(json.dumps(asdict(report))).items() <= report.to_json().items()
    assert pickle.loads(pickle.dumps(report)).to_json() == report.to_json()


def test_a_fact_names_its_graph_and_its_file_while_that_is_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("firms.trig").write_text(f"{PREFIXES} :register {{ :e a :Company }}")
    Path("staff.ttl").write_text(f"{PREFIXES} {PERSON} :e :born 1 .")
    source = Reasoner("firms.trig", "staff.ttl", union_default_graph=True)

    def facts():
        return sorted(map(str, source.check().violations[0].facts))

    assert facts() == [":e :born 1  (staff.ttl)", ":e a :Company  (firms.trig, graph :register)"]
    source.update("DELETE DATA { :e :born 1 } ; INSERT DATA { :e :born 2 }")
    Path("firms.trig").write_text(f"{PREFIXES} :register {{ :e a :Company , :Other }}")
    assert facts() == [":e :born 2", ":e a :Company  (graph :register)"]


def test_merges_have_their_axioms_and_facts_and_leave_out_stated_ones():
    report = reasoner(""":Customer owl:hasKey ( :mail ) . :account a owl:FunctionalProperty .
        :ann a :Customer ; :mail "x" ; :account :a1 . :bob a :Customer ; :mail "x" ; :account :a2 .
        :c owl:sameAs :d .""").check()
    by_key, by_account = report.merges
    assert report.consistent
    assert by_key.message == ":ann and :bob are one thing, by :Customer HasKey :mail"
    assert by_account.axioms == ("Functional: :account",)
    assert list(map(short, by_account.names)) == ["a1", "a2"]
    accounts = {":ann :account :a1", ":bob :account :a2"}
    assert {each.text for each in by_account.facts} == accounts | {each.text for each in by_key.facts}
    assert len(by_key.facts) == 4
