"""What `literals="as-written"` shows, on each way in and out of a `Reasoner`, the command and rdflib."""

import json
import subprocess
import sys

import pytest
import rdflib
from pyoxigraph import Literal, Triple

from omq_sparql import InconsistentError, InputError, Reasoner
from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.results.formats import by_name
from tests.support import PREFIXES, exact, on, reasoner, rows, rule, some

ODD = Literal("01", datatype=XSD.int)
DATA = ":a :n '01'^^xsd:int . :b :n 2.50 . :c :n 010 . :d :n 1 . :g { :e :n +1 }"
ALL = "SELECT ?x ?v { ?x :n ?v }"


def written(data=DATA, **options):
    return reasoner(data, literals="as-written", **options)


@pytest.mark.parametrize("reasoning", ["certain", "none"])
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (ALL, "a 01, b 2.50, c 010, d 1"),
        ("SELECT (STR(?v) AS ?s) (DATATYPE(?v) AS ?t) { :a :n ?v }", "01 int"),
        ("SELECT (DATATYPE(COALESCE(?u, ?v)) AS ?t) (?v + 0 AS ?w) { :a :n ?v }", "int 1"),
        ("SELECT (IF(?v > 2, ?v, -0.0) AS ?w) { ?x :n ?v }", "-0.0, -0.0, 010, 2.50"),
        ("SELECT (MIN(?v) AS ?a) (MAX(DISTINCT ?v) AS ?b) { ?x :n ?v FILTER(?x != :d) }", "01 010"),
        ("SELECT (MIN(?v) AS ?a) { ?x :missing ?v }", "-"),
        ("SELECT ?v (SAMPLE(?v) AS ?s) { ?x :n ?v FILTER(?v = 1) } GROUP BY ?v", "01 01, 1 1"),
        ("SELECT ?v { ?x :n ?v } ORDER BY DESC(?v) LIMIT 1", "010"),
        ("SELECT ?v { ?x :n ?v FILTER(?v > 1) } ORDER BY ?v LIMIT 1", "2.50"),
        ("SELECT ?x { ?x :n ?v FILTER sameTerm(?v, '01'^^xsd:int) }", "a"),
        ("SELECT ?x { ?x :n ?v FILTER sameTerm(?v, STRDT('010', xsd:integer)) }", "c"),
        ("SELECT * { ?x :n 1 }", "a, d"),
        ("SELECT * { :a :n 1 }", "yes"),
        ("SELECT * { GRAPH ?g { ?x :n 1 } }", "g e"),
        ("SELECT * { VALUES ?v { 1 } ?x :n ?v }", "01 a, 1 d"),
        ("SELECT * { VALUES ?v { 1 0.50 } }", "0.50, 1"),
        ("SELECT ?y ?v { :a :n ?v . ?y :n ?v }", "a 01, d 01"),
        ("CONSTRUCT { :a :m ?v, 1.0 } { :a :n ?v }", "a m 01, a m 1.0"),
        ("DESCRIBE :b", "b n 2.50"),
    ],
)
def test_a_query_shows_spellings_and_compares_values(query, expected, reasoning):
    assert exact(written(), query, reasoning) == expected


def test_a_subject_with_two_spellings_has_two_triples_but_matches_a_constant_once():
    source = written(":a :n 1, 01, 001 ; :m +1 .")
    assert exact(source, ALL) == "a 001, a 01, a 1"
    assert exact(source, "SELECT * { ?x :n 1 }") == "a"
    assert exact(source, "SELECT * { ?x :m ?v ; :n ?v }") == "+1 a"


def test_a_join_on_a_blank_node_is_not_lost():
    assert exact(written(":a :n 01, _:x . :b :m 1, _:x ."), "SELECT ?v { :a :n ?v . :b :m ?v }") == "_"


