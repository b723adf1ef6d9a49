import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, Store

from omq_sparql import Reasoner
from omq_sparql.errors import InputError, LimitError
from omq_sparql.limits import Limits
from omq_sparql.rdf.decoding import BLOCK_BYTES
from omq_sparql.rdf.loading import load_bytes
from omq_sparql.rdf.vocabulary import OWL, RDF

NAMESPACES = f'xmlns:rdf="{RDF.iri}" xmlns:e="http://e/"'


def document(nodes, dtd=""):
    return f"<!DOCTYPE rdf:RDF [{dtd}]><rdf:RDF {NAMESPACES}>{nodes}</rdf:RDF>"


def described(properties, dtd="", attributes=""):
    return document(f'<rdf:Description rdf:about="a" {attributes}>{properties}</rdf:Description>', dtd)


def loaded(text, encoding="utf-8", limits=None):
    store = Store()
    load_bytes(store, text.encode(encoding), limits or Limits(), name="f.owl", base="http://b/f")
    return list(store)


def objects(*arguments, **options):
    return {quad.object for quad in loaded(*arguments, **options)}


@pytest.fixture(params=["", "<?forces rewriting?>"], ids=["plain", "rewritten"])
def ending(request):
    return request.param


@pytest.mark.parametrize(
    ("content", "value"),
    [
        (" a\r\nb\rc ", " a\nb\nc "),
        ("  ", "  "),
        ("", ""),
        ("&lt;&amp;one;&#13;", "<&one;\r"),
        (" <!-- &one; -->a<!-- <b> --> ", " a "),
        (" <![CDATA[<!-- &one; -->]]> b", " <!-- &one; --> b"),
        ("&one; &two;", "1 1'1"),
        ("&bracket;", "<"),
    ],
)
def test_text(content, value, ending):
    dtd = "<!ENTITY one '1'><!ENTITY one '2'><!ENTITY two \"&one;'&one;\"><!ENTITY bracket '&#38;#60;'>"
    assert objects(described(f"<e:p>{content}</e:p>", dtd) + ending) == {Literal(value)}


def test_white_space_in_attributes(ending):
    text = described("", attributes="e:p='a\r\n\tb&#10;'") + ending
    assert objects(text) == {Literal("a  b\n")}


def test_an_entity_that_holds_markup():
    assert objects(described("&p;", "<!ENTITY p '<e:p>1</e:p>'>")) == {Literal("1")}


@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("ISO-8859-1", "latin-1", "café"),
        ("windows-1252", "cp1252", "€"),
        ("Shift_JIS", "shift_jis", "日本"),
        ("UTF-16", "utf-8", "café"),
        ("ISO-8859-1", "utf-8-sig", "café"),
    ],
)
def test_declared_encodings(declared, actual, word):
    text = f"\n<?xml version='1.0' encoding='{declared}'?>" + described(f"<e:p>{word}</e:p>")
    assert objects(text, actual) == {Literal(word)}


def test_ids_that_are_no_names_or_are_repeated():
    quads = loaded(document('<e:C rdf:ID="1.0"/><e:D rdf:ID="1.0"/><e:E ID="1.0"/>'))
    assert [quad.subject.value for quad in quads] == ["http://b/f#1.0"] * 3
    [loop] = loaded(document('<rdf:Description rdf:nodeID="1"><e:p rdf:nodeID="1"/></rdf:Description>'))
    assert isinstance(loop.subject, BlankNode)
    assert loop.subject == loop.object


def test_an_id_on_a_property_reifies(ending):
    text = described('<e:p rdf:parseType="Resource"><e:q rdf:ID="r">1</e:q></e:p>') + ending
    assert [q.subject.value for q in loaded(text) if q.object == RDF.Statement] == ["http://b/f#r"]


def test_relative_base():
    text = described('<e:p xml:base="y/" rdf:resource="z"/><e:p rdf:resource="z"/>', "", 'xml:base="x/"')
    assert objects(text) == {NamedNode("http://b/x/y/z"), NamedNode("http://b/x/z")}


def test_language_is_inherited_and_unset():
    properties = '<e:p>a</e:p><e:p xml:lang="">b</e:p>'
    assert objects(described(properties, "", 'xml:lang="en"')) == {Literal("a", language="en"), Literal("b")}
    with pytest.raises(InputError, match="language"):
        loaded(described(properties, "", 'xml:lang="en" e:q="c"'))


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("", ""),
        ("a &amp; <b z='1' a='2'/>", 'a &amp; <b a="2" z="1"></b>'),
        ("<e:b><e:i>x</e:i></e:b>", '<e:b xmlns:e="http://e/"><e:i>x</e:i></e:b>'),
    ],
)
def test_xml_literals_are_canonical(content, value):
    text = described(f'<e:p rdf:parseType="Literal">{content}</e:p>')
    assert objects(text) == {Literal(value, datatype=RDF.XMLLiteral)}


def test_documents_of_many_blocks(ending):
    comment = f"<!-- {'<e:C/> ' * (BLOCK_BYTES // 3)} -->"
    nodes = "".join(f"<rdf:Description><e:p>&e;é{i}</e:p></rdf:Description>\r\n" for i in range(9000))
    quads = loaded(comment + document(nodes + comment + nodes, "<!ENTITY e 'x'>") + ending)
    assert sorted(quad.object.value for quad in quads) == sorted([f"xé{i}" for i in range(9000)] * 2)


