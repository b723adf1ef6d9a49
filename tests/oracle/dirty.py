"""Seeded cases with clashes that overlap, to be set aside. `dl_gadgets` explains the templates."""

from dataclasses import replace
from random import Random

from .case import Case, Closure, Query
from .dl import joined
from .dl_gadgets import instantiate, templates
from .grammar import Grammar, disguise
from .repairs import removable_facts, repairs
from .restrictions import has_finite_countermodels, is_owl_dl, may_merge
from .scoped import SHOI, random_scope
from .search import certain_answers

DIRTY_KINDS = ("dirty", "dirty-merges")
MOST_FACTS = {"dirty": 11, "dirty-merges": 9}  # the sets to try grow exponentially
NAMES = tuple("abcd")

CLASHES = templates("""
    (disjoint A B) (type a A) (type a B) [(type b A)|(sub C B) (type a C)|]

    (disjoint A B) ([domain|range] r A) (type a B) (edge a r b) [(edge c r a)|(edge a r c)]

    (sub A (all r B)) (disjoint B C) (type a A) (edge a r b) (type b C) [(edge a r c) (type c C)|]

    (closed B) (range r B) (type b B) (edge a r c) [(edge a r b)|]

    (closed B) (sub A (some r B)) (disjoint B C) (type a A) (type b B) (type b C) [(type c B)|]

    (closed r) (sub A (some r [B|(top)])) (type a A) [(edge b r c)|(edge a r b) (type b C) (disjoint B C)]

    (closed s) (subproperty r s) (edge a r b) [(edge a s c)|(edge b s a)]

    (sub A (some r (top))) (type a A) [(complete a r)|(closed-on r B) (type a B)] [(edge b r a)|]

    (closed-on B C) (sub A B) (type a A) (type a C) [(type b B)|]

    (complete b (inv r)) (sub A (value r b)) (type a A) (type c A) (edge c r b)

    (sub A (max 2 r (top))) (type a A) (edge a r b) (edge a r c) (edge a r d)

    (closed r) (sub A ([max 1|exactly 1|min 3] r (top))) (type a A) (edge a r b) (edge a r c)

    (sub A (min 2 r B)) (type a A) [(closed B) (type b B)|(complete a r) (edge a r b)]

    (range u (integer (< 3))) (edge a u 3) [(edge a u 1)|(edge b u 2)]

    (sub A (all u (integer (> 1)))) (type a A) (edge a u 1) [(edge a u 0)|(edge a u 2)]

    (functional u) (edge a u 1) [(edge a u 2)|(edge a u 2) (edge a u 3)|(sub A (value u 2)) (type a A)]

    (sub A (some u (integer (> 1)))) (type a A) (edge a u 1) [(closed u)|(complete a u)|(functional u)]

    (sub A (or B C)) (disjoint B D) (disjoint C [D|E]) (type a A) (type a D) [(type a E)|]

    (sub A (or B C)) (sub B (all r D)) (sub C (all r D)) (disjoint D E) (type a A) (edge a r b) (type b E)

    (sub A (or B C)) (closed B) (closed-on C D) (type a A) (type a D) [(type b B)|]

    (sub A (some r B)) (sub C (all r (not B))) (type a A) (type a C)

    (sub A (some r (some s B))) (sub B (value t b)) (range t C) (disjoint C D) (type a A) (type b D)
    [(type c A)|]

    (transitive r) [(sub A (all r (not A))) (type a A) (type c A)|(closed r)] (edge a r b) (edge b r c)

    [(asymmetric r) (edge b r a)|(no-edge a r b)|(disjoint-properties r s) (edge a s b)] (edge a r b)
""")

# No repair helps, unless a closure allows what the axioms ask for.
HOPELESS = templates("""
    (sub (one a) A) (sub A (some r B)) (sub B (bottom))

    (sub (top) (some r B)) (closed B) [(type b B) (type b C) (disjoint B C)|]

    (sub (one a) (some r (top))) (complete a r) [(edge a r b) (range r A) (closed A)|]
""")

