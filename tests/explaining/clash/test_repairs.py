"""Repairs are tried on the whole knowledge base."""

from tests.explaining.support import COURSES, SEMINAR, ask


def test_a_repair_that_leaves_another_clash_gives_way_or_says_so():
    assert [each.split()[0] for each in ask(SEMINAR + ":t a :Seminar .").suggestions] == [
        "close",
        "leave",
        "remove",
    ]
    assert "another one remains" in ask(":a a owl:Nothing . :b a owl:Nothing .").notes[0]


def test_a_repair_respects_the_closures_outside_the_clash():
    explanation = ask(COURSES + ":Course omq:closed true . :attends omq:closed true .")
    assert explanation.suggestions[:2] == ("add the fact :ann :attends :databases", "leave :attends open")
