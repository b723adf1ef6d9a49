"""Properties that stand for rdf:type, rdfs:subClassOf and the other built-in ones."""

from random import Random

import pytest
from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse, serialize

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.owl.vocabulary_aliases import BUILT_INS
from omq_sparql.rdf.vocabulary import OWL, RDFS
from tests.oracle import generate
from tests.support import PREFIXES, exact, reasoner, rows, rule, some, union

KIND = ":kind rdfs:subPropertyOf rdf:type . "
SAME = ":is owl:equivalentProperty rdf:type . :under owl:equivalentProperty rdfs:subClassOf . "
OAK = ":Oak rdfs:subClassOf :Tree . "
TREES = "SELECT ?x { ?x a :Tree }"


def with_aliases(turtle, random):
    """Most triples of built-ins are stated by an alias: a subproperty, an equivalent or an inverse."""
    found, ways = [], {}
    for subject, predicate, value, _ in parse(turtle, RdfFormat.TURTLE):
        if predicate in BUILT_INS and not isinstance(value, Literal) and random.random() < 0.8:
            alias = NamedNode(f"urn:alias:{predicate.value.rpartition('#')[2]}")
            link = random.choice([RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf])
            link = ways.setdefault(alias, Triple(alias, link, predicate)).predicate
            subject, value = (value, subject) if link == OWL.inverseOf else (subject, value)
            predicate = alias
        found.append(Triple(subject, predicate, value))
    return serialize([*found, *ways.values()], format=RdfFormat.N_TRIPLES).decode()


def outcome(data, case):
    try:
        result = Reasoner(data=data, unique_names=case.unique_names, on_clash=case.on_clash).query(
            case.sparql()
        )
    except InconsistentError:
        return None
    return rows(result), result.status, result.set_aside


@pytest.mark.parametrize("kind", ["shoi", "owl", "data", "merges", "dirty", "scoped"])
def test_a_case_that_is_stated_by_aliases_has_the_same_answers(kind):
    for seed in range(8):
        case = generate(kind, seed)
        aliased = with_aliases(case.turtle(), Random(seed))
        assert outcome(aliased, case) == outcome(case.turtle(), case), f"seed {seed}\n{aliased}"


@pytest.mark.parametrize(
    "data",
    [
        ":a rdfs:subPropertyOf :kind . :o :a :Oak ." + KIND,
        ":a owl:sameAs rdf:type . :o :a :Oak .",
        ":has owl:inverseOf rdf:type . :Oak :has :o , 'a literal' .",
        ":has rdfs:subPropertyOf [ owl:inverseOf rdf:type ] . :Oak :has :o .",
        ":sub rdfs:subPropertyOf rdfs:subPropertyOf . :s :sub :sub . :a :s rdf:type . :o :a :Oak .",
        KIND + ":o :kind :Oak, :Tree ; a :Tree .",
        KIND + ":kind a owl:ObjectProperty ; rdfs:domain :Oak ; rdfs:range :Species . :o :kind :Other .",
        KIND + f"{some(':kind', ':Species')} rdfs:subClassOf :Oak . :o :kind [ a :Species ] .",
        SAME + ":under a owl:TransitiveProperty, owl:ObjectProperty . :Red :under :Oak . :o :is :Red .",
        SAME + ":under rdfs:domain rdfs:Class . :o :is :Oak .",
        ":b rdfs:subPropertyOf rdfs:subClassOf ; a owl:TransitiveProperty . :Red :b :Oak . :o a :Red .",
        KIND + ":o :kind [ owl:intersectionOf ( :Oak :Old ) ] .",
        KIND + rule("kind(?x, ?k) ^ Species(?k) -> Oak(?x)") + ":o :kind :Robur . :Robur a :Species .",
        KIND + ":Quercus owl:sameAs :Oak . :o :kind :Quercus .",
    ],
)
def test_ways_to_be_an_alias_and_harmless_things_to_say_of_one(data):
    assert exact(OAK + data, TREES) == "o"


