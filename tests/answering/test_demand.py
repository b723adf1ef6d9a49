"""Seeded random sessions of queries and updates, with and without demand. For a long hunt:

python -m tests.answering.test_demand FIRST_SEED LAST_SEED
"""

import sys
from collections import Counter
from random import Random

import pytest

from omq_sparql import InconsistentError
from omq_sparql.answering import demand
from omq_sparql.datalog import fixpoint
from omq_sparql.knowledge import neighbourhoods
from omq_sparql.optimisations import Optimisations
from omq_sparql.options import Settings
from omq_sparql.sources import Sources, load
from tests.support import PREFIXES, exact, on, only, reasoner, short, some, union

NAMES = [f":n{number}" for number in range(7)]
ROLES, CLASSES, VARIABLES = [":p", ":p", ":q", ":r"], [":A", ":B", ":C"], ["?x", "?y", "?z", "?w"]
VERBS = ["?link", "a", ":p/:q", ":p+", ":p*", "(:p|:q)*", "!:q", "(:q|^:p)"]
VALUES = ["'a'", "'b'", "1", "1.0"]


def axiom(random):
    p, q, r = (random.choice(ROLES) for _ in range(3))
    a, b, c = random.sample(CLASSES, 3)
    one, other = random.sample(NAMES, 2)
    return random.choice(
        [
            f"{p} a owl:TransitiveProperty",
            f"{p} a owl:SymmetricProperty",
            f"{p} rdfs:subPropertyOf {q}",
            f"{p} owl:inverseOf {q}",
            f"{p} owl:propertyChainAxiom ( {p} {q} )",
            f"{p} owl:propertyChainAxiom ( {q} {p} )",
            f"{p} owl:propertyChainAxiom ( {q} [ owl:inverseOf {r} ] )",
            f"{p} rdfs:range {a}",
            f"{a} rdfs:subClassOf {some(p, b)}",
            f"{a} rdfs:subClassOf {only(p, b)}",
            f"{some(p, a)} rdfs:subClassOf {b}",
            f"{a} owl:equivalentClass {on(p, hasValue=one)}",
            f"{a} rdfs:subClassOf {union(b, c)}",
            f"{a} rdfs:subClassOf {union(on(p, hasValue=one), on(q, hasValue=other))}",
            f"{a} rdfs:subClassOf {some(p, ':K')} . :K omq:closed true . {one} a :K . {other} a :K",
            f"{one} owl:sameAs {other}",
            f"{one} owl:sameAs {other} , :alias",
            ":v a owl:InverseFunctionalProperty",
            ":u rdfs:subPropertyOf :v",
        ]
    )


def fact(random):
    subject, target = random.choice(NAMES), random.choice(NAMES)
    edge = f"{subject} {random.choice(ROLES)} {target}"
    value = f"{subject} {random.choice([':u', ':v'])} {random.choice(VALUES)}"
    return random.choice([edge, edge, edge, edge, f"{subject} a {random.choice(CLASSES)}", value])


def triple(random):
    subject, target = (
        random.choice(NAMES) if random.random() < 0.15 else each for each in random.sample(VARIABLES[:3], 2)
    )
    edge = f"{subject} {random.choice(ROLES)} {random.choice([target] * 6 + ['[]', '?w', subject])}"
    return random.choice(
        [
            *[edge] * 8,
            *[f"{subject} a {random.choice(CLASSES)}"] * 3,
            f"{subject} :v {random.choice([*VALUES, target])}",
            f"{subject} owl:sameAs {target}",
            f"{subject} {random.choice(VERBS)} {target}",
        ]
    )


def element(random, depth):
    (x, y), (a, b, c) = random.sample(VARIABLES[:3], 2), random.sample(NAMES, 3)
    if depth and random.random() < 0.6:
        inner = group(random, depth - 1)
        window = random.choice(["", f"ORDER BY isBlank({x}) {x} LIMIT 1"])
        return random.choice(
            [
                *(
                    f"{word} {inner}"
                    for word in ("", "OPTIONAL", "OPTIONAL", "MINUS", "FILTER EXISTS", "FILTER NOT EXISTS")
                ),
                f"{{ SELECT DISTINCT {x} {inner} {window} }}",
                f"{inner} UNION {group(random, 0)}",
                f"{{ {triple(random)} }} UNION {{ {triple(random)} . {triple(random)} }}",
                f"{{ SELECT {x} (COUNT(*) AS ?n{random.randrange(10**6)}) {inner} GROUP BY {x} }}",
            ]
        )
    return random.choice(
        [
            f"VALUES {x} {{ {a} {b} }}",
            f"VALUES ({x} {y}) {{ ({a} {b}) ({c} UNDEF) }}",
            f"FILTER({x} = {a})",
            f"FILTER({x} IN ({a}, {b}) && {y} != {c})",
            f"FILTER({x} = {a} || sameTerm({b}, {random.choice([x, y])}))",
            f"FILTER(!({x} = {a}))",
            f"FILTER(({x} = {a}) = false)",
            f"{{ BIND({a} AS {x}) }}",
            f"{triple(random)} .",
        ]
    )


