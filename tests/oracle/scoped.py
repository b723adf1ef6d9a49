"""Seeded cases with closures that have a scope. `dl_gadgets` explains the templates."""

from dataclasses import replace
from random import Random

from .case import Case
from .dl import FINITE, Noise, dl_case, joined
from .dl_gadgets import EQUALITY, instantiate, templates
from .grammar import Grammar, disguise
from .restrictions import has_clear_equality, is_c_acyclic, is_owl_dl
from .search import certain_answers
from .terms import DATA_PROPERTIES, OBJECT_PROPERTIES, inverse, is_class

SCOPED_KINDS = ("scoped", "dl-scoped")
SHOI = frozenset(
    {"type", "edge", "not", "and", "or", "some", "all", "one", "value", "inv", "equivalent", "disjoint"}
    | {"domain", "range", "subproperty", "inverse", "symmetric", "transitive"}
)

BASIC = templates("""
    (sub A (some r B)) (type a A) (type c A) (edge a r b) (edge c r d)
    [(complete a r)|(closed-on r C) (type a C)|(closed-on r (value r b))|(closed-on r (not C))]
    (select ?x (where (type ?x B)))

    (sub A (some r B)) (sub A (or C D)) (closed-on r C) [(closed-on r D)|(closed-on r (not C))|] (type a A)
    (edge a r b) (select ?x (where (type ?x B)))

    (sub A (some r B)) (sub A (or C D)) (closed-on [r|r|(inv r)] [C|(not D)]) (type a A)
    (select ?x (where (type ?x D)))

    (sub A (or B C)) (type a A) (type b A) (type c C) (edge a r c)
    [(complete a C)|(closed-on C (some r C))|(closed-on C (not B))] (select ?x (where (type ?x B)))

    (sub A (some r (and B C))) (closed-on B [C|(some (inv r) A)|D]) (type a A) (type b B)
    [(select ?x ?y (where (edge ?x r ?y)))|(select ?x (where (type ?x C)))]

    (sub A (some r B)) (closed-on (inv r) [B|(or B C)|C]) (type a A) (edge a r b) [(edge c r d)|]
    (select ?x (where (type ?x B)))

    (sub A (some s B)) (sub B (some r C)) (closed-on r [B|(some (inv s) (top))]) (type a A) (edge b r c)
    [(select ?x ?y (where (edge ?x s ?y)))|(select ?x (where (type ?x C)))]

    (sub A (some s B)) (closed-on r B) (sub (all r C) D) (type a A) [(edge b r c)|] [(type c C)|]
    (select ?x (where (edge ?x s ?y) (type ?y D)))

    (sub (all r A) B) (edge a r b) (type b A) (edge c r b) [(complete a r)|(closed-on r (some s (top)))]
    (edge [a|c|d] s b) (select ?x (where (type ?x B)))

    (subproperty r [s|s|(inv s)]) (sub A (some r (top))) (type a A) (edge a s b) (edge c s a)
    (complete a [s|s|(inv s)]) (select ?x ?y (where (edge ?x r ?y)))

    (transitive r) (complete a r) (edge a r b) (edge a r c) (sub A (some r B)) (type b A) (disjoint A B)
    [(select ?x (where (type ?x B)))|(select ?x ?y (where (edge ?x r ?y)))]

    (symmetric r) (complete a r) (sub A (some r (one a b))) (type c A) (select ?x ?y (where (edge ?x r ?y)))

    (sub A (some r (or B C))) (sub B (value s b)) (complete b (inv s)) (type a A) [(edge c s b)|]
    (select ?x (where (edge ?x r ?y) (type ?y C)))

    (closed-on r (all r B)) (sub A (some r (top))) (type a A) (sub (some r (not B)) C)
    (select ?x (where (type ?x C)))

    (sub C B) (closed B entailed) (type b C) (sub A (or B D)) (type a A) (complete [a|b|b] D)
    (select ?x (where (type ?x D)))
""")

VALUES = templates("""
    (sub (all u (integer (< 3))) B) (edge a u 2) (edge b u [2|3]) (type a A) [(complete a u)|(closed-on u A)]
    (select ?x (where (type ?x B)))

    (sub A (or B (some u (integer (> 1))))) (type a A) (type b A) (edge a u [1|1|2])
    (closed-on u [(one a)|(some u (top))|(not B)]) (select ?x (where (type ?x B)))

    (subproperty v u) (sub A (some v (top))) (type a A) (edge a u 1) [(edge a u 2)||] (closed-on u A)
    (select ?x ?y (where (edge ?x v ?y)))

    (sub A (some r B)) (sub B (some u (top))) (closed-on u B) (type a A) (edge b u 1)
    (select ?x ?y (where (edge ?x r ?y)))

    (closed-on C (some u (integer (>= 2)))) (sub A (or B C)) (type a A) (type b A) (edge a u 2) (edge b u 1)
    (select ?x (where (type ?x B)))
""")

