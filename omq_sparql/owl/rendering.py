"""Axioms and expressions as one line of Manchester-like syntax."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import assert_never

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import RDF, SWRLB, XSD, Term
from omq_sparql.rdf.written import unwrapped

# Turtle's PN_LOCAL, without the backslash escapes: those read worse than the full IRI.
_LETTER = (
    r"A-Za-z0-9_:\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d"
    r"\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_PERCENT = "%[0-9A-Fa-f]{2}"
_LOCAL_NAME = re.compile(
    rf"(([{_LETTER}]|{_PERCENT})([{_LETTER}.\-\u00b7\u0300-\u036f\u203f\u2040]|{_PERCENT})*(?<!\.))?"
)
_UNQUOTED = {
    XSD.integer: re.compile(r"[+-]?[0-9]+"),
    XSD.decimal: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    XSD.double: re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)[eE][+-]?[0-9]+"),
    XSD.boolean: re.compile("true|false"),
}
# Control characters, those of direction too, and whatever else `str.splitlines` breaks at.
_INVISIBLE = (
    *range(0x20),
    *range(0x7F, 0xA0),
    0x061C,
    0x200E,
    0x200F,
    *range(0x2028, 0x202F),
    *range(0x2066, 0x206A),
)
_ESCAPES = {code: f"\\u{code:04X}" for code in _INVISIBLE} | {
    ord(character): "\\" + letter for character, letter in zip('\t\n\r"\\', 'tnr"\\', strict=True)
}
_FACETS = {
    XSD.minInclusive: ">=",
    XSD.minExclusive: ">",
    XSD.maxInclusive: "<=",
    XSD.maxExclusive: "<",
    XSD.length: "length",
    XSD.minLength: "minLength",
    XSD.maxLength: "maxLength",
    XSD.pattern: "pattern",
    XSD.totalDigits: "totalDigits",
    XSD.fractionDigits: "fractionDigits",
    RDF.langRange: "langRange",
}


class Names:
    """Writes terms as Turtle does. `prefixes` maps a prefix, without its colon, to a namespace."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = dict(prefixes)

    def term(self, term: Term) -> str:
        if isinstance(term, NamedNode):
            return self._iri(term.value)
        if isinstance(term, Literal):
            return self._literal(unwrapped(term))
        return str(unwrapped(term)).translate({code: _ESCAPES[code] for code in _INVISIBLE})

    def _iri(self, iri: str) -> str:
        prefixed = [
            f"{prefix}:{iri[len(namespace) :]}"
            for prefix, namespace in self._prefixes.items()
            if iri.startswith(namespace) and _LOCAL_NAME.fullmatch(iri, len(namespace))
        ]
        prefixed = [each for each in prefixed if "\u061c" not in each]  # Turtle takes this mark for a letter
        return min(sorted(prefixed), key=len) if prefixed else f"<{iri.translate(_ESCAPES)}>"

    def _literal(self, literal: Literal) -> str:
        unquoted = _UNQUOTED.get(literal.datatype)
        if unquoted and unquoted.fullmatch(literal.value):
            return literal.value
        quoted = f'"{literal.value.translate(_ESCAPES)}"'
        if literal.language:
            direction = f"--{literal.direction}" if literal.direction else ""
            return f"{quoted}@{literal.language}{direction}"
        return quoted if literal.datatype == XSD.string else f"{quoted}^^{self.term(literal.datatype)}"


def render(value: owl.Axiom | owl.ClassExpression | owl.DataRange | owl.Property, names: Names) -> str:
    """Brackets appear only where the Manchester grammar needs them."""
    writer = _Writer(names)
    return writer.axiom(value) if isinstance(value, owl.Axiom) else writer.expression(value)


class _Binding(IntEnum):
    """How tightly a form holds together, loosest first."""

    OR = 0
    AND = 1
    NOT = 2
    RESTRICTION = 3
    ATOM = 4


_LISTED = 20  # of the individuals for which a name is complete
_Expression = owl.Filler | owl.Property
_Phrase = tuple[str, _Binding]


def _bracketed(phrase: _Phrase, context: _Binding) -> str:
    text, binding = phrase
    return text if binding >= context else f"({text})"


def _joined(phrases: Sequence[_Phrase], connective: _Binding) -> _Phrase:
    if len(phrases) == 1:
        return phrases[0]
    word = f" {connective.name.lower()} "
    return word.join(_bracketed(phrase, connective) for phrase in phrases), connective


