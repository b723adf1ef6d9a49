"""Each syntax must give the triples that the same axiom has in Turtle."""

import gzip
import re
import socket
import sys

import pyhornedowl
import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, NamedNode, Store

from omq_sparql import InconsistentError, InputError, LimitError, Reasoner
from omq_sparql.limits import Limits
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.rdf.vocabulary import PREFIXES, SWRL

TURTLE = "".join(f"@prefix {name}: <{iri}> ." for name, iri in {**PREFIXES, "swrl": SWRL.iri}.items())
TURTLE += "@prefix : <http://e/> . :o a owl:Ontology ."
ON_P, ON_D = "a owl:Restriction ; owl:onProperty :p ;", "a owl:Restriction ; owl:onProperty :d ;"
TWO = '"2"^^xsd:nonNegativeInteger'
EXPRESSIONS = {
    "ObjectIntersectionOf(:B :C)": "a owl:Class ; owl:intersectionOf (:B :C)",
    "ObjectUnionOf(:B ObjectComplementOf(:C))": (
        "a owl:Class ; owl:unionOf (:B [a owl:Class ; owl:complementOf :C])"
    ),
    "ObjectOneOf(:a :b)": "a owl:Class ; owl:oneOf (:a :b)",
    "ObjectSomeValuesFrom(:p :B)": f"{ON_P} owl:someValuesFrom :B",
    "ObjectAllValuesFrom(ObjectInverseOf(:p) :B)": (
        "a owl:Restriction ; owl:onProperty [owl:inverseOf :p] ; owl:allValuesFrom :B"
    ),
    "ObjectHasValue(:p :a)": f"{ON_P} owl:hasValue :a",
    "ObjectHasSelf(:p)": f"{ON_P} owl:hasSelf true",
    "ObjectMinCardinality(2 :p)": f"{ON_P} owl:minCardinality {TWO}",
    "ObjectMaxCardinality(2 :p :B)": f"{ON_P} owl:maxQualifiedCardinality {TWO} ; owl:onClass :B",
    "ObjectExactCardinality(2 :p)": f"{ON_P} owl:cardinality {TWO}",
    "DataMinCardinality(2 :d xsd:int)": f"{ON_D} owl:minQualifiedCardinality {TWO} ; owl:onDataRange xsd:int",
    'DataHasValue(:d "x"@en)': f'{ON_D} owl:hasValue "x"@en',
    'DataAllValuesFrom(:d DataComplementOf(DataOneOf("a")))': (
        f"{ON_D} owl:allValuesFrom "
        '[a rdfs:Datatype; owl:datatypeComplementOf [a rdfs:Datatype; owl:oneOf ("a")]]'
    ),
    'DataSomeValuesFrom(:d DatatypeRestriction(xsd:int xsd:minInclusive "1"^^xsd:integer))': (
        f"{ON_D} owl:someValuesFrom "
        "[a rdfs:Datatype ; owl:onDatatype xsd:int ; owl:withRestrictions ([xsd:minInclusive 1])]"
    ),
}
AXIOMS = {
    **{f"SubClassOf(:A {owl})": f":A rdfs:subClassOf [{rdf}] ." for owl, rdf in EXPRESSIONS.items()},
    "Declaration(DataProperty(:d))": ":d a owl:DatatypeProperty .",
    "EquivalentClasses(:A :B :C)": ":A owl:equivalentClass :B . :B owl:equivalentClass :C .",
    "DisjointClasses(:A :B)": ":A owl:disjointWith :B .",
    "DisjointClasses(:A :B :C)": "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) .",
    "DisjointUnion(:A :B :C)": ":A owl:disjointUnionOf (:B :C) .",
    "SubObjectPropertyOf(:p :q)": ":p rdfs:subPropertyOf :q .",
    "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r)": ":r owl:propertyChainAxiom (:p :q) .",
    "DisjointObjectProperties(:p :q :r)": "[] a owl:AllDisjointProperties ; owl:members (:p :q :r) .",
    "InverseObjectProperties(:p :q)": ":p owl:inverseOf :q .",
    "ObjectPropertyDomain(:p :A)": ":p rdfs:domain :A .",
    "DataPropertyRange(:d xsd:int)": ":d rdfs:range xsd:int .",
    "InverseFunctionalObjectProperty(:p)": ":p a owl:InverseFunctionalProperty .",
    "FunctionalDataProperty(:d)": ":d a owl:FunctionalProperty .",
    "DatatypeDefinition(:T xsd:int)": ":T a rdfs:Datatype ; owl:equivalentClass xsd:int .",
    "HasKey(:A (:p) (:d))": ":A owl:hasKey (:p :d) .",
    "SameIndividual(:a :b) DifferentIndividuals(:a :c)": ":a owl:sameAs :b ; owl:differentFrom :c .",
    "ClassAssertion(:A _:x) ObjectPropertyAssertion(:p :a _:x)": ":a :p [a :A] .",
    "ObjectPropertyAssertion(ObjectInverseOf(:p) :a :b)": ":b :p :a .",
    'DataPropertyAssertion(:d :a " é\\"#)<\\\\ ")': ':a :d " é\\"#)<\\\\ " .',
    'NegativeDataPropertyAssertion(:d :a "")': (
        "[] a owl:NegativePropertyAssertion ; "
        'owl:sourceIndividual :a; owl:assertionProperty :d; owl:targetValue "" .'
    ),
    "AnnotationAssertion(<urn:omq:closed> :A <urn:omq:entailed>)": ":A omq:closed omq:entailed .",
    'Import(<urn:other>) Annotation(:note "x")': ':o owl:imports <urn:other> ; :note "x" .',
    'SubClassOf(Annotation(:note "x") :A :B)': (
        ':A rdfs:subClassOf :B . [] a owl:Axiom ; :note "x" ; '
        "owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :B ."
    ),
    "DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head())": (
        ":x a swrl:Variable . [] a swrl:Imp ; swrl:head () ; "
        "swrl:body ([a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :x]) ."
    ),
}
OWL_XML = '<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="{}">\n{}</Ontology>'


