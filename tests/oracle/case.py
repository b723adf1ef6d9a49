"""A knowledge base with a query. Drop statements with `case.without(...)`, swap parts with `replace`."""

from dataclasses import dataclass, replace

from . import render
from .terms import FACT_TAGS, SCOPE_TAGS, is_individual, is_variable, parse, show, substitute, subterms


@dataclass(frozen=True)
class Closure:
    """`members` is "asserted", "entailed", or a frozenset of tuples that is the whole extension."""

    predicate: str
    members: str | frozenset = "asserted"


@dataclass(frozen=True)
class Query:
    """A union of conjunctive queries. Each branch is a tuple of atoms and has every answer variable."""

    variables: tuple = ()
    branches: tuple = ((),)

    @property
    def atoms(self):
        return tuple(atom for branch in self.branches for atom in branch)


@dataclass(frozen=True)
class Case:
    axioms: tuple = ()
    facts: tuple = ()
    closures: tuple = ()
    query: Query = Query()
    declared: tuple = ()  # individuals that exist even when no statement mentions them
    unique_names: bool = True
    on_clash: str = "fail"  # for the reasoner; the oracle's answers for "set-aside" are `repaired_answers`
    doubted: tuple = ()  # facts that need not hold, but that closures and scopes still allow

    @property
    def statements(self):
        return self.axioms + self.facts + self.closures

    @property
    def closed(self):
        return {closure.predicate for closure in self.closures}

    @property
    def scopes(self):
        return tuple(axiom for axiom in self.axioms if axiom[0] in SCOPE_TAGS)

    def symbols(self):
        """Every name, variable and number of the case."""
        terms = [*self.axioms, *self.facts, *self.doubted, *self.query.atoms, *self.declared, *self.closed]
        for closure in self.closures:
            if isinstance(closure.members, frozenset):
                terms += [name for member in closure.members for name in member]
        return {term for term in subterms(terms) if not isinstance(term, tuple)}

    def names(self, is_sort):
        return sorted(filter(is_sort, self.symbols()))

    @property
    def individuals(self):
        return self.names(is_individual)

    def asserted(self, predicate):
        """The tuples that the facts list for a class, a property or an inverse."""
        if isinstance(predicate, tuple):
            return {pair[::-1] for pair in self.asserted(predicate[1])}
        facts = self.facts + self.doubted
        types = {(fact[1],) for fact in facts if fact[0] == "type" and fact[2] == predicate}
        return types | {fact[1::2] for fact in facts if fact[0] == "edge" and fact[2] == predicate}

    def without(self, *statements):
        """The case less some axioms, facts or closures. Its individuals stay."""
        parts = (self.axioms, self.facts, self.closures)
        axioms, facts, closures = (tuple(each for each in part if each not in statements) for part in parts)
        return replace(self, axioms=axioms, facts=facts, closures=closures, declared=tuple(self.individuals))

    def opened(self):
        return self.without(*self.closures, *self.scopes)

    def doubting(self, *facts):
        kept = tuple(fact for fact in self.facts if fact not in facts)
        return replace(self, facts=kept, doubted=self.doubted + facts)

    def renamed(self, mapping):
        def rename(terms):
            return tuple(substitute(term, mapping) for term in terms)

        def rename_closure(closure):
            members = closure.members
            if isinstance(members, frozenset):
                members = frozenset(map(rename, members))
            return Closure(mapping.get(closure.predicate, closure.predicate), members)

        query = replace(self.query, branches=tuple(map(rename, self.query.branches)))
        closures = tuple(map(rename_closure, self.closures))
        axioms, facts, declared, doubted = map(rename, (self.axioms, self.facts, self.declared, self.doubted))
        return Case(axioms, facts, closures, query, declared, self.unique_names, self.on_clash, doubted)

    def turtle(self):
        return render.turtle(self)

    def sparql(self):
        return render.sparql(self.query)

    def __str__(self):
        """The text that `parse_case` reads, for turning a failure into a test."""
        closures = [
            (
                "closed",
                c.predicate,
                c.members if isinstance(c.members, str) else tuple(sorted(c.members, key=str)),
            )
            for c in self.closures
        ]
        query = ("select", *self.query.variables, *(("where", *branch) for branch in self.query.branches))
        names = [("individuals", *self.individuals)] + [("no-unique-names",)] * (not self.unique_names)
        names += [("on-clash", self.on_clash)] * (self.on_clash != "fail")
        names += [("doubted", fact) for fact in self.doubted]
        return "\n".join(map(show, [*names, *self.axioms, *self.facts, *closures, query]))


def parse_case(text):
    """Read axioms and facts as in `terms`, and these:

    (closed A) (closed A entailed) (closed r ((a b) (a c))) (individuals a b) (no-unique-names)
    (on-clash set-aside) (doubted FACT) (select ?x (where ATOM...) (where ATOM...))
    """
    axioms, facts, closures, query, declared = [], [], [], Query(), ()
    unique_names, on_clash, doubted = True, "fail", ()
    for term in parse(text):
        match term:
            case ("closed", predicate, tuple(members)):
                closures.append(Closure(predicate, frozenset(members)))
            case ("closed", *parts):
                closures.append(Closure(*parts))
            case ("individuals", *names):
                declared += tuple(names)
            case ("no-unique-names",):
                unique_names = False
            case ("on-clash", mode):
                on_clash = mode
            case ("doubted", fact):
                doubted += (fact,)
            case ("select", *parts):
                branches = tuple(part[1:] for part in parts if not is_variable(part))
                query = Query(tuple(filter(is_variable, parts)), branches)
            case _:
                (facts if term[0] in FACT_TAGS else axioms).append(term)
    return Case(
        tuple(axioms), tuple(facts), tuple(closures), query, declared, unique_names, on_clash, doubted
    )