def test_a_root_that_is_a_node():
    text = f'<Ontology xmlns="{OWL.iri}" {NAMESPACES} rdf:about="urn:o"/>'
    assert objects(text) == {OWL.Ontology}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (described("\n<e:p>1</e:p>\n").removesuffix("</rdf:RDF>"), "line 3: .*ends early"),
        (described("\n<e:p>1</e:q>"), "line 2: .*mismatched tag"),
        (described('\n<e:p>1</e:p>\n<e:p rdf:resource="a b"/>\n<e:p/>'), "line 3: .*'a b'"),
        (described("\n\n<x:p>1</x:p>\n"), "line 3: .*prefix"),
        (described("\n<e:p>&none;</e:p>"), "line 2: .*undefined entity"),
        (described("", "\n<!ENTITY x SYSTEM 'other.txt'>"), "line 2: .*'x' is external"),
        (f'<!DOCTYPE rdf:RDF SYSTEM "other.dtd"><rdf:RDF {NAMESPACES}/>', "line 1: external DTD"),
        (described("", "<!ENTITY x '&y;'><!ENTITY y '&x;'>"), "refers to itself"),
        (described("", "<!ATTLIST e:C e:p CDATA 'x'>"), "default"),
        ("<?xml version='1.0' encoding='zlib'?><a/>", "unknown encoding"),
        ("<?xml version='1.0'?>", "ends early"),
        ("<!DOCTYPE html>\n<html></html>", "line 2: not RDF/XML.*<html>"),
        (f'<Ontology xmlns="{OWL.iri}" {NAMESPACES}><Declaration/></Ontology>', "line 1: Declaration.*OWL 2"),
        (f'<o:Ontology xmlns:o="{OWL.iri}" ontologyIRI="a b"/>', "not a valid IRI"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=rf"^f\.owl.*{message}"):
        loaded(text)


@pytest.mark.parametrize("leaf", ["", "ha"])
def test_exponential_entities(leaf):
    dtd = f"<!ENTITY e0 '{leaf}'>" + "".join(f"<!ENTITY e{i + 1} '{f'&e{i};' * 10}'>" for i in range(12))
    with pytest.raises(LimitError, match="entity_bytes"):
        loaded(described("<e:p>&e12;</e:p>", dtd))


def test_the_entity_limit_counts_every_use():
    text = described(f"<e:p>{'&e;' * 100}</e:p>", "<!ENTITY e '0123456789'>")
    assert objects(text, limits=Limits(entity_bytes=1000)) == {Literal("0123456789" * 100)}
    with pytest.raises(LimitError, match="entity_bytes"):
        loaded(text, limits=Limits(entity_bytes=999))


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ('<e:knows rdf:about="b"/>', "<e:knows> is a property here, so it cannot have rdf:about"),
        ('<e:p><e:Person rdf:resource="b"/></e:p>', "<e:Person> stands for a thing here.*rdf:resource"),
        (
            '<e:p rdf:parseType="Collection"><e:C rdf:about="b"/><rdf:Description rdf:resource="c"/></e:p>',
            "<rdf:Description> stands for a thing here",
        ),
        (
            '<e:p rdf:parseType="Resource" rdf:resource="b"/>',
            "<e:p> cannot have both rdf:parseType and rdf:res",
        ),
        ('<e:p e:q="1" rdf:parseType="Resource"/>', "<e:p> cannot have both rdf:parseType and e:q"),
    ],
)
def test_a_misplaced_attribute_is_an_error(properties, message, ending):
    with pytest.raises(InputError, match=f"line 2: {message}"):
        loaded(described(f"\n{properties}") + ending)


def test_names_need_not_follow_custom():
    text = described('<e:Knows rdf:resource="b"/><e:p><e:person rdf:about="c"/></e:p>')
    assert {term.value for term in objects(text)} == {"http://b/b", "http://b/c", "http://e/person"}


@pytest.mark.parametrize("inside", ["<e:ስም>a</e:ስም>", "<e:p>&#x1B;</e:p>", "<!-- a -- b --><e:p>a</e:p>"])
def test_a_name_against_custom_does_not_make_the_reading_stricter(inside):
    for name in ("Person", "person"):
        assert len(loaded(document(f'<e:{name} rdf:about="a">{inside}</e:{name}>'))) == 2


def test_a_type_on_a_property_element_describes_a_blank_node(ending):
    quads = {quad.predicate: quad for quad in loaded(described('<e:p rdf:type="C"/>') + ending)}
    assert quads[NamedNode("http://e/p")].object == quads[RDF.type].subject
    assert quads[RDF.type].object == NamedNode("http://b/C")


def test_a_triple_term_needs_the_version():
    term = '<e:p rdf:parseType="Triple"><e:C rdf:about="b"/></e:p>'
    assert len(loaded(described(term, attributes='rdf:version="1.2"'))) == 1
    with pytest.raises(InputError, match="needs rdf:version"):
        loaded(described(term))


@pytest.mark.parametrize(
    "declaration", ['xmlns=""', 'xmlns:x="#"', 'xmlns:x="file:///a b#"', 'xmlns:_x="urn:x"']
)
def test_a_namespace_that_cannot_be_a_prefix_does_no_harm(declaration):
    reasoner = Reasoner(data=f'<rdf:RDF {NAMESPACES} {declaration}><e:C rdf:about="urn:a"/></rdf:RDF>')
    turtle = reasoner.query("CONSTRUCT WHERE { ?x a e:C }").serialize()
    assert objects(turtle.decode()) == {NamedNode("http://e/C")}
