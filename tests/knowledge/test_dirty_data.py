"""Closures with a scope, and facts that are set aside."""

import pytest

from omq_sparql import InconsistentError, InputError, LimitError
from omq_sparql.datalog import residual
from tests.support import exact, on, only, reasoner, rows, some

PARTS = f""":LeadFree owl:equivalentClass {only(":hasPart", ":Certified")} .
:a a :Finished ; :hasPart :p . :b a :Draft ; :hasPart :p . :p a :Certified ."""
LEAD_FREE = "SELECT ?x { ?x a :LeadFree }"
PEOPLE = """:worksFor rdfs:domain :Person . :born rdfs:domain :Person ; a owl:FunctionalProperty .
:Person owl:disjointWith :Company . :ann :worksFor :acme ; :born 1970 ."""


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        ("", {}, ""),
        (":hasPart omq:closedOn :Finished .", {}, "a"),
        (":hasPart omq:closedOn :Finished, :Draft .", {}, "a, b"),
        (":hasPart omq:closedOn owl:Thing .", {}, "a, b, p"),
        (":hasPart omq:closedOn :Final . :Finished rdfs:subClassOf :Final .", {}, "a"),
        (":b omq:complete :hasPart .", {}, "b"),
        (":p omq:complete [ owl:inverseOf :hasPart ] .", {}, ""),
        ("", {"closed_on": ":hasPart :Finished"}, "a"),
        ("", {"closed_on": [(":hasPart", ":Finished")], "complete": [":b :hasPart"]}, "a, b"),
        ("", {"closed_on": "^:hasPart owl:Thing"}, "a, b, p"),
    ],
)
def test_a_scope_closes_only_its_members(data, options, expected):
    assert exact(PARTS + data, LEAD_FREE, **options) == expected


def test_a_scope_follows_updates():
    source = reasoner(PARTS + ":hasPart omq:closedOn :Finished .")
    assert exact(source, LEAD_FREE) == "a"
    source.update("INSERT DATA { :a :hasPart :lead . :b omq:complete :hasPart }")
    assert exact(source, LEAD_FREE) == "b"


def test_entailed_members_are_found_with_no_scope_in_force():
    data = PARTS + ":hasPart omq:closedOn :Finished . :LeadFree omq:closed omq:entailed ."
    with pytest.raises(InconsistentError):
        reasoner(data).query(LEAD_FREE)


@pytest.mark.parametrize(
    "triple",
    [
        ":p omq:closedOn 1",
        ":p omq:closedOn xsd:int",
        ":p omq:closedOn []",
        "rdf:type omq:closedOn :C",
        ":a omq:complete 'p'",
    ],
)
def test_a_bad_scope_names_its_triple(triple):
    with pytest.raises(InputError, match=" ".join(triple.split()[:2])):
        reasoner(f"{triple} .").query(LEAD_FREE)


@pytest.mark.parametrize("engine", ["horn", "polynomial"])
def test_the_other_engines_refuse_a_scope(engine):
    with pytest.raises(InputError, match="lazy engine"):
        reasoner(PARTS + ":hasPart omq:closedOn :Finished .", engine=engine).query(LEAD_FREE)


def about_ann(source):
    result = source.query("SELECT ?p ?o { :ann ?p ?o }")
    assert result.status == "exact"
    return rows(result), result.set_aside


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("", ("born 1970, type Person, worksFor acme", 0)),
        (":ann a :Company .", ("born 1970, type Person, worksFor acme", 1)),
        (":ann :born 1971 .", ("type Person, worksFor acme", 2)),
        (":ann :born 1970.0, 1971 .", ("born 1970, born 1970, type Person, worksFor acme", 1)),
        (":ann owl:sameAs :bob . :bob :born 1980 .", ("type Person, worksFor acme", 3)),
        (":ann owl:differentFrom :ann .", ("born 1970, type Person, worksFor acme", 1)),
    ],
)
def test_each_fact_of_a_smallest_repair_is_set_aside(data, expected):
    assert about_ann(reasoner(PEOPLE + data, on_clash="set-aside")) == expected


def test_setting_aside_changes_no_data_and_follows_updates():
    source = reasoner(PEOPLE + ":ann a :Company .", on_clash="set-aside")
    assert exact(source, "ASK { :ann a :Company }") == ""
    assert rows(source.query("ASK { :ann a :Company }", reasoning="none")) == "yes"
    assert exact(source, "SELECT ?g { GRAPH ?g { ?s ?p ?o } }") == ""
    source.update("DELETE DATA { :ann :born 1970 }")
    assert about_ann(source) == ("", 2)
    source.update("DELETE WHERE { :ann :worksFor ?o }")
    assert about_ann(source) == ("type Company", 0)


