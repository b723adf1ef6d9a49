import pytest

from bench.tasks import Bench, Task

EX = "http://example.org/"
# The class is defined in the style of OWL 1, as LUBM's are.
ONTOLOGY = """
@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Person a owl:Class . :Course a owl:Class . :Cook a owl:Class ; rdfs:subClassOf :Person .
:takes a owl:ObjectProperty ; rdfs:subPropertyOf :visits .
:visits a owl:ObjectProperty . :hosts a owl:ObjectProperty ; owl:inverseOf :visits .
:Student a owl:Class ; owl:intersectionOf
    ( :Person [ a owl:Restriction ; owl:onProperty :takes ; owl:someValuesFrom :Course ] ) .
:ann a :Cook ; :takes :logic . :logic a :Course .
"""


@pytest.fixture
def bench(tmp_path):
    return Bench(shared=tmp_path / "absent", cache=tmp_path / "cache", runs=1, limit=120)


@pytest.fixture
def task(tmp_path):
    (tmp_path / "data.ttl").write_text(ONTOLOGY)
    queries = {
        "people": f"SELECT ?x WHERE {{ ?x a <{EX}Person> }}",
        "hosts": f"SELECT ?y ?x WHERE {{ ?x <{EX}hosts> ?y }}",
    }
    expected = {"people": frozenset({(EX + "ann",)}), "hosts": frozenset({(EX + "logic", EX + "ann")})}
    return Task("small", "2 queries", (tmp_path / "data.ttl",), queries, expected)
