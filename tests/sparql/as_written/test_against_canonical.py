"""Keeping the spellings changes nothing but the spellings."""

import random
from collections import Counter

import pytest
from pyoxigraph import Literal

from omq_sparql import InconsistentError
from omq_sparql.rdf.written import canonical, wrapped
from tests.support import on, reasoner, some

LITERALS = [
    *("1", "01", "+1", "'1'^^xsd:int", "'01'^^xsd:byte", "1.0", "1.00", "1e0"),
    *("2", "002", "'2'^^xsd:long", "2.50", "2.5", "-03", "-3", "00", "'300'^^xsd:byte"),
    *("true", "'1'^^xsd:boolean", "'0'^^xsd:boolean", "'1'", "'x'@en", "'x'^^xsd:int", ":a"),
    *("'2020-01-01T00:00:00+00:00'^^xsd:dateTime", "'2020-01-01T00:00:00Z'^^xsd:dateTimeStamp"),
]
AXIOMS = [
    ":n rdfs:subPropertyOf :m .",
    ":n rdfs:domain :C .",
    ":m a owl:FunctionalProperty .",
    ":a owl:sameAs :e .",
    f":C rdfs:subClassOf {some(':p')} .",
    f":C rdfs:subClassOf {on(':k', hasValue='007')} .",
    f"{on(':m', hasValue='01')} rdfs:subClassOf :C .",
    f"{some(':n', '[ owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 02 ] ) ]')}"
    " rdfs:subClassOf :C .",
]
PATTERNS = [
    "?x :n ?v",
    "?x :n ?v . ?y :m ?w",
    "?x :n ?v ; a :C ; :p []",
    "?x a :C ; :k ?v",
    "?x :n ?v OPTIONAL { ?x :m ?w }",
    "GRAPH ?g { ?x :n ?v }",
    "GRAPH :g { ?x :m ?v ; :n # ; :p [] }",
    "?x :n # ; :m ?v",
    "?x :n # ; :p []",
    "[ :n # ] :m ?v",
    "?x ?p # . ?x :n ?v",
    "?x :n|:m # FILTER(true) ?x :n ?v",
    "{ SELECT * { ?x :n # } } ?x :m ?v",
    "GRAPH ?g { ?x :n # } ?x :n ?v",
    "?x :n ?v FILTER NOT EXISTS { ?x :m # }",
    "VALUES ?v { # # } ?x :n ?v",
    "?x :n ?v VALUES (?v ?w) { (# #) (UNDEF #) }",
    "VALUES ?v { # # } OPTIONAL { ?x :n ?v }",
    "VALUES ?v { # # } FILTER NOT EXISTS { ?x :n ?v }",
    "VALUES ?v { # # } { ?x :n ?v } UNION { ?x :m ?v } UNION { ?x a :C }",
    "VALUES ?v { # # } { SELECT ?x ?v { ?x :n ?v } }",
    "VALUES ?v { # # } ?x :n+ ?v",
    "BIND(# AS ?v) GRAPH ?g { ?x :n ?v }",
    "?x :n ?v . ?y :m ?v",
    "?x :n ?v , ?w OPTIONAL { ?y :m ?v }",
    "?x :n ?v MINUS { ?y :m ?v }",
    "?x :n ?v FILTER EXISTS { ?y :m ?v }",
    "?x :n ?v { ?y :m ?v } UNION { GRAPH ?g { ?y :n ?v } }",
    "?x :n ?v OPTIONAL { VALUES (?v ?w) { (# #) (# #) } }",
]
EXPRESSIONS = [
    *("@ < @", "@ = @", "@ != @", "@ + @", "-@", "!@", "@ && @", "@ || @", "@ IN (@, @)", "@ NOT IN (@)"),
    *("ABS(@)", "YEAR(@)", "isNumeric(@)", "isLiteral(@)", "IF(@, @, @)", "COALESCE(@, @)", "xsd:double(@)"),
    *("SUBSTR('abc', @)", "OBJECT(TRIPLE(:a, :p, @))", "STRDT('02', xsd:int)", "EXISTS { FILTER(@) }"),
]
QUERIES = [
    "SELECT * { % }",
    "SELECT * { % } VALUES ?v { # # }",
    "SELECT ?x ?v { % FILTER(@) }",
    "SELECT ?x (@ AS ?e) { % }",
    "SELECT ?e { % BIND(@ AS ?e) FILTER(isNumeric(?e)) } ORDER BY DESC(?e) DATATYPE(?e + 0)",
    "SELECT ?x (SUM(?v) AS ?s) (COUNT(@) AS ?c) { % } GROUP BY ?x HAVING(AVG(?v) >= 1)",
    "SELECT ?x (MIN(?v) + 0e0 AS ?a) (MAX(DISTINCT ?v + 0e0) AS ?b) { % FILTER(isNumeric(?v)) } GROUP BY ?x",
    "SELECT (?m + 0e0 AS ?e) { { SELECT (MAX(?v) AS ?m) { % FILTER(isNumeric(?v)) } } }",
    "CONSTRUCT { ?x :r ?v , # } { % }",
    "ASK { % }",
]


def value(term):
    return canonical(wrapped(term)) if isinstance(term, Literal) else term


def case(rng):
    """A subject has one spelling of each value, as two would be two triples."""
    literals = rng.sample(LITERALS, 8)
    first = rng.randrange(len(LITERALS) - 5)
    literals += LITERALS[first : first + 5] + LITERALS[:3]

    def filled(text, depth=0):
        while "@" in text:
            nested = f"({filled(rng.choice(EXPRESSIONS), depth + 1)})" if depth < 2 else "#"
            text = text.replace("@", rng.choice(["?v", "?v", "?w", "#", nested, nested]), 1)
        return text

    def query():
        pieces = filled(rng.choice(QUERIES).replace("%", rng.choice(PATTERNS))).split("#")
        return "".join(f"{piece} {rng.choice(literals)} " for piece in pieces[:-1]) + pieces[-1]

    def facts(*properties):
        return " ".join(f":{name} {each} {rng.choice(literals)} ." for name in "abcd" for each in properties)

    axioms = rng.sample(AXIOMS, rng.randrange(4))
    # Below :m, the values of :n could be second spellings.
    data = facts(":n") + (f" :f :m {rng.choice(literals)} ." if AXIOMS[0] in axioms else facts(":m"))
    return f"{' '.join(axioms)} {data} :g {{ {facts(':n')} }}", [query() for _ in range(12)]


def outcome(source, query, reasoning):
    try:
        result = source.query(query, reasoning=reasoning)
    except InconsistentError:
        return None
    rows = [tuple(map(value, row)) for row in result]
    if "ORDER BY" not in query:
        rows = set(rows) if result.form == "CONSTRUCT" else Counter(rows)
    return result.variables, result.status, rows


@pytest.mark.parametrize("seed", range(30))
def test_the_rows_are_those_of_canonical_literals(seed):
    rng = random.Random(seed)
    data, queries = case(rng)
    options = {"reason_in_graphs": seed % 3 == 0}
    plain, written = reasoner(data, **options), reasoner(data, literals="as-written", **options)
    for query in queries:
        reasoning = rng.choice(["certain", "certain", "w3c", "none"])
        assert outcome(written, query, reasoning) == outcome(plain, query, reasoning), (
            data,
            query,
            reasoning,
        )