def group(random, depth):
    parts = [f"{triple(random)} ." for _ in range(random.choice([1, 1, 2]))]
    parts += [element(random, depth) for _ in range(random.choice([0, 1, 1, 2] if depth else [0, 0, 1]))]
    random.shuffle(parts)
    return f"{{ {' '.join(parts)} }}"


def query(random):
    where, name = group(random, random.choice([1, 1, 2])), random.choice(NAMES)
    return random.choice(
        [
            *(f"SELECT {head} {where}" for head in ("*", "*", "?x", "?y", "?x ?y")),
            f"SELECT ?x ?y {where} VALUES ?x {{ {name} }}",
            f"ASK {where}",
            random.choice([f"DESCRIBE {name}", f"DESCRIBE ?x {where}"]),
        ]
    )


def outcome(answerer, text, mode):
    try:
        result = answerer.answer(answerer.question(text, mode))
    except InconsistentError:
        return None, "inconsistent"
    return Counter(tuple(map(short, row)) for row in result), result.status


def compare(seed):
    random = Random(seed)
    statements = [":p a owl:TransitiveProperty"] * (seed % 2) + [
        axiom(random) for _ in range(random.randint(2, 5))
    ]
    facts = [fact(random) for _ in range(10)]
    data = " .\n".join([*statements, *facts, ":n5 :q [ :p :n6 ]", ""])
    both = [
        load(Sources(data=PREFIXES + data), Settings(optimisations=Optimisations(demand=each)))
        for each in (True, False)
    ]
    asked = []
    for _ in range(8):
        if random.random() < 0.2:
            data += (
                update := random.choice(
                    [f"INSERT DATA {{ {fact(random)} }}", f"DELETE DATA {{ {random.choice(facts)} }}"]
                )
            )
            for answerer in both:
                answerer.update(
                    answerer.parse_update(update, None, answerer.prefixes), None, answerer.prefixes
                )
        asked.append((query(random), random.choice(["certain"] * 5 + ["w3c"])))
        for text, mode in (asked[-1], random.choice(asked)):  # an earlier plan must stay good
            ours, whole = (outcome(answerer, text, mode) for answerer in both)
            # A caveat on a role does not arise if the rest of the query leaves no seed to follow it from.
            allowed = [whole, (whole[0], "exact")] if whole[1] == "incomplete" else [whole]
            assert ours in allowed, f"seed {seed}, {mode}\n{data}\n{text}\n{ours}\n{whole}"


def lower_thresholds(patch):
    patch.setattr(neighbourhoods, "_FEW_EDGES", 0)
    patch.setattr(demand, "_FEW_NAMES", 1)
    patch.setattr(fixpoint, "_PATIENCE", 1)


@pytest.mark.parametrize("seed", range(20))
def test_demand_changes_no_row_and_adds_no_caveat(seed, monkeypatch):
    lower_thresholds(monkeypatch)
    compare(seed)


ORDER = ":p a owl:TransitiveProperty . :q rdfs:subPropertyOf :p . :a :q :b . :b :q :c ."


@pytest.mark.parametrize(("first", "second"), [("1", "1.0"), ("1.0", "1")])
def test_a_path_is_followed_back_from_any_spelling_of_a_value(first, second, monkeypatch):
    lower_thresholds(monkeypatch)
    source = reasoner(f"{ORDER} :v rdfs:domain :V . :k :v {first} . :j :u {second} . :c :w {second} .")
    assert exact(source, "SELECT ?x { ?x a :V }") == "k"
    assert exact(source, "SELECT ?x { :j :u ?value . ?x (:p|:w)+ ?value }") == "a, b, c"


@pytest.mark.parametrize(
    ("path", "expected"),
    [(":z (a|:p)+", "Thing, a, b, c"), (":A (rdfs:subClassOf|:p)+", "A, Thing, a, b, c")],
)
def test_a_path_goes_on_from_a_tautology(path, expected, monkeypatch):
    lower_thresholds(monkeypatch)
    data = f"{ORDER} owl:Thing :q :a . :A a owl:Class . :z :u 1 ."
    assert exact(data, f"SELECT ?y {{ {path} ?y }}", "w3c") == expected


@pytest.mark.parametrize(
    ("top", "rows", "status"),
    [("owl:topObjectProperty", 9, "exact"), ("owl:topDataProperty", 3, "incomplete")],
)
def test_a_top_property_narrows_nothing(top, rows, status, monkeypatch):
    lower_thresholds(monkeypatch)
    result = reasoner(ORDER).query(f"SELECT ?x ?y {{ ?x :p ?y OPTIONAL {{ ?y {top} ?z }} }}")
    assert (len(result), result.status) == (rows, status)


if __name__ == "__main__":
    lower_thresholds(pytest.MonkeyPatch())
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            compare(number)
        except AssertionError as error:
            print(error, end="\n\n", flush=True)
    print("done")
