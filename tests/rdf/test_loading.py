import bz2
import gzip
import json
import lzma
import os

import pytest
from pyoxigraph import DefaultGraph, NamedNode, RdfFormat, Store, parse

from omq_sparql.errors import InputError, LimitError
from omq_sparql.limits import Limits
from omq_sparql.rdf import decoding
from omq_sparql.rdf.loading import load_bytes, load_document

TRIPLE = '<http://e/a> <http://e/p> "café"'
TEXTS = {
    "ttl": '# note\n@prefix e: <http://e/> .\ne:a e:p "café" .\n',
    "nt": f"{TRIPLE} .\n",
    "trig": 'PREFIX e: <http://e/>\n{ e:a e:p "café" }\n',
    "rdf": '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"\n xmlns:e="http://e/">\n'
    '<r:Description r:about="http://e/a"><e:p>café</e:p></r:Description></r:RDF>',
    "jsonld": '{"@context": {"e": "http://e/"},\n"@id": "e:a", "e:p": "café"}',
}


def loaded(data, limits=None, name="data", **options):
    store = Store()
    data = data.encode() if isinstance(data, str) else data
    load_bytes(store, data, limits or Limits(), name=name, base=None, **options)
    return sorted(map(str, store))


@pytest.mark.parametrize("extension", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_content_decides_whatever_the_name_and_encoding(extension, encoding):
    data = TEXTS[extension].replace("\n", "\r\n").encode(encoding)
    for name in (f"a.{extension}", f"A.{extension.upper()}.GZ", "a.owl", "a.nt", "a.json", "a"):
        assert loaded(data, name=name) == loaded(gzip.compress(data, mtime=0), name=name) == [TRIPLE]


@pytest.mark.parametrize("extension", ["ttl", "trig", "rdf", "jsonld"])
@pytest.mark.parametrize("graph", [None, NamedNode("urn:g")])
def test_prefixes_and_target_graph(extension, graph):
    store = Store()
    prefixes = load_bytes(store, TEXTS[extension].encode(), Limits(), name="a", base=None, to_graph=graph)
    assert prefixes["e"] == "http://e/"
    assert [quad.graph_name for quad in store] == [graph or DefaultGraph()]


def test_a_format_tried_in_vain_leaves_nothing_behind():
    assert len(loaded(f"_:b <urn:p> <urn:o> .\n{TRIPLE} <urn:g> .")) == 2
    assert len(loaded("_:b <urn:p> <urn:o> .\n<urn:s> <urn:p> 1 .", name="a.nt")) == 2


def test_a_body_stated_to_be_turtle_has_no_named_graphs():
    assert loaded(f"<urn:g> {{ {TRIPLE} }}", media_type="application/trig") == [f"{TRIPLE} <urn:g>"]
    with pytest.raises(InputError, match="line 1"):
        loaded(f"<urn:g> {{ {TRIPLE} }}", media_type="text/turtle; charset=utf-8")


def test_charset_parameter():
    assert loaded(TEXTS["nt"].encode("latin-1"), media_type="text/turtle; charset=ISO-8859-1") == [TRIPLE]


@pytest.mark.parametrize(
    "data", [b"", b"\xef\xbb\xbf", b" \r\n", b"# nothing", b"[]", gzip.compress(b"", mtime=0)]
)
@pytest.mark.parametrize("name", ["a.owl", "a.jsonld"])
def test_empty_documents(data, name):
    assert loaded(data, name=name) == []


@pytest.mark.parametrize("name", ["a.ttl", "a.nt"])
def test_blank_nodes_of_two_loads_stay_apart(tmp_path, name):
    (tmp_path / name).write_text("_:b <urn:p> _:b .")
    store = Store()
    for _ in range(2):
        load_document(store, tmp_path / name, Limits())
    assert [quad.subject == quad.object for quad in store] == [True, True]


def test_relative_iris_resolve_against_the_file_without_gz(tmp_path):
    (tmp_path / "a b.ttl.gz").write_bytes(gzip.compress(b"<#x> <urn:p> 1 ."))
    store = Store()
    load_document(store, tmp_path / "a b.ttl.gz", Limits())
    assert [quad.subject.value for quad in store] == [f"{tmp_path.as_uri()}/a%20b.ttl#x"]


def test_a_pipe(tmp_path):
    reader, writer = os.pipe()
    os.write(writer, TEXTS["rdf"].encode())
    os.close(writer)
    (tmp_path / "pipe").symlink_to(f"/dev/fd/{reader}")
    store = Store()
    load_document(store, tmp_path / "pipe", Limits())
    os.close(reader)
    assert list(map(str, store)) == [TRIPLE]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"@prefix e: <urn:e> .\n\ne:a x:p 1 .", "line 3: .*prefix x"),
        (f"{TRIPLE} <urn:g> .\n<urn:a> .".encode(), "line 2: "),
        (TEXTS["ttl"].encode("latin-1"), "line 3: .*not valid UTF-8"),
        (b'{"@id":\n}', "line 2: "),
        (b'{"name": "Ann"}', "@context"),
        (gzip.compress(TEXTS["nt"].encode(), mtime=0)[:-9], "gzip"),
        (TEXTS["ttl"].replace("\n", "\r").encode("latin-1"), "line 3: .*not valid UTF-8"),
        (b"Ontology(\r\rSubClassOf(A B))", "line 3: "),
        (bz2.compress(TEXTS["nt"].encode()), "a bzip2 file; unpack it"),
        (lzma.compress(TEXTS["nt"].encode()), "an xz file; unpack it"),
        (b"format-version: 1.2", "OBO.*robot convert"),
    ],
)
def test_errors_give_name_line_and_cause(tmp_path, data, message):
    (tmp_path / "bad.owl").write_bytes(data)
    store = Store()
    with pytest.raises(InputError, match=rf"bad\.owl.*{message}"):
        load_document(store, tmp_path / "bad.owl", Limits())
    assert len(store) == 0


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match=r"none\.ttl: No such file"):
        load_document(Store(), tmp_path / "none.ttl", Limits())
    with pytest.raises(InputError, match="directory"):
        load_document(Store(), tmp_path, Limits())


