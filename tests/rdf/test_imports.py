import pytest
from pyoxigraph import NamedNode, Store

from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.rdf.imports import load_with_imports, unmet_imports
from omq_sparql.rdf.vocabulary import OWL


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(f"@prefix owl: <{OWL.iri}> . {text}")
        return tmp_path / name

    return write


def load(paths, mapping=None):
    store = Store()
    loaded = load_with_imports(store, paths, Limits(), mapping or {})
    return store, loaded, [iri.value for iri in unmet_imports(store, loaded.provided)]


def test_catalog_and_mapping_are_followed_and_each_file_is_read_once(write, tmp_path):
    a = write("a.ttl", "@prefix e: <urn:a> . [] owl:imports <urn:b>, <urn:stale>, <urn:web> .")
    write("b b.ttl", "@prefix e: <urn:b> . <urn:g> { [] owl:imports <urn:c#>, <urn:a> }")
    c = write("c.ttl", "[] <urn:p> 1 .")
    unwanted = write("d.ttl", "[] <urn:p> 2 .")
    (tmp_path / "catalog-v001.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><uri name="urn:a" uri="a.ttl"/>'
        '<group xml:base=""><uri name="urn:b" uri="b%20b.ttl"/><uri name="urn:c" uri="d.ttl"/></group>'
        '<uri name="urn:stale" uri="gone.ttl"/><uri name="urn:web" uri="urn:elsewhere"/></catalog>'
    )
    store, loaded, unmet = load([a, a], {"urn:c": c, "urn:d": unwanted})
    assert len(store) == 6
    assert [quad.object.value for quad in store.quads_for_pattern(None, NamedNode("urn:p"), None)] == ["1"]
    assert loaded.provided == {"urn:a", "urn:b", "urn:c#"}
    assert loaded.prefixes["e"] == "urn:a"
    assert unmet == ["urn:stale", "urn:web"]


def test_a_catalog_may_write_spaces_as_they_are(write, tmp_path):
    a = write("a.ttl", "<> owl:imports <urn:b> .")
    (tmp_path / "é c").mkdir()
    write("é c/b b.ttl", "[] <urn:p> 1 .")
    catalog = '<catalog><group xml:base="é c/"><uri name="urn:b" uri="b b.ttl"/></group></catalog>'
    (tmp_path / "catalog-v001.xml").write_text(catalog, encoding="utf-8")
    assert load([a])[1].provided == {"urn:b"}


def test_a_file_meets_imports_of_its_uri_and_base_only_when_given(write):
    a = write("a.ttl", "<> owl:imports <b.ttl>, <http://e/b> .")
    b = write("b.ttl", "@base <http://e/b> . <#x> <#p> 1 .")
    assert load([a])[2] == [b.as_uri(), "http://e/b"]
    assert load([a, b])[2] == []


def test_ontology_and_version_iris_meet_imports(write):
    a = write("a.ttl", "<> owl:imports <http://e/b/>, <http://e/b/1>, <http://e/c> .")
    b = write("b.trig", "<urn:g> { <http://e/b#> a owl:Ontology ; owl:versionIRI <http://e/b/1> }")
    assert load([a, b])[2] == ["http://e/c"]


def test_a_mapped_file_is_loaded_though_the_importer_declares_the_ontology(write):
    a = write("a.ttl", "<> owl:imports <urn:b> . <urn:b> a owl:Ontology .")
    assert len(load([a], {"urn:b": write("b.ttl", "[] <urn:p> 1 .")})[0]) == 3


def test_a_bad_mapping_or_catalog_is_named(write, tmp_path):
    a = write("a.ttl", "<> owl:imports <urn:b> .")
    with pytest.raises(InputError, match=r"gone\.ttl"):
        load([a], {"urn:b": tmp_path / "gone.ttl"})
    (tmp_path / "catalog-v001.xml").write_text("<catalog>\n<uri>")
    with pytest.raises(InputError, match=r"catalog-v001\.xml.*line 2"):
        load([a])


@pytest.mark.parametrize(
    "patterns",
    [
        ["lubm/*.owl", "lubm/data/*_0.owl.gz"],
        ["uobm/*.owl", "uobm/data/*dept0.owl.gz"],
        ["ontologies/wine/*"],
        ["ontologies/ssn/*"],
    ],
)
def test_public_ontologies_meet_their_imports(shared, patterns):
    store, _, unmet = load([path for pattern in patterns for path in (shared / "corpus").glob(pattern)])
    assert list(store.quads_for_pattern(None, OWL.imports, None))
    assert unmet == []
