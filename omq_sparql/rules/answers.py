"""The result of a program, and its text and JSON forms."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from clingo import Symbol, SymbolType
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from omq_sparql.errors import InputError
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.rules.language.constants import Datum, SymbolMap, is_own
from omq_sparql.rules.language.cq_program import SHOWN_TERM

FORMATS = ("text", "json")
_Key = tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Atom:
    """An atom, or a term of the program's own such as `red` or `f(1)`. A tuple has an empty name."""

    name: str
    arguments: tuple[Atom | Datum, ...] = ()
    negated: bool = False

    def __str__(self) -> str:
        return _text(self, Names({}).term)


Value = Atom | Datum  # `#show` can put a bare term in an answer set


@dataclass(frozen=True)
class RulesResult:
    """With `consequences`, `answer_sets` holds the one set of them, or nothing if there is no answer set."""

    answer_sets: tuple[tuple[Value, ...], ...]
    consequences: str | None  # "cautious" or "brave"
    exhausted: bool  # False if the search stopped at the number of answer sets asked for
    costs: tuple[int, ...]  # of the optimum, highest priority first
    reasons: tuple[str, ...]
    prefixes: Mapping[str, str] = field(repr=False, compare=False)
    set_aside: int = 0  # facts that the query atoms did not see, as they clash

    @property
    def status(self) -> str:
        """`exact`, or `incomplete` if, for the `reasons`, the rules may have run on too few answers."""
        return "incomplete" if self.reasons else "exact"

    @property
    def satisfiable(self) -> bool:
        return bool(self.answer_sets)

    def serialize(self, format: str = "text") -> bytes:
        """As `text` or `json`."""
        if format not in FORMATS:
            raise InputError(f"answer sets cannot be written as {format}; choose {' or '.join(FORMATS)}")
        if format == "text":
            return "".join(f"{line}\n" for line in self._lines()).encode()
        document = {
            "status": self.status,
            "reasons": self.reasons,
            **({"set_aside": self.set_aside} if self.set_aside else {}),
            "satisfiable": self.satisfiable,
            "exhausted": self.exhausted,
            "consequences": self.consequences,
            "costs": self.costs,
            "answer_sets": [list(map(_json, each)) for each in self.answer_sets],
        }
        return json.dumps(document, ensure_ascii=False).encode() + b"\n"

    def _lines(self) -> Iterator[str]:
        write = cache(Names(self.prefixes).term)
        for number, atoms in enumerate(self.answer_sets, 1):
            yield (
                f"{self.consequences.title()} consequences:" if self.consequences else f"Answer set {number}:"
            )
            yield from (f"  {_text(atom, write)}" for atom in atoms)
        if self.costs:
            yield f"Optimal cost: {' '.join(map(str, self.costs))}"
        if not self.answer_sets:
            yield "No answer set."
        elif not self.exhausted:
            yield "There may be more answer sets."


def read_sets(sets: Iterable[Iterable[Symbol]], symbols: SymbolMap) -> tuple[tuple[Value, ...], ...]:
    """Each set sorted by predicate and arguments. Every look at a symbol is slow, so each is read once."""

    @cache
    def term(symbol: Symbol) -> tuple[_Key, Value]:
        if is_own(found := symbols.term(symbol)):
            return (
                atom(symbol) if symbol.type == SymbolType.Function else ((1, str(symbol)), Atom(str(symbol)))
            )
        return ((0, symbol.number) if symbol.type == SymbolType.Number else (1, str(found))), found

    @cache
    def atom(symbol: Symbol) -> tuple[_Key, Value]:
        name, negated, arguments = symbol.name, symbol.negative, list(map(term, symbol.arguments))
        if name == SHOWN_TERM.name:
            return arguments[0]
        keys, values = zip(*arguments, strict=True) if arguments else ((), ())
        return (2, name, negated, *keys), Atom(name, values, negated)

    return tuple(tuple(value for _, value in sorted(dict(map(atom, each)).items())) for each in sets)


def _text(value: Value, write: Callable[[NamedNode | BlankNode | Literal], str]) -> str:
    if isinstance(value, Triple):
        return f"<<( {' '.join(_text(part, write) for part in value)} )>>"
    if not isinstance(value, Atom):
        return write(value)
    arguments = ", ".join(_text(each, write) for each in value.arguments)
    if not value.name and len(value.arguments) == 1:
        arguments += ","
    return "-" * value.negated + value.name + (f"({arguments})" if arguments or not value.name else "")


def _json(value: Value) -> dict[str, object]:
    """RDF terms are as in SPARQL's JSON results."""
    if isinstance(value, Atom):
        arguments = list(map(_json, value.arguments))
        return {"type": "atom", "name": value.name, "negated": value.negated, "arguments": arguments}
    if isinstance(value, Triple):
        parts = zip(("subject", "predicate", "object"), map(_json, value), strict=True)
        return {"type": "triple", "value": dict(parts)}
    if not isinstance(value, Literal):
        return {"type": "uri" if isinstance(value, NamedNode) else "bnode", "value": value.value}
    found: dict[str, object] = {"type": "literal", "value": value.value}
    if value.language:
        found["xml:lang"] = value.language
        if value.direction:
            found["its:dir"] = str(value.direction)
    elif value.datatype != XSD.string:
        found["datatype"] = value.datatype.value
    return found