def graph(text):
    store = Store()
    load_bytes(store, text.encode() if isinstance(text, str) else text, Limits(), name="file", base=None)
    dataset = Dataset(store)
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def functional(axioms):
    return f"# note\nPrefix(:=<http://e/>)\nOntology(<http://e/o>\n{axioms} # a ) note\n)"


def manchester(frames):
    return f"Prefix: : <http://e/>\nOntology: <http://e/o>\n{frames}"


@pytest.mark.parametrize("axiom", AXIOMS)
def test_functional_syntax_and_owl_xml(axiom):
    wanted = graph(TURTLE + AXIOMS[axiom])
    assert graph(functional(axiom)) == wanted
    # An independent writer of OWL/XML. It garbles prefixed names, so it gets none.
    text = re.sub(r"(?<=[ (^])(xsd)?:(\w+)", lambda m: f"<{PREFIXES.get(m[1], 'http://e/')}{m[2]}>", axiom)
    text = f"Ontology(<http://e/o> {text})"
    written = pyhornedowl.open_ontology_from_string(text, "ofn").save_to_string("owx")
    # It also writes out the class that a plain cardinality leaves implicit.
    assert graph(written.replace(f'<Class IRI="{PREFIXES["owl"]}Thing"/>', "")) == wanted


def test_encoding_compression_prefixes_and_target_graph():
    store, data = Store(), gzip.compress(functional("SubClassOf(:é :B)").encode("utf-16"))
    prefixes = load_bytes(store, data, Limits(), name="a.owl", base=None, to_graph=NamedNode("urn:g"))
    assert prefixes == {"": "http://e/"}
    assert store.query("ASK { GRAPH <urn:g> { <http://e/é> ?p <http://e/B> } }")


@pytest.mark.parametrize(
    ("base", "written", "iri"),
    [
        ("http://e/o", 'IRI="#A"', "http://e/o#A"),
        ("http://e/o/", 'IRI="A"', "http://e/o/A"),
        ("http://e/o#", 'IRI="A"', "http://e/o#A"),
        ("http://e/o", 'IRI="/A"', "http://e/o/A"),
        ("http://e/o", 'abbreviatedIRI="x:A"', "urn:x:A"),
        ("urn:shop:v1", 'IRI="#A"', "urn:shop:v1#A"),
        ("urn:shop:v1", 'IRI=":A"', "urn:shop:v1:A"),
        ("urn:shop:", 'IRI="A"', "urn:shop:A"),
        ("urn:shop:v1", 'abbreviatedIRI="hash:A"', "urn:shop:v1#A"),
        ("http://e/o#", 'abbreviatedIRI=":A"', "http://e/o#A"),
    ],
)
def test_iris_as_protege_shortens_them(base, written, iri):
    prefixes = '<Prefix name="x" IRI="urn:x:"/><Prefix name="hash" IRI="#"/><Prefix name="" IRI=""/>'
    body = f"{prefixes}<Declaration><Class {written}/></Declaration>"
    assert any(line.startswith(f"<{iri}> ") for line in graph(OWL_XML.format(base, body)))


