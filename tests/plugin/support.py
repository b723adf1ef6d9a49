from rdflib import Graph, Namespace

E = Namespace("http://e/")
PROLOGUE = """
@prefix : <http://e/> . @prefix omq: <urn:omq:> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
COURSES = """
:Student rdfs:subClassOf :Person , [ owl:onProperty :attends ; owl:someValuesFrom :Course ] .
:ann a :Student . :logic a :Course .
"""
PEOPLE = "SELECT ?x { ?x a :Person }"
ATTENDS = "SELECT ?x ?y { ?x :attends ?y }"


def graph_of(turtle, store="default"):
    return Graph(store=store).parse(data=PROLOGUE + turtle, format="turtle")


def rows(graph, query, **options):
    """Each row as one string, without the namespace."""
    result = graph.query(query, processor="omq", **options)
    return sorted(" ".join(str(term).removeprefix(E) for term in row) for row in result)
