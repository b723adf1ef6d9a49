"""Literals in bulk, against `value_of` and `contains` on one literal at a time."""

from random import Random

import numpy as np
import pytest
from pyoxigraph import Literal, NamedNode, QueryResultsFormat, Triple, parse_query_results

from omq_sparql import Reasoner
from omq_sparql.owl.datatypes import Unknown, contains, place_of, read_place, value_of
from omq_sparql.owl.model import DataAnd, DataNot, DataOr, Datatype, Facets, Values
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, XSD
from omq_sparql.store import literal_index
from omq_sparql.store.data_ranges import INSIDE, OUTSIDE, UNKNOWN, DataRanges
from omq_sparql.store.dictionary import Terms

NUMBERS = [
    *["0", "-0", "0.0", "-0.0", "1", "01", "+1", "1.0", "1.", ".5", "0.5", "0.50", "-1", "1e0"],
    *["1_0", " 1", "", "1/3", "2/2", "1/2"],
    *["2", "2.5", "3", "30", "126", "127", "128", "129", "-128", "-129", "255", "256", "0.1"],
    *[str(2**power + step) for power in (24, 53, 63, 64) for step in (-2, -1, 0, 1, 2)],
    *["0.3333333333333333", "0.33333333333333333333", "0.33333333333333333334", "0.99999999999999999999"],
    *["1.00000000000000000001", "16777217.0000000001", "16777216.9999999999", "16777219", "3.4028236e38"],
    *["9" * 400, "9" * 399 + "8", "-" + "9" * 400, "0." + "0" * 400 + "1", "-0." + "0" * 400 + "1"],
    *["1e400", "-1e400", "1e-400", "-1e-400", "7e-46", "7.1e-46", "NaN", "nan", "INF", "-INF", "inf"],
]  # fmt: skip
DAYS = ["2020-02-28", "2020-02-29", "2020-03-01", "2021-02-29", "0001-01-01", "0000-12-31", "9999-12-31"]
DAYS += ["10000-01-01", "-0001-01-01", "9" * 20 + "-01-01", "9" * 400 + "-01-01", "2020-13-01"]
TIMES = ["00:00:00", "24:00:00", "10:00:00", "14:00:00", "13:59:59.999999", "14:00:00.000001", "12:00:60"]
TIMES += [
    "14:00:00.0",
    "14:00:00.0000000001",
    "13:59:59.9999999999",
    "00:00:00.123456789",
    "01:00:00",
    "23:00:00",
]
ZONES = ["", "", "Z", "Z", "+00:00", "-00:00", "+01:00", "-10:00", "+14:00", "-14:00", "+14:01", "-00:30"]
WORDS = ["", "a", "b", "ab", "a b", " a", "é", "éé", "😀", "a\tb", "a\n", "\r", '"', "\\", "\\n", "\\\\t"]
WORDS += [
    "a@",
    "a@en",
    "a@EN",
    "@",
    '"@',
    "\0",
    "é\0",
    "\uffff",
    "\x7f\b",
    "abc",
    "abcd",
    "0A",
    "0a",
    'a"@en',
]
INTEGERS = [XSD.integer, XSD.byte, XSD.unsignedByte, XSD.long, XSD.unsignedLong, XSD.positiveInteger]
STRINGS = [XSD.string, XSD.anyURI, XSD.token, XSD.NCName, RDF.PlainLiteral, XSD.hexBinary, NamedNode("urn:t")]
DURATIONS = [XSD.duration, XSD.duration, XSD.dayTimeDuration, XSD.yearMonthDuration]
BOUNDS = [XSD.minInclusive, XSD.minExclusive, XSD.maxInclusive, XSD.maxExclusive]


def number(random):
    return Literal(
        random.choice(NUMBERS), datatype=random.choice([*INTEGERS, OWL.rational, *[XSD.decimal] * 7])
    )


def floating(random):
    return Literal(random.choice(NUMBERS), datatype=random.choice([XSD.float, XSD.double]))


def moment(random):
    day, time, zone = random.choice(DAYS + DAYS[:3] * 5), random.choice(TIMES), random.choice(ZONES)
    text, datatype = random.choice(
        [(f"{day}T{time}", XSD.dateTime)] * 4
        + [(f"{day}T{time}", XSD.dateTimeStamp), (day, XSD.date), (day, XSD.date), (day, XSD.dateTime)]
        + [(time, XSD.time), (day[:-6], XSD.gYear)]
    )
    return Literal(text + zone, datatype=datatype)


def word(random):
    if random.random() < 0.3:
        return Literal(random.choice(WORDS), language=random.choice(["en", "en-GB", "de"]))
    return Literal(random.choice(WORDS), datatype=random.choice([*STRINGS, XSD.string, XSD.string]))


def other(random):
    if random.random() < 0.1:
        return Literal(random.choice(["1", "true", "false", "no"]), datatype=XSD.boolean)
    texts = ["PT0S", "P0M", "PT0.5S", "PT1H", "PT60M", "P1D", "P27D", "P28D", "P30D", "P32D", "P1M", "P1M1D"]
    return Literal(random.choice(["", "-"]) + random.choice(texts), datatype=random.choice(DURATIONS))