def test_a_literal_in_a_triple_term_keeps_its_spelling():
    source = written(":a :says <<( :b :n '01'^^xsd:int )>> .")
    ((term,),) = source.query("SELECT ?t { :a :says ?t FILTER(OBJECT(?t) = 1 && ?t = <<( :b :n 1 )>>) }")
    assert isinstance(term, Triple) and term.object == ODD
    assert exact(source, "SELECT ?x { ?x :says <<( :b :n 1 )>> }", "none") == "a"


def test_inferred_triples_have_the_spelling_of_their_source():
    source = written(
        f"""{DATA} :n rdfs:subPropertyOf :m . :a owl:sameAs :z .
        :d a {on(":k", hasValue="007")} . {on(":n", hasValue="1.0")} rdfs:subClassOf :One ."""
    )
    assert exact(source, "SELECT ?x ?v { ?x :m ?v }") == "a 01, b 2.50, c 010, d 1, z 01"
    assert exact(source, "SELECT ?v { :d :k ?v }") == "007"
    assert exact(source, "SELECT ?x { ?x a :One }") == "a, d, z"


PLUS_ONE = rule("n(?x, ?n) ^ swrlb:add(?m, ?n, 1) -> m(?x, ?m)")
COPY = rule("k(?x, ?n) -> m(?x, ?n)")


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (f"{PLUS_ONE} :a :n 01 . :b :n 002 .", "a 2, b 3"),
        (f"{PLUS_ONE} :a :n 1 . :z :m '02'^^xsd:byte .", "a 2, z 02"),
        (f"{COPY} :a :k 01 . :b :k 1 . :c :k +1 ; :m 001 .", "a 01, b 1, c 001"),
        (f"{COPY} :j rdfs:subPropertyOf :k . :a :j 01 . :b :j +1 .", "a 01, b +1"),
        (f"{COPY} {PLUS_ONE.replace(':m ', ':k ')} :a :n 1 . :b :n 02 .", "a 2, b 3"),
    ],
)
@pytest.mark.parametrize("more", ["", "; :p []"])
def test_a_swrl_rule_borrows_no_spelling(data, expected, more):
    source = written(f"{data} owl:Thing rdfs:subClassOf {some(':p')} .")
    for _ in range(2):
        assert exact(source, f"SELECT ?x ?v {{ ?x :m ?v {more} }}") == expected
        source.update("INSERT DATA { :y :other 0002 }")


def test_a_computed_value_keeps_its_datatype_by_default_too():
    source = reasoner(f"{PLUS_ONE} :a :n 1 . :z :m 2.0 .")
    assert exact(source, "SELECT ?x (DATATYPE(?v) AS ?t) { ?x :m ?v }") == "a integer, z decimal"


def test_axioms_and_closures_are_read_by_value():
    source = written(
        f""":C omq:closed '1'^^xsd:boolean, true . :c a :C . :a a {some(":p", ":C")} .
        :a a {on(":q", maxCardinality="'01'^^xsd:nonNegativeInteger")} ; :q :x, :y .
        :n a owl:FunctionalProperty . :a :n 1, 01, 1.0 ."""
    )
    assert exact(source, "SELECT ?y { :a :p ?y . :x owl:sameAs :y }") == "c"


@pytest.mark.parametrize(
    "text",
    [
        f'<urn:a> <urn:n> "01"^^{XSD.int} .',
        f'<urn:a> <urn:n> "01"^^{XSD.int} <urn:g> .',
        json.dumps({"@id": "urn:a", "urn:n": {"@value": "01", "@type": XSD.int.value}}),
        f"""<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description rdf:about="urn:a">
        <n xmlns="urn:" rdf:datatype="{XSD.int.value}">01</n></rdf:Description></rdf:RDF>""",
        f'Ontology(DataPropertyAssertion(<urn:n> <urn:a> "01"^^{XSD.int}))',
    ],
)
def test_files_of_each_syntax_keep_spellings(text, tmp_path):
    paths = [tmp_path / f"file{number}" for number in range(2)]
    for path in paths:
        path.write_text(text)
    source = Reasoner(*paths, literals="as-written", union_default_graph=True)
    assert set(source.query("SELECT ?v { <urn:a> <urn:n> ?v }")) == {(ODD,)}


