"""Counting, chains and loops on things that have no name."""

import pytest

from omq_sparql.engines.lazy import deepening
from omq_sparql.engines.lazy.integer_program import amounts
from tests.comparison import Outcome, answer
from tests.oracle import parse_case
from tests.support import exact, on, reasoner, some

MEMBERS = "(select ?x (where (type ?x B)))"
EDGES = "(select ?x ?y (where (edge ?x s ?y)))"
CASES = {
    "a minimum fills a maximum": (
        f"(type a (and (min 2 r B) (max 2 r (top)) (some r C))) (edge a r b) {MEMBERS}",
        "b",
    ),
    "large minimums fill a maximum between them": (
        f"""(type a (and (min 600 r C) (min 400 r D) (max 1000 r (top)))) (disjoint C D) (sub (or C D) B)
        (edge a r b) {MEMBERS}""",
        "b",
    ),
    "one place is left": (
        f"""(type a (and (min 600 r C) (min 400 r D) (max 1001 r (top)))) (disjoint C D) (sub (or C D) B)
        (edge a r b) {MEMBERS}""",
        "",
    ),
    "the parent is one of the witnesses": (
        f"(type a (some r (and (min 2 (inv r) B) (max 2 (inv r) (top))))) {MEMBERS}",
        "a",
    ),
    "the edge to the parent gains a role": (
        f"""(subproperty (inv r) t) (subproperty q t) (functional t) (type a (some r (some q (top))))
        (range q B) {MEMBERS}""",
        "a",
    ),
    "a thing is its own witness": (
        f"(sub B (self r)) (inverse-functional r) (type a (some r B)) {MEMBERS}",
        "a",
    ),
    "a loop that only the data has can be a witness": (
        """(sub F (value s a)) (sub (self r) J) (subproperty p s) (sub J (some (inv r) (some p B)))
        (type a (and (max 1 (inv r) (top)) (max 1 (inv s) (top)) (some p F))) (edge a r a) (edge b s a)
        (different a b) (select ?x (where (edge ?x s ?y) (type ?y B)))""",
        "a",
    ),
    "a limit is stated twice": (
        f"(functional (inv r)) (inverse-functional r) (type a (some r (some (inv r) B))) {MEMBERS}",
        "a",
    ),
    "an individual counts unnamed things": (
        f"""(sub A (value r b)) (type b (max 1 (inv r) (top))) (type a (some s (and A B))) (type c A)
        (different a b c) {MEMBERS}""",
        "c",
    ),
    "an endless tree does not fit under an individual's limit": (
        f"""(sub A (and (min 2 q A) (value r d))) (inverse-functional q) (type d (max 3 (inv r) (top)))
        (type b (or A B)) (different b d) {MEMBERS}""",
        "b",
    ),
    "the only models are infinite": (
        f"""(sub A (and (min 2 r A) (max 2 r (top)) (max 1 (inv r) (top))))
        (type a (and A (all (inv r) (bottom)))) (type b B) {MEMBERS}""",
        "b",
    ),
    "an endless path shares the few things that an individual allows": (
        f"""(sub B (some q B)) (inverse-functional q) (type a (and B (all (inv q) (bottom))))
        (sub B (some r D)) (sub D (value s e)) (type e (and (not D) (max 1 (inv s) (top)))) (different a e)
        (sub D (not B)) {MEMBERS}""",
        "a",
    ),
    "values that one search chose are counted in the next": (
        f"""(type a (and (min 2 u (one 0 1 2)) (min 2 u (one 2 3 4)))) (sub (min 3 u (top)) B)
        (key J u) (type e J) {MEMBERS}""",
        "a",
    ),
    "two disjoint properties share two values": (
        f"(disjoint-properties u v) (type a (and B (some u (one 1 2)) (some v (one 1 2)))) {MEMBERS}",
        "a",
    ),
    "three disjoint properties do not": (
        f"""(disjoint-properties u v) (disjoint-properties u w) (disjoint-properties v w)
        (type a (or B (and (some u (one 1 2)) (some v (one 1 2)) (some w (one 1 2))))) {MEMBERS}""",
        "a",
    ),
    "a chain goes two steps down and back": (
        f"(chain s p q (inv q) (inv p) r) (type a (some p (some q (top)))) (edge a r b) {EDGES}",
        "a b",
    ),
    "a chain passes a named witness": (
        f"(chain s p q r) (type a (some p (value q b))) (edge b r c) {EDGES}",
        "a c",
    ),
    "paths fork below an individual": (
        """(transitive r) (sub A (some r A)) (sub A (some r (and C (some r D)))) (type a A)
        (select ?x (where (edge ?x r ?y) (edge ?x r ?z) (edge ?y r ?z) (type ?y C) (type ?z D)))""",
        "a",
    ),
    "an endless path has no cycle": (
        """(transitive r) (sub A (some r A)) (type a A)
        (select ?x (where (edge ?x r ?y) (edge ?y r ?z) (edge ?z r ?y)))""",
        "",
    ),
    "two properties meet in one value": (
        """(subproperty u w) (subproperty v w) (functional w)
        (type a (some p (and (some u (top)) (some v (top)))))
        (select ?x (where (edge ?x p ?y) (edge ?y u ?z) (edge ?y v ?z)))""",
        "a",
    ),
    "two properties meet on each step of an endless path": (
        """(subproperty p r) (subproperty q r) (functional r) (inverse-functional r)
        (sub A (and (some p A) (some q A))) (type a (and A (all (inv r) (bottom)))) (type b (some p (top)))
        (select ?x (where (edge ?x p ?y) (edge ?x q ?y)))""",
        "a",
    ),
    "a maximum forces a value": (
        """(type a (some p (and (max 1 v (integer (>= 3))) (min 2 v (integer (>= 2))))))
        (select ?x ?z (where (edge ?x p ?y) (edge ?y v ?z)))""",
        "a 2",
    ),
    "a closed chain beside one that turns": (
        f"""(chain t p t) (closed t) (chain s p (inv p) r) (type a (some p (top))) (edge a r b) (edge c t b)
        {EDGES}""",
        "a b",
    ),
    "a chain ends in a value": (
        "(chain v p u) (type a (some p (value u 1))) (select ?x ?y (where (edge ?x v ?y)))",
        "a 1",
    ),
    "transitive paths give many cases": (
        """(transitive r) (transitive q) (subproperty q r) (subproperty (inv p) r) (sub A (or C (some p C)))
        (sub C (value p b)) (sub C (some q (one a b))) (sub D (some (inv q) (top))) (sub B (some q C))
        (type a A) (edge b p a)
        (select ?x (where (edge ?x r ?y) (edge ?w r ?y) (edge ?x r ?w) (type ?y A)))""",
        "a, b",
    ),
    "two properties meet in one witness": (
        """(subproperty p r) (subproperty q r) (functional r) (type a (and (some p (top)) (some q (top))))
        (select ?x (where (edge ?x p ?y) (edge ?x q ?y)))""",
        "a",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    text, rows = CASES[name]
    assert answer(parse_case(text)) == Outcome({tuple(row.split()) for row in rows.split(",") if row})


@pytest.mark.parametrize("scale", [1, 1000])
def test_amounts_meet_the_needs_within_the_room(scale):
    kinds, needs = [{"B", "r"}, {"C", "r"}, {"B", "C", "r", "few"}], {"B": 3 * scale, "C": 3 * scale}
    assert amounts(kinds, needs, {"r": 5 * scale, "few": scale}) == [2 * scale, 2 * scale, scale]
    assert amounts(kinds, needs, {"r": 5 * scale - 1, "few": scale}) is None


def test_a_class_is_counted_against_an_individual():
    data = f""":A rdfs:subClassOf {on(":r", hasValue=":o")} .
    :o a {on("[ owl:inverseOf :r ]", maxCardinality=1)} .
    :C rdfs:subClassOf :A, {some(":s", "[ owl:intersectionOf ( :A :B ) ]")} . :D rdfs:subClassOf :A ."""
    assert exact(data, "SELECT * { ?x rdfs:subClassOf :B }") == "C"


def test_a_key_needs_a_value_for_each_witness():
    values = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( {} ) ]".format(
        "[ xsd:minInclusive 1 ] [ xsd:maxInclusive 400 ]"
    )
    many = on(":u", minQualifiedCardinality=150, onDataRange=values)
    data = f":A owl:hasKey ( :u ) ; rdfs:subClassOf {many} ."
    assert reasoner(f"{data} :a a :A . :b a :A .").query("ASK {}").status == "exact"
    assert reasoner(f"{data} :a a :A . :b a :A . :c a :A .").query("ASK {}").status == "incomplete"


