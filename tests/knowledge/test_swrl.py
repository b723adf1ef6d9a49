"""SWRL rules: how they are read, and what follows from them."""

import pytest

from omq_sparql import InconsistentError, LimitError, Limits, Reasoner
from omq_sparql.auditing import Audit
from omq_sparql.owl import model as owl
from tests.support import exact, on, reasoner, rows, rule, some, union

B = "SELECT ?x { ?x a :B }"
ENABLED = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled>"
COUNTER = rule("v(?x, ?n) ^ swrlb:add(?m, ?n, 1) -> v(?x, ?m)", 'rdfs:label "count"') + ":a :v 1 ."


def test_rules_hold_in_each_case():
    data = f":A rdfs:subClassOf {union(':C', ':D')} . :a a :A ; :p :b . :c :p :b ."
    rules = rule("C(?x) ^ p(?x, ?y) -> B(?y)"), rule("D(?x) ^ p(?x, :b) -> B(:b)")
    assert [exact(data + each, B) for each in (*rules, "".join(rules))] == ["", "", "b"]


def test_a_variable_takes_no_unnamed_thing_until_a_closure_names_it():
    data = rule("p(?x, ?y) ^ C(?y) -> B(?x)") + f":a a {some(':p', ':C')} . :c a :C . :d a :C ."
    assert (exact(data, B), exact(data, B, closed=":C")) == ("", "a")


def test_with_no_individual_a_rule_about_individuals_says_nothing():
    with pytest.raises(InconsistentError):
        reasoner(rule("swrlb:lessThan(1, 2) ->")).query(B)
    data = "owl:Thing rdfs:subClassOf :A ." + rule("A(?x) -> B(?x)")
    assert (exact(data, "ASK { [] a :B }"), exact(data + ":a a :C .", "ASK { [] a :B }")) == ("", "yes")


@pytest.mark.parametrize(("values", "found"), [("xsd:boolean", "a"), ("xsd:int", ""), ("xsd:string", "")])
def test_a_value_has_a_name_if_it_is_one_of_a_few(values, found):
    assert exact(rule("p(?x, ?n) -> B(?x)") + f":a a {some(':p', values)} .", B) == found


def test_a_closed_head_excludes_a_case_or_is_a_clash():
    data = rule("A(?x) ^ p(?x, ?y) -> q(?x, ?y)") + ":q omq:closed true . :a :p :b . :c :p :b ; :q :b ."
    assert exact(data + f":a a {union(':A', ':B')} . :c a {union(':A', ':B')} .", B) == "a"
    with pytest.raises(InconsistentError, match=r":A\(\?x\) \^ :p\(\?x, \?y\) -> :q\(\?x, \?y\)"):
        reasoner(data + ":a a :A .").query(B)


def test_different_from_needs_proof_without_unique_names():
    data = rule("p(?x, ?z) ^ p(?y, ?z) ^ differentFrom(?x, ?y) -> B(?x)") + ":a :p :c . :b :p :c ."
    assert (exact(data, B), exact(data + ":a owl:sameAs :b .", B)) == ("a, b", "")
    assert exact(data, B, unique_names=False) == ""
    assert exact(data + ":a a :C . :b a [ owl:complementOf :C ] .", B, unique_names=False) == "a, b"


def test_a_rule_with_different_from_is_not_taken_for_transitivity():
    data = rule("p(?x, ?y) ^ p(?y, ?z) ^ differentFrom(?x, ?z) -> p(?x, ?z)") + ":a :p :b . :b :p :a, :c ."
    assert exact(data, "SELECT * { :a :p ?x }") == "b, c"


@pytest.mark.parametrize("unique_names", [True, False])
def test_a_concluded_difference_is_a_triple_and_forbids_merging(unique_names):
    data, query = (
        rule("p(?x, ?y) -> differentFrom(?x, ?y)") + ":a :p :b .",
        "SELECT * { ?x owl:differentFrom ?y }",
    )
    assert exact(data, query, unique_names=unique_names) == "a b, b a"
    with pytest.raises(InconsistentError):
        reasoner(data + ":a owl:sameAs :b .", unique_names=unique_names).query(query)


def test_names_that_are_about_to_be_merged_do_not_count_as_different():
    data = rule("p(?x, ?y) -> sameAs(?x, ?y)") + rule("p(?x, ?y) ^ differentFrom(?x, ?y) -> sameAs(?x, :c)")
    assert exact(data + ":a :p :b . :b a :B . :c a :C .", "SELECT ?x { ?x a :B MINUS { ?x a :C } }") == "a, b"


