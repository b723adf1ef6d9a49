import pytest

from omq_sparql.rdf.iris import resolved


@pytest.mark.parametrize(
    ("base", "reference", "expected"),
    [
        ("http://e/d/o", "../a//b?", "http://e/a//b?"),
        ("http://e/d/o", "#", "http://e/d/o#"),
        ("urn:shop:v1", "#A", "urn:shop:v1#A"),
        ("http://e/d/o", "HTTP://e/../a", "HTTP://e/../a"),
        ("", "#A", "#A"),
        ("http://e/", "\ud800", "\ud800"),
    ],
)
def test_a_reference_is_resolved(base, reference, expected):
    assert resolved(base, reference) == expected


@pytest.mark.parametrize("reference", ["a b", "a> <b", "<a", r"\u0041", "a\\", "a\nb", "%zz"])
def test_an_invalid_character_is_left_for_the_caller_to_report(reference):
    assert resolved("http://e/", reference) == f"http://e/{reference}"
