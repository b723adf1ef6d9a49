"""The public benchmarks and ontologies, with their reference answers."""

import gzip
from random import Random

import pytest

from omq_sparql import Reasoner


def lines(path):
    return gzip.decompress(path.read_bytes()).decode().splitlines()


def exact_rows(reasoner, query, **options):
    result = reasoner.query(query, **options)
    assert result.status == "exact", result.reasons
    return sorted([term.value for term in row] for row in result)


@pytest.mark.parametrize("name", ["lubm", pytest.param("uobm", marks=pytest.mark.slow)])
def test_benchmark(shared, name):
    folder = shared / "corpus" / name
    reasoner = Reasoner(*folder.glob("*.owl"), *sorted(folder.glob("data/*")))
    for query in sorted(folder.glob("queries/*.rq")):
        mode = "w3c" if name == "lubm" and 15 <= int(query.stem[1:]) <= 24 else "certain"
        reference = lines(folder / "answers" / f"{query.stem}.tsv.gz")[1:]
        expected = sorted([cell[1:-1] for cell in line.split("\t")] for line in reference)
        assert exact_rows(reasoner, query.read_text(), reasoning=mode) == expected, query.stem


@pytest.mark.parametrize(
    "name", ["koala", "people-pets", "pizza", "primer", pytest.param("wine", marks=pytest.mark.slow)]
)
def test_every_fact_that_hermit_entails(shared, name):
    folder = shared / "corpus/ontologies"
    expected = {
        tuple(term[1:-1] for term in line.split()[:3]) for line in lines(folder / f"answers/{name}.nt.gz")
    }
    subjects, predicates = {row[0] for row in expected}, {row[1] for row in expected}
    result = Reasoner(*(folder / name).iterdir()).query("SELECT ?s ?p ?o { ?s ?p ?o FILTER(isIRI(?o)) }")
    built_in = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2000/01/rdf-schema#")
    found = {(s.value, p.value, o.value) for s, p, o in result if not o.value.startswith(built_in)}
    assert {row for row in found if row[0] in subjects and row[1] in predicates} == expected


@pytest.mark.slow
def test_every_ontology_is_answered(shared):
    for folder in sorted((shared / "corpus/ontologies").iterdir()):
        if folder.name != "answers":
            reasoner = Reasoner(*folder.iterdir())
            found, asserted = (
                set(reasoner.query("SELECT * { ?x a ?c }", reasoning=mode)) for mode in ("certain", "none")
            )
            assert found >= asserted, folder.name


@pytest.mark.slow
def test_galen_with_individuals(shared):
    files = list((shared / "corpus/ontologies/galen").iterdir())
    declared = Reasoner(*files).query("SELECT ?c { ?c a owl:Class FILTER(isIRI(?c)) }", reasoning="none")
    classes = Random(0).sample(sorted(str(cls) for (cls,) in declared), 100)
    reasoner = Reasoner(*files, data="".join(f"<urn:x:{n}> a {cls} .\n" for n, cls in enumerate(classes)))
    found = exact_rows(reasoner, "SELECT ?x ?c { ?x a ?c FILTER(STRSTARTS(STR(?x), 'urn:x:')) }")
    above = "SELECT ?x ?c { ?x a/rdfs:subClassOf* ?c FILTER(STRSTARTS(STR(?x), 'urn:x:') && isIRI(?c)) }"
    stated = {(x.value, c.value) for x, c in reasoner.query(above, reasoning="none")}
    assert set(map(tuple, found)) > stated