def test_plain_literals_of_owl_xml():
    body = "".join(
        f'<DataPropertyAssertion><DataProperty IRI="d"/><NamedIndividual IRI="a"/>'
        f'<Literal datatypeIRI="{PREFIXES["rdf"]}PlainLiteral" {language}>x</Literal></DataPropertyAssertion>'
        for language in ("", 'xml:lang="en"')
    )
    assert graph(OWL_XML.format("http://e/", body))[:2] == [
        '<http://e/a> <http://e/d> "x"',
        '<http://e/a> <http://e/d> "x"@en',
    ]


def test_manchester_syntax():
    frames = """
        DataProperty: d Range: integer  # a string, and 1.5f
        Class: A Annotations: omq:closed true SubClassOf: B that p only (not C), d some decimal[>= 1]
        DisjointClasses: A, C, D
        Individual: a Facts: d 1.5f, d "é \\"string\\" 2f", p _:x, p string-1
        Individual: _:x Types: B
    """
    axioms = """
        Declaration(DataProperty(:d)) Declaration(Class(:A)) Declaration(NamedIndividual(:a))
        DataPropertyRange(:d xsd:integer) AnnotationAssertion(omq:closed :A "true"^^xsd:boolean)
        SubClassOf(:A ObjectIntersectionOf(:B ObjectAllValuesFrom(:p ObjectComplementOf(:C))))
        SubClassOf(:A DataSomeValuesFrom(:d
            DatatypeRestriction(xsd:decimal xsd:minInclusive "1"^^xsd:integer)))
        DisjointClasses(:A :C :D) ClassAssertion(:B _:x) ObjectPropertyAssertion(:p :a _:x)
        DataPropertyAssertion(:d :a "1.5"^^xsd:float) DataPropertyAssertion(:d :a "é \\"string\\" 2f")
        ObjectPropertyAssertion(:p :a :string-1)
    """
    assert graph(manchester(frames)) == graph(functional(axioms))


def test_every_pair_of_disjoint_classes_counts():
    with pytest.raises(InconsistentError):
        Reasoner(data=manchester("DisjointClasses: A, B, C Individual: a Types: B, C")).query("ASK {}")


def test_imports_are_not_fetched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        iri = f"http://127.0.0.1:{server.getsockname()[1]}/other"
        for text in (manchester(f"Import: <{iri}>"), functional(f"Import(<{iri}>)")):
            assert iri in Reasoner(data=text).query("ASK { ?x a :A }").reasons[0]
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (functional("\nSubClassOf(:A)"), r"line 5: SubClassOf\(:A\) is not an axiom"),
        (functional("SubClassOf(:A ObjectSome(:p :B))"), "line 4: ObjectSome.* is not an expression"),
        (functional("SubClassOf(:A\nx:B)"), "line 5: the prefix of 'x:B'"),
        (functional("SubClassOf(:A B)"), "line 4: .*needs a prefix"),
        (functional("SubClassOf(:A :B) :C"), "line 4: unexpected ':C'"),
        (functional('ClassAssertion(:A "x")'), "line 4: a literal"),
        (functional("SubClassOf(:A :B"), "line 3: the bracket of Ontology is not closed"),
        (functional("") + "\nOntology()", "line 6: unexpected"),
        ("Prefix(:=<urn:e>)", "no Ontology"),
        (OWL_XML.format("urn:e", "<Declaration>\n<Class/></Declaration>"), "line 3: Class has no IRI"),
        (OWL_XML.format("urn:e", "<Declaration>"), "line 2: not well-formed"),
        (manchester("Class: A\n Sub: B"), "line 4: .*Manchester.*expected.*robot convert"),
        (manchester("Class: A SubClassOf: " + "not (" * 50_000 + "B" + ")" * 50_000), "nested too deeply"),
    ],
    ids=lambda text: text[-30:],
)
def test_errors_give_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=f"^file.*{message}"):
        graph(text)


def test_nesting_is_limited():
    with pytest.raises(LimitError, match="ontology_depth"):
        graph(functional("SubClassOf(:A " + "ObjectComplementOf(" * 5000))


def test_only_manchester_syntax_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhornedowl", None)
    assert len(graph(functional("SubClassOf(:A :B)"))) == 2
    with pytest.raises(InputError, match=r"omq-sparql\[owl\].*Protégé"):
        graph(manchester("Class: A"))