@pytest.mark.parametrize(
    "data",
    [
        SAME + ":is a owl:TransitiveProperty .",
        SAME + ":is rdfs:domain :Tree .",
        SAME + ":is owl:equivalentProperty rdfs:subClassOf .",
        KIND + ":kind owl:propertyChainAxiom ( :p :kind ) .",
        KIND + ":kind a owl:SymmetricProperty .",
        KIND + rule("p(?x, ?k) -> kind(?x, ?k)"),
        SAME + rule("is(?x, ?k) -> Tree(?k)"),
        KIND + ":kind omq:closed true .",
        KIND + ":o omq:complete :kind .",
        KIND + ":A rdfs:subClassOf [ owl:onProperty :kind ; owl:hasValue :Oak ] .",
        KIND + "rdfs:subClassOf rdfs:subPropertyOf :kind .",
        KIND + "rdfs:seeAlso rdfs:subPropertyOf :kind .",
        "rdf:type rdfs:subPropertyOf :related . :related rdfs:domain :Tree .",
    ],
)
def test_what_else_is_said_of_an_alias_is_reported(data):
    result = reasoner(OAK + data + ":o a :Oak .").query(TREES)
    assert (rows(result), result.status) == ("o", "incomplete")


def test_an_equivalent_is_queried_as_the_built_in():
    source = reasoner(
        SAME + f":has owl:inverseOf rdf:type . :Oak :under :Tree . :Tree :under {some(':in', ':Soil')} ."
        f":o :is :Oak . :u :is {union(':A', ':B')} ."
    )
    assert exact(source, "SELECT ?x { ?x :in [ :is :Soil ] }") == "o"
    assert exact(source, "SELECT ?x { :Tree :has ?x }") == "o"
    assert exact(source, "SELECT ?x { { ?x :is :A } UNION { ?x :is :B } }") == "u"
    assert exact(source, f"SELECT ?x {{ ?x :is {union(':A', ':B')} }}") == "u"
    assert exact(source, "SELECT DISTINCT ?x { ?x :is/:under* :Tree }") == "o"
    assert exact(source, "SELECT ?p { :o ?p :Tree }") == "is, type"
    assert exact(source, "SELECT ?x { ?x :is :Tree }", reasoning="none") == ""
    assert exact(source, "CONSTRUCT WHERE { ?x :is :Tree }") == "o is Tree"


def test_an_inverse_keeps_the_values_that_its_built_in_cannot_have():
    source, query = reasoner(OAK + ":has owl:inverseOf rdf:type . :o a :Oak ."), "SELECT ?x { :Tree :has ?x }"
    assert exact(source, query) == "o"
    source.update("INSERT DATA { :Tree :has 'text' }")
    assert exact(source, query) == "o, text"


@pytest.mark.parametrize(
    ("data", "expression"),
    [
        (SAME, "[ owl:onProperty :is ; owl:hasValue :Tree ]"),
        (SAME, "[ owl:onProperty ?p ; owl:hasValue :Tree ]"),
        (":has owl:inverseOf rdf:type .", "[ owl:onProperty [ owl:inverseOf :has ] ; owl:hasValue :Tree ]"),
        (KIND, "[ owl:complementOf [ owl:onProperty :kind ; owl:hasValue :Elm ] ]"),
    ],
)
def test_a_restriction_on_an_alias_in_a_query_is_reported(data, expression):
    source = reasoner(OAK + data + ":o a :Oak . :Oak owl:disjointWith :Elm .")  # :o is in each
    assert source.query(f"SELECT * {{ ?x a {expression} }}").status == "incomplete"


def test_a_property_above_a_built_in_has_its_certain_triples():
    data = OAK + "rdf:type rdfs:subPropertyOf :related . :o a :Oak ; :related :p ."
    assert exact(data, "SELECT ?y { :o :related ?y }") == "Oak, Tree, p"
    assert exact(data + ":q :related :Oak .", TREES) == "o"
    unnamed = reasoner(data + f":Oak rdfs:subClassOf {some(':in', ':Soil')} .")
    assert unnamed.query("SELECT ?x { ?x :in [ :related :Soil ] }").status == "incomplete"