def test_computed_values_meet_data_ranges_and_limits():
    data = rule("p(?x, ?n) ^ swrlb:multiply(?m, ?n, 2) -> q(?x, ?m)") + ":a :p 3 . :b :p 30 ."
    large = (
        "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 9 ] ) ]"
    )
    assert exact(data + f"{some(':q', large)} rdfs:subClassOf :B .", B) == "b"
    assert exact(data + ":q a owl:FunctionalProperty . :a :q 6.0 .", "SELECT ?x { ?x :q [] }") == "a, b"
    for clash in (f":q rdfs:range {large} .", ":q a owl:FunctionalProperty . :a :q 7 ."):
        with pytest.raises(InconsistentError):
            reasoner(data + clash).query(B)


def test_a_constant_of_a_rule_meets_data_ranges_where_names_may_merge():
    data = rule("A(?x) -> p(?x, 3)") + f"{some(':p', 'xsd:byte')} rdfs:subClassOf :B . :c a :A ."
    assert exact(data + ":B rdfs:subClassOf [ owl:oneOf ( :a :e ) ] .", B, unique_names=False) == "c"


def test_values_pass_through_a_class_and_back_into_the_rule():
    small = (
        "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:maxInclusive 2 ] ) ]"
    )
    data = rule("B(?x) ^ v(?x, ?n) ^ p(?x, ?y) ^ swrlb:add(?m, ?n, 1) -> v(?y, ?m)")
    data += f"{some(':v', small)} rdfs:subClassOf :B . :a :v 0 ; :p :b . :b :p :c . :c :p :d . :d :p :e ."
    assert exact(data, "SELECT ?x ?n { ?x :v ?n }") == "a 0, b 1, c 2, d 3"


def test_equal_joins_numbers_of_any_type_without_a_product():
    data = rule("p(?x, ?m) ^ q(?y, ?n) ^ swrlb:equal(?m, ?n) -> r(?x, ?y)")
    data += "".join(f":x{i} :p {i} . :y{i} :q {i}e0 ." for i in range(10_000))
    assert exact(data, "SELECT (COUNT(*) AS ?n) { ?x :r ?y }") == "10000"


def test_a_result_that_is_also_a_property_value_is_compared():
    data = (
        rule("p(?x, ?m) ^ swrlb:add(?n, ?m, 1) ^ q(?y, ?n) -> r(?x, ?y)") + ":a :p 1 . :b :q 2e0 . :c :q 3 ."
    )
    assert exact(data, "SELECT ?x ?y { ?x :r ?y }") == "a b"


def test_built_ins_may_come_in_any_order_and_equal_may_assign():
    data = rule("swrlb:add(?n, ?m, ?l) ^ swrlb:equal(?l, 5) ^ p(?x, ?m) -> q(?x, ?n)") + ":a :p 1 ."
    assert exact(data, "SELECT ?n { :a :q ?n }") == "6"


def test_answers_follow_updates():
    source = reasoner(
        rule("p(?x, ?n) ^ swrlb:add(?m, ?n, 1) -> q(?x, ?m)") + ":p a owl:DatatypeProperty . :a :p 1 ."
    )
    assert exact(source, "SELECT ?n { [] :q ?n }") == "2"
    source.update("DELETE DATA { :a :p 1 } ; INSERT DATA { :a :p 5 }")
    assert exact(source, "SELECT ?n { [] :q ?n }") == "6"


def test_an_update_switches_a_rule_off():
    source = reasoner(
        rule("A(?x) -> B(?x)", f"{ENABLED} true").replace("[ a", ":R a", 1).replace("true ] .", "true .")
        + ":a a :A ."
    )
    assert exact(source, B) == "a"
    source.update(f"DELETE DATA {{ :R {ENABLED} true }} ; INSERT DATA {{ :R {ENABLED} false }}")
    assert exact(source, B) == ""


def test_a_property_that_only_a_rule_gives_values_has_literals():
    data = rule("p(?x, ?n) -> q(?x, ?n)") + f":a :p 1 . {on(':q', minCardinality=1)} rdfs:subClassOf :B ."
    assert exact(data, B) == "a"


def test_a_difference_is_found_whichever_way_each_case_concludes_it():
    data = rule("A(?x) -> differentFrom(?x, :b)") + rule("C(?x) -> differentFrom(:b, ?x)")
    assert exact(data + f":a a {union(':A', ':C')} .", "SELECT ?y { :a owl:differentFrom ?y }") == "b"


def test_two_that_differ_and_so_are_the_same_are_merged():
    data = rule("id(?x, ?n) ^ id(?y, ?n) ^ differentFrom(?x, ?y) -> sameAs(?x, ?y)")
    assert exact(data + ":a a :B ; :id 1 . :b :id 1 .", B) == "a, b"


