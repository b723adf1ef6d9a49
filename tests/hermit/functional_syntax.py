"""The oracle's statements in OWL 2's functional syntax."""

from tests.oracle.render import BASE, FACETS
from tests.oracle.terms import CARDINALITIES, CHARACTERISTICS, DATA_PROPERTIES

PREFIXES = {
    "": BASE,
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
# `{}` is Object or Data.
AXIOMS = {
    "sub": "SubClassOf",
    "equivalent": "EquivalentClasses",
    "disjoint": "DisjointClasses",
    "disjoint-union": "DisjointUnion",
    "domain": "{}PropertyDomain",
    "subproperty": "Sub{}PropertyOf",
    "inverse": "InverseObjectProperties",
    "disjoint-properties": "Disjoint{}Properties",
    "same": "SameIndividual",
    "different": "DifferentIndividuals",
    **{tag: tag.title().replace("-", "") + "{}Property" for tag in CHARACTERISTICS},
}
CONNECTIVES = {"and": "IntersectionOf", "or": "UnionOf", "not": "ComplementOf", "one": "OneOf"}
RESTRICTIONS = {"some": "SomeValuesFrom", "all": "AllValuesFrom", "value": "HasValue", "self": "HasSelf"}


def ontology(statements):
    """One line."""
    prefixes = (f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items())
    return f"{' '.join(prefixes)} Ontology({' '.join(map(axiom, statements))})"


def sort_of(role):
    return "Data" if role in DATA_PROPERTIES else "Object"


def listed(terms, sort="Object"):
    return " ".join(expression(term, sort) for term in terms)


def axiom(statement):
    match statement:
        case ("type", name, concept):
            return f"ClassAssertion({listed((concept, name))})"
        case ("edge", subject, role, target):
            return f"{sort_of(role)}PropertyAssertion({listed((role, subject, target))})"
        case ("no-edge", subject, role, target):
            return axiom(("type", subject, ("not", ("value", role, target))))
        case ("range", role, filler):
            return f"{sort_of(role)}PropertyRange({listed((role, filler), sort_of(role))})"
        case ("chain", sup, *path):
            return f"SubObjectPropertyOf(ObjectPropertyChain({listed(path)}) {expression(sup)})"
        case ("key", concept, *roles):
            objects, data = (listed(r for r in roles if sort_of(r) == sort) for sort in ("Object", "Data"))
            return f"HasKey({expression(concept)} ({objects}) ({data}))"
        case (tag, *parts) if tag in AXIOMS:
            return f"{AXIOMS[tag].format(sort_of(parts[0]))}({listed(parts)})"
    raise ValueError(f"not a statement: {statement}")


def expression(term, sort="Object"):
    match term:
        case int():
            return f'"{term}"^^xsd:integer'
        case str():
            return f":{term}"
        case ("inv", name):
            return f"ObjectInverseOf(:{name})"
        case ("top",):
            return "owl:Thing" if sort == "Object" else "rdfs:Literal"
        case ("bottom",) | ("or",) | ("one",):
            return "owl:Nothing"
        case ("integer",):
            return "xsd:integer"
        case ("integer", *facets):
            limits = " ".join(f"xsd:{FACETS[facet]} {expression(limit)}" for facet, limit in facets)
            return f"DatatypeRestriction(xsd:integer {limits})"
        case ("and" | "or", operand):
            return expression(operand, sort)
        case (tag, *operands) if tag in CONNECTIVES:
            return f"{sort}{CONNECTIVES[tag]}({listed(operands, sort)})"
        case (tag, role, *filler) if tag in RESTRICTIONS:
            return f"{sort_of(role)}{RESTRICTIONS[tag]}({listed((role, *filler), sort_of(role))})"
        case (tag, count, role, filler) if tag in CARDINALITIES:
            word = tag.removesuffix("ly").title()
            return f"{sort_of(role)}{word}Cardinality({count} {listed((role, filler), sort_of(role))})"
    raise ValueError(f"not an expression: {term}")
