"""The validation report against the W3C's vocabulary, which pySHACL ships, and against pySHACL itself."""

from importlib.resources import files

import pyshacl
import pytest
from rdflib import RDF, RDFS, SH, Graph, Literal, Namespace

from tests.support import PREFIXES, on, only, reasoner

EX = Namespace("http://example.org/")
AXIOMS = f""":payer omq:closedOn :Order . :Country omq:closed true .
:Order rdfs:subClassOf {on(":payer", minCardinality=1)} , {on(":total", maxCardinality=1)} ,
    {only(":country", ":Country")} , {only(":status", "[ owl:oneOf ( :open :paid ) ]")} ,
    {only(":total", "xsd:integer")} , {on("[ owl:inverseOf :item ]", minCardinality=1)} ;
    owl:disjointWith :Quote .
:item omq:closed true . :total a owl:DatatypeProperty . :payer owl:propertyDisjointWith :approver ."""
SHAPES = """@prefix sh: <http://www.w3.org/ns/shacl#> .
[] a sh:NodeShape ; sh:targetClass :Order ; sh:not [ sh:class :Quote ] ;
    sh:property [ sh:path :payer ; sh:minCount 1 ; sh:disjoint :approver ] ,
        [ sh:path :total ; sh:maxCount 1 ; sh:datatype xsd:integer ] ,
        [ sh:path :country ; sh:class :Country ] , [ sh:path :status ; sh:in ( :open :paid ) ] ,
        [ sh:path [ sh:inversePath :item ] ; sh:minCount 1 ] ."""
GOOD = """:fr a :Country . :book :item :good .
:good a :Order ; :payer :c ; :total 1 ; :country :fr ; :status :paid ."""
BAD = r""":book :item :o1 , :o2 , :o3 , :o4 , :o5 , :o6 , :o7 .
:o1 a :Order . :o2 a :Order ; :payer :c ; :total 1 , 2 . :o3 a :Order ; :payer :c ; :total "\" . \n <b>" .
:o4 a :Order ; :payer :c ; :country :fx , :fy . :o5 a :Order ; :payer :c ; :status :payed .
:o6 a :Order , :Quote ; :payer :c . :o7 a :Order ; :payer :c ; :approver :c . :o8 a :Order ; :payer :c ."""


def ours(data):
    return Graph().parse(data=reasoner(AXIOMS + data).check().to_shacl(), format="turtle")


@pytest.fixture(scope="module")
def report():
    return ours(GOOD + BAD)


def results(graph):
    def path(result):
        node = graph.value(result, SH.resultPath)
        return ("inverse", inverse) if node and (inverse := graph.value(node, SH.inversePath)) else node

    def value(result):
        """For a constraint on the node itself, SHACL repeats the focus."""
        return graph.value(result, SH.value) if path(result) else None

    return {
        (
            graph.value(each, SH.focusNode),
            graph.value(each, SH.sourceConstraintComponent),
            path(each),
            value(each),
        )
        for each in graph.objects(None, SH.result)
    }


def test_it_has_the_focus_nodes_components_paths_and_values_of_pyshacl(report):
    data, shapes = (Graph().parse(data=PREFIXES + text, format="turtle") for text in (GOOD + BAD, SHAPES))
    _, theirs, _ = pyshacl.validate(data, shacl_graph=shapes)
    assert results(report) == results(theirs)
    assert set(report.objects(None, SH.focusNode)) == {EX[f"o{n}"] for n in range(1, 9)}


def test_it_is_valid_against_the_vocabulary(report):
    vocabulary = Graph().parse(data=(files("pyshacl") / "assets" / "shacl.ttl").read_bytes(), format="turtle")

    def is_a(node, kind):
        types = (*report.objects(node, RDF.type), *vocabulary.objects(node, RDF.type))
        return any(kind in vocabulary.transitive_objects(each, RDFS.subClassOf) for each in types)

    for subject, predicate, value in report:
        assert all(
            (term, None, None) in vocabulary for term in (predicate, value) if term.startswith(str(SH))
        )
        assert all(is_a(subject, kind) for kind in vocabulary.objects(predicate, RDFS.domain))
        for kind in set(vocabulary.objects(predicate, RDFS.range)) - {RDFS.Resource}:
            assert value.datatype == kind if isinstance(value, Literal) else is_a(value, kind)
    required = (
        SH.focusNode,
        SH.resultSeverity,
        SH.sourceConstraintComponent,
        SH.sourceShape,
        SH.resultMessage,
    )
    for result in report.objects(None, SH.result):
        assert [len(list(report.objects(result, each))) for each in required] == [1] * len(required)
    assert list(report.objects(None, SH.conforms)) == [Literal(False)]


def test_sound_data_conforms():
    graph = ours(GOOD)
    assert list(graph.objects(None, SH.conforms)) == [Literal(True)] and not results(graph)
