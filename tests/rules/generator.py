"""Small random cq-programs, for `reference` and as text."""

from random import Random

from tests.oracle import Case, Closure, certain_answers

from .reference import CONSTANTS, Ask, Rule, variables_of

CLASSES = ("A", "B", "C")
ARITIES = {"p": 1, "q": 1, "-p": 1, "e": 2, "s": 0}


def generate(seed):
    """Odd seeds lean to loops through inputs, and even ones to joins for the optimiser."""
    random = Random(seed)
    while certain_answers(case := ontology(random)) is None:
        pass
    predicates = ["p", "q", random.choice(["p", "-p", "e", "s"])]
    lists = [inputs(random, predicates) for _ in range(2)] + [()] * (1 if seed % 2 else 5)
    rules = [rule(random, predicates, lists, joins=not seed % 2) for _ in range(random.randint(2, 4))]
    for _ in range(random.randint(0, 2)):
        heads = (atom(random, predicates, CONSTANTS) for _ in range(random.randint(1, 2)))
        rules.append(Rule(tuple(heads)))
    if seed % 4 == 1:
        # A loop that holds only under one choice, where the minimality check has work to do.
        name, start = random.choice(CLASSES), random.choice(CONSTANTS)
        loop = Ask("union", ((("type", "X", name),),), ((name, "+=", "p"),))
        rules += [Rule((("p", "X"),), (loop,)), Rule((("p", start), ("q", start)))]
    return case, rules


def ontology(random):
    def axiom():
        a, b, c = random.sample(CLASSES, 3)
        return random.choice(
            [
                ("sub", a, b),
                ("disjoint", a, b),
                ("sub", a, ("or", b, c)),
                ("sub", ("and", a, b), c),
                ("sub", a, ("some", "r", b)),
                ("sub", ("some", "r", a), b),
                ("sub", a, ("all", "r", b)),
            ]
        )

    def fact():
        x, y = random.choices(CONSTANTS, k=2)
        return random.choice([("type", x, random.choice(CLASSES)), ("edge", x, "r", y)])

    return Case(
        axioms=tuple({axiom(): None for _ in range(random.randint(1, 3))}),
        facts=(*(("type", name, "D") for name in CONSTANTS), *(fact() for _ in range(random.randint(1, 4)))),
        closures=(Closure(random.choice([*CLASSES, "r"])),) if random.random() < 0.25 else (),
    )


def inputs(random, predicates):
    sources = random.choices([each for each in predicates if ARITIES[each]], k=random.randint(1, 2))
    return tuple(
        (
            "r" if ARITIES[source] == 2 else random.choice(CLASSES),
            random.choice(["+=", "+=", "+=", "-=", "&="]),
            source,
        )
        for source in sources
    )


def atom(random, predicates, terms):
    name = random.choice(predicates)
    return (name, *random.choices(terms, k=ARITIES[name]))


def ask(random, lists, terms):
    def triple(terms):
        x, y = random.choices(terms, k=2)
        return random.choice([("type", x, random.choice([*CLASSES, "D"])), ("edge", x, "r", y)])

    given, kind = (
        random.choice(lists),
        random.choices(["one", "many", "two", "no", "sub"], [8, 4, 2, 3, 1])[0],
    )
    if kind == "no":
        return Ask("no", ((triple(terms),),), given)
    if kind == "sub":
        return Ask(random.choice(["sub", "no-sub"]), ((("sub", *random.sample(CLASSES, 2)),),), given)
    if kind == "two":
        x = random.choice(terms)
        choices = [*((("type", x, name),) for name in CLASSES), (("edge", x, "r", "?u"),)]
        return Ask("union", tuple(random.sample(choices, 2)), given)
    triples = (
        (triple(terms),) if kind == "one" else (triple([*terms, "?u", "?u"]), triple([*terms, "?u", "?u"]))
    )
    return Ask("union", (triples,), given)


def rule(random, predicates, lists, joins):
    def literal(terms):
        return ask(random, lists, terms) if random.random() < 0.7 else atom(random, predicates, terms)

    terms = ["X", "X", "Y", "Y", "Z", "a"] if joins else ["X", "X", "X", "Y", "a", "b"]
    positive = [literal(terms) for _ in range(random.randint(2, 3) if joins else random.randint(0, 2))]
    if not positive:
        positive.append(Ask("union", ((("type", "X", "D"),),)))
    bound = [*variables_of(positive) * 3, *CONSTANTS]
    return Rule(
        head=tuple(atom(random, predicates, bound) for _ in range(random.choices([0, 1, 2], [1, 12, 4])[0])),
        positive=tuple(positive),
        negative=tuple(literal(bound) for _ in range(random.random() < 0.4)),
        tests=tuple(
            (random.choice(bound), random.choice(["=", "!="]), random.choice(bound))
            for _ in range(random.random() < (0.5 if joins else 0.1))
        ),
    )


def program_text(rules):
    # An input may be a predicate that no rule mentions, so each is declared by a rule that never fires.
    declared = [
        f"{atom_text((name, *'a' * arity))} :- #false."
        for name, arity in ARITIES.items()
        if name in used(rules)
    ]
    return "\n".join([*map(rule_text, rules), *declared])


def used(rules):
    asks = [each for rule in rules for each in (*rule.positive, *rule.negative) if isinstance(each, Ask)]
    return {source for each in asks for _, _, source in each.inputs}


def rule_text(rule):
    body = [
        *map(literal_text, rule.positive),
        *(f"not {literal_text(each)}" for each in rule.negative),
        *(f"{term_text(left)} {sign} {term_text(right)}" for left, sign, right in rule.tests),
    ]
    return f"{' ; '.join(map(atom_text, rule.head))} :- {', '.join(body)}."


def term_text(term):
    return term if term[0] in "XYZ?" else f":{term}"


def atom_text(atom):
    return f"{atom[0]}({', '.join(map(term_text, atom[1:]))})" if atom[1:] else atom[0]


def literal_text(literal):
    if not isinstance(literal, Ask):
        return atom_text(literal)
    given = ", ".join(f":{name} {operator} {source}" for name, operator, source in literal.inputs)
    branches = [" . ".join(map(triple_text, branch)) for branch in literal.branches]
    pattern = " UNION ".join(f"{{ {each} }}" for each in branches) if branches[1:] else branches[0]
    return f"{'-' * literal.kind.startswith('no')}&ask[{given}]{{ {pattern} }}"


def triple_text(triple):
    tag, *terms = triple
    words = list(map(term_text, terms))
    return " ".join(
        words if tag == "edge" else [words[0], "a" if tag == "type" else "rdfs:subClassOf", words[1]]
    )
