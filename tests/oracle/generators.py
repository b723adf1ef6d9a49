"""Seeded random cases: a gadget under shuffled names, at times damaged, among random statements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from random import Random

from . import gadgets
from .assignments import assignment_case
from .case import Case
from .chase import Chase, chase_answers
from .dirty import DIRTY_KINDS, dirty_case
from .dl import DL_KINDS, dl_case
from .grammar import Grammar, disguise, variables_of
from .paths import paths_case
from .restrictions import has_clear_equality, has_finite_countermodels, is_c_acyclic, is_owl_dl
from .scoped import SCOPED_KINDS, scoped_case
from .search import certain_answers
from .swrl_cases import SWRL_KINDS, swrl_case
from .terms import TOP, is_class, substitute, subterms, tags

ALCH = frozenset(
    {"type", "edge", "top", "bottom", "not", "and", "or", "some", "all"}
    | {"sub", "equivalent", "disjoint", "domain", "range", "subproperty"}
)
ALCHI = ALCH | {"inv", "inverse", "symmetric"}
ALCHOI = ALCHI | {"one", "value"}
SHI = ALCHI | {"transitive"}
SHOI = ALCHOI | {"transitive"}
COUNTING = frozenset({"min", "max", "exactly", "functional"})
OWL = (
    SHOI
    | COUNTING
    | {"same", "different", "no-edge", "self", "disjoint-union", "key", "chain", "disjoint-properties"}
    | {"inverse-functional", "asymmetric", "reflexive", "irreflexive"}
)
DATA = ALCHI | {"integer", "<", "<=", ">", ">="}


def is_tiny(case):
    """At most three flat ALCHOI axioms over three classes and one nominal, and a query of two atoms."""
    sides = [side for axiom in case.axioms for side in axiom[1:] if isinstance(side, tuple)]
    nested = [part for side in sides for part in side[1:] if tags([part]) - {"inv", "one", "top"}]
    nominals = {
        name
        for term in subterms(case.axioms)
        if isinstance(term, tuple) and term[0] == "one"
        for name in term[1:]
    }
    return (
        1 <= len(case.axioms) <= 3
        and not nested
        and len(nominals) <= 1
        and len(case.names(is_class)) <= 3
        and len(case.query.atoms) <= 2
        and all(is_class(fact[2]) for fact in case.facts if fact[0] == "type")
        and is_c_acyclic(case)
    )


def is_lite(case):
    return all(
        term[2] == TOP for term in subterms(case.axioms) if isinstance(term, tuple) and term[0] == "some"
    )


def is_horn(case):
    existentials = sum(term[0] == "some" for term in subterms(case.axioms) if isinstance(term, tuple))
    # The chase grows exponentially, with the number of existentials as its base.
    return existentials <= 4 and not Chase(case, depth=0).skipped


@dataclass(frozen=True)
class Profile:
    constructs: frozenset
    gadgets: tuple
    accepts: Callable = is_c_acyclic
    closures: bool = True
    axiom: Callable = Grammar.axiom
    query: Callable = partial(Grammar.tree_query, most_edges=3)  # noqa: RUF009 (immutable)
    answers: Callable = certain_answers
    classes: str = "ABCDE"
    most_axioms: int = 4  # besides the gadget's
    project_all: bool = False
    crowd: bool = False
    gadget_constructs: frozenset = frozenset()  # allowed in gadgets and data restrictions only

    def admits(self, case):
        return (
            tags(case.axioms + case.facts) <= self.constructs | self.gadget_constructs
            and (self.closures or not case.closures)
            and self.accepts(case)
        )


BASIC = gadgets.OPEN + gadgets.NOMINAL + gadgets.CLOSED
ANY_SHAPE = {"accepts": lambda case: True, "query": Grammar.cyclic_query, "most_axioms": 3}
HORN = ANY_SHAPE | {
    "accepts": is_horn,
    "axiom": Grammar.horn_axiom,
    "answers": chase_answers,
    "closures": False,
}
TINY = Profile(
    ALCHOI - {"value"},
    BASIC,
    is_tiny,
    axiom=Grammar.flat_axiom,
    query=partial(Grammar.tree_query, most_edges=1),
    classes="ABC",
    most_axioms=2,
)
PROJECTED = Profile(SHI, gadgets.OPEN, lambda case: True, closures=False, project_all=True, most_axioms=3)

# A kind takes its profiles in turn, by `seed % len(profiles)`.
KINDS = {
    "shoi": (Profile(SHOI, BASIC + gadgets.CLOSED),),
    "tiny": (TINY, replace(TINY, closures=False)),
    "shi": (PROJECTED,),
    "dl-lite-bool": (
        replace(PROJECTED, constructs=SHI - {"all", "equivalent"}, accepts=is_lite, axiom=Grammar.lite_axiom),
    ),
    "owl": (Profile(OWL, gadgets.OWL),),
    "data": (Profile(DATA, gadgets.DATA, gadget_constructs=COUNTING | {"one", "value", "no-edge", "key"}),),
    "cyclic": (
        Profile(ALCH, gadgets.CYCLIC, closures=False, **ANY_SHAPE),
        Profile(ALCHI, gadgets.CYCLIC, closures=False, **ANY_SHAPE),
        Profile(ALCHOI, gadgets.CYCLIC + gadgets.JOINED * 4, **ANY_SHAPE),
    ),
    "horn-cyclic": (Profile(ALCH, gadgets.CYCLIC, **HORN), Profile(ALCHI, gadgets.CYCLIC, **HORN)),
    "counting": (Profile(OWL, (), axiom=Grammar.counting_axiom, classes="ABCD", most_axioms=5),),
    "chains": (Profile(OWL, (), axiom=Grammar.chain_axiom, classes="ABC", most_axioms=5),),
    "el": (
        Profile(OWL, (), closures=False, axiom=Grammar.el_axiom, most_axioms=8),
        Profile(OWL, (), axiom=Grammar.el_axiom, most_axioms=8),
    ),
    "universal": (Profile(SHOI, gadgets.UNIVERSAL, gadget_constructs=frozenset({"universal"})),),
    "merges": (Profile(OWL, gadgets.MERGES, most_axioms=2),),
    "crowd": (
        Profile(SHOI, BASIC, crowd=True, most_axioms=3),
        Profile(OWL, gadgets.OWL, crowd=True, most_axioms=3),
    ),
}


def generate(kind, seed):
    """The case of one of the kinds that this package exports, or of `assignments` or `paths`.

    By `seed % 3`, `cyclic` is ALCH, ALCHI, or ALCHOI with closures. For even and odd seeds, `horn-cyclic`
    is Horn-ALCH or Horn-ALCHI, `crowd` is like `shoi` or `owl`, and `tiny` may have closures or has none.
    """
    if kind in DL_KINDS:
        return dl_case(kind, seed)
    if kind in SCOPED_KINDS:
        return scoped_case(kind, seed)
    if kind in DIRTY_KINDS:
        return dirty_case(kind, seed)
    if kind in SWRL_KINDS:
        return swrl_case(kind, seed)
    if kind == "paths":
        return paths_case(seed)
    if kind == "assignments":
        cases = (assignment_case(f"{seed} {attempt}") for attempt in count())
        return next(filter(has_clear_equality, cases))
    profile = KINDS[kind][seed % len(KINDS[kind])]
    random = Random(f"{kind} {seed}")
    grammar = Grammar(random, profile.constructs, profile.classes)
    # Decided once, or the retries would favour the gadgets and queries that most easily have answers.
    gadget = random.choice(usable_gadgets(profile)) if profile.gadgets and grammar.chance(0.75) else None
    own_query = gadget is None or grammar.chance(0.3)
    retries = 12 if grammar.chance(0.8) else 0
    while True:
        case = draw(profile, grammar, gadget, own_query)
        if (
            profile.admits(case)
            and is_owl_dl(case)
            and has_finite_countermodels(case)
            and has_clear_equality(case)
        ):
            if retries == 0 or profile.answers(case) not in (None, plain_answers(case)):
                return case
            retries -= 1


def plain_answers(case):
    """What a store without reasoning returns."""
    facts = tuple(fact for fact in case.facts if fact[0] == "edge" or is_class(fact[2]))
    return chase_answers(Case(facts=facts, query=case.query, declared=tuple(case.individuals)))


@cache
def usable_gadgets(profile):
    return [gadget for gadget in profile.gadgets if profile.admits(gadget)]


def draw(profile, grammar, gadget, own_query):
    planted = disguise(gadget, grammar) if gadget else Case()
    extra = 0 if gadget else min(2, profile.most_axioms - 1)
    axioms = planted.axioms + grammar.some_of(
        partial(profile.axiom, grammar), extra, profile.most_axioms + extra
    )
    facts = planted.facts + grammar.some_of(grammar.fact, 1 + 2 * extra, 4 + 2 * extra)
    closures = planted.closures + (
        grammar.some_of(grammar.closure, 0, 1 + extra // 2) if profile.closures else ()
    )
    query = profile.query(grammar) if own_query else planted.query
    if profile.project_all:
        query = replace(query, variables=variables_of(query.atoms))
    individuals = tuple(grammar.individuals)
    if profile.crowd:
        facts, individuals = multiply(facts, grammar)
    closures = {closure.predicate: closure for closure in reversed(closures)}.values()
    return Case(
        tuple(dict.fromkeys(axioms)), tuple(dict.fromkeys(facts)), tuple(closures), query, individuals
    )


def multiply(facts, grammar):
    """Grow to 8-12 individuals by copying some, alone or in pairs, then make a few copies differ."""
    random = grammar.random
    individuals = list(grammar.individuals)
    fresh = list("efghijkl"[: random.randint(4, 8)])
    models = random.sample(individuals, 2)
    copies = []
    while fresh:
        originals = random.sample(models, min(len(fresh), random.randint(1, 2)))
        mapping = {original: fresh.pop(0) for original in originals}
        individuals += mapping.values()
        copies += [
            substitute(fact, mapping) for fact in facts if fact[0] != "same" and not grammar.chance(0.04)
        ]
    everyone = Grammar(random, grammar.constructs, grammar.classes, individuals)
    return (*facts, *copies, *everyone.some_of(everyone.fact, 0, 2)), tuple(individuals)
