import pytest
from pyoxigraph import BaseDirection, BlankNode, Literal, NamedNode, RdfFormat, parse

from omq_sparql.owl import model as owl
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import XSD, Namespace

EX = Namespace("http://example.org/")
PREFIXES = {"": EX.iri, "example": EX.iri, "d": EX.iri + "deep_", "xsd": XSD.iri}
NAMES = Names(PREFIXES)
A, B, C = (owl.Class(name) for name in (EX.A, EX.B, EX.C))
P, Q, R = (owl.Property(name) for name in (EX.p, EX.q, EX.r))
ADULT = owl.Facets(owl.Datatype(XSD.integer), ((XSD.minInclusive, Literal(18)),))

TERMS = [
    (EX.a, ":a"),
    (EX.deep_a, "d:a"),
    (NamedNode(EX.iri), ":"),
    (NamedNode(EX.iri + "a.b%20c"), ":a.b%20c"),
    (NamedNode(EX.iri + "a."), "<http://example.org/a.>"),
    (NamedNode(EX.iri + "a/b"), "<http://example.org/a/b>"),
    (NamedNode(EX.iri + "a\u2028"), r"<http://example.org/a\u2028>"),
    (BlankNode("b"), "_:b"),
    (Literal(-5), "-5"),
    (Literal(True), "true"),
    (Literal("1.5", datatype=XSD.decimal), "1.5"),
    (Literal("1", datatype=XSD.decimal), '"1"^^xsd:decimal'),
    (Literal("1e3", datatype=XSD.double), "1e3"),
    (Literal("1\n", datatype=XSD.integer), r'"1\n"^^xsd:integer'),
    (Literal('a"\\\r\n\x1b\x85'), r'"a\"\\\r\n\u001B\u0085"'),
    (
        Literal("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069", language="he"),
        r'"\u061C\u200E\u200F\u202A\u202B\u202C\u202D\u202E\u2066\u2067\u2068\u2069"@he',
    ),
    (NamedNode(EX.iri + "a\u061cb"), r"<http://example.org/a\u061Cb>"),
    (Literal("chat", language="fr"), '"chat"@fr'),
    (Literal("a", language="ar", direction=BaseDirection.RTL), '"a"@ar--rtl'),
]


@pytest.mark.parametrize(("term", "text"), TERMS)
def test_a_term_is_one_line_of_turtle(term, text):
    assert NAMES.term(term) == text
    header = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in PREFIXES.items())
    (quad,) = parse(f"{header} :s :p {text} .", RdfFormat.TURTLE)
    assert quad.object == term


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (owl.SubClassOf(A, owl.Some(P, B)), ":A SubClassOf :p some :B"),
        (owl.EquivalentClasses(A, owl.Or((B, owl.And((A, C))))), ":A EquivalentTo :B or :A and :C"),
        (owl.And((A, owl.Or((B, C)))), ":A and (:B or :C)"),
        (owl.And((owl.Only(P, A), B)), ":p only :A and :B"),
        (owl.Only(P, owl.And((A, B))), ":p only (:A and :B)"),
        (owl.Some(P.inverted(), owl.Not(A)), "inverse :p some not :A"),
        (owl.Not(owl.Not(owl.HasSelf(P))), "not (not :p Self)"),
        (owl.Some(P, owl.OneOf((EX.a,))), ":p value :a"),
        (owl.Some(P, owl.Values((Literal(1),))), ":p value 1"),
        (owl.Some(P, owl.OneOf((EX.a, EX.b))), ":p some {:a, :b}"),
        (owl.Some(Q, owl.And((owl.AtLeast(1, P, C), owl.AtMost(1, P, C)))), ":q some :p exactly 1 :C"),
        (owl.And((owl.AtMost(1, P, C), A, owl.AtLeast(1, P, C))), ":A and :p exactly 1 :C"),
        (owl.And((owl.AtLeast(1, P, C), owl.AtMost(1, P, owl.THING))), ":p min 1 :C and :p max 1"),
        (owl.Or(()), "<http://www.w3.org/2002/07/owl#Nothing>"),
        (owl.EquivalentProperties(P, Q.inverted()), ":p InverseOf :q"),
        (owl.EquivalentProperties(P, Q), ":p EquivalentTo :q"),
        (owl.SubPropertyOf((P, Q), R), ":p o :q SubPropertyOf :r"),
        (owl.Domain(P, C), ":p Domain :C"),
        (owl.Range(P, ADULT), ":p Range xsd:integer[>= 18]"),
        (owl.DataNot(owl.DataOr((ADULT, owl.Values((Literal("a"),))))), 'not (xsd:integer[>= 18] or {"a"})'),
        (owl.DisjointClasses((A, B)), ":A DisjointWith :B"),
        (owl.DisjointProperties((P, Q, R)), "DisjointProperties: :p, :q, :r"),
        (owl.Characteristic(P, owl.Trait.FUNCTIONAL), "Functional: :p"),
        (owl.HasKey(A, (P, Q)), ":A HasKey :p, :q"),
        (owl.NegativeAssertion(EX.a, P, EX.b), "not (:a :p :b)"),
        (owl.DifferentIndividuals((EX.a, EX.b)), ":a DifferentFrom :b"),
        (owl.DifferentIndividuals((EX.a, EX.b, EX.c)), "DifferentIndividuals: :a, :b, :c"),
    ],
)
def test_render(value, text):
    assert render(value, NAMES) == text


def test_a_long_enumeration_stays_whole():
    values = owl.Values(tuple(Literal(number) for number in range(500)))
    assert render(values, NAMES) == "{" + ", ".join(map(str, range(500))) + "}"