FAMILIES = {
    number: [*INTEGERS, XSD.decimal, OWL.rational, OWL.real],
    floating: [XSD.float, XSD.double],
    moment: [XSD.dateTime, XSD.dateTimeStamp, XSD.date, XSD.time],
    word: [*STRINGS, RDF.langString],
    other: [XSD.boolean, *DURATIONS],
}


def data_range(random, family, depth=2):
    base = Datatype(random.choice([*FAMILIES[family], RDFS.Literal]))
    match random.randrange(8 if depth else 5):
        case 0:
            return base
        case 1:
            return Values(tuple(family(random) for _ in range(random.randrange(4))))
        case 2 | 3 | 4:
            return Facets(base, tuple(facet(random, family) for _ in range(random.randint(1, 2))))
        case 5:
            return DataNot(data_range(random, family, depth - 1))
    return random.choice([DataAnd, DataOr])(tuple(data_range(random, family, depth - 1) for _ in range(2)))


def facet(random, family):
    count = Literal(random.randrange(4))
    if random.random() < 0.15:
        return random.choice(
            [(XSD.totalDigits, count), (XSD.pattern, Literal("a.*")), (RDF.langRange, Literal("en"))]
        )
    if family is word:
        return random.choice([XSD.length, XSD.minLength, XSD.maxLength]), count
    return random.choice(BOUNDS), family(random)


def interned(terms, literals):
    """As they are written, since a store would hide most of the odd spellings."""
    texts = [str(each) if isinstance(each, Literal) else f"<<( {each} )>>" for each in literals]
    return terms.read(parse_query_results("\n".join(["?x", *texts, ""]), QueryResultsFormat.TSV))[:, 0]


def sample(random, family):
    return [family(random) for _ in range(300)] + [each(random) for each in FAMILIES for _ in range(8)]


@pytest.mark.parametrize("family", [number, floating, moment, word])
def test_a_place_that_is_read_from_text_is_that_of_the_value(family):
    random, terms = Random(0), Terms()
    ids = sorted(set(interned(terms, [family(random) for _ in range(4000)]).tolist()))
    read = {term: read_place(terms.texts[each]) for each, term in zip(ids, terms.terms(ids), strict=True)}
    read = {term: place for term, place in read.items() if place}
    assert len(read) > 50
    assert read == {term: place_of(value_of(term)) for term in read}


@pytest.mark.parametrize("placing", [True, False])
@pytest.mark.parametrize("family", FAMILIES)
def test_literals_get_one_number_exactly_if_their_values_are_equal(family, placing):
    random, terms, pairs = Random(1), Terms(placing), set()
    for _ in range(4):
        literals = sample(random, family)
        firsts = terms.by_value(interned(terms, literals)).tolist()
        assert list(map(value_of, terms.terms(firsts))) == list(map(value_of, literals))
        pairs |= set(zip(firsts, map(value_of, literals), strict=True))
    assert len(pairs) == len({value for _, value in pairs})
    assert terms.spellings
    for first, spellings in terms.spellings.items():
        assert set(terms.by_value(np.array(list(spellings))).tolist()) == {first}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", FAMILIES)
def test_verdicts_in_bulk_are_those_on_each_literal(family, seed):
    random, terms = Random(seed), Terms()
    literals, ranges = sample(random, family), DataRanges(terms.literals)
    ids, codes = interned(terms, literals), {True: INSIDE, False: OUTSIDE, None: UNKNOWN}
    known = [UNKNOWN if isinstance(value_of(each), Unknown) else INSIDE for each in literals]
    assert ranges.verdicts(None, ids).tolist() == known
    for _ in range(25):
        tested = data_range(random, family)
        assert ranges.verdicts(tested, ids).tolist() == [codes[contains(tested, each)] for each in literals]


def test_a_triple_term_has_no_value():
    terms = Terms()
    ids = interned(terms, [Triple(RDF.type, RDF.type, Literal(each)) for each in "ab"])
    assert terms.by_value(ids).tolist() == ids.tolist()
    assert DataRanges(terms.literals).verdicts(Datatype(RDFS.Literal), ids).tolist() == [UNKNOWN] * 2


def test_few_readings_are_read_exactly(monkeypatch):
    read = []
    monkeypatch.setattr(literal_index, "value_of", lambda each: read.append(each) or value_of(each))
    data = f"""PREFIX : <urn:> PREFIX owl: <{OWL.iri}> PREFIX xsd: <{XSD.iri}>
        :at a owl:FunctionalProperty, owl:DatatypeProperty .
        :Hot owl:equivalentClass [ owl:onProperty :celsius ; owl:someValuesFrom
            [ a <{RDFS.iri}Datatype> ; owl:onDatatype xsd:decimal ;
              owl:withRestrictions ( [ xsd:minInclusive 30.0 ] ) ] ] ."""
    for i in range(500):
        data += f':r{i} :celsius {i / 10} ; :at "{1500 + i}-01-01T00:00:00Z"^^xsd:dateTime .\n'
    assert len(Reasoner(data=data).query("SELECT * { ?x a :Hot }")) == 200
    assert 0 < len(read) < 20
