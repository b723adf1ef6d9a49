import pytest

from omq_sparql import QueryError
from omq_sparql.answering.question import Question
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from omq_sparql.upstream.forwarding import vetted


def forwarded(text):
    def parse(text, prefixes):
        return answerer.parse(Question(text, prefixes=tuple(prefixes.items())))

    answerer = load(Sources(), Settings())
    return vetted(text, {"ex": "urn:ex:", "other": "urn:other:"}, parse)[0]


def test_prefixes_are_declared_only_where_the_text_needs_them():
    own = r"PREFIX ex: <urn:own:> ASK { ?s ex:service '\u0041' }"
    assert forwarded(own) == own
    assert forwarded("ASK { ?s ex:p ?o }") == "PREFIX ex: <urn:ex:> ASK { ?s ex:p ?o }"


@pytest.mark.parametrize("text", ["ASK { SERVICE ex:s {} }", "ASK { # \\u000A \\u0053ERVICE <urn:s> {}\n }"])
def test_no_reading_of_the_text_calls_a_service(text):
    with pytest.raises(QueryError, match="not allowed"):
        forwarded(text)
