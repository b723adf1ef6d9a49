"""Query atoms, and the SPARQL that asks them. They are the paper's dl-atoms, DL[λ; q](X)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, is_built_in
from omq_sparql.rules.language.constants import Datum
from omq_sparql.sparql.parser import parse_query
from omq_sparql.sparql.syntax import PathPattern, TriplePattern

FULL_IRIS = Names({})
_PUNCTUATION = frozenset(("a", ".", ";", ",", "[", "]"))
_ABOUT_THINGS = (OWL.sameAs, OWL.differentFrom, OWL.Thing)
_CONSTRUCTORS = (OWL.complementOf, OWL.unionOf, OWL.intersectionOf, OWL.oneOf, OWL.onProperty, RDF.first)


class Signature(NamedTuple):
    name: str
    arity: int
    positive: bool = True  # False under classical negation

    def __str__(self) -> str:
        return f"{'' if self.positive else '-'}{self.name}/{self.arity}"


class Operator(Enum):
    ADD = "+="
    DENY = "-="
    CONSTRAIN = "&="


@dataclass(frozen=True)
class Input:
    """One of the input list λ: `source` is the input predicate, and `target` a class or property."""

    target: NamedNode
    operator: Operator
    source: Signature


@dataclass(frozen=True)
class Slot:
    """An output variable, by its place among the arguments of the atom."""

    index: int


@dataclass(frozen=True)
class Local:
    """A non-distinguished variable or a blank node, with its sigil. It belongs to one atom."""

    name: str


Operand = Slot | Local | NamedNode | Literal


@dataclass(frozen=True)
class Comparison:
    """Whether two terms denote the same thing. FILTER would compare their names."""

    left: Operand
    right: Operand
    equal: bool
    by_value: bool = False  # of an equality whose sides can be different literals with one value

    @property
    def is_class(self) -> bool:
        """Whether it can be said with a nominal, which holds of unnamed things too."""
        return self.equal and isinstance(self.right, NamedNode)


Token = str | Operand | Comparison


@dataclass(frozen=True)
class DLQuery:
    """The query q with its input list λ. If negated, it asks where one triple is certainly false."""

    pattern: tuple[Token, ...]
    arity: int
    inputs: tuple[Input, ...] = ()
    negated: bool = False
    line: int = field(default=0, compare=False)
    supplied: frozenset[Datum] = frozenset()  # terms that the data lacks, and its rule asks it about

    @cached_property
    def outputs(self) -> list[Variable]:
        return list(map(_output, range(self.arity)))

    @cached_property
    def triples(self) -> list[TriplePattern | PathPattern]:
        patterns = parse_query(select(self.pattern, self.arity)).patterns
        triples = [each for pattern in patterns for each in pattern.triples]
        return [*triples, *(each for pattern in patterns for each in pattern.paths)]

    @property
    def locals(self) -> list[Local]:
        return [each for each in operands(self.pattern) if isinstance(each, Local)]

    @property
    def constants(self) -> set[NamedNode | Literal]:
        """The individuals and values that it names."""
        ends = [each.right for each in self.pattern if isinstance(each, Comparison)]
        found = {
            end
            for each in self.triples
            if not is_built_in(name := predicate_of(each))
            for end in (each.subject, each.object)
            if end != name
        }
        return {each for each in (*ends, *found) if isinstance(each, NamedNode | Literal)}

    @cached_property
    def is_conjunctive(self) -> bool:
        """Whether it is a bare list of triples about the user's own classes and properties."""
        return (
            not self.negated
            and not any(isinstance(token, Comparison) for token in self.pattern)
            and all(token in _PUNCTUATION for token in self.pattern if isinstance(token, str))
            and all(
                isinstance(name := predicate_of(each), NamedNode) and not is_built_in(name)
                for each in self.triples
            )
        )

    @cached_property
    def asks_vocabulary(self) -> bool:
        """Whether a variable can stand for something that is neither an individual nor a value."""
        return self._reaches_vocabulary(lambda term: isinstance(term, Variable), _ABOUT_THINGS)

    @cached_property
    def sees_vocabulary(self) -> bool:
        """Whether its answers can depend on a class or property that it does not name."""
        expressions = {each.subject for each in self.triples if predicate_of(each) in _CONSTRUCTORS}
        return self._reaches_vocabulary(
            lambda term: (
                isinstance(term, Variable) or (isinstance(term, BlankNode) and term not in expressions)
            ),
            (*_ABOUT_THINGS, OWL.Nothing),
        )

    def _reaches_vocabulary(self, is_open: Callable[[object], bool], harmless: Sequence[NamedNode]) -> bool:
        matched = {
            end
            for each in self.triples
            if isinstance(each, TriplePattern)
            for end in (each.subject, each.object)
        }
        for triple in self.triples:
            ends = (triple.subject, triple.object)
            names: Iterable[object] = [predicate_of(triple)]
            if isinstance(triple, PathPattern):
                # A path of length zero matches any term of any triple.
                is_loose = triple.may_be_empty and all(map(is_open, ends)) and matched.isdisjoint(ends)
                if triple.properties is None or is_loose:
                    return True
                names = triple.properties
            for name in names:
                if is_open(name) or (is_built_in(name) and name not in harmless and any(map(is_open, ends))):
                    return True
        return False

    @cached_property
    def may_miss(self) -> bool:
        """Whether a comparison keeps the reasoner from an unnamed thing or a case distinction."""
        depth = 0
        for token in self.pattern:
            depth += (token == "{") - (token == "}")
            if isinstance(token, Comparison) and not token.is_class:
                has_local = isinstance(token.left, Local) or isinstance(token.right, Local)
                if depth or has_local:
                    return True
        return False

    @property
    def takes_names_apart(self) -> bool:
        """Whether a comparison may hold of two names just because they are not merged."""
        return any(
            isinstance(each, Comparison) and not each.equal and not isinstance(each.right, Literal)
            for each in self.pattern
        )

    @property
    def is_pairwise(self) -> bool:
        """A denied property with a variable as its object takes one query for each object."""
        return self.negated and isinstance(self.pattern[-1], Slot)

    @property
    def has_domain(self) -> bool:
        """Whether its answers depend on which constants the program has."""
        return bool(self.inputs) or self.is_pairwise

    def sparql(self, value: NamedNode | Literal | None = None, about: NamedNode | None = None) -> str:
        """A pairwise query needs a `value` for its object.

        A negated one can be asked `about` a subject that the data lacks.
        """
        if not self.negated:
            return select(self.pattern, self.arity)
        subject, verb, rest = split_triple(self.pattern)
        if verb == RDFS.subClassOf:
            witness = Local("?witness")
            return select([witness, "a", *subject, ",", "[", OWL.complementOf, *rest, "]"], 0)
        if verb not in ("a", RDF.type):
            target = rest if value is None else [value]
            rest = ["[", "a", OWL.Restriction, ";", OWL.onProperty, verb, ";", OWL.hasValue, *target, "]"]
        denial: list[Token] = ["[", OWL.complementOf, *rest, "]"]
        if about:  # the nominal makes it an individual
            both: list[Token] = ["(", "[", OWL.oneOf, "(", about, ")", "]", *denial, ")"]
            return select([about, "a", "[", OWL.intersectionOf, *both, "]"], 0)
        return select([*subject, "a", *denial], int(isinstance(subject[0], Slot)))