def test_a_property_above_disjointness_does_not_claim_all_that_is_entailed():
    source = reasoner(OAK + "owl:disjointWith rdfs:subPropertyOf :unlike . :Tree owl:disjointWith :Rock .")
    result = source.query("SELECT ?c { ?c :unlike :Rock }")
    assert (rows(result), result.status) == ("Tree", "incomplete")  # :Oak is missing


def test_aliases_have_their_place_among_the_properties():
    data = KIND + SAME + "rdf:type rdfs:subPropertyOf :related . :a rdfs:subPropertyOf :kind ."
    assert exact(data, "SELECT ?p { :a rdfs:subPropertyOf ?p }") == "is, kind, related, type"
    assert exact(data, "SELECT ?p { ?p owl:equivalentProperty :is }") == "type"
    assert exact(SAME, "SELECT ?p { :is rdfs:subPropertyOf ?p }") == "type"
    inverse = reasoner(SAME + ":has owl:inverseOf rdf:type .")
    assert inverse.query("ASK { :has owl:inverseOf :is }").status == "incomplete"


def test_what_an_alias_states_is_asserted_for_a_closure():
    data = KIND + f":Tree omq:closed true . :o :kind :Tree . :bird a {some(':in', ':Tree')} ."
    assert exact(data, "SELECT ?y { :bird :in ?y }") == "o"


def test_answers_follow_updates():
    source = reasoner(OAK + ":kind a owl:ObjectProperty . :o :kind :Oak . :p :kind :Tree ; a :Tree .")
    for change, expected in [
        ("INSERT DATA { :x :y :z }", "p"),
        (f"INSERT DATA {{ {KIND} }}", "o, p"),
        ("INSERT DATA { :q :kind :Tree }", "o, p, q"),
        ("DELETE DATA { :p a :Tree . :o :kind :Oak }", "p, q"),
        ("DELETE WHERE { :q :kind ?c }", "p"),
        ("INSERT DATA { :b rdfs:subPropertyOf rdfs:subClassOf . :e :kind :Elm }", "p"),
        ("INSERT DATA { :Elm :b :Tree }", "e, p"),
        (f"DELETE DATA {{ {KIND} }}", ""),
    ]:
        source.update(change)
        assert exact(source, TREES) == expected, change


CLASH = KIND + ":Oak owl:disjointWith :Elm . :o :kind :Oak, :Elm . :p :kind :Oak ."


def test_the_triples_of_an_alias_are_what_is_set_aside():
    source = reasoner(CLASH, on_clash="set-aside")
    assert exact(source, "SELECT ?x { ?x a :Oak }") == exact(source, "SELECT ?x { ?x :kind :Oak }") == "p"
    assert rows(source.set_aside()) == "o kind Elm, o kind Oak"
    assert source.query(TREES).set_aside == 2


def test_explanations_and_reports_cite_the_triples_as_stated():
    link = ":kind rdfs:subPropertyOf rdf:type"
    with pytest.raises(InconsistentError) as error:
        reasoner(CLASH).query(TREES)
    assert {":o :kind :Oak", link} <= {each.text for each in error.value.explanation.statements}
    (violation,) = Reasoner(data=PREFIXES + CLASH).check().violations
    assert {each.text for each in violation.facts} == {":o :kind :Oak", ":o :kind :Elm", link}
    source = reasoner(KIND + SAME + "rdf:type rdfs:subPropertyOf :r . :Oak :under :Tree . :o :kind :Oak .")
    for verb in ("a", ":is", ":r"):
        told = {
            each.text for each in source.explain(f"SELECT ?x {{ ?x {verb} :Tree }}", {"x": ":o"}).statements
        }
        assert {":o :kind :Oak", link, ":Oak :under :Tree"} <= told
        assert ("rdf:type rdfs:subPropertyOf :r" in told) == (verb == ":r")
