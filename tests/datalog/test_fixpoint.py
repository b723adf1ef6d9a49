"""Random programs against naive evaluation, in bulk and one fact at a time."""

from itertools import product
from random import Random

import numpy as np
import pytest
from pyoxigraph import NamedNode

from omq_sparql.datalog import fixpoint
from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Relation, as_extension, as_relation
from omq_sparql.datalog.transitivity import least_connected

TERMS = range(6)
ARITIES = [1, 1, 2, 2, 2, 1]
GIVEN = 5  # the predicate that no rule derives
CONSTANT = NamedNode("urn:3")
TRANSITIVE = Rule((Atom(2, ("X", "Z")),), (Atom(2, ("X", "Y")), Atom(2, ("Y", "Z"))), "")
SYMMETRIC = Rule((Atom(2, ("X", "Y")),), (Atom(2, ("Y", "X")),), "")


def random_rule(random):
    def atom(predicate, args):
        return Atom(predicate, tuple(random.choices(args, k=ARITIES[predicate])))

    body = [atom(random.randrange(GIVEN), [*"XXYYZ", CONSTANT]) for _ in range(random.randint(1, 3))]
    body = tuple(dict.fromkeys([Atom(random.choice([2, 3, 4]), ("X", "Y")), *body][random.randrange(2) :]))
    if not (bound := [arg for each in body for arg in each.args if arg != CONSTANT]):
        return SYMMETRIC
    absent = (atom(GIVEN, bound),) if random.random() < 0.2 else ()
    unequal = ((bound[0], bound[-1]),) if random.random() < 0.2 else ()
    return Rule((atom(random.randrange(GIVEN), bound),), body, "", absent, unequal)


def naive(rules, facts):
    facts, size = set(facts), 0
    while size < (size := len(facts)):
        for rule, terms in product(rules, product(TERMS, repeat=3)):
            value = {**dict(zip("XYZ", terms, strict=True)), CONSTANT: 3}
            head, body, absent = (
                {(atom.predicate, *map(value.get, atom.args)) for atom in atoms}
                for atoms in (rule.head, rule.body, rule.absent)
            )
            if body <= facts and not absent & facts and all(value[a] != value[b] for a, b in rule.unequal):
                facts |= head
    return facts


def evaluate(rules, facts):
    def given(predicate):
        rows = [each[1:] for each in facts if each[0] == predicate]
        return as_extension(Relation.of(np.array(rows, dtype=np.int64).reshape(-1, ARITIES[predicate])))

    database = Database(given, lambda _: 3)
    Fixpoint(database).add(rules)
    return {
        (predicate, *row)
        for predicate, arity in enumerate(ARITIES)
        for row in as_relation(database[predicate], arity).rows.tolist()
    }


def test_both_ways_give_the_least_model(monkeypatch):
    for seed in range(40):
        random = Random(seed)
        rules = [*(random_rule(random) for _ in range(5)), *[TRANSITIVE, SYMMETRIC][: seed % 3]]
        facts = {(each, *random.choices(TERMS, k=ARITIES[each])) for each in [*range(6), *range(6), 2, 3, 4]}
        expected = naive(rules, facts)
        for patience in (0, 10**6):
            monkeypatch.setattr(fixpoint, "_PATIENCE", patience)
            assert evaluate(rules, facts) == expected, f"seed {seed}, patience {patience}"


def test_a_deep_recursion_takes_few_rounds(monkeypatch):
    depth, rounds, matches = 2000, [], Database.matches
    monkeypatch.setattr(Database, "matches", lambda *args: rounds.append(1) or matches(*args))
    step = Rule((Atom(0, ("Y",)),), (Atom(0, ("X",)), Atom(2, ("X", "Y"))), "")
    assert len(evaluate([step], {(0, 0), *((2, n, n + 1) for n in range(depth))})) == 2 * depth + 1
    assert len(rounds) < 50


@pytest.mark.parametrize("seed", range(5))
def test_each_term_gets_the_least_of_its_component(seed):
    random = Random(seed)
    terms = random.sample(range(300), 300)
    paths = [terms[:1], terms[1:40], terms[40:]]
    edges = [random.sample(path[n : n + 2], 2) for path in paths for n in range(len(path) - 1)]
    least = least_connected(np.array([*edges, [299, 299]]))
    assert [set(least[path].tolist()) for path in paths] == [{min(path)} for path in paths]
