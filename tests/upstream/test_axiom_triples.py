import re
from pathlib import Path

import pytest

from omq_sparql.options import Settings
from omq_sparql.owl import constructs, nodes, reader, swrl
from omq_sparql.rdf import imports, vocabulary
from omq_sparql.sources import Sources, load
from omq_sparql.upstream import axiom_triples
from tests.upstream.support import Embedded, Proxy

# These are values in axioms, or properties that axioms may be about. No triple is looked up by them.
VALUES = """
Thing Nothing Resource nil boolean entailed type iri label comment seeAlso isDefinedBy member value subject
predicate object versionInfo deprecated topObjectProperty topDataProperty bottomObjectProperty
bottomDataProperty priorVersion backwardCompatibleWith incompatibleWith differentFrom
"""


@pytest.mark.parametrize("module", [reader, constructs, nodes, imports, swrl])
def test_every_term_that_is_read_is_fetched(module):
    found = re.findall(r"\b(OWL|RDFS|RDF|XSD|SWRL|OMQ)\.(\w+)", Path(module.__file__).read_text())
    terms = {getattr(getattr(vocabulary, space), name) for space, name in found if name not in VALUES.split()}
    assert terms
    assert terms - {*axiom_triples.PREDICATES, *axiom_triples.KINDS, *axiom_triples.SHARED} == set()


@pytest.mark.slow
def test_public_ontologies_are_read_as_embedded(server, shared):
    def summary(ontology):
        return len(ontology.axioms), len(ontology.skipped), ontology.classes, ontology.data_properties

    paths = [
        path for path in sorted((shared / "corpus/ontologies").rglob("*.*")) if "answers" not in path.parts
    ]
    assert paths
    for path in paths:
        server.replace(store := load(Sources([path]), Settings()).store)
        proxy = Proxy(server)
        proxy.mirror.prepare_all()
        expected = Embedded(store).answerer.terminology.ontology
        assert summary(proxy.answerer.terminology.ontology) == summary(expected), path.name
