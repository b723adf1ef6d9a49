import json

import pytest

from omq_sparql.errors import InputError, LimitError
from tests.rdf.test_loading import loaded

CONTEXT = {"@context": {"e": "http://e/", "link": {"@id": "e:p", "@type": "@id"}}}
NODE, TRIPLE = {"@id": "e:a", "e:p": "x"}, '<http://e/a> <http://e/p> "x"'


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({"@id": "e:ann lee", "e:p": 1}, "'http://e/ann lee' is not a valid IRI"),
        ({"@id": "ann", "e:p": 1}, "'ann' is not a valid IRI"),
        ({"link": "e:a|b"}, "'http://e/a.b' is not a valid IRI"),
        ({"@type": "e:Big Box"}, "'http://e/Big Box' is not a valid IRI"),
        ({"e:first name": 1}, "'http://e/first name' is not a valid IRI"),
        ({"e:p": {"@list": [{"@id": "e:a b"}]}}, "'http://e/a b' is not a valid IRI"),
        ({"@id": "e:my graph", "@graph": [NODE]}, "'http://e/my graph' is not a valid IRI"),
        ({"@id": "_:a b", "e:p": 1}, "'_:a b' cannot be used as the label of a blank node"),
        ({"e:p": {"@value": "x", "@language": "en_US"}}, "'en_US' is not a valid language tag"),
    ],
)
def test_a_malformed_term_is_an_error(node, message):
    with pytest.raises(InputError, match=f"^data: {message}"):
        loaded(json.dumps({**CONTEXT, "@graph": [NODE, node]}))


def test_unmapped_keys_are_left_out_with_a_warning(caplog):
    assert loaded(json.dumps({**CONTEXT, **NODE, "nmae": "Ann", "notes": {"by": "Bob"}})) == [TRIPLE]
    assert caplog.messages == [
        "data: keys that the \"@context\" does not map to IRIs are left out: 'nmae', 'notes', 'by'"
    ]


@pytest.mark.parametrize("notes", [{"@type": "big box"}, {"@id": "a b", "e:p": 1}])
def test_a_malformed_term_under_an_unmapped_key_is_left_out_with_it(notes):
    assert loaded(json.dumps({**CONTEXT, **NODE, "notes": notes})) == [TRIPLE]
    with pytest.raises(InputError, match="'http://e/c d' is not a valid IRI"):
        loaded(json.dumps({**CONTEXT, **NODE, "notes": notes, "link": "e:c d"}))


def test_an_alias_of_id_can_name_a_blank_graph():
    (quad,) = loaded(json.dumps({"@context": {"e": "http://e/", "id": "@id"}, "id": "_:g", "@graph": [NODE]}))
    assert quad.startswith(f"{TRIPLE} _:")


def test_a_key_that_is_mapped_to_null_gets_no_warning(caplog):
    assert loaded(json.dumps({"@context": {"e": "http://e/", "notes": None}, **NODE, "notes": 1})) == [TRIPLE]
    assert not caplog.messages


def test_a_document_that_is_all_under_an_unmapped_key_is_an_error():
    with pytest.raises(InputError, match=r"holds no triples.*'data'"):
        loaded(json.dumps({**CONTEXT, "data": [NODE]}))


@pytest.mark.parametrize("beside", [{"count": 1}, {"errors": []}])
def test_an_unmapped_key_does_not_make_the_graph_a_named_one(beside):
    assert loaded(json.dumps({**CONTEXT, **beside, "@graph": [NODE]})) == [TRIPLE]
    (quad,) = loaded(json.dumps({**CONTEXT, **beside, "@id": "_:g", "@graph": [NODE]}))
    assert quad.startswith(f"{TRIPLE} _:")


def test_no_value_of_a_repeated_key_is_lost(tmp_path):
    (file := tmp_path / "context").write_text(json.dumps(CONTEXT))
    body = '"@id": "e:a", "e:p": 1, "e:p": 2'
    assert len(loaded(f'{{"@context": {{"e": "http://e/"}}, {body}}}')) == 2
    with pytest.raises(InputError, match="'e:p' occurs twice"):
        loaded(f'{{"@context": "urn:c", {body}}}', contexts={"urn:c": file})


def test_a_file_named_as_json_gets_the_error_of_json():
    with pytest.raises(InputError, match="line 1: Unexpected char: '/'"):
        loaded(f"// note\n{json.dumps(NODE)}", name="a.jsonld")


def test_nesting_is_limited():
    def nested(depth):
        return '{"urn:p":' * depth + json.dumps('"' + "{" * 2000) + "}" * depth

    assert len(loaded(nested(200))) == 200
    with pytest.raises(LimitError, match="nested more than 1000 deep"):
        loaded(nested(1001))
