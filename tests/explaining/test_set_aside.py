import pytest

from omq_sparql import InconsistentError
from omq_sparql.explaining import explain
from tests.explaining.support import knowing, question, texts

PETS = """:Cat owl:disjointWith :Dog ; rdfs:subClassOf :Pet . :owns rdfs:range :Pet .
    :rex a :Cat, :Dog . :tom a :Cat, :Dog . :kim :owns :rex . """
LOOP = ":in a owl:IrreflexiveProperty . :a :in :a . "


def told(turtle, query=None):
    answerer = knowing(turtle, on_clash="set-aside")
    return explain(answerer, query and question(answerer, query), {})


def test_a_justification_cites_kept_facts_only():
    found = told(PETS, "ASK { :rex a :Pet }")
    assert (texts(found), found.set_aside) == ({":kim :owns :rex", ":owns Range :Pet"}, 4)


def test_so_does_that_of_a_path():
    found = told(
        ":in owl:propertyDisjointWith :out . :a :in :b, :c ; :out :c . :b :in :c .", "ASK { :a :in+ :c }"
    )
    assert texts(found) == {":a :in :b", ":b :in :c"}


def test_a_closure_still_allows_a_member_that_is_set_aside():
    data = """:Cat omq:closed true ; owl:disjointWith :Dog . :tom a :Cat, :Dog, :Named . :kit a :Cat, :Named .
        :kim a [ owl:onProperty :owns ; owl:someValuesFrom :Cat ] ."""
    found = told(data, "ASK { :kim :owns [ a :Named ] }")
    assert ":Cat is closed to :kit and :tom" in texts(found)
    assert ":tom a :Cat" not in texts(found)


@pytest.mark.parametrize(
    ("data", "pattern", "note"),
    [
        (PETS, ":tom a :Dog", "the row rests on a fact that clashes, and is set aside: :tom a :Dog."),
        (PETS, ":tom a :Pet", "the row rests on a fact that clashes, and is set aside: :tom a :Cat."),
        (
            PETS,
            ":rex a :Dog . :tom a :Pet",
            "the row rests on facts that clash, and are set aside: :rex a :Dog and :tom a :Cat.",
        ),
        (LOOP + ":in rdfs:domain :Part .", ":a a :Part", "and is set aside: :a :in :a."),
        (":a owl:sameAs :b ; owl:differentFrom :b .", ":a owl:sameAs :b", "set aside: :a owl:sameAs :b."),
        (LOOP, ":a :in+ :a", "of the facts about these terms, the following are set aside: :a :in :a."),
    ],
)
def test_why_not_names_the_facts_that_were_set_aside(data, pattern, note):
    found = told(data, f"ASK {{ {pattern} }}")
    assert found.kind == "non-answer"
    assert found.notes[0].endswith(note)


def test_why_not_blames_none_that_has_no_bearing():
    assert told(PETS, "ASK { :kim a :Pet }").notes == ()


def test_the_data_is_not_called_consistent():
    assert told(PETS).summary.startswith("Without the facts that are set aside")


@pytest.mark.parametrize(
    ("data", "on_clash", "is_named"),
    [
        (PETS, "fail", True),
        (":A omq:closed true . :B rdfs:subClassOf :A . :b a :B .", "fail", True),
        ("owl:Thing rdfs:subClassOf owl:Nothing .", "fail", False),
        (PETS + "[ owl:oneOf ( :z ) ] rdfs:subClassOf :Cat, :Dog .", "fail", False),
        (PETS + "[ owl:oneOf ( :z ) ] rdfs:subClassOf :Cat, :Dog .", "set-aside", False),
    ],
)
def test_the_error_names_the_option_if_it_can_help(data, on_clash, is_named):
    with pytest.raises(InconsistentError) as raised:
        knowing(data, on_clash=on_clash).view().base  # noqa: B018
    for words in ("--on-clash set-aside", 'on_clash="set-aside"', "omq-sparql check"):
        assert (words in str(raised.value)) == is_named
    assert ("does not help" in str(raised.value)) == (on_clash == "set-aside")


def test_an_entailed_closure_still_allows_a_member_whose_reason_is_set_aside():
    data = """:Cat omq:closed omq:entailed .
        :Kitten rdfs:subClassOf :Cat, [ owl:onProperty :mother ; owl:minCardinality 1 ] .
        :tom a :Kitten, :Named ; omq:complete :mother . :kit a :Cat, :Named .
        :kim a [ owl:onProperty :owns ; owl:someValuesFrom :Cat ] ."""
    assert ":Cat is closed (omq:entailed) to :kit and :tom" in texts(
        told(data, "ASK { :kim :owns [ a :Named ] }")
    )
