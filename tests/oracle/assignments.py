"""Random cases in which owners compete for the members of a closed set, or are joined through them."""

from random import Random

from .case import Case, Closure, Query
from .terms import TOP

OWNERS, WITNESSES = "abcd", "efgh"
QUERIES = [
    Query(("?x", "?y"), ((("edge", "?x", "r", "?y"),),)),
    Query(("?x", "?z"), ((("edge", "?x", "r", "?y"), ("edge", "?y", "t", "?z")),)),
    Query(("?x", "?z"), ((("edge", "?x", "r", "?y"), ("edge", "?z", "r", "?y")),)),
    Query(("?x", "?y"), ((("edge", "?x", "q", "?y"),),)),
    Query(("?x",), ((("edge", "?x", "r", "?y"), ("type", "?y", "C")),)),
    *(Query(("?x",), ((("type", "?x", name),),)) for name in "CDE"),
]


def assignment_case(seed):
    """The owners are in A, and their witnesses over r in B, which is closed, or along s, which is."""
    random = Random(f"assignments {seed}")

    def some(items, chance):
        return [each for each in items if random.random() < chance]

    owners, witnesses = OWNERS[: random.randint(2, 4)], WITNESSES[: random.randint(2, 4)]
    pairs = [(x, y) for x in owners for y in witnesses]
    count, room = random.choice([(1, 1), (1, 1), (1, 2), (2, 2), (2, 3)])
    filler = random.choice("BBE")
    axioms = [("sub", "A", ("some", "r", filler) if count == 1 else ("min", count, "r", filler))]
    axioms += [("sub", "E", "B")] * (filler == "E") + some([("symmetric", "r")], 0.1)
    facts = [("type", x, "A") for x in owners] + [("type", y, "B") for y in witnesses]
    facts += [("type", x, "B") for x in owners if ("symmetric", "r") in axioms]
    closed = random.choice([["B"], ["B"], ["s"], ["B", "s"]]) + some(["C", "t"], 0.3)
    if "s" in closed:
        axioms.append(("subproperty", "r", "s"))
        pairs = some(pairs, 0.7)
        facts += [("edge", x, "s", y) for x, y in pairs]
    limit = ("max", room, ("inv", "r"), random.choice([TOP, TOP, "A", "D"]))
    axioms += some([("sub", random.choice(["B", "B", "C"]), limit)], 0.8)
    axioms += some(
        [
            ("sub", "A", ("max", count, "r", TOP)),
            ("sub", "D", ("all", "r", random.choice(["C", ("not", "C")]))),
            ("sub", "D", ("some", "r", ("and", "B", "C"))),
            ("range", "r", "E"),
            ("sub", ("some", "r", ("not", "C")), "E"),
            ("sub", ("some", "r", "C"), random.choice(["E", ("not", "D")])),
            ("sub", "A", ("or", "D", "E")),
            ("sub", "B", ("or", "C", "E")),
            ("disjoint", "C", "E"),
            ("sub", ("and", "B", ("all", "t", "C")), "E"),
        ],
        0.2,
    )
    query = random.choice(QUERIES)
    if query.atoms[0][2] == "q":
        axioms.append(("chain", "q", "r", "t"))
    seated = {y: x for x, y in dict(some(pairs, 0.15)).items()}  # one to one, so that no names merge
    facts += [("edge", x, "r", y) for y, x in seated.items()]
    facts += [("type", x, "D") for x in some(owners, 0.3)] + [("type", y, "C") for y in some(witnesses, 0.4)]
    facts += [("edge", y, "t", z) for y in witnesses for z in [*some("i", 0.85), *some("j", 0.3)]]
    return Case(tuple(axioms), tuple(facts), tuple(map(Closure, closed)), query)