class _Writer:
    def __init__(self, names: Names) -> None:
        self._term = names.term

    def axiom(self, axiom: owl.Axiom) -> str:
        show = self.expression
        match axiom:
            case owl.SubClassOf(owl.Class(BlankNode()), sup):
                return f"[] SubClassOf {show(sup)}"
            case owl.SubClassOf(sub, sup):
                return f"{show(sub)} SubClassOf {show(sup)}"
            case owl.EquivalentProperties(left, right) if left.inverse != right.inverse:
                return f"{self._term(left.iri)} InverseOf {self._term(right.iri)}"
            case owl.EquivalentClasses(one, other) | owl.EquivalentProperties(one, other):
                return f"{show(one)} EquivalentTo {show(other)}"
            case owl.DisjointClasses(operands) | owl.DisjointProperties(operands):
                if len(operands) == 2:
                    return " DisjointWith ".join(map(show, operands))
                return f"{type(axiom).__name__}: {', '.join(map(show, operands))}"
            case owl.SubPropertyOf(chain, implied):
                return f"{' o '.join(map(show, chain))} SubPropertyOf {show(implied)}"
            case owl.Domain(role, domain):
                return f"{show(role)} Domain {show(domain)}"
            case owl.Range(role, filler):
                return f"{show(role)} Range {show(filler)}"
            case owl.Characteristic(role, trait):
                return f"{trait.value}: {show(role)}"
            case owl.HasKey(owner, properties):
                return f"{show(owner)} HasKey {', '.join(map(show, properties))}"
            case owl.NegativeAssertion(subject, role, target):
                return f"not ({self._term(subject)} {show(role)} {self._term(target)})"
            case owl.DifferentIndividuals((first, second)):
                return f"{self._term(first)} DifferentFrom {self._term(second)}"
            case owl.DifferentIndividuals():
                return f"DifferentIndividuals: {self._terms(axiom.individuals)}"
            case owl.ClosedOn(closed, owl.OneOf(individuals)):
                more = f" and {len(individuals) - _LISTED:,} more" if len(individuals) > _LISTED else ""
                return f"{show(closed)} is complete for {self._terms(individuals[:_LISTED])}{more}"
            case owl.ClosedOn(closed, scope):
                return f"{show(closed)} is closed on {show(scope)}"
            case owl.Rule(body, head, label):
                premise, conclusion = (" ^ ".join(map(self._atom, side)) for side in (body, head))
                title = f"{self._term(Literal(label))}: " if label else ""
                return f"{title}{premise} -> {conclusion or 'false'}".strip()
        assert_never(axiom)

    def _atom(self, atom: owl.RuleAtom) -> str:
        """As Protégé's rule editor has it."""
        arguments: Sequence[owl.Argument]
        match atom:
            case owl.MemberAtom(kind, member):
                name, arguments = self.expression(kind, _Binding.ATOM), [member]
            case owl.PropertyAtom(prop, subject, value):
                name, arguments = self._term(prop.iri), (subject, value)[:: -1 if prop.inverse else 1]
            case owl.IdentityAtom(is_same, left, right):
                name, arguments = "sameAs" if is_same else "differentFrom", (left, right)
            case owl.BuiltInAtom(iri, given):
                name, arguments = f"swrlb:{iri.value.removeprefix(SWRLB.iri)}", given
        words = (f"?{e.name}" if isinstance(e, owl.Variable) else self.expression(e)[1:-1] for e in arguments)
        return f"{name}({', '.join(words)})"

    def expression(self, value: _Expression, context: _Binding = _Binding.OR) -> str:
        return _bracketed(self._phrase(value), context)

    def _phrase(self, value: _Expression) -> _Phrase:
        match value:
            case owl.Property(iri, inverse):
                return ("inverse " if inverse else "") + self._term(iri), _Binding.ATOM
            case owl.Class(name) | owl.Datatype(name):
                return self._term(name), _Binding.ATOM
            case owl.OneOf(members) | owl.Values(members):
                return f"{{{self._terms(members)}}}", _Binding.ATOM
            case owl.Facets(base, facets):
                limits = ", ".join(f"{_FACETS.get(f) or self._term(f)} {self._term(v)}" for f, v in facets)
                return f"{self.expression(base, _Binding.ATOM)}[{limits}]", _Binding.ATOM
            case owl.And(operands) | owl.DataAnd(operands):
                top = owl.THING if isinstance(value, owl.And) else owl.LITERAL
                return _joined(self._conjuncts(operands or (top,)), _Binding.AND)
            case owl.Or(operands) | owl.DataOr(operands):
                bottom = owl.NOTHING if isinstance(value, owl.Or) else owl.Values(())
                return _joined([self._phrase(operand) for operand in operands or (bottom,)], _Binding.OR)
            case owl.Not(operand) | owl.DataNot(operand):
                return f"not {self.expression(operand, _Binding.RESTRICTION)}", _Binding.NOT
            case owl.Some(role, owl.OneOf((member,)) | owl.Values((member,))):
                return self._restriction(role, f"value {self._term(member)}")
            case owl.Some():
                return self._restriction(value.property, "some", value.filler)
            case owl.Only(role, filler):
                return self._restriction(role, "only", filler)
            case owl.AtLeast():
                return self._cardinality("min", value)
            case owl.AtMost():
                return self._cardinality("max", value)
            case owl.HasSelf(role):
                return self._restriction(role, "Self")
        assert_never(value)

    def _conjuncts(self, operands: Sequence[owl.Filler]) -> list[_Phrase]:
        """A lower and an upper bound that agree are written once, as `exactly`."""
        phrases = []
        for operand in operands:
            match operand:
                case owl.AtLeast(count, role, filler) if owl.AtMost(count, role, filler) in operands:
                    phrases.append(self._cardinality("exactly", operand))
                case owl.AtMost(count, role, filler) if owl.AtLeast(count, role, filler) in operands:
                    pass
                case _:
                    phrases.append(self._phrase(operand))
        return phrases

    def _cardinality(self, word: str, bound: owl.AtLeast | owl.AtMost) -> _Phrase:
        filler = None if bound.filler in (owl.THING, owl.LITERAL) else bound.filler
        return self._restriction(bound.property, f"{word} {bound.count}", filler)

    def _restriction(self, role: owl.Property, words: str, filler: owl.Filler | None = None) -> _Phrase:
        rest = "" if filler is None else f" {self.expression(filler, _Binding.NOT)}"
        return f"{self.expression(role)} {words}{rest}", _Binding.RESTRICTION

    def _terms(self, terms: Iterable[Term]) -> str:
        return ", ".join(map(self._term, terms))
