"""Seeded cases in all of OWL 2 DL: several gadgets on one vocabulary, among random statements.

Some have only infinite models or countermodels, so a row of `certain_answers` is no proof here.
"""

from dataclasses import replace
from random import Random

from . import dl_gadgets as gadgets
from .case import Case, Closure, Query
from .chase import Chase
from .grammar import Grammar
from .large_numbers import large_case
from .restrictions import is_owl_dl
from .terms import DATA_PROPERTIES, OBJECT_PROPERTIES, TOP, TOP_PROPERTY, edge, is_class, subterms

DL_KINDS = ("dl", "dl-names", "dl-cyclic", "dl-large")
CLASSES, INDIVIDUALS = "ABCDEFGHIJ", "abcde"
CONSTRUCTS = frozenset(
    {"type", "edge", "no-edge", "not", "and", "or", "some", "all", "one", "value", "self", "inv"}
    | {"min", "max", "exactly", "equivalent", "disjoint", "disjoint-union", "domain", "range", "key"}
    | {"subproperty", "inverse", "chain", "disjoint-properties", "symmetric", "asymmetric", "transitive"}
    | {"reflexive", "irreflexive", "functional", "inverse-functional"}
)
FINITE = (
    *(gadgets.COUNTING + gadgets.FUNCTIONAL + gadgets.NOMINALS + gadgets.CHAINS + gadgets.LOOPS),
    *(gadgets.KEYS + gadgets.EVERYWHERE + gadgets.VALUES + gadgets.CLOSED),
)
TEMPLATES = {
    "dl": FINITE + gadgets.INFINITE,
    "dl-names": FINITE + gadgets.INFINITE + gadgets.EQUALITY * 3,
    "dl-cyclic": FINITE + gadgets.FORKS * 8,
}


class Noise(Grammar):
    """Statements and queries over the names that the gadgets use, so that they bear on them."""

    def __init__(self, random, planted):
        def padded(names, pool, least):
            return "".join([*names, *(each for each in pool if each not in names)][: max(least, len(names))])

        classes = padded(planted.names(is_class), CLASSES, 4)
        constructs = CONSTRUCTS if planted.unique_names else CONSTRUCTS | {"same", "different"}
        super().__init__(random, constructs, classes, padded(planted.individuals, INDIVIDUALS, 3))
        self.properties = padded(planted.names(OBJECT_PROPERTIES.__contains__), OBJECT_PROPERTIES, 2)
        if used := planted.names(DATA_PROPERTIES.__contains__):
            self.data_properties = padded(used, DATA_PROPERTIES, 2)[:2]

    def property(self):
        return self.random.choice(self.properties)

    def about_data(self):
        return bool(self.data_properties) and self.chance(0.25)

    def data_restriction(self):
        """HermiT miscounts the values in an intersection of ranges, so no compound range is counted."""
        match restriction := super().data_restriction():
            case (_, int(), _, ("and" | "or" | "not", *_)):
                return self.data_restriction()
        return restriction

    def dl_axiom(self):
        role, filler = self.role(), self.random.choice((TOP, self.name(), self.concept(1)))
        choices = {
            self.axiom(): 8,
            self.shorthand(): 3,
            ("sub", self.name(), ("some", role, filler)): 2,
            ("sub", self.name(), (self.tag("min max max exactly"), self.count(), role, filler)): 3,
            ("sub", (self.tag("min min max"), self.count(), role, filler), self.name()): 2,
            ("sub", self.name(), ("value", role, self.individual())): 1,
            ("chain", self.role(), *self.some_of(self.role, 2, 4)): 2,
            ("sub", self.name(), (self.tag("some all"), TOP_PROPERTY, self.concept(1))): 0.4,
        }
        return self.random.choices(list(choices), list(choices.values()))[0]

    def dl_query(self):
        pair = ("?x", "?y")
        choices = {
            Query(("?x",), ((("type", "?x", self.name()),),)): 3,
            Query(pair, ((edge("?x", self.role(), "?y"),),)): 2,
            Query(("?x",), ((edge("?x", self.role(), "?x"),),)): 1,
            self.tree_query(most_edges=3): 4,
        }
        for tag in ("same", "different"):
            choices[Query(pair, (((tag, *pair),),))] = 2 * (tag in self.constructs)
        return self.random.choices(list(choices), list(choices.values()))[0]


