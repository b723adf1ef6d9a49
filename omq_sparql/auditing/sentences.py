"""A failing constraint in words: who is at fault, with which value, and what is wrong."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pyoxigraph import BlankNode

from omq_sparql.auditing.breaches import Breach
from omq_sparql.auditing.sure_facts import UNFIT, SureFacts
from omq_sparql.datalog.program import Argument, Atom, Count, Rule
from omq_sparql.explaining.wording import listing
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.normal_form import Origin
from omq_sparql.logic.symbols import Asserted, Helper, Listed, NamedClass, Nominal, Stronger, ValuesIn, Weaker
from omq_sparql.owl import model as owl
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import XSD

_LISTED = 10  # members of an enumeration
_FACETS = {
    XSD.minInclusive: "MinInclusive",
    XSD.minExclusive: "MinExclusive",
    XSD.maxInclusive: "MaxInclusive",
    XSD.maxExclusive: "MaxExclusive",
    XSD.minLength: "MinLength",
    XSD.maxLength: "MaxLength",
    XSD.pattern: "Pattern",
}


@dataclass(frozen=True)
class Reading:
    component: str  # the nearest in SHACL
    say: Callable[[str, str], str]  # from the focus and the value
    path: owl.Property | None = None
    focus: Argument = "X"
    value: Argument | None = None


def axiom_text(origin: Origin, names: Names) -> str:
    match origin:
        case str():
            return origin
        case owl.SubClassOf(owl.Class(BlankNode()), sup):
            return f"a member of {render(sup, names)}"
    return render(origin, names)


class Sentences:
    def __init__(self, sure: SureFacts, names: Names) -> None:
        self._program, self._symbols, self._names = sure.program, sure.symbols, names

    def reading(self, breach: Breach) -> Reading:
        rule = breach.rule
        if isinstance(rule.origin, owl.Rule) and breach.table.binds("V0"):
            found: Reading | None = self._broken_rule(rule.origin)
        elif rule.too_few:
            found = self._too_few(rule.too_few)
        elif rule.enough:
            found = self._too_many(rule.enough)
        elif rule.unequal:
            found = self._same_key(rule)
        elif breach.is_lemma:
            found = self._unmet(rule.origin)
        elif lacking := self._edges(rule.absent):
            found = self._unlisted(rule, lacking[0])
        elif edges := self._edges(rule.body):
            found = self._two_edges(rule, edges) or self._wrong_value(rule, edges[0])
        else:
            found = self._wrong_class(rule)
        axiom = axiom_text(rule.origin, self._names)
        return found or Reading("Node", lambda x, _: f"{x} cannot meet the axiom {axiom}")

    def _broken_rule(self, rule: owl.Rule) -> Reading:
        """The focus and the value are those of its first two variables."""
        text = render(rule, self._names)
        return Reading(
            "Node", lambda x, y: f"{x}{f', with {y},' if y else ''} breaks the rule {text}", None, "V0", "V1"
        )

    def _too_few(self, count: Count) -> Reading | None:
        if not (edges := self._edges(count.atoms)):
            return None
        role = edges[0].predicate if edges[0].args[0] == "X" else -edges[0].predicate
        meaning, program = self._symbols[role], self._program
        closed = (
            meaning.bound
            if isinstance(meaning, Listed)
            else closed_above(program.theory, program.roles, role)
        )
        prop = self._property(Atom(abs(role), edges[0].args), "X")
        name = self._names.term(self._named(closed or role).iri)
        kind = self._qualifier(count)
        what = self._wanted(count.bound, prop, kind)
        has = "too few" if count.bound > 1 else "no such value" if kind else "none"
        return Reading(
            "QualifiedMinCount" if kind else "MinCount",
            lambda x, _: f"{x} must have {what}; the list of {name} is closed and has {has} for it",
            prop,
        )

    def _too_many(self, count: Count) -> Reading | None:
        if not (edges := self._edges(count.atoms)):
            return None
        prop, kind = self._property(edges[0], "X"), self._qualifier(count)
        most = "one" if count.bound == 2 else f"{count.bound - 1:,} values of"
        what = f"{most} {self._text(prop)}{kind}"
        component = "QualifiedMaxCount" if kind else "MaxCount"
        return Reading(component, lambda x, _: f"{x} may have at most {what}, but has more", prop)

    def _wanted(self, count: int, prop: owl.Property, kind: str) -> str:
        if count == 1:
            return f"{'an' if prop.inverse else 'a'} {self._text(prop)}{kind}"
        return f"at least {count:,} values of {self._text(prop)}{kind.replace(' that is', ', each', 1)}"

    def _qualifier(self, count: Count) -> str:
        kinds = self._kinds(atom for atom in count.atoms if len(atom.args) == 1)
        return f" that is {kinds[0]}" if kinds else ""

    def _same_key(self, rule: Rule) -> Reading:
        key = listing(
            list(dict.fromkeys(self._text(self._named(a.predicate)) for a in self._edges(rule.body)))
        )
        return Reading("Not", lambda x, y: f"{x} has the same {key} as {y}, but that is a key", value="Y")

    def _unmet(self, origin: Origin) -> Reading | None:
        wanted = [
            part
            for part in owl.parts(origin.sup if isinstance(origin, owl.SubClassOf) else origin)
            if isinstance(part, owl.Some | owl.AtLeast)
        ]
        if len(wanted) != 1:
            return None
        prop, filler = wanted[0].property, wanted[0].filler
        count = wanted[0].count if isinstance(wanted[0], owl.AtLeast) else 1
        kind = "" if filler in (owl.THING, owl.LITERAL) else f" that is {self._kind(filler)}"
        what = self._wanted(count, prop, kind)
        return Reading(
            "QualifiedMinCount" if kind else "MinCount",
            lambda x, _: f"{x} must have {what}, which its other facts and the closures rule out",
            prop,
        )

    def _unlisted(self, rule: Rule, edge: Atom) -> Reading:
        focus, value = self._ends(rule.origin, edge)
        prop = self._property(edge, focus)
        what, name = self._text(prop), self._names.term(prop.iri)
        return Reading(
            "Closed" if isinstance(value, str) else "HasValue",
            lambda x, y: f"{x} must have the {what} {y}; the list of {name} is closed and lacks that",
            prop,
            focus,
            value,
        )

    def _two_edges(self, rule: Rule, edges: list[Atom]) -> Reading | None:
        first = self._named(edges[0].predicate)
        one, (focus, value) = self._text(first), edges[0].args
        match rule.origin:
            case owl.Characteristic(_, owl.Trait.ASYMMETRIC):
                return Reading(
                    "Disjoint",
                    lambda x, y: f"{x} has the {one} {y} and the other way round, but {one} is asymmetric",
                    first,
                    focus,
                    value,
                )
            case owl.DisjointProperties():
                other = self._text(self._property(edges[-1], focus))
                return Reading(
                    "Disjoint",
                    lambda x, y: f"{x} has {y} both as {one} and as {other}, which are disjoint",
                    first,
                    focus,
                    value,
                )
        return None

    def _wrong_value(self, rule: Rule, edge: Atom) -> Reading:
        focus, value = self._ends(rule.origin, edge)
        prop = self._property(edge, focus)
        what = self._text(prop)
        if own := [atom for atom in rule.absent if atom.args == (focus,) and self._kinds([atom])]:
            component, lack = self._lack(own)
            return Reading(component, lambda x, _: f"{x} has a {what}, so it {lack}", None, focus)
        component, fault = "Not", "is not allowed"
        about = [atom for atom in rule.body if atom.args == (value,)]
        ranges = [m.range for atom in about if isinstance(m := self._symbols[atom.predicate], ValuesIn)]
        if lacking := [atom for atom in rule.absent if atom.args == (value,) and self._kinds([atom])]:
            component, fault = self._lack(lacking)
        elif allowed := [part.operand for part in owl.parts(tuple(ranges)) if isinstance(part, owl.DataNot)]:
            component, fault = _component(allowed[0]), f"is not {self._kind(allowed[0])}"
        elif not isinstance(rule.origin, owl.NegativeAssertion) and (kinds := self._kinds(about)):
            fault = f"may not be {listing(kinds)}"
        return Reading(component, lambda x, y: f"{x} has the {what} {y}, which {fault}", prop, focus, value)

    def _wrong_class(self, rule: Rule) -> Reading | None:
        if isinstance(axiom := rule.origin, owl.Characteristic) and axiom.trait is owl.Trait.IRREFLEXIVE:
            what = self._text(axiom.property)
            return Reading(
                "Not", lambda x, _: f"{x} is its own {what}, which nothing may be", axiom.property, value="X"
            )
        kinds = sorted(self._kinds(rule.body))
        meanings = (self._symbols[atom.predicate] for atom in rule.body)
        if cases := [m.parts[0] for m in meanings if isinstance(m, Helper) and m.kind == UNFIT]:
            atoms = [*(Atom(each, ("X",)) for each in cases if isinstance(each, int)), *rule.absent]
            if len(choices := sorted(self._kinds(atoms))) < len(atoms):
                return None
            must = f"{f'is {listing(kinds)}, so it ' * bool(kinds)}must be {' or '.join(choices)}"
            why = "its other facts and the closures" if rule.absent else "its other facts"
            return Reading("Or", lambda x, _: f"{x} {must}, which {why} rule out")
        if rule.absent:
            if len(self._kinds(rule.absent)) < len(rule.absent):
                return None
            component, lack = self._lack(rule.absent)
            reasons = [each for each in kinds if each not in self._kinds(rule.absent)]
            since = f"is {listing(reasons)}, so it " if reasons else ""
            return Reading(component, lambda x, _: f"{x} {since}{lack}")
        if not kinds or len(kinds) < len(rule.body):
            return None
        both = f"{'both ' * (len(kinds) == 2)}{listing(kinds)}"
        return Reading("Not", lambda x, _: f"{x} is {both}, which nothing may be")

    def _lack(self, atoms: Iterable[Atom]) -> tuple[str, str]:
        """For the closed classes and the enumerations that a thing must be in, and is not."""
        fillers = [filler for atom in atoms if (filler := self._filler(atom.predicate))]
        closed = [self._text(each) for each in fillers if isinstance(each, owl.Class)]
        must = f"must be {' or '.join(map(self._kind, fillers))}"
        component = "Or" if len(fillers) > 1 else _component(fillers[0])
        if len(closed) > 1:
            return component, f"{must}; the lists of {listing(closed)} are closed and lack it"
        why = f"; the list of {closed[0]} is closed and lacks it" if closed else ", but is not"
        return component, must + why

    def _ends(self, origin: Origin, edge: Atom) -> tuple[Argument, Argument]:
        """The focus and the value: the subject comes first, unless the axiom has only the inverse."""
        iri, (subject, value) = self._named(edge.predicate).iri, edge.args
        ways = {
            part.inverse for part in owl.parts(origin) if isinstance(part, owl.Property) and part.iri == iri
        }
        is_turned = ways == {True} and not isinstance(origin, owl.EquivalentProperties)
        return (value, subject) if is_turned else (subject, value)

    def _edges(self, atoms: Iterable[Atom]) -> list[Atom]:
        return [
            atom for atom in atoms if len(atom.args) == 2 and self._symbols.name(self._role(atom.predicate))
        ]

    def _role(self, symbol: int) -> int:
        """The user's own, which a scope's role stands for."""
        match self._symbols[symbol]:
            case Asserted(role) | Listed(role):
                return self._role(role if symbol > 0 else -role)
        return symbol

    def _named(self, symbol: int) -> owl.Property:
        return self._symbols.property(self._role(symbol))

    def _property(self, edge: Atom, source: Argument) -> owl.Property:
        return self._named(edge.predicate if edge.args[0] == source else -edge.predicate)

    def _filler(self, concept: int) -> owl.Filler | None:
        match self._symbols[concept]:
            case NamedClass(name) if name != owl.THING.name and not isinstance(name, BlankNode):
                return owl.Class(name)
            case Asserted(listed):
                return self._filler(listed)
            case Nominal(individuals):
                return owl.OneOf(tuple(sorted(individuals, key=str)))
            case Stronger(expression) | Weaker(expression):
                return expression
            case ValuesIn(values):
                return values
        return None

    def _kinds(self, atoms: Iterable[Atom]) -> list[str]:
        fillers = (self._filler(atom.predicate) for atom in atoms if len(atom.args) == 1)
        return [self._kind(each) for each in fillers if each and each != owl.LITERAL]

    def _kind(self, filler: owl.Filler) -> str:
        """What follows "is"."""
        match filler:
            case owl.Class():
                return f"a {self._text(filler)}"
            case owl.OneOf((only,)) | owl.Values((only,)):
                return self._names.term(only)
            case owl.OneOf(members) | owl.Values(members):
                more = f", and {len(members) - _LISTED:,} more" * (len(members) > _LISTED)
                return f"one of {{{', '.join(map(self._names.term, members[:_LISTED]))}{more}}}"
            case owl.Datatype() | owl.Facets():
                return f"in {self._text(filler)}"
        return f"in ({self._text(filler)})"

    def _text(self, value: owl.Filler | owl.Property) -> str:
        return render(value, self._names)


def _component(filler: owl.Filler) -> str:
    match filler:
        case owl.OneOf() | owl.Values():
            return "In"
        case owl.Facets(_, ((facet, _),)):
            return _FACETS.get(facet, "Datatype")
    return "Datatype" if isinstance(filler, owl.DataRange) else "Class"
