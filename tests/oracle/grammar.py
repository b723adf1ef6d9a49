"""Random axioms, facts and queries from a given set of constructs."""

from dataclasses import replace

from .case import Closure, Query
from .terms import BOTTOM, CARDINALITIES, TOP, edge, is_variable, parse, subterms

# Each shape is a list of edges; the two terms of an edge are indexes of variables.
CYCLIC_SHAPES = {
    "fork": "(0 2) (1 2)",
    "join": "(0 2) (2 1)",
    "parallel": "(0 1) (0 1)",
    "loop": "(0 1) (1 1)",
    "two-cycle": "(0 1) (1 0)",
    "lasso": "(0 1) (1 2) (2 1)",
    "triangle": "(0 1) (1 2) (2 0)",
    "shortcut": "(0 1) (1 2) (0 2)",
    "diamond": "(0 1) (0 2) (1 3) (2 3)",
    "deep fork": "(0 2) (2 3) (1 3)",
    "disconnected": "(0 1) (2 3)",
    "edge": "(0 1)",
}
VARIABLES = ("?x", "?y", "?z", "?w", "?v")


class Grammar:
    def __init__(self, random, constructs, classes="ABCDE", individuals="abcd"):
        self.random = random
        self.constructs = constructs
        self.classes = classes
        self.individuals = individuals
        self.properties = "rst"
        self.data_properties = "uv" if "integer" in constructs else ""

    def chance(self, probability):
        return self.random.random() < probability

    def some_of(self, make, least, most):
        return tuple(make() for _ in range(self.random.randint(least, most)))

    def tag(self, choices):
        """One of the allowed tags. A tag that is listed twice is twice as likely."""
        return self.random.choice([tag for tag in choices.split() if tag in self.constructs])

    def name(self):
        return self.random.choice(self.classes)

    def individual(self):
        return self.random.choice(self.individuals)

    def literal(self):
        return self.random.randint(0, 3)

    def property(self):
        return self.random.choices(self.properties, (3, 2, 1))[0]

    def data_property(self):
        return self.random.choices(self.data_properties, (2, 1))[0]

    def role(self):
        name = self.property()
        return ("inv", name) if "inv" in self.constructs and self.chance(0.25) else name

    def about_data(self):
        return bool(self.data_properties) and self.chance(0.45)

    def concept(self, depth):
        if depth == 0 or self.chance(0.3):
            return self.name()
        if self.about_data():
            return self.data_restriction()
        match tag := self.tag("and or or not some some some all all one value self min max exactly"):
            case "and" | "or":
                return (tag, self.concept(depth - 1), self.concept(depth - 1))
            case "not":
                return (tag, self.concept(depth - 1))
            case "one":
                return (tag, *self.random.sample(self.individuals, self.random.randint(1, 2)))
            case "value":
                return (tag, self.role(), self.individual())
            case "self":
                return (tag, self.role())
            case "some" | "all":
                return (
                    tag,
                    self.role(),
                    TOP if tag == "some" and self.chance(0.2) else self.concept(depth - 1),
                )
        return (tag, self.count(), self.role(), TOP if self.chance(0.5) else self.name())

    def count(self):
        return self.random.choices((0, 1, 2, 3), (1, 5, 4, 2))[0]

    def data_restriction(self):
        tag = self.random.choice(("some", "some", "all", "value", "value", *CARDINALITIES))
        if tag == "value":
            return (tag, self.data_property(), self.literal())
        filler = TOP if tag != "all" and self.chance(0.35) else self.data_range()
        return (tag, *([self.count()] if tag in CARDINALITIES else []), self.data_property(), filler)

    def data_range(self):
        lower = (self.random.choice((">", ">=")), self.random.randint(0, 2))
        upper = (self.random.choice(("<", "<=")), self.random.randint(1, 3))
        simple = [("integer", *facets) for facets in ((), (lower,), (upper,), (lower, upper))]
        simple.append(("one", *self.random.sample(range(4), 2)))
        if self.chance(0.85):
            return self.random.choice(simple)
        tag = self.random.choice(("not", "and", "or"))
        return (tag, *self.random.sample(simple, 1 if tag == "not" else 2))

    def axiom(self):
        if self.chance(0.6):
            return ("sub", self.concept(1) if self.chance(0.4) else self.name(), self.concept(2))
        if self.about_data():
            one, other = self.random.sample(self.data_properties, 2)
            choices = [("subproperty", one, other), ("domain", one, self.name()), ("functional", one)]
            return self.random.choice([*choices, ("range", one, self.data_range())])
        return self.shorthand()

    def shorthand(self):
        """An axiom other than a class inclusion."""
        one, other = self.random.sample(self.properties, 2)
        match tag := self.tag(
            "equivalent disjoint domain range subproperty subproperty inverse symmetric transitive "
            "transitive disjoint-union key chain chain disjoint-properties asymmetric reflexive "
            "irreflexive functional functional inverse-functional"
        ):
            case "equivalent":
                return (tag, self.name(), self.concept(1))
            case "disjoint" | "disjoint-union":
                return (tag, *self.random.sample(self.classes, 2 if tag == "disjoint" else 3))
            case "domain" | "range":
                return (tag, one, self.name())
            case "subproperty":
                return (tag, one, ("inv", other) if "inv" in self.constructs and self.chance(0.25) else other)
            case "inverse" | "disjoint-properties":
                return (tag, one, other)
            case "key":
                return (tag, self.name(), *(one, other)[: self.random.choice((1, 1, 2))])
            case "chain":
                return (tag, one, *(self.role() for _ in range(self.random.choice((2, 2, 3)))))
        return (tag, self.property())

    def flat_axiom(self):
        one, other, third = self.random.sample(self.classes, 3)
        filler = ("one", self.individuals[1]) if self.chance(0.2) else self.name()
        sub, sup = self.random.sample(self.properties[:2], 2)
        return self.random.choice(
            [
                ("sub", one, filler),
                ("sub", one, ("or", other, filler)),
                ("sub", ("and", one, other), self.random.choice((third, BOTTOM))),
                ("sub", one, ("some", self.role(), filler)),
                ("sub", one, ("some", self.role(), filler)),
                ("sub", one, ("all", self.role(), filler)),
                ("sub", ("some", self.role(), filler), one),
                ("subproperty", sub, self.random.choice((sup, ("inv", sup)))),
            ]
        )

    def counting_axiom(self):
        """Several existentials and limits on one property, so that witnesses must be shared or differ."""
        role = self.random.choice(("r", "r", "r", "r", "s", ("inv", "r")))

        def filler():
            return self.random.choice((TOP, self.name(), self.name(), ("not", self.name())))

        wants = [("some", role, filler()) for _ in range(self.random.randint(1, 3))]
        count = self.random.randint(1, 2)
        return self.random.choice(
            [
                ("sub", self.name(), ("and", *wants, ("min", count, role, filler()))),
                ("sub", self.name(), ("and", *wants, self.concept(1))),
                ("sub", self.name(), ("max", count, role, filler())),
                ("sub", ("min", count + 1, role, filler()), self.name()),
                ("disjoint", *self.random.sample(self.classes, 2)),
                ("subproperty", "s", "r"),
                self.axiom(),
            ]
        )

    def chain_axiom(self):
        """Property axioms that meet edges from unnamed things to named ones."""
        named = self.random.choice(
            [("value", self.role(), self.individual()), ("some", self.role(), self.name())]
        )
        return self.random.choice(
            [
                ("sub", self.name(), ("some", self.role(), named)),
                ("sub", self.name(), ("some", self.role(), ("and", named, self.concept(1)))),
                ("chain", self.random.choice(self.properties), self.role(), self.role()),
                ("chain", self.random.choice(self.properties), self.role(), self.role()),
                ("sub", ("some", self.role(), self.name()), self.name()),
                self.shorthand(),
                self.shorthand(),
            ]
        )

    def lite_axiom(self):
        def basic():
            return self.name() if self.chance(0.6) else ("some", self.role(), TOP)

        if self.chance(0.35):
            return self.shorthand()
        sub = ("and", basic(), basic()) if self.chance(0.25) else basic()
        return (
            "sub",
            sub,
            self.random.choice((basic(), basic(), ("or", basic(), basic()), ("not", basic()))),
        )

    def horn_axiom(self):
        if self.chance(0.25):
            return self.shorthand()
        return ("sub", self.body(1), self.head(2, "some some some all and not"))

    def el_axiom(self):
        """Mostly OWL 2 EL, with at times an axiom that makes a witness depend on its parent."""
        one, other = self.random.sample(self.properties, 2)

        def some():
            filler = ("and", self.name(), self.name()) if self.chance(0.15) else self.name()
            return ("some", self.role() if self.chance(0.3) else self.property(), filler)

        about_properties = [
            ("transitive", one),
            ("subproperty", one, other),
            ("chain", one, *self.random.choice(((one, other), (other, one), (other, other)))),
            ("domain", one, self.name()),
            ("range", one, self.name()),
            ("functional", one),
        ]
        choices = {
            ("sub", self.name(), self.name()): 4,
            ("sub", self.name(), some()): 6,
            ("sub", some(), self.name()): 2,
            ("equivalent", self.name(), ("and", self.name(), some())): 3,
            ("disjoint", *self.random.sample(self.classes, 2)): 0.4,
            self.random.choice(about_properties): 4,
            self.axiom(): 1,
        }
        return self.random.choices(list(choices), list(choices.values()))[0]

    def body(self, depth):
        """A class that a rule can test for."""
        if depth == 0 or self.chance(0.5):
            return self.name()
        match tag := self.tag("and or some some value one"):
            case "some":
                return (tag, self.role(), TOP if self.chance(0.2) else self.body(depth - 1))
            case "value":
                return (tag, self.role(), self.individual())
            case "one":
                return (tag, self.individual())
        return (tag, self.body(depth - 1), self.body(depth - 1))

    def head(self, depth, choices):
        """A class that a rule can conclude."""
        if depth == 0 or self.chance(0.35):
            return self.name()
        match tag := self.tag(choices):
            case "and":
                return (tag, self.head(depth - 1, choices), self.head(depth - 1, choices))
            case "not":
                return (tag, self.name())
            case "value":
                return (tag, self.role(), self.individual())
            case "max":
                return (
                    tag,
                    self.random.choice((0, 1, 1, 1)),
                    self.role(),
                    self.random.choice((TOP, self.name())),
                )
        return (tag, self.role(), self.head(depth - 1, choices))

    def fact(self):
        if self.about_data():
            return ("edge", self.individual(), self.data_property(), self.literal())
        match tag := self.tag("type " * 6 + "edge " * 6 + "same different no-edge"):
            case "type":
                return (tag, self.individual(), self.name())
            case "same" | "different":
                return (tag, *self.random.sample(self.individuals, 2))
        return (tag, self.individual(), self.property(), self.individual())

    def closure(self):
        predicate = self.random.choice(self.classes + self.properties + self.data_properties * 2)
        return Closure(predicate, "entailed" if self.chance(0.3) else "asserted")

    def tree_query(self, most_edges):
        """A tree of atoms below ?x, with at times a second answer variable or a constant next to it."""
        edges = self.random.randint(0, most_edges)
        if self.about_data():
            target = self.random.choice(("?y", "?y", self.literal()))
            variables = ("?x", "?y") if target == "?y" and self.chance(0.7) else ("?x",)
            return Query(variables, ((("edge", "?x", self.data_property(), target),),))
        terms = list(VARIABLES[: edges + 1])
        if edges and self.chance(0.12):
            terms[1] = self.individual()
        atoms = [edge(self.random.choice(terms[:i]), self.role(), terms[i]) for i in range(1, edges + 1)]
        atoms += [("type", term, self.name()) for term in terms if not edges or self.chance(0.3)]
        variables = ("?x", "?y") if "?y" in terms and self.chance(0.5) else ("?x",)
        return Query(variables, (tuple(atoms),))

    def cyclic_branch(self):
        shape = parse(self.random.choice(list(CYCLIC_SHAPES.values())))
        common = self.property()
        atoms = [
            ("edge", VARIABLES[i], common if self.chance(0.6) else self.property(), VARIABLES[j])
            for i, j in shape
        ]
        atoms += [("type", variable, self.name()) for variable in variables_of(atoms) if self.chance(0.15)]
        return tuple(dict.fromkeys(atoms))

    def cyclic_query(self):
        branches = tuple(self.cyclic_branch() for _ in range(2 if self.chance(0.25) else 1))
        return Query(VARIABLES[: self.random.choice((0, 1, 1, 2, 2))], branches)


def variables_of(atoms):
    return tuple(dict.fromkeys(filter(is_variable, subterms(atoms))))


def disguise(gadget, grammar):
    """A gadget under other names. Some lose a statement, so that near misses are tested too."""
    if grammar.chance(0.2):
        gadget = gadget.without(grammar.random.choice(gadget.statements))
    mapping = {}
    for names in (grammar.classes, grammar.individuals, grammar.properties):
        mapping |= zip(names, grammar.random.sample(names, len(names)), strict=True)
    gadget = gadget.renamed(mapping)
    # Turn a property round, unless it stands where OWL's usual forms take a name.
    name = grammar.property()
    plain = [
        statement for statement in gadget.axioms + gadget.facts if statement[0] not in ("sub", "edge", "type")
    ]
    if "inv" in grammar.constructs and grammar.chance(0.4) and name not in subterms(plain):
        return replace(gadget.renamed({name: ("inv", name)}), closures=gadget.closures)
    return gadget