def test_decompressed_size_limit():
    data = TEXTS["nt"].encode() * 100
    assert loaded(gzip.compress(data, mtime=0), Limits(decompressed_bytes=len(data))) == [TRIPLE]
    with pytest.raises(LimitError, match="decompressed_bytes"):
        loaded(gzip.compress(data, mtime=0), Limits(decompressed_bytes=len(data) - 1))


def test_a_literal_that_the_parser_cannot_hold():
    with pytest.raises(LimitError, match=r"^data: a literal.* longer than 16 MiB"):
        loaded(f'{{"urn:p": "{"x" * (2**24 + 1)}"}}')


def test_nested_triple_terms_are_limited():
    assert len(loaded("<urn:s> <urn:p> <<( <urn:s> <urn:p> 1 )>> .\n" * 200)) == 1
    with pytest.raises(LimitError, match="nested"):
        loaded("<urn:s> <urn:p> " + "<<( <urn:s> <urn:p> " * 200 + "1" + " )>>" * 200 + ".")


@pytest.mark.parametrize("context", ["urn:outer", ["urn:inner", {}], {"@import": "urn:inner"}])
def test_contexts_come_from_mapped_files_only(tmp_path, context):
    contexts = {"urn:outer": tmp_path / "outer", "urn:inner": tmp_path / "inner"}
    contexts["urn:outer"].write_text('{"@context": ["urn:inner"]}')
    contexts["urn:inner"].write_text('{"@context": {"p": "http://e/p"}}')
    text = json.dumps({"@context": context, "@id": "http://e/a", "p": "café"})
    assert loaded(text, contexts=contexts) == [TRIPLE]
    with pytest.raises(InputError, match=r"context <urn:\w+> is remote"):
        loaded(text)
    contexts["urn:inner"].write_text('{"@context": "urn:outer"}')
    with pytest.raises(InputError, match="includes itself"):
        loaded(text, contexts=contexts)


@pytest.mark.parametrize("block_bytes", [1, 2, 3, 7, 64])
@pytest.mark.parametrize(
    "late", ["PreFix b:<urn:b:>", "@prefix a: <urn:b:> .", "BASE#\n<urn:b/>", "@base<b/>."]
)
def test_late_declarations_are_seen_wherever_the_blocks_end(monkeypatch, tmp_path, block_bytes, late):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    triples = "".join(f"<urn:s> a:p {number} ." for number in range(9))
    text = f"BASE <http://example.org/> PREFIX a: <urn:a:> {triples}{late} {triples}"
    (path := tmp_path / "late.ttl").write_text(text)
    assert len(list(whole := parse(text, RdfFormat.TURTLE))) == 18
    document = load_document(Store(), path, Limits())
    assert (document.prefixes, document.base) == (whole.prefixes, whole.base_iri)


@pytest.mark.parametrize("name", ["हिंदी", "ชื่อ", "a·b", "e\u0301", "a.b", ""])
def test_any_prefix_of_turtle_is_kept(name):
    text = f"@prefix {name}: <http://e/> .".encode()
    assert load_bytes(Store(), text, Limits(), name="data", base=None) == {name: "http://e/"}