def test_values_that_are_too_many_to_list_are_not_denied_exactly():
    case = parse_case("""(type a (some p (min 300 v (integer (>= 1) (<= 300))))) (edge a u 2)
        (select ?x (where (edge ?x p ?y) (edge ?y v ?z) (edge ?x u ?z)))""")
    assert answer(case).reasons


def test_where_the_search_gives_up_it_says_which_rows_are_in_doubt(monkeypatch):
    monkeypatch.setattr(deepening, "_MAX_ROUNDS", 1)
    text = CASES["an endless tree does not fit under an individual's limit"][0]
    outcome = answer(parse_case(f"{text} (type c B) (same b e)"))
    assert outcome.rows == {("c",)}
    listed = outcome.reasons[-1].removeprefix("in doubt: ")
    assert sorted(listed.split(", ")) == [":b rdf:type :B", ":e rdf:type :B"]


def test_a_search_that_grounds_too_much_gives_up(monkeypatch):
    case = parse_case(CASES["an endless tree does not fit under an individual's limit"][0])
    assert not answer(case).reasons
    monkeypatch.setattr(deepening, "_RULES_PER_WITNESS", 0)
    assert answer(case).reasons


def test_the_top_property_links_any_two():
    data = f":a a {some(':p', ':Alarm')} . :b a :Site ."
    assert exact(data, "SELECT * { :b owl:topObjectProperty ?y }") == "a, b"
    assert exact(data, "SELECT ?x { ?x a :Site ; owl:topObjectProperty [ a :Alarm ] }") == "b"
