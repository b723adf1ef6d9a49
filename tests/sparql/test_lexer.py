"""Random edits of queries: whatever pyoxigraph still accepts, the parser must read the same way."""

import random
import re

import pytest
from pyoxigraph import Store

from omq_sparql.errors import QueryError
from omq_sparql.sparql import lexer
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.validation import check_query
from tests.sparql.support import PREFIXES, outcome, parse, respliced

DATA = """INSERT DATA {
    :a a :b ; :p :b {| :q 1 |}, 1, (1) . :b :p :a, true ; :q 1, 1.5, 'a' GRAPH :a { :a :p 1 }
}"""
QUERIES = [
    "SELECT * { ?s :p ?o ; a :b . FILTER ( ?s < :b && ?o > 1 || ! BOUND ( ?z ) ) ?o :q 1 , 1.5 . }",
    "SELECT DISTINCT ?s { ?s :p + / ^ :q ? ?o OPTIONAL { ?s ! ( a | ^ :p ) [ :q 'a' ] } "
    "MINUS { ?s :p true } }",
    "SELECT ( COUNT ( DISTINCT ?o ) AS ?n ) { ?s ?p ?o } GROUP BY ?s "
    "HAVING ( SUM ( 1 ) > - 1 ) ORDER BY ASC ( ?n )",
    "SELECT * { { ?s :p ( 1 ) } UNION { GRAPH :a { ?s :p 1 } } VALUES ( ?s ) { ( :a ) ( UNDEF ) ( '#' ) } }",
    "SELECT * { ?s :p ?o ~ ?r {| :q 1 |} . << ?s :p ?o >> :q ?v . ?r ?p <<( ?s :p ?o )>> }",
    "ASK { ?s :p ?o FILTER NOT EXISTS { ?o :q 2 } BIND ( ?o NOT IN ( 1 , 2 ) AS ?v ) "
    "LATERAL { SELECT ?s { } } }",
    "CONSTRUCT WHERE { ?s :p ?o . ?o :q 1 }",
]
TOKENS = [*" ".join(QUERIES).split(), "#", "\n", "'''", "@en", "^^", "e1", "<a:b>", "[]", "\\", "$o"]


def mutate(query, rng):
    tokens = query.split()
    for _ in range(rng.randrange(3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randrange(2)] = rng.choices(TOKENS, k=rng.randrange(2))
    return re.sub(" ", lambda _: rng.choice(["", "", " ", " ", " ", " #}'\n"]), " ".join(tokens))


@pytest.mark.parametrize("query", QUERIES)
@pytest.mark.parametrize("declared", [[], ["a", "true", "GRAPH", "FILTER"]])
def test_agreement_with_pyoxigraph(query, declared):
    prefixes = {**PREFIXES, **dict.fromkeys(declared, PREFIXES[""])}
    store = Store()
    store.update(DATA, prefixes=PREFIXES)
    rng = random.Random(query)
    accepted = 0
    for text in (mutate(query, rng) for _ in range(200)):
        try:
            rewritten = respliced(parse(text, prefixes=prefixes))
        except QueryError:
            with pytest.raises(QueryError):
                check_query(Source(text, None, prefixes, 64))
            continue
        try:
            expected = outcome(store, text, prefixes=prefixes)
        except RuntimeError:  # an edit made a call of an unknown function
            continue
        assert outcome(store, rewritten, prefixes=prefixes) == expected, text
        accepted += 1
    assert accepted > 10


def test_names_have_the_characters_of_the_grammar():
    base = "A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f"
    base += "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd"
    more = "_0-9\xb7\u0300-\u036f\u203f-\u2040"
    characters = "".join(map(chr, [*range(0x10000), 0xF0000, 0x10FFFF]))
    for token, form, members in [
        (lexer.PREFIXED_NAME, "{}:", base),
        (lexer.PREFIXED_NAME, "a{}a:", f"{base}{more}.-"),
        (lexer.PREFIXED_NAME, ":{}", f"{base}_0-9:"),
        (lexer.PREFIXED_NAME, ":a{}", f"{base}{more}:-"),
        (lexer.VARIABLE, "?{}", f"{base}_0-9"),
        (lexer.VARIABLE, "?a{}", f"{base}{more}"),
    ]:
        found = {each for each in characters if token.fullmatch(form.format(each))}
        assert found - {":"} == set(re.findall(f"[{members}]", characters)) - {":"}
