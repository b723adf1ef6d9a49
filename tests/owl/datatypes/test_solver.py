import random
from collections import Counter
from math import inf

import pytest

from omq_sparql.owl.datatypes import Solutions, contains, solve, value_of
from omq_sparql.owl.model import DataAnd, DataNot, DataOr
from tests.owl.datatypes.ranges import between, lit, one_of, typed


@pytest.mark.parametrize(
    ("inside", "outside", "size"),
    [
        ([], [], inf),
        ([], [typed("Literal")], 0),
        ([typed("integer"), typed("string")], [], 0),
        ([typed("byte")], [one_of(1, "1.0^decimal", 999)], 255),
        ([typed("unsignedLong")], [], 2**64),
        ([typed("nonNegativeInteger"), typed("nonPositiveInteger")], [], 1),
        ([between("decimal", 0, "0.0001")], [], inf),
        ([between("rational", "1/3", "1/3")], [typed("decimal")], 1),
        ([typed("real")], [typed("rational")], inf),
        ([typed("integer", totalDigits=2)], [], 199),
        ([typed("boolean")], [one_of("1^boolean")], 1),
        ([typed("float")], [], 2**32 - 2**24 + 3),
        ([between("double", 0, 0)], [], 2),
        ([typed("double")], [between("double", "-INF", "INF")], 1),
        ([between("dateTime", "2020-01-01T01:00:00+01:00", "2020-01-01T00:00:00Z")], [], 1),
        ([between("date", "2020-01-01", "2020-01-02")], [], 2),
        # Three days without a zone, and a zoned one for each minute more than 14 hours from both ends.
        ([between("date", "2020-01-01", "2020-01-03")], [], 3 + 20 * 60 - 1),
        ([between("gYear", "2020", "2022")], [], 3 + 1681),
        ([between("gYearMonth", "2020-01+00:01", "2020-01-00:01")], [], 3),
        ([typed("time", maxInclusive="00:00:00^time")], [], 1),
        ([between("yearMonthDuration", "-P1M", "P1Y")], [], 14),
        ([typed("yearMonthDuration"), typed("dayTimeDuration")], [], 1),
        ([typed("string", maxLength=0)], [], 1),
        ([typed("PlainLiteral", maxLength=0)], [], inf),
        ([typed("string", maxLength=2**31)], [], inf),
        ([typed("string", length=10**9)], [], inf),
        ([typed("base64Binary", maxLength=2)], [], 1 + 256 + 256**2),
        ([typed("NCName")], [typed("token")], 0),
        ([typed("language", length=1)], [], 52),
        ([typed("PlainLiteral")], [typed("string"), typed("langString")], 0),
        ([typed("PlainLiteral", langRange="en-US")], [typed("PlainLiteral", langRange="en")], 0),
        ([typed("PlainLiteral", langRange="en")], [typed("PlainLiteral", langRange="en-US")], inf),
        ([typed("string", pattern="[A-Z]{2}[0-9]?")], [one_of("AB")], 26 * 26 * 11 - 1),
        ([typed("string", pattern=r"\w+@\w+")], [], inf),
        ([typed("anyURI", pattern="(ab)*", maxLength=7)], [], 4),
        ([typed("string", pattern="[0-9]+")], [typed("string", pattern=r"\d*")], 0),
        ([typed("custom")], [one_of(1)], inf),
        ([typed("custom")], [typed("custom")], 0),
        ([one_of("1^custom")], [], 1),
    ],
)
def test_size(inside, outside, size):
    found = solve(inside, outside)
    assert (found.known, found.size) == (True, size)
    check_literals(found, DataAnd((*inside, *map(DataNot, outside))))


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ([typed("custom"), typed("integer")], []),
        ([typed("custom")], [typed("integer")]),
        ([one_of("1^custom", "01^custom")], []),
        ([typed("boolean")], [one_of("1^custom")]),
        ([typed("string", pattern="(")], []),
        ([typed("string", pattern="[ab]*a[ab]{30}")], []),
        ([typed("PlainLiteral", langRange="de-DE"), typed("PlainLiteral", langRange="de-1996")], []),
        ([between("decimal", 0, 1), typed("decimal", fractionDigits=1)], []),
    ],
)
def test_nothing_is_claimed_in_doubt(inside, outside):
    assert solve(inside, outside) == Solutions(inf, (), known=False)


