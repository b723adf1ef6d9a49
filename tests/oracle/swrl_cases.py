"""Seeded cases with SWRL rules among the gadgets of OWL 2 DL. `dl_gadgets` explains the templates."""

from dataclasses import replace
from random import Random

from .case import Case, Closure, Query
from .dl import FINITE, Noise, dl_case, joined
from .dl_gadgets import EQUALITY, instantiate, templates
from .grammar import Grammar
from .repairs import removable_facts
from .restrictions import has_clear_equality, has_finite_countermodels, may_merge
from .scoped import BASIC, SHOI, VALUES
from .search import certain_answers
from .terms import MOST_NAMED_VALUE, edge

SWRL_KINDS = ("swrl", "swrl-names", "swrl-merges", "swrl-dirty")

RULES = templates("""
    (sub A (or B C)) (rule (if (type ?x B) (edge ?x r ?y)) (then (edge ?y s ?x))) (type a A) (edge a r b)
    (rule (if (type ?x C) (edge ?x r [?y|b])) (then (edge b s ?x))) (select ?x ?y (where (edge ?x s ?y)))

    (sub A (some r B)) (rule (if (edge ?x r ?y) (type ?y B)) (then (type ?x C))) (type a A)
    [(closed B) (type b B) (type c B)|(sub B (one b c))|] (select ?x (where (type ?x C)))

    (sub A (some r B)) (rule (if (type ?x B)) (then [(type ?x (bottom))|(type ?x C)|])) (type a A)
    (type b (or B D)) (select ?x (where [(type ?x D)|(edge ?x r ?y) (type ?y C)]))

    (transitive r) (sub A (some r (value r b))) (type a A) (edge c s b)
    (rule (if (edge ?x r ?y) (edge ?z s ?y)) (then (edge ?x t ?z))) (select ?x ?y (where (edge ?x t ?y)))

    (chain t r s) (rule (if (edge ?x p ?y)) (then (edge ?x r ?y))) (edge a p b) (type b (some s B))
    (sub (some t B) C) (rule (if (type ?x [C|(some t B)])) (then (type ?x D))) (select ?x (where (type ?x D)))

    (closed s) (edge a s b) (type a (or B C)) (type c (or B C)) (edge a r b) (edge c r b)
    (rule (if (type ?x B) (edge ?x r ?y)) (then (edge ?x s ?y))) (select ?x (where (type ?x C)))

    (edge a r c) (edge b r c) [(disjoint A B) (type a A) (type b B)|(type a (or A B))|]
    (rule (if (edge ?x r ?z) (edge ?y r ?z) (different ?x ?y)) (then (edge ?x s ?y)))
    (select ?x ?y (where (edge ?x s ?y)))

    (rule (if (edge ?x r ?y) (edge ?y r ?z) (different ?x ?z)) (then (edge ?x r ?z))) (edge a r b)
    (edge b r a) (edge b r c) (select ?x ?y (where (edge ?x r ?y)))

    (rule (if (type ?x A) (edge ?x r ?y)) (then (same ?x ?y))) (type a (or A B)) (edge a r b) (type b C)
    (select ?x (where (type ?x [B|(or B C)])))

    (sub A (some u [(one 1 2)|(integer (> 0) (< 3))|(integer (> 0))|(top)])) (type a A) (edge b u 3)
    (rule (if (edge ?x u ?m) [(> ?m 0)|(< ?m 2)|]) (then (type ?x B))) (select ?x (where (type ?x B)))

    (edge a u [0|1]) (type a (or A B)) (sub (some u (integer (> 2))) C)
    (rule (if (type ?x A) (edge ?x u ?m) (plus ?n ?m 1) (<= ?n 3)) (then (edge ?x u ?n)))
    (rule (if (type ?x B)) (then (edge ?x u [3|2]))) (select ?x (where (type ?x C)))

    (edge a u 1) (edge b u 2) (type a (or A B)) (type b (or A B)) [(functional v) (edge a v 2)|(closed v)|
    (range v (integer (< 3)))|(sub (top) (some v (one 2))) (functional v)] (select ?x (where (type ?x B)))
    (rule (if (type ?x A) (edge ?x u ?m) (plus ?n ?m 1) (<= ?n 4)) (then (edge ?x v ?n)))

    (edge a r b) (edge b u 2) (edge c u 1) (sub (some v (integer (> 1))) B)
    (rule (if (edge ?x r ?y) (edge ?y u ?m)) (then (edge ?x v ?m)))
    (select ?x [(where (type ?x B))|?m (where (edge ?x v ?m))])
""")

MERGES = templates("""
    (rule (if (edge ?x u ?m) (edge ?y u ?n) (= ?m ?n)) (then (same ?x ?y))) (edge a u 1) (edge b u [1|1|2])
    (type a A) (select ?x (where (type ?x A)))

    (rule (if (type ?x A) (edge ?x r ?y)) (then (same ?x ?y))) (sub B (some s C)) (domain s A) (type a B)
    (edge a r b) (edge b r c) (select ?x (where (type ?x B)))

    (functional s) (rule (if (edge ?x r ?y) (edge ?y r ?z)) (then (edge ?x s ?z))) (edge a r b) (edge b r c)
    (edge a s d) (type d A) (select ?x (where (type ?x A)))

    (rule (if (edge ?x r ?y) (different ?x ?y)) (then (type ?x B))) (edge a r b) (edge c r d)
    (rule (if (edge ?x s ?y)) (then (same ?x ?y))) (edge a s b) (select ?x (where (type ?x B)))

    (key A v) (type a A) (type b A) (type a B) (edge a u 1) (edge b v 2)
    (rule (if (edge ?x u ?m) (plus ?n ?m 1) (<= ?n 4)) (then (edge ?x v ?n))) (select ?x (where (type ?x B)))
""")


