"""Short ways to write a knowledge base and to read an answer."""

from pyoxigraph import BlankNode, Literal

from omq_sparql import Reasoner

PREFIXES = """
@prefix : <http://example.org/> . @prefix omq: <urn:omq:> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def reasoner(data, **options):
    return Reasoner(data=PREFIXES + data, **options)


def on(prop, **restrictions):
    """`on(":p", someValuesFrom=":A")` is that restriction in Turtle."""
    parts = " ; ".join(f"owl:{kind} {value}" for kind, value in restrictions.items())
    return f"[ a owl:Restriction ; owl:onProperty {prop} ; {parts} ]"


def some(prop, filler="owl:Thing"):
    return on(prop, someValuesFrom=filler)


def only(prop, filler):
    return on(prop, allValuesFrom=filler)


def union(*operands):
    return f"[ owl:unionOf ( {' '.join(operands)} ) ]"


def short(term):
    if term is None or isinstance(term, BlankNode):
        return "-" if term is None else "_"
    return term.value if isinstance(term, Literal) else term.value.replace("#", "/").rpartition("/")[2]


def rows(result):
    """Sorted, as "a b, a c"; a true ASK is "yes"."""
    return ", ".join(sorted(" ".join(map(short, row)) or "yes" for row in result))


def exact(data, query, reasoning="certain", **options):
    source = data if isinstance(data, Reasoner) else reasoner(data, **options)
    result = source.query(query, reasoning=reasoning)
    assert result.status == "exact", result.reasons
    return rows(result)