@dataclass(frozen=True)
class DLAtom:
    """A query, and a different variable of the rule for each of its slots."""

    query: DLQuery
    variables: tuple[str, ...]


def _output(index: int) -> Variable:
    return Variable(f"__{index}")


def predicate_of(triple: TriplePattern | PathPattern) -> object:
    """The class of a membership, or else the property. A path has neither."""
    if isinstance(triple, PathPattern):
        return None
    return triple.object if triple.predicate == RDF.type else triple.predicate


def operands(tokens: Iterable[Token]) -> list[Operand]:
    found: dict[Operand, None] = {}
    for token in tokens:
        if isinstance(token, Comparison):
            found.update({token.left: None, token.right: None})
        elif not isinstance(token, str):
            found[token] = None
    return list(found)


def substitute(tokens: Iterable[Token], mapping: Mapping[Operand, Operand]) -> tuple[Token, ...]:
    def one(token: Token) -> Token:
        if isinstance(token, Comparison):
            left, right = (mapping.get(each, each) for each in (token.left, token.right))
            return replace(token, left=left, right=right)
        return token if isinstance(token, str) else mapping.get(token, token)

    return tuple(map(one, tokens))


def split_triple(tokens: Sequence[Token]) -> tuple[Sequence[Token], Token, Sequence[Token]]:
    """The subject, the next token and the rest. Raises ValueError if there are too few."""
    end = term_end(tokens)
    verb, *rest = tokens[end:]
    return tokens[:end], verb, rest


def term_end(tokens: Sequence[Token]) -> int:
    """Where the first term ends, which may be in brackets."""
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token == "[") - (token == "]")
        if not depth:
            return index + 1
    return len(tokens)


def select(tokens: Iterable[Token], arity: int) -> str:
    pattern = " ".join(map(sparql_text, tokens))
    outputs = " ".join(str(_output(index)) for index in range(arity))
    return f"SELECT DISTINCT {outputs} {{ {pattern} }}" if arity else f"ASK {{ {pattern} }}"


def sparql_text(token: Token) -> str:
    if not isinstance(token, Comparison):
        return token_text(token, FULL_IRIS, lambda index: str(_output(index)))
    left, right = sparql_text(token.left), sparql_text(token.right)
    if token.is_class:
        return f"{left} a [ {OWL.oneOf} ( {right} ) ]"
    if not token.equal:
        return f"FILTER(COALESCE({left} != {right}, true) && NOT EXISTS {{ {left} {OWL.sameAs} {right} }})"
    if token.by_value and not isinstance(token.right, Literal):
        return f"FILTER({left} = {right} || EXISTS {{ {left} {OWL.sameAs} {right} }})"
    return (
        f"FILTER({left} = {right})" if isinstance(token.right, Literal) else f"{left} {OWL.sameAs}? {right}"
    )


def token_text(token: Token, names: Names, slot: Callable[[int], str]) -> str:
    """As a program writes it."""
    match token:
        case str():
            return token
        case Slot(index):
            return slot(index)
        case Local(name):
            return name
        case Comparison(left, right, equal):
            return (" = " if equal else " != ").join(token_text(each, names, slot) for each in (left, right))
    return names.term(token)
