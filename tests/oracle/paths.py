"""Horn cases in which a query's cycles run along transitive properties through unnamed things."""

from random import Random

from .case import Case, Query
from .chase import chase_answers
from .terms import edge, inverse

CLASSES, PROPERTIES, NAMES = "ABCD", "rst", "abc"


def paths_case(seed):
    """Mostly with a query whose answers need unnamed things."""
    random = Random(f"paths {seed}")

    def role(inverted=0.2):
        chosen = random.choice(PROPERTIES)
        return inverse(chosen) if random.random() < inverted else chosen

    def concept():
        return random.choice(CLASSES)

    axioms = [("transitive", each) for each in random.sample(PROPERTIES, random.randint(1, 3))]
    axioms += [("sub", each, ("some", role(), concept())) for each in ("A", concept(), concept())]
    axioms += [("subproperty", role(0), role()) for _ in range(random.randint(0, 2))]
    if random.random() < 0.35:
        axioms.append(("sub", concept(), ("value", role(), random.choice(NAMES))))
    if random.random() < 0.1:
        axioms.append(("sub", concept(), ("self", role(0))))
    facts = [("type", "a", "A"), ("type", random.choice(NAMES), concept())]
    facts += [edge(random.choice(NAMES), role(), random.choice(NAMES)) for _ in range(random.randint(0, 2))]

    def query():
        terms = ["?x", "?y", "?z", "?w", "?v"][: random.randint(3, 5)]
        pairs = [(random.choice(terms[:place]), term) for place, term in enumerate(terms) if place]
        pairs += [random.sample(terms, 2) for _ in range(random.randint(1, 2))]
        atoms = [edge(one, role(0.3), other) for one, other in pairs]
        atoms += [("type", random.choice(terms[1:]), concept()) for _ in range(random.randint(0, 2))]
        return Query(tuple(terms[: random.choice((1, 1, 2))]), (tuple(dict.fromkeys(atoms)),))

    for _ in range(40 if seed % 3 else 2):
        case = Case(tuple(axioms), tuple(facts), (), query(), tuple(NAMES))
        if chase_answers(case, 3) != chase_answers(case, 0):
            break
    return case