HOUR = (
    rule("t(?x, ?l) ^ swrlb:time(?l, ?n, ?m1, ?m2) -> h(?x, ?n)")
    + ':a :t "2020-01-01T10:00:00Z"^^xsd:dateTime .'
)


def test_moments_share_their_day_and_zone():
    day = "t(?{0}, ?{1}) ^ swrlb:date(?{1}, ?n1, ?n2, ?n3, ?n4)"
    data = rule(f"A(?x) ^ {day.format('x', 'l')} ^ {day.format('y', 'm')} -> B(?y)") + ":a a :A ."
    for name, moment in zip(
        "abcd", ["1T10:00:00Z", "1T11:00:00Z", "2T10:00:00Z", "1T09:00:00+02:00"], strict=True
    ):
        data += f':{name} :t "2020-01-0{moment}"^^xsd:dateTime .'
    assert exact(data, B) == "a, b"


def test_a_zone_that_only_a_query_had_does_not_count():
    source = reasoner(HOUR)
    assert exact(source, 'ASK { :a :t "2020-01-01T12:00:00+02:00"^^xsd:dateTime }') == "yes"
    assert exact(source, "SELECT ?x ?n { ?x :h ?n }") == "a 10"


def test_one_that_a_rule_computes_later_does():
    later = 'h(?z, ?n) ^ s(?x, ?l) ^ swrlb:addDayTimeDurationToDateTime(?m, ?l, "PT1H"^^xsd:duration)'
    later += " -> t(?x, ?m)"
    source = reasoner(HOUR + rule(later) + ':b :s "2020-01-01T11:00:00+02:00"^^xsd:dateTime .')
    result = source.query("SELECT ?x ?n { ?x :h ?n }")
    assert (rows(result), result.status) == ("a 10", "incomplete")


def test_a_rule_without_end_stops_only_the_queries_that_need_it():
    source = reasoner(COUNTER + ":a a :B .", limits=Limits(rule_rounds=40))
    for _ in range(2):
        with pytest.raises(LimitError, match=r'the rule "count": :v\(\?x, \?n\).*rule_rounds'):
            source.query("ASK { ?x :v ?n }")
        assert exact(source, B) == "a"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("v(?x, ?n) ^ swrlb:stringConcat(?m, ?n, ?n) -> v(?x, ?m)", "100,000 characters"),
        ("v(?x, ?n) ^ swrlb:pow(?m, ?n, 9999999999) -> v(?x, ?m)", "100,000 characters"),
        ("v(?x, ?n) ^ v(?x, ?l) ^ swrlb:multiply(?m, ?n, ?l) -> v(?x, ?m)", "rule_rounds"),
    ],
)
def test_so_does_one_whose_values_grow_or_multiply(text, cause):
    with pytest.raises(LimitError, match=f"the rule .*{cause}"):
        reasoner(rule(text) + ":a :v 2, 3 .", limits=Limits(rule_rounds=40)).query("ASK { ?x :v ?n }")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p(?x, ?n) ^ swrlb:listConcat(?m, ?n) -> B(?x)", "swrlb#listConcat> is not known"),
        ("p(?x, ?n) ^ swrlb:subtract(?m, ?n) -> B(?x)", "does not take 2 arguments"),
        ("p(?x, ?n) ^ swrlb:add(?n, ?m, 1) -> B(?x)", "gives ?m its value"),
        ("p(?x, ?n) ^ q(?n, ?y) -> B(?x)", "both for an individual and for a literal"),
        ("p(?x, ?n) ^ greaterThan(?n, 5) -> B(?x)", "both for an individual and for a literal"),
        ("p(?x, ?n) ^ swrlb:lessThan(?n, 5) -> B(?x)", "cannot be worked out for"),
    ],
)
def test_what_cannot_be_applied_makes_only_the_affected_queries_incomplete(text, cause):
    source = reasoner(rule(text) + ":a a :A ; :p 'n/a'^^xsd:integer ; :q :b .")
    for _ in range(2):
        result = source.query(B)
        assert result.status == "incomplete" and cause in result.reasons[0]
        assert exact(source, "SELECT ?x { ?x a :A }") == "a"


def test_rules_that_are_switched_off_and_sqwrl_queries_are_left_out():
    query = rule("A(?x) -> swrlb:select(?x)").replace(
        "www.w3.org/2003/11/swrlb#", "sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#"
    )
    imports = "[] owl:imports <http://swrl.stanford.edu/ontologies/3.3/swrla.owl> ."
    assert exact(rule("A(?x) -> B(?x)", f"{ENABLED} false") + query + imports + ":a a :A .", B) == ""
    assert exact(rule("A(?x) -> B(?x)", f"{ENABLED} true") + ":a a :A .", B) == "a"