@pytest.mark.parametrize("query", ["SELECT ?v { :a :n ?v }", "DESCRIBE :a"])
def test_each_format_has_the_spelling(query):
    result = written().query(query)
    for name in by_name(result.form):
        body = result.serialize(name)
        assert b"01" in body.replace(b"2001", b"").replace(b"2000/01", b"") and b"written" not in body


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("INSERT DATA { :a :n 1.50 }", "a 01, a 1.50, b 1"),
        ("DELETE DATA { :a :n 1 . :b :n 01 }", "a 01, b 1"),
        ("DELETE DATA { :a :n 01 }", "b 1"),
        ("DELETE WHERE { ?x :n 1 }", ""),
        ("DELETE { ?x :n 1 } INSERT { ?x :n 02 } WHERE { ?x :n 1 }", "a 02, b 02"),
        ("DELETE { ?x :n ?v } INSERT { :c :n ?v } WHERE { ?x :n ?v FILTER(?v < 2) }", "c 01, c 1"),
        ("INSERT DATA { :c :n 001 } ; INSERT { ?x :n 2 } WHERE { ?x :n 1 } ; DELETE WHERE { ?x :n +1 }",
         "a 2, b 2, c 2"),
    ],
)  # fmt: skip
def test_updates(update, expected):
    source = written(":a :n 01 . :b :n 1 . :n rdfs:subPropertyOf :m .")
    assert exact(source, "SELECT ?x { ?x :m 1 }") == "a, b"
    source.update(update)
    assert exact(source, ALL) == exact(source, "SELECT ?x ?v { ?x :m ?v }") == expected


def test_a_delete_removes_each_spelling_inside_a_triple_term():
    source = written(":a :says <<( :b :n 06 )>>, <<( :b :n 6 )>>, <<( :b :n 07 )>> .")
    source.update("DELETE WHERE { ?x :says <<( ?y :n +6 )>> }")
    assert exact(source, "SELECT (OBJECT(?t) AS ?v) { :a :says ?t }") == "07"


def test_a_spelling_that_an_update_brings_is_found():
    source = written(":a :n 1 .")
    for update, expected in (
        ("INSERT DATA { :b :n 01 }", "a, b"),
        ("INSERT { :c :n +1 } WHERE {}", "a, b, c"),
    ):
        source.update(update)
        assert exact(source, "SELECT ?x { ?x :n 1 }") == expected


def test_reports_and_explanations_cite_the_spelling():
    data = ":n a owl:FunctionalProperty . :a :n '01'^^xsd:int, 2.50 . :m rdfs:range xsd:string . :b :m 03 ."
    with pytest.raises(InconsistentError) as clash:
        written(data).query(ALL)
    source = written(data, on_clash="set-aside")
    report = source.check()
    assert ODD in [fact.triple[2] for each in report.violations for fact in each.facts]
    assert Literal("03", datatype=XSD.integer) in [each.value for each in report.violations]
    assert rows([each.object] for each in source.set_aside()) == "01, 03, 2.50"
    assert '"01"^^xsd:int' in str(report)
    assert "written:" not in f"{clash.value} {report} {report.to_json()} {source.rewrite(ALL, facts=True)}"

    source = written(f"{DATA} :n rdfs:subPropertyOf :m .")
    for query, row in (
        ("SELECT ?v { :a :m ?v FILTER(?v < 2) }", {"v": ODD}),
        ("SELECT ?x { ?x :m 1 }", {"x": ":a"}),
        ("SELECT ?x { ?x :n 1 }", {"x": ":a"}),
        ("SELECT ?x { ?x :n ?v . :d :n ?v }", {"x": ":a"}),
    ):
        explanation = source.explain(query, row)
        assert explanation.kind == "answer" and ':a :n "01"^^xsd:int' in str(explanation)
    assert "written:" not in source.rewrite("SELECT * { ?x :m ?v }", facts=True)