def check_literals(found, wanted):
    assert len(set(map(value_of, found.literals))) == (found.size if found.size <= 64 else 0)
    assert all(contains(wanted, literal) for literal in found.literals)


def grid(name, texts):
    return [f"{text}^{name}" for text in texts.split()]


ZONES = ("", "Z", "+00:01", "-14:00", "+14:00")
# Datatypes that overlap, and values from which to take bounds, enumerations and probes.
FAMILIES = [
    (
        "real rational decimal integer byte unsignedByte negativeInteger",
        [*range(-3, 4), 127, 128, *grid("decimal", "-.5 .5 .51"), *grid("rational", "1/3 7/3")],
    ),
    ("float", grid("float", "-INF -1e-45 -0 0 1e-45 3e-45 1 1.0000001 3.4028235e38 INF NaN")),
    ("dateTime dateTimeStamp", [f"2020-01-0{d}T00:00:00{z}^dateTime" for d in "124" for z in ZONES]),
    ("date", [f"2020-{day}{zone}^date" for day in ("02-28", "02-29", "03-01") for zone in ZONES]),
    ("gYear", [f"{year}{zone}^gYear" for year in ("-0001", "0000", "0001") for zone in ZONES]),
    ("time", [f"{time}{zone}^time" for time in ("00:00:00", "23:59:59.5") for zone in ZONES]),
    ("duration yearMonthDuration dayTimeDuration", grid("duration", "-P1M -P1D P0D P1D P1M P1M1D P3M P40D")),
    (
        "string token NCName language PlainLiteral langString anyURI boolean",
        [
            "",
            *("a", "b", "ab", "ba", "aa", "abab", "1", "a@en", "a@en-US", "@de", "a^anyURI"),
            " a",
            True,
            False,
        ],
    ),
]


def random_range(rng, names, values, depth):
    kind = rng.randrange(7 if depth else 4)
    if kind == 0:
        return one_of(*rng.sample(values, 3))
    if kind == 4:
        return DataNot(random_range(rng, names, values, depth - 1))
    if kind > 4:
        operands = tuple(random_range(rng, names, values, depth - 1) for _ in range(2))
        return DataAnd(operands) if kind == 5 else DataOr(operands)
    if "string" in names:
        limits = dict.fromkeys(("length", "minLength", "maxLength"), range(4))
        limits |= {"pattern": ["a*", "[ab]{1,2}", "(ab)+|1", " ?a"], "langRange": ["*", "en", "en-US"]}
    else:
        limits = dict.fromkeys(("minInclusive", "minExclusive", "maxInclusive", "maxExclusive"), values)
    facets = {facet: rng.choice(limits[facet]) for facet in rng.sample(sorted(limits), kind - 1)}
    return typed(rng.choice(names), **facets)


@pytest.mark.parametrize(("names", "values"), FAMILIES, ids=[names.split()[0] for names, _ in FAMILIES])
def test_solve_agrees_with_contains(names, values):
    rng = random.Random(names)
    outcomes = Counter()
    for _ in range(300):
        inside = [random_range(rng, names.split(), values, 2) for _ in range(rng.randint(1, 3))]
        outside = [random_range(rng, names.split(), values, 2) for _ in range(rng.randint(0, 2))]
        wanted = DataAnd((*inside, *map(DataNot, outside)))
        found = solve(inside, outside)
        members = {value_of(literal) for literal in map(lit, values) if contains(wanted, literal)}
        check_literals(found, wanted)
        assert len(members) <= found.size
        if found.size <= 64:
            assert members <= set(map(value_of, found.literals))
        outcomes["open" if not found.known else min(found.size, 1) if found.size <= 64 else "many"] += 1
    assert min(outcomes[0], outcomes[1], outcomes["many"]) >= 10, outcomes
    assert outcomes["open"] < 100, outcomes