FUNCTIONAL = """Prefix(:=<http://example.org/>) Ontology(
ClassAssertion(:A :a) DataPropertyAssertion(:p :a "7"^^xsd:int)
DLSafeRule(Annotation(%s "%%s"^^xsd:boolean)
  Body(ClassAtom(:A Variable(<urn:x>)) DataPropertyAtom(:p Variable(<urn:x>) Variable(<urn:n>))
    BuiltInAtom(<http://www.w3.org/2003/11/swrlb#greaterThan> Variable(<urn:n>) "5"^^xsd:integer))
  Head(ClassAtom(:B Variable(<urn:x>)))))"""
OWL_XML = """<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://example.org/">
<Prefix name="" IRI="http://example.org/"/>
<DataPropertyAssertion><DataProperty IRI="p"/><NamedIndividual IRI="a"/>
  <Literal>leak</Literal></DataPropertyAssertion>
<DLSafeRule><Annotation><AnnotationProperty IRI="%s"/>
    <Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#boolean">%%s</Literal></Annotation>
  <Body><DataPropertyAtom><DataProperty IRI="p"/><Variable IRI="x"/><Variable IRI="n"/></DataPropertyAtom>
    <BuiltInAtom IRI="http://www.w3.org/2003/11/swrlb#contains">
      <Variable IRI="n"/><Literal>ea</Literal></BuiltInAtom>
  </Body><Head><ClassAtom><Class IRI="B"/><Variable IRI="x"/></ClassAtom></Head></DLSafeRule></Ontology>"""
MANCHESTER = """Prefix: : <http://example.org/>
Ontology:
Class: A
Class: B
DataProperty: p
Individual: a Types: A Facts: p 7
Rule:
    Annotations: %s %%s
    A(?<urn:swrl#x>), p(?<urn:swrl#x>, ?<urn:swrl#n>),
    swrlb:greaterThan(?<urn:swrl#n>, 5) -> B(?<urn:swrl#x>)
"""


@pytest.mark.parametrize(
    ("name", "text"),
    [("r.ofn", FUNCTIONAL % ENABLED), ("r.owx", OWL_XML % ENABLED[1:-1]), ("r.omn", MANCHESTER % ENABLED)],
    ids=["functional", "xml", "manchester"],
)
def test_rules_in_the_other_syntaxes(tmp_path, name, text):
    for enabled, found in (("true", "a"), ("false", "")):
        (tmp_path / name).write_text(text % enabled)
        assert exact(Reasoner(tmp_path / name), "SELECT ?x { ?x a <http://example.org/B> }") == found


@pytest.mark.parametrize("engine", ["horn", "polynomial"])
def test_the_other_engines_say_that_they_leave_rules_out(engine):
    result = reasoner(rule("A(?x) -> B(?x)") + ":a a :A . :b a :B .", engine=engine).query(B)
    assert rows(result) == "b" and "does not apply SWRL rules" in result.reasons[0]


def test_an_explanation_shows_the_rule_and_only_the_facts_that_it_needs():
    data = rule("p(?x, ?m) ^ p(?y, ?n) ^ swrlb:lessThan(?m, ?n) -> B(?x)", 'rdfs:label "not last"')
    text = str(reasoner(data + ":a :p 1 . :b :p 2 . :c :p 0 .").explain(B, {"x": ":a"}))
    assert '"not last": :p(?x, ?m) ^ :p(?y, ?n) ^ swrlb:lessThan(?m, ?n) -> :B(?x)' in text
    assert ":b :p 2" in text and ":c" not in text


def test_the_audit_lists_each_violation_of_a_rule_and_each_merge():
    data = rule("p(?x, ?y) ^ differentFrom(?x, ?y) ^ A(?y) ->") + rule(
        "id(?x, ?n) ^ id(?y, ?n) -> sameAs(?x, ?y)"
    )
    audit = Audit(reasoner(data + ":z :p :b . :a :p :b . :b a :A . :c :id 1 . :d :id 1 .")._answerer)
    found = [(each.message.partition(" breaks the rule")[0], len(each.facts)) for each in audit.violations()]
    assert found == [(":a, with :b,", 2), (":z, with :b,", 2)]
    (merge,) = audit.merges()
    assert "sameAs(?x, ?y)" in merge.message and len(merge.facts) == 2


def test_the_relation_ontology_keeps_its_rules(shared):
    path = shared / "corpus/ontologies/ro/ro.owl.gz"
    ontology = Reasoner(path)._answerer.terminology.ontology
    assert sum(isinstance(each, owl.Rule) for each in ontology.axioms) == 25 and not ontology.skipped
