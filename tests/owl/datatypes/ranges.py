"""Short ways to write literals and data ranges."""

from pyoxigraph import Literal, NamedNode

from omq_sparql.owl.model import Datatype, Facets, Values
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD

_OUTSIDE_XSD = {
    "custom": NamedNode("http://example.org/custom"),
    "Literal": RDFS.Literal,
    "real": OWL.real,
    "rational": OWL.rational,
    **{name: getattr(RDF, name) for name in ("PlainLiteral", "langString", "XMLLiteral", "langRange")},
}


def iri(name):
    return _OUTSIDE_XSD.get(name) or getattr(XSD, name)


def lit(value):
    """`"1^byte"` is typed, `"chat@fr"` is tagged, and any other Python value is taken as it is."""
    if isinstance(value, str) and "^" in value:
        text, _, name = value.rpartition("^")
        return Literal(text, datatype=iri(name))
    if isinstance(value, str) and "@" in value:
        text, _, language = value.rpartition("@")
        return Literal(text, language=language)
    return Literal(value)


def typed(name, **facets):
    limits = tuple((iri(f), Literal(limit) if f == "pattern" else lit(limit)) for f, limit in facets.items())
    return Facets(Datatype(iri(name)), limits) if facets else Datatype(iri(name))


def between(name, least, greatest):
    return typed(name, minInclusive=f"{least}^{name}", maxInclusive=f"{greatest}^{name}")


def one_of(*values):
    return Values(tuple(map(lit, values)))
