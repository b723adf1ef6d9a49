"""Short ways to write a knowledge base and to read an answer."""

import re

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


def rule(text, more=""):
    """Turtle for `A(?x) ^ p(?x, :b) ^ age(?x, ?n) ^ swrlb:lessThan(?n, 5) -> B(?x)`.

    A property leads to literals if it does to a literal or to `?l`, `?m` or `?n`, with any suffix.
    """
    swrl = "<http://www.w3.org/2003/11/swrl#{}>".format

    def atom(written):
        name, listed = re.fullmatch(r"(.*?)\(((?:[^()]|\"[^\"]*\")*)\)", written.strip()).groups()
        terms = [re.sub(r"^\?(\w+)", r"<urn:swrl:var#\1>", each) for each in listed.split(", ")]
        if name.startswith("swrlb:"):
            iri = f"<http://www.w3.org/2003/11/swrlb#{name[6:]}>"
            listed = f"{swrl('arguments')} ( {' '.join(terms)} )"
            return f"[ a {swrl('BuiltinAtom')} ; {swrl('builtin')} {iri} ; {listed} ]"
        parts = [f"{swrl(f'argument{place}')} {each}" for place, each in enumerate(terms, 1)]
        if name in ("sameAs", "differentFrom"):
            kind = "SameIndividualAtom" if name == "sameAs" else "DifferentIndividualsAtom"
        else:
            is_data = re.match(r"[\d\"]|true|false|<urn:swrl:var#[lmn]", terms[-1])
            kind = "DatavaluedPropertyAtom" if is_data else "IndividualPropertyAtom"
            kind, link = (kind, "propertyPredicate") if terms[1:] else ("ClassAtom", "classPredicate")
            parts.append(f"{swrl(link)} {name if ':' in name else ':' + name}")
        return f"[ a {swrl(kind)} ; {' ; '.join(parts)} ]"

    body, head = (" ".join(map(atom, filter(str.strip, side.split(" ^ ")))) for side in text.split("->"))
    return f"[ a {swrl('Imp')} ; {swrl('body')} ( {body} ) ; {swrl('head')} ( {head} ) ; {more} ] . "