def test_a_closure_still_allows_a_fact_that_is_set_aside():
    data = f""":Course omq:closed true ; owl:disjointWith :Room . :x a :Course, :Room . :y a :Course .
    :ann a {some(":attends", ":Course")} ."""
    assert exact(data, "SELECT ?c { :ann :attends ?c }", on_clash="set-aside") == ""
    assert exact(data, "SELECT ?c { ?c a :Course }", on_clash="set-aside") == "y"


def test_many_clashes_can_share_one_fact():
    data = f"{some(':country', ':EU')} rdfs:subClassOf :Taxed . :Taxed owl:disjointWith :Exempt . :de a :EU ."
    data += f":Taxed rdfs:subClassOf {some(':pays')} ."
    data += "".join(f":o{each} :country :de ; a :Taxed, :Exempt ." for each in range(200))
    result = reasoner(data, on_clash="set-aside").query("SELECT ?x { ?x a :Taxed }")
    assert (len(result), result.set_aside) == (200, 200)


def test_a_clash_hides_no_merge():
    data = f""":s a owl:InverseFunctionalProperty .
    {some(":r", ":B")} rdfs:subClassOf {on(":s", hasValue=":c")} .
    :A rdfs:subClassOf {some(":r", ":B")} . :E rdfs:subClassOf {only(":r", "[ owl:complementOf :B ]")} .
    :D rdfs:subClassOf :A . :a a :A, :D, :E . :b :s :c ."""
    assert exact(data, "SELECT * { ?x :s ?y }", on_clash="set-aside") == "a c, b c"


@pytest.mark.parametrize(
    ("clash", "count"),
    [
        (":Y owl:disjointWith :Z . :z a :Y, :Z .", 2),
        (f":E rdfs:subClassOf {only(':r', ':G')} . :G owl:disjointWith :D . :a a :E .", 1),
    ],
)
def test_a_clash_hides_no_merge_that_needs_a_case_excluded(clash, count):
    data = f""":s a owl:InverseFunctionalProperty . :B owl:disjointWith :D . :F rdfs:subClassOf :A .
    {some(":r", ":C")} rdfs:subClassOf {on(":s", hasValue=":c")} . :a a :A, :F . :b :s :c .
    :A rdfs:subClassOf {some(":r", "[ owl:unionOf ( :B :C ) ]")}, {only(":r", ":D")} . {clash}"""
    result = reasoner(data, on_clash="set-aside").query("SELECT * { ?x :s ?y }")
    assert (len(result), result.status, result.set_aside) == (2, "exact", count)


HIDDEN = f""":s a owl:InverseFunctionalProperty . :B owl:disjointWith :D . :G owl:disjointWith :D .
{some(":r", ":C")} rdfs:subClassOf :Q . :Q rdfs:subClassOf {on(":s", hasValue=":c")} .
:A rdfs:subClassOf {some(":r", "[ owl:unionOf ( :B :C ) ]")}, {only(":r", ":D")} .
:E rdfs:subClassOf {only(":r", ":G")} . :a a :A, :E . :b a :Q ."""


@pytest.mark.parametrize(
    "more",
    [
        "",
        f""":B rdfs:subClassOf {on(":t", minCardinality=2)} .
        :C rdfs:subClassOf {on(":t", maxCardinality=1)} .""",
    ],
)
def test_a_repair_that_lets_names_merge_is_one_of_the_smallest(more):
    result = reasoner(HIDDEN + more, on_clash="set-aside").query("SELECT * { ?x a :E }")
    assert (len(result), result.status, result.set_aside) == (0, "exact", 2)


def test_the_witnesses_of_different_repairs_are_not_one_thing():
    data = f""":O owl:equivalentClass [ owl:oneOf ( :c ) ] . :r a owl:InverseFunctionalProperty .
    :A rdfs:subClassOf {some(":r", ":O")} . :H rdfs:subClassOf {only(":r", ":D")} .
    :E rdfs:subClassOf {only(":r", ":G")} . :G owl:disjointWith :D .
    :a a :A, :H, :E . :b a :A . :c a :A ."""
    assert exact(data, "SELECT * { ?x a :A }", on_clash="set-aside") == "b, c"
    assert exact(data, "SELECT * { ?x a :H }", on_clash="set-aside") == ""