def test_lang_has_the_capitals_of_the_data():
    source = written(":a :l 'colour'@en-GB . :b :l 'Farbe'@de, '@DE' .")
    source.update("INSERT DATA { :c :l 'cor'@pt-BR } ; DELETE DATA { :c :l 'nichts'@DE }")
    assert exact(source, "SELECT (LANG(?l) AS ?t) { ?x :l ?l FILTER hasLang(?l) }") == "de, en-GB, pt-BR"
    assert exact(source, "SELECT ?x { ?x :l ?l FILTER(LANG(?l) = 'en-GB') }") == "a"


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("LANG(?l) = 'en'", "a, b"),
        ("'en' != LANG(?l) && ?x != :a", "c"),
        ("LANG(?l) IN ('fr', LCASE('EN'))", "a, b"),
        ("LANG(?l) = ?wanted || LANG(?l) = ?x", "a, b"),
        ("LANG(?l) = -1 || LANG(?l) = 'en'@en", ""),
    ],
)
def test_one_tag_in_capitals_hides_no_other_literal(test, expected):
    source = written(":a :l 'one'@en . :b :l 'two'@EN . :c :l 'drei'@de .")
    assert exact(source, f"SELECT ?x {{ ?x :l ?l BIND('en' AS ?wanted) FILTER({test}) }}") == expected


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"urn:l": {"@value": "colour", "@language": "en-GB"}}),
        f'<r:RDF xmlns:r="{RDF.iri}"><r:Bag><r:li xml:lang="en-GB">colour</r:li></r:Bag></r:RDF>',
        'Ontology(DataPropertyAssertion(<urn:l> <urn:a> "colour"@en-GB))',
    ],
)
def test_lang_has_the_capitals_in_each_syntax(text):
    source = Reasoner(data=text, literals="as-written")
    assert exact(source, "SELECT (LANG(?l) AS ?t) { ?x ?p ?l FILTER isLiteral(?l) }") == "en-GB"


def test_rules_compute_with_values():
    program = "small(X, V) :- &ask{ X :n V }, V < 2."
    (atoms,) = written().rules(program).answer_sets
    assert rows(each.arguments for each in atoms) == "a 1, d 1"


def test_the_default_is_the_canonical_form():
    assert exact(DATA, ALL) == "a 1, b 2.5, c 10, d 1"
    with pytest.raises(InputError, match="canonical, as-written"):
        reasoner(DATA, literals="raw")


def test_the_command_has_the_flag(tmp_path):
    (file := tmp_path / "data.trig").write_text(PREFIXES + DATA)
    command = [sys.executable, "-m", "omq_sparql", "materialize", file, "--literals", "as-written"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "2.50" in output and "written" not in output


def test_the_plugin_tells_spellings_apart():
    odd, plain = rdflib.Literal("01", datatype=rdflib.XSD.int, normalize=False), rdflib.Literal(1)
    graph, n = rdflib.Graph(), rdflib.URIRef("urn:n")
    graph.add((rdflib.URIRef("urn:a"), n, odd))
    graph.add((rdflib.URIRef("urn:b"), n, plain))

    def column(text, **more):
        return [row[0] for row in graph.query(text, processor="omq", literals="as-written", **more)]

    assert column("SELECT ?v { ?x <urn:n> ?v FILTER(?v = 1) } ORDER BY ?x") == [odd, plain]
    assert column("SELECT (IF(true, ?v, 0) AS ?w) { ?x <urn:n> ?v } ORDER BY ?x") == [odd, plain]
    assert column("SELECT (DATATYPE(?v) AS ?t) { <urn:a> <urn:n> ?v }") == [rdflib.XSD.int]
    assert len(column("SELECT ?x { ?x <urn:n> ?v }", initBindings={"v": odd})) == 2
    graph.remove((None, n, plain))
    assert column("SELECT * { ?x <urn:n> 1 }") == [rdflib.URIRef("urn:a")]