def random_rule(grammar, may_merge_names):
    random = grammar.random
    things = ["?x", "?y", "?z"][: random.choice((1, 2, 2, 3))]

    def thing():
        return grammar.individual() if grammar.chance(0.1) else random.choice(things)

    def about_things():
        if grammar.chance(0.5):
            return ("type", thing(), grammar.concept(random.choice((0, 0, 1))))
        return edge(thing(), grammar.role(), thing())

    body = [
        edge(random.choice(things[:place]), grammar.role(), things[place]) for place in range(1, len(things))
    ]
    body += grammar.some_of(about_things, 0 if body else 1, 1)
    head = [about_things()]
    if grammar.data_properties and grammar.chance(0.6):
        body.append(("edge", thing(), grammar.data_property(), value := "?m"))
        if grammar.chance(0.4):
            body += [("plus", value := "?n", "?m", 1), ("<=", "?n", MOST_NAMED_VALUE)]
        if grammar.chance(0.3):
            body += [
                ("edge", thing(), grammar.data_property(), "?k"),
                (random.choice(("=", "=", "<", "!=")), value, "?k"),
            ]
        elif grammar.chance(0.5):
            body.append(random.choice(((">", value, grammar.literal()), ("in", value, grammar.data_range()))))
        if grammar.chance(0.5):
            head = [
                random.choices(
                    [("edge", thing(), grammar.data_property(), value), ("in", value, grammar.data_range())],
                    (5, 1),
                )[0]
            ]
    if len(things) > 1:
        body += [
            (random.choice(("different", "different", "same")), *random.sample(things, 2))
        ] * grammar.chance(0.2)
        if grammar.chance(0.12):
            head = [(random.choice(("same", "different")) if may_merge_names else "different", *things[:2])]
    random.shuffle(body)
    return ("rule", ("if", *body), ("then", *head[: random.choice((1,) * 11 + (0,))]))


def with_rules(case, grammar, may_merge_names=True):
    """At times the query is about what the last rule concludes."""
    rules = grammar.some_of(
        lambda: random_rule(grammar, may_merge_names), 0 if "(rule" in str(case) else 1, 2
    )
    case = joined([case, Case(rules)])
    match rules[-1][2][1:] if rules and grammar.chance(0.5) else ():
        case [("type", _, str(name))]:
            return replace(case, query=Query(("?x",), ((("type", "?x", name),),)))
        case [("edge", _, name, _)]:
            return replace(case, query=Query(("?x", "?y"), ((("edge", "?x", name, "?y"),),)))
    return case


def forbidding_a_conclusion(case, random):
    concluded = [atom for each in case.axioms if each[0] == "rule" for atom in each[2][1:]]
    match random.choice(concluded or [()]):
        case ("type", _, name) | ("edge", _, name, _) if isinstance(name, str) and random.random() < 0.5:
            return joined([case, Case(closures=(Closure(name),))])
        case ("type" | "edge", *_) as atom:
            return joined([case, Case((("rule", ("if", atom), ("then",)),))])
    return case


def swrl_case(kind, seed):
    """Mostly one whose rules change its rows."""
    random = Random(f"{kind} {seed}")
    tries = random.choice((1, 5, 5))
    for attempt, case in enumerate(candidates(kind, random), 1):
        rules = [each for each in case.axioms if each[0] == "rule"]
        rows = certain_answers(case) if attempt < tries else None
        is_wanted = rows is None if kind == "swrl-dirty" else rows is not None
        if attempt == tries or (is_wanted and rows != certain_answers(case.without(*rules))):
            break
    return case


def candidates(kind, random):
    while True:
        if kind in ("swrl", "swrl-names"):
            pool = FINITE + BASIC + VALUES + RULES * 8 + EQUALITY * (kind == "swrl-names")
            case = dl_case("dl" if kind == "swrl" else "dl-names", f"swrl {random.random()}", pool)
            noise = Noise(random, case)
            noise.individuals = case.individuals  # a new name would not be said to differ from the others
            if len(case.individuals) > 1 and has_finite_countermodels(case := with_rules(case, noise)):
                yield case
            continue
        grammar = Grammar(random, SHOI | {"integer"}, "ABCD")
        planted = instantiate(random.choice(MERGES if kind == "swrl-merges" else RULES), random)
        noise = Case(grammar.some_of(grammar.axiom, 0, 2), grammar.some_of(grammar.fact, 1, 3))
        case = with_rules(joined([planted, noise]), grammar, kind == "swrl-merges")
        if kind == "swrl-dirty":
            case = forbidding_a_conclusion(case, random)
        case = replace(case, declared=tuple(case.individuals))
        if kind == "swrl-merges" and has_clear_equality(case):
            yield case
        elif kind == "swrl-dirty" and not may_merge(case) and len(removable_facts(case)) < 10:
            yield replace(case, on_clash="set-aside")