BEYOND_SHOI = templates("""
    (sub A (min 2 r B)) (type a A) (edge a r b) (edge a r c) [(edge a r d)||]
    [(complete a r)|(closed-on r (min 2 r (top)))|(closed-on (inv r) B)] (select ?x (where (type ?x B)))

    (sub (max [1|2] r (top)) B) (edge a r b) (edge c r b) (edge c r d) (type a A) (type c (or A C))
    (closed-on r A) [(closed-on r C)|] (select ?x (where (type ?x B)))

    (sub A (min # r (top))) (sub A (or B C)) (closed-on r C) (type a A) (edge a r b)
    (select ?x (where (type ?x B)))

    (sub A (some s B)) (sub B (value r b)) (complete b (inv r)) (edge c r b) [(edge d r b)||] (type a A)
    (select ?x ?y (where (edge ?x s ?y)))

    (chain t r s) (complete a t) (sub A (some r (some s B))) (type a A) (edge a t b) [(edge a t c)||]
    (select ?x (where (type ?x B)))

    (chain t r s) (closed-on (inv t) B) (sub A (or C (some r (some s B)))) (type a A) [(edge c t b)|]
    (select ?x (where (type ?x C)))

    (chain t r s) (closed-on [r|s] B) (sub A (and B (some r (and B (some s C))))) (type a A) (edge a r b)
    (edge b s c) [(select ?x (where (type ?x C)))|(select ?x (where (edge ?x t ?y) (type ?y C)))]

    (sub A (some s (and B (self r)))) (closed-on [r|(inv r)] B) (type a A) (edge b r b) (edge c r b)
    (select ?x ?y (where (edge ?x s ?y)))

    (reflexive r) (closed-on r B) (sub A (some s B)) (type a A) (edge b r b)
    (select ?x ?y (where (edge ?x s ?y)))

    (closed-on B (self r)) (sub A (and (self r) (or B C))) (type a A) (select ?x (where (type ?x C)))

    (sub A (and (max 1 r (top)) (some s B))) (subproperty s r) (closed-on r C) (type a A) (edge a r b)
    [(type a C)|] (select ?x (where (type ?x B)))

    (sub A (some r (min 2 u (top)))) (range r B) (closed-on u B) (edge b u 1) (edge b u 2) (edge c u 1)
    (type a A) (select ?x ?y (where (edge ?x r ?y)))
""")


def scoped_case(kind, seed):
    """Mostly one that has a model, and rows that it owes to its scopes."""
    random = Random(f"{kind} {seed}")
    ambition = random.choices((0, 1, 2), (1, 2, 7))[0]
    candidates = dl_candidates(random, seed) if kind == "dl-scoped" else shoi_candidates(random)
    for attempt, case in enumerate(filter(is_owl_dl, candidates)):
        if ambition == 0 or (
            scopes_add_rows(case) if ambition == 2 and attempt < 6 else certain_answers(case) is not None
        ):
            break
    return case


def scopes_add_rows(case):
    rows = certain_answers(case)
    return bool(rows) and rows != certain_answers(case.without(*case.scopes))


def random_scope(grammar, case):
    """On a predicate that the case uses."""
    properties = case.names((OBJECT_PROPERTIES + DATA_PROPERTIES).__contains__)
    predicate = grammar.random.choice(case.names(is_class) + properties * 2 or [grammar.name()])
    if predicate in OBJECT_PROPERTIES and grammar.chance(0.35):
        predicate = inverse(predicate)
    if grammar.chance(0.35):
        return ("complete", grammar.individual(), predicate)
    return ("closed-on", predicate, grammar.concept(grammar.random.choice((0, 1, 1, 2))))


def with_scopes(case, grammar):
    scopes = grammar.some_of(lambda: random_scope(grammar, case), 0 if case.scopes else 1, 2)
    return joined([case, Case(scopes)])


def shoi_candidates(random):
    template = random.choice(BASIC + VALUES)
    grammar = Grammar(random, SHOI | {"integer"} if template in VALUES else SHOI)
    while True:
        planted = disguise(instantiate(template, random), grammar)
        noise = Case(
            grammar.some_of(grammar.axiom, 0, 3),
            grammar.some_of(grammar.fact, 1, 5),
            grammar.some_of(grammar.closure, 0, 1) if grammar.chance(0.3) else (),
        )
        case = with_scopes(joined([planted, noise]), grammar)
        if grammar.chance(0.3):
            case = replace(case, query=grammar.tree_query(most_edges=3))
        if is_c_acyclic(case) and has_clear_equality(case):
            yield replace(case, declared=tuple(case.individuals))


def dl_candidates(random, seed):
    """Odd seeds have no unique names. The gadgets that force infinite models are left out."""
    kind, own = ("dl-names", EQUALITY * 2) if seed % 2 else ("dl", ())
    pool = FINITE + own + BEYOND_SHOI * 3 + BASIC + VALUES
    while True:
        case = dl_case(kind, f"scoped {random.random()}", pool)
        noise = Noise(random, case)
        noise.individuals = case.individuals  # a new name would not be said to differ from the others
        if len(case.individuals) > 1:
            narrowed = [each for each in case.closures if noise.chance(0.6)]
            scopes = tuple(("closed-on", each.predicate, noise.concept(1)) for each in narrowed)
            yield with_scopes(joined([case.without(*narrowed), Case(scopes)]), noise)
