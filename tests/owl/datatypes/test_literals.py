import pytest

from omq_sparql.owl.datatypes import Unknown, is_datatype, value_of
from omq_sparql.owl.datatypes.literals import literal_of
from omq_sparql.rdf.vocabulary import OWL, RDF
from tests.owl.datatypes.ranges import iri, lit

# The literals in a row denote one value, and no two rows denote the same.
SAME = [
    [1, "+01^byte", "1.0^decimal", "2/2^rational", "0" * 5000 + "1^integer"],
    ["-.05^decimal", "-1/20^rational"],
    ["1/3^rational"],
    ["9" * 5000 + "^integer", "9" * 5000 + ".0^decimal"],
    ["1^float", "1.00000001^float", "1.000000059604644775390625^float"],
    ["1.0000001^float", "1.000000059604644775390625000001^float"],
    ["1^double", "10e-1^double"],
    ["0^double", "1e-99999999999999999999^double"],
    ["-0^double"],
    ["NaN^double", "NaN^double"],
    ["-INF^float", "-1e39^float", "-1e99999999999999999999^float"],
    [True, "1^boolean"],
    ["1", "1^token", "1@^PlainLiteral"],
    ["1@en", "1@EN^PlainLiteral"],
    ["1^anyURI"],
    ["ff^hexBinary", "FF^hexBinary"],
    ["/w==^base64Binary", "/ w = =^base64Binary"],
    ["<a  b='1'/>^XMLLiteral", '<a b="1"></a>^XMLLiteral'],
    ["2020-01-01T00:00:00Z^dateTime", "2019-12-31T23:30:00.0-00:30^dateTimeStamp"],
    ["2020-01-01T00:00:00^dateTime", "2019-12-31T24:00:00^dateTime"],
    ["2020-01-01^date"],
    ["2020-01-02+12:00^date", "2020-01-01-12:00^date"],
    ["0000-02-29^date"],
    ["-0001-12-31T23:59:01.5^dateTime"],
    ["99999-14:00^gYear"],
    ["9" * 5000 + "^gYear"],
    ["2020-03+14:00^gYearMonth"],
    ["00:00:00^time", "24:00:00^time"],
    ["23:00:00-05:00^time"],
    ["01:00:00+05:00^time"],
    ["P1Y^duration", "P12M^yearMonthDuration"],
    ["-P1D^duration", "-PT23H60M^dayTimeDuration"],
    ["P0M^yearMonthDuration", "PT0S^dayTimeDuration"],
]


def test_values_are_equal_exactly_within_a_row():
    rows = [{value_of(lit(text)) for text in row} for row in SAME]
    assert [len(row) for row in rows] == [1] * len(SAME)
    values = set().union(*rows)
    assert len(values) == len(SAME)
    assert not any(isinstance(value, Unknown) for value in values)
    assert all(value_of(literal_of(value)) == value for value in values)


@pytest.mark.parametrize(
    "text",
    [
        *("128^byte", " 1^integer", "1_0^integer", "٣^integer", "1e3^decimal", "1/0^rational", "1^real"),
        *("inf^double", "True^boolean", "a  b^token", "a:b^NCName", "a^PlainLiteral", "a@1^PlainLiteral"),
        *("f^hexBinary", "/x==^base64Binary", "é^base64Binary", "<a>^XMLLiteral", "\0", "1^custom"),
        *("1900-02-29^date", "2020-01-00^date", "2020-01-01T00:00:00^dateTimeStamp", "24:00:01^time"),
        *("P^duration", "P1DT^duration", "P1D^yearMonthDuration", "2020+14:01^gYear"),
    ],
)
def test_ill_typed_and_unknown_literals(text):
    assert value_of(lit(text)) == Unknown(lit(text))


def test_is_datatype():
    assert all(map(is_datatype, (iri("gDay"), iri("Literal"), RDF.JSON, OWL.real)))
    assert not any(map(is_datatype, (iri("custom"), OWL.Thing, RDF.List)))
