import random
import re
from itertools import product

import pytest
from pyoxigraph import Literal

from omq_sparql.owl.datatypes import contains
from omq_sparql.owl.model import DataAnd, DataNot, DataOr
from tests.owl.datatypes.ranges import lit, one_of, typed

AFTER_NOON = typed("dateTime", minInclusive="2020-01-01T12:00:00Z^dateTime")


@pytest.mark.parametrize(
    ("data_range", "value", "expected"),
    [
        (typed("byte"), "127.0^decimal", True),
        (typed("byte"), 128, False),
        (typed("decimal"), "1/3^rational", False),
        (typed("real"), 1.0, False),
        (typed("integer"), True, False),
        (typed("string"), "a@en", False),
        (typed("NCName"), "a", True),
        (typed("dateTimeStamp"), "2020-01-01T00:00:00Z^dateTime", True),
        (typed("dateTimeStamp"), "2020-01-01T00:00:00^dateTime", False),
        (typed("integer"), "x^integer", None),
        (typed("integer"), "1^custom", None),
        (typed("custom"), 1, None),
        (typed("custom"), "1^custom", True),
        (typed("Literal"), "1^custom", True),
        (one_of("x^integer"), "x^integer", True),
        (one_of("1^custom"), "01^custom", None),
        (one_of(1), "1.0^decimal", True),
        (one_of(), "1^custom", False),
        (DataOr((typed("custom"), typed("integer"))), 1, True),
        (DataAnd((typed("custom"), typed("string"))), 1, False),
        (DataNot(typed("custom")), 1, None),
        (typed("integer", minExclusive=18), 18, False),
        (typed("integer", whiteSpace="collapse"), 18, None),
        (typed("integer", pattern="01"), 1, None),
        (typed("double", minInclusive=0.0), "-0^double", True),
        (typed("double", minInclusive=0.0), "NaN^double", False),
        (typed("double", minInclusive=0), 1.0, None),
        (typed("decimal", totalDigits=3), "12.50^decimal", True),
        (typed("decimal", totalDigits=3), "12.55^decimal", False),
        (typed("decimal", fractionDigits=1), "0.25^decimal", False),
        (AFTER_NOON, "2020-01-02T02:00:00^dateTime", None),
        (AFTER_NOON, "2020-01-02T02:00:01^dateTime", True),
        (AFTER_NOON, "2020-01-01T12:00:00+01:00^dateTime", False),
        (typed("duration", maxInclusive="P1M^duration"), "P27D^duration", True),
        (typed("duration", maxInclusive="P1M^duration"), "P30D^duration", None),
        (typed("hexBinary", length=1), "00^hexBinary", True),
        (typed("PlainLiteral", maxLength=1), "😀@en", True),
        (typed("PlainLiteral", langRange="de-DE"), "a@de-Latn-DE", True),
        (typed("PlainLiteral", langRange="de-DE"), "a@de-x-DE", False),
        (typed("PlainLiteral", langRange="*"), "a", False),
    ],
)
def test_contains(data_range, value, expected):
    assert contains(data_range, lit(value)) is expected


@pytest.mark.parametrize(
    ("pattern", "text", "expected"),
    [
        ("a", "ab", False),
        ("^a$", "^a$", True),
        (".", "\r", False),
        (r"\s", "\xa0", False),
        (r"\w", "_", False),
        (r"\w\d", "+٣", True),
        (r"\p{Lu}\P{L}", "É1", True),
        ("[a-z-[aeiou]]+", "xyz", True),
        ("[^a-c-[x]]", "x", False),
        ("[a-]", "-", True),
        ("(a*)*b", "a" * 500, False),
        *((bad, "a", None) for bad in ("(a", "a)", "[a", "[]", "[b-a]", "a*?", "a{2,1}", r"\b", "(?i)a")),
        *((hard, "a", None) for hard in (r"\p{IsThai}", "(){999999999}", "(" * 999 + ")" * 999)),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_patterns_have_xsd_semantics(pattern, text, expected):
    assert contains(typed("string", pattern=pattern), Literal(text)) is expected


def test_patterns_agree_with_python_on_their_common_syntax():
    rng = random.Random(1)

    def pattern(depth):
        if depth == 0:
            return rng.choice(["a", "b", "[ab]", "[^a]", ".", ""])
        body = pattern(depth - 1) + rng.choice(["", "|"]) + pattern(depth - 1)
        return f"({body})" + rng.choice(["", "?", "*", "+", "{0}", "{2}", "{1,2}", "{2,}"])

    words = ["".join(letters) for length in range(5) for letters in product("abc", repeat=length)]
    for text in (pattern(2) for _ in range(100)):
        data_range = typed("string", pattern=text)
        for word in words:
            assert contains(data_range, Literal(word)) is bool(re.fullmatch(text, word)), (text, word)