# Rules alone find these merges, whichever facts remain.
MERGES = templates("""
    (same a b) [(different a b)|(different b a)|(same b c) (different a c)|(different a b c)]

    (same a b) (disjoint A B) (type a A) (type b B) [(sub C A) (type a C)|(same b a)|]

    (same a b) (functional u) (edge a u 1) (edge b u 2)

    (functional r) (edge a r b) (edge a r c) [(different b c)|(disjoint A B) (type b A) (type c B)]

    (inverse-functional r) (edge b r a) (edge c r a) [(edge d r a)|]
    [(different b c)|(disjoint A B) (type b A) (type c B)]

    (functional r) (same a b) (edge a r c) (edge b r d) [(different c d)|(different b c d)]

    (functional r) (edge a r b) (edge a r c) (functional u) (edge b u 1) (edge c u 2)

    (key A u) (type a A) (type b A) (edge a u 1) (edge b u 1)
    [(different a b)|(disjoint B C) (type a B) (type b C)]

    (key A r) (domain r A) (edge a r c) (edge b r c) [(different a b)|(irreflexive s) (edge a s b)]

    [(same b c)|(functional r) (edge a r b) (edge a r c)] (type b A)

    (same a b) (closed B) (sub A B) (type a A) [(type b B)|(type c B)]
""")


def dirty_case(kind, seed):
    """Of `dirty-merges`, every third seed has no unique names."""
    random = Random(f"{kind} {seed}")
    grammar = Grammar(random, SHOI)
    pool = CLASHES if kind == "dirty" else MERGES
    first = random.choice(HOPELESS if kind == "dirty" and grammar.chance(0.08) else pool)
    more = random.choice((0, 1, 1, 2, 2, 3) if kind == "dirty" else (0, 0, 1, 1))
    retries = 4 if grammar.chance(0.8) else 0
    while True:
        parts = [disguise(instantiate(each, random), grammar) for each in (first, *random.sample(pool, more))]
        case = joined([*parts, noise(grammar) if kind == "dirty" else horn_noise(grammar)])
        if kind == "dirty" and may_merge(case):
            case = joined([case, Case(facts=(("different", *NAMES),))])
        unique_names = kind == "dirty" or seed % 3 > 0
        case = replace(case, declared=NAMES, unique_names=unique_names, on_clash="set-aside")
        if (
            len(removable_facts(case)) > MOST_FACTS[kind]
            or not is_owl_dl(case)
            or not has_finite_countermodels(case)
        ):
            continue
        found = repairs(case)
        if not found:
            if first in HOPELESS:
                return replace(case, query=query(grammar, case))
            continue
        rest = case.doubting(*sorted(frozenset().union(*found), key=str))
        # With unique names, a model can hang on a merge that is set aside. No answer is right then.
        if certain_answers(rest) is None:
            continue
        if retries and not rest.doubted:
            retries -= 1
            continue
        queries = [query(grammar, case) for _ in range(retries + 1)]
        telling = (each for each in queries if certain_answers(replace(rest, query=each)))
        return replace(case, query=next(telling, queries[0]))


def noise(grammar):
    case = Case(grammar.some_of(grammar.axiom, 0, 2), grammar.some_of(grammar.fact, 1, 3))
    if grammar.chance(0.15):
        return joined([case, Case((random_scope(grammar, case),))])
    return replace(case, closures=(Closure(case.facts[0][2]),)) if grammar.chance(0.15) else case


def horn_noise(grammar):
    def axiom():
        one, other = grammar.random.sample(grammar.classes, 2)
        return grammar.random.choice(
            [
                ("sub", one, other),
                ("sub", one, ("all", grammar.role(), other)),
                ("sub", ("some", grammar.role(), one), other),
                (grammar.tag("domain range"), grammar.property(), one),
                ("subproperty", *grammar.random.sample(grammar.properties, 2)),
            ]
        )

    return Case(grammar.some_of(axiom, 0, 2), grammar.some_of(grammar.fact, 1, 3))


def query(grammar, case):
    """Most often for the predicate of some fact, which shows what was set aside."""
    facts = [fact for fact in case.facts if fact[0] in ("type", "edge")]
    if not facts or grammar.chance(0.3):
        return grammar.tree_query(most_edges=2)
    tag, _, predicate, *_ = grammar.random.choice(facts)
    atom = (tag, "?x", predicate) if tag == "type" else (tag, "?x", predicate, "?y")
    return Query(atom[1::2], ((atom,),))