def test_a_merge_that_is_lost_and_was_needed_is_not_called_exact():
    data = f""":s a owl:InverseFunctionalProperty . :H rdfs:subClassOf [ owl:oneOf ( :b :c ) ] .
    :A rdfs:subClassOf {on(":s", hasValue=":c")} ; owl:disjointWith :E . :a a :A, :E, :H . :b :s :c ."""
    for query in ("SELECT * { ?x a :A }", "SELECT * { ?x a :H }"):
        result = reasoner(data, on_clash="set-aside").query(query)
        assert (result.status, rows(result)) == ("incomplete", "")


def test_many_witnesses_of_one_individual_can_clash():
    data = ":s a owl:InverseFunctionalProperty . :a :s :c ." + "".join(
        f""":A{n} rdfs:subClassOf {some(f":r{n}", ":B")} . :a a :A{n}, :E{n} .
        :E{n} rdfs:subClassOf {only(f":r{n}", "[ owl:complementOf :B ]")} ."""
        for n in range(30)
    )
    assert reasoner(data, on_clash="set-aside").query("ASK {}").set_aside == 60


def test_a_merge_that_only_one_case_would_make_is_no_obstacle():
    data = f""":Person owl:equivalentClass [ owl:unionOf ( :Man :Woman ) ] ; owl:disjointWith :Firm ;
    rdfs:subClassOf {some(":parent", ":Person")} . :gender a owl:FunctionalProperty .
    :Man owl:equivalentClass {on(":gender", hasValue=":male")} .
    :Woman owl:equivalentClass {on(":gender", hasValue=":female")} . :ann :gender :female ."""
    data += "".join(f":p{each} a :Firm ; :gender :male ." for each in range(10))
    result = reasoner(data, on_clash="set-aside").query("SELECT * { ?x a :Person }")
    assert (len(result), result.status, result.set_aside) == (1, "exact", 20)


def test_a_closed_property_that_loses_a_fact_keeps_its_place_in_the_hierarchy():
    data = ":p omq:closed true ; a owl:IrreflexiveProperty ; rdfs:subPropertyOf :q . :a :p :a, :b ."
    assert exact(data, "SELECT ?y { :p rdfs:subPropertyOf ?y }", on_clash="set-aside") == "q"


def test_a_scope_allows_no_entailed_member():
    data = ":A rdfs:subClassOf :B . :B omq:closed omq:entailed ; omq:closedOn :C . :a a :A, :C ."
    with pytest.raises(InconsistentError):
        reasoner(data).query("ASK {}")
    assert reasoner(data, on_clash="set-aside").query("ASK {}").set_aside == 2


def test_a_scope_closes_a_class_that_nothing_else_uses():
    assert exact(":K omq:closedOn :S . :a a :S .", "SELECT * { ?x a [ owl:complementOf :K ] }") == "a"


def test_a_scope_can_put_a_data_property_under_another():
    data = ":u omq:closedOn :S ; rdfs:domain :S . :v a owl:DatatypeProperty . :a :u 1 ; :v 1 ."
    assert reasoner(data).query("SELECT * { :u rdfs:subPropertyOf ?y }").status == "incomplete"


def test_an_option_overrules_a_scope_of_everything():
    data = ":p omq:closedOn owl:Thing . :q rdfs:subPropertyOf :p . :b :q :c ."
    assert exact(data, "SELECT * { ?x :p ?y }", closed_entailed=":p") == "b c"


def test_axioms_that_clash_alone_are_an_error():
    data = "owl:Thing rdfs:subClassOf :A, :B . :A owl:disjointWith :B . :a a :A ."
    with pytest.raises(InconsistentError):
        reasoner(data, on_clash="set-aside").query("ASK {}")


def test_a_search_for_repairs_that_is_too_hard_is_an_error(monkeypatch):
    monkeypatch.setattr(residual, "_EFFORT_ON_COSTS", 100)
    data = f":S rdfs:subClassOf {some(':seat', ':Seat')} . :Seat omq:closed true ."
    data += f":Seat rdfs:subClassOf {on('[ owl:inverseOf :seat ]', maxCardinality=1)} ."
    seats = "".join(f":s{each} a :S . :t{each} a :Seat ." for each in range(12))
    with pytest.raises(LimitError, match="set aside"):
        reasoner(f"{data} {seats} :last a :S .", on_clash="set-aside").query("ASK {}")
