import pytest
from pyoxigraph import Store

from omq_sparql.errors import LimitError
from omq_sparql.sparql.update import parse_update
from tests.sparql.support import PREFIXES, parse


def nest(before, core, after):
    return lambda n: before * n + core + after * n


def chain(separator, item):
    return lambda n: separator.join(item.replace("#", str(i)) for i in range(n))


# Where it goes, its shape, a size that is harmless, and one that crashes or stalls pyoxigraph.
SHAPES = [
    ("%s", nest("{", "", "}"), 60, 5000),
    ("?s :p %s", nest("[ :p ", "1", "]"), 60, 5000),
    ("VALUES ?v { %s }", nest("<<( :a :b ", "1", ")>>"), 60, 20000),
    ("VALUES ?v { %s }", chain("", "true"), 100, 100000),
    ("FILTER(%s)", nest("STR(", "1", ")"), 60, 2000),
    ("FILTER(%s)", nest("!", "true", ""), 100, 20000),
    ("FILTER(%s)", nest("REPLACE(", "?a", ", 'a', 'b')"), 10, 30),
    ("FILTER(%s)", nest("SUBSTR(", "?a", ", 1)"), 10, 30),
    ("FILTER(%s)", nest("(", "?a", " IN (1, 2))"), 10, 30),
    ("FILTER(%s)", chain("||", "?a = #"), 200, 10000),
    ("FILTER(%s)", chain("+", "?a"), 200, 10000),
    ("%s", nest("{ ?s :p ?o } UNION { ?s :q ?o } FILTER NOT EXISTS {", "", "}"), 30, 2000),
    ("%s", chain("UNION", "{ ?s :p# ?o }"), 200, 10000),
    ("%s", chain(" ", "OPTIONAL { ?s :p ?o# }"), 200, 10000),
    ("%s", chain(".", "?s :p# ?o#"), 40, 500),
    ("%s", chain(" ", "{ ?s :p# ?o# }"), 40, 500),
    ("?s %s ?o", chain("/", ":p#"), 40, 1500),
    ("?s %s ?o", chain("|", ":p#"), 200, 20000),
    ("?s %s ?o", nest("(", ":p", ")+"), 10, 40),
]


@pytest.mark.parametrize(("place", "shape", "harmless", "harmful"), SHAPES)
def test_only_harmful_sizes_are_refused(place, shape, harmless, harmful):
    Store().query(parse(f"ASK {{ {place % shape(harmless)} }}").text, prefixes=PREFIXES)
    with pytest.raises(LimitError):
        parse(f"ASK {{ {place % shape(harmful)} }}")
    with pytest.raises(LimitError):
        parse_update(f"INSERT {{}} WHERE {{ {place % shape(harmful)} }}", prefixes=PREFIXES)


def test_max_depth():
    assert parse("ASK {{{ ?s :p '{{{{' }}}", max_depth=3).patterns
    with pytest.raises(LimitError, match="column 7: brackets are nested more than 2 deep"):
        parse("ASK {{{}}}", max_depth=2)
    with pytest.raises(LimitError):
        parse("ASK" + nest("{", "", "}")(10000), max_depth=10**6)


def test_long_flat_lists_are_allowed():
    rows, members = chain(" ", "(:a# '#')")(20000), chain(",", "-#")(5000)
    assert parse(f"ASK {{ VALUES (?s ?o) {{ {rows} }} ?s :p ?o FILTER(?o IN ({members})) }}").patterns
    assert parse_update(f"INSERT DATA {{ {chain(' . ', ':s :p #')(3000)} }}", prefixes=PREFIXES).predicates