def dl_case(kind, seed, templates=None):
    if kind == "dl-large":
        return large_case(seed)[0]
    random = Random(f"{kind} {seed}")
    templates = templates or TEMPLATES[kind]
    # Chosen once, or the retries would favour the gadgets that suit most others.
    first = random.choice(templates)
    while True:
        others = random.sample(templates, random.choice((0, 0, 1, 1, 1, 1, 2)))
        parts = [disguised(gadgets.instantiate(each, random), random) for each in (first, *others)]
        parts[1:] = [weakened(part, random) for part in parts[1:]]
        planted = replace(joined(parts), unique_names=kind != "dl-names")
        noise = Noise(random, planted)
        case = joined([planted, random_part(noise)])
        if kind == "dl-cyclic" and first not in gadgets.FORKS:
            case = replace(case, query=noise.cyclic_query())
        elif kind != "dl-cyclic" and noise.chance(0.25):
            case = replace(case, query=noise.dl_query())
        if is_owl_dl(case) and not (noise.chance(0.95) and has_shallow_clash(case)):
            return with_names_apart(case, noise)


def has_shallow_clash(case):
    """Whether plain rules find a clash. Such a case tests little."""
    chase = Chase(case, depth=1)
    if chase.clash or (case.unique_names and any(one != other for one, other in chase.equal)):
        return True
    closed = [each.predicate for each in case.closures if each.members == "asserted"]
    return case.unique_names and any(
        {(name,) for name in chase.members[predicate] & chase.named} - case.asserted(predicate)
        or {(x, y) for x in chase.named for y in chase.follow({x}, predicate) & chase.named}
        - case.asserted(predicate)
        for predicate in closed
    )


def disguised(gadget, random):
    """A gadget under other names, with some of its properties turned round."""
    mapping = {}
    for names in (CLASSES, INDIVIDUALS, OBJECT_PROPERTIES):
        mapping |= zip(names, random.sample(names, len(names)), strict=True)
    gadget = gadget.renamed(mapping)
    named = set(subterms(each for each in gadget.axioms + gadget.facts if each[0] in ("no-edge", "inverse")))
    turned = {
        name: ("inv", name) for name in OBJECT_PROPERTIES if name not in named and random.random() < 0.2
    }
    return replace(gadget.renamed(turned), closures=gadget.closures)


def weakened(gadget, random):
    """Whole gadgets clash too often."""
    dropped = [fact for fact in gadget.facts if random.random() < 0.3]
    dropped += [each for each in gadget.closures if random.random() < 0.6]
    dropped += [axiom for axiom in gadget.axioms if is_global(axiom) and random.random() < 0.5]
    return gadget.without(*dropped)


def is_global(axiom):
    return axiom[1] == TOP or axiom[0] not in ("sub", "chain", "subproperty")


def joined(parts):
    """The statements of all the parts, and the rest of the first."""
    closures = {closure.predicate: closure for part in parts for closure in part.closures}
    return replace(
        parts[0],
        axioms=tuple(dict.fromkeys(axiom for part in parts for axiom in part.axioms)),
        facts=tuple(dict.fromkeys(fact for part in parts for fact in part.facts)),
        closures=tuple(closures.values()),
    )


def random_part(noise):
    axioms, facts = noise.some_of(noise.dl_axiom, 0, 3), noise.some_of(noise.fact, 0, 3)
    # A closure with no members would most often just clash.
    asserted = [fact[2] for fact in facts if fact[0] in ("type", "edge")]
    if asserted and noise.chance(0.15):
        members = noise.random.choice(("asserted", "entailed"))
        return Case(axioms, facts, (Closure(noise.random.choice(asserted), members),))
    return Case(axioms, facts)


def with_names_apart(case, noise):
    """Unique names are all said to differ, so that none merge. At times some other names are too."""
    names = case.individuals
    if case.unique_names:
        apart = names
    else:
        apart = noise.random.sample(names, noise.random.randint(1, len(names))) if noise.chance(0.4) else ()
    facts = case.facts + (("different", *apart),) * (len(apart) > 1)
    return replace(case, facts=facts, declared=tuple(names))
