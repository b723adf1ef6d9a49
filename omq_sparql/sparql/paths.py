"""Reads property paths."""

import re
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.sparql import lexer
from omq_sparql.sparql.syntax import Span
from omq_sparql.sparql.terms import Source, TermReader

_MODIFIER = re.compile("[*+?]")


@dataclass(frozen=True)
class Path:
    text: str
    properties: frozenset[NamedNode] | None
    may_be_empty: bool = False
    link: NamedNode | None = None  # set when the path is one property, followed either way
    inverse: bool = False
    sequence: "tuple[Path, ...]" = ()  # set when it is one path after another


class PathReader(TermReader):
    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        self.links: dict[Span, NamedNode] = {}

    def predicate(self) -> NamedNode:
        if iri := self.iri():
            return iri
        if self.symbol("a"):
            return RDF.type
        raise self.unexpected("a predicate")

    def path(self) -> Path:
        options = [self._sequence()]
        while self.symbol("|"):
            self.budget.operator()
            options.append(self._sequence())
        return _combine("|", options, any(option.may_be_empty for option in options))

    def _sequence(self) -> Path:
        parts = [self._step()]
        while self.symbol("/"):
            self.budget.operator()
            parts.append(self._step())
        path = _combine("/", parts, all(part.may_be_empty for part in parts))
        return replace(path, sequence=tuple(parts)) if len(parts) > 1 else path

    def _step(self) -> Path:
        start = self.work()
        inverse = self.symbol("^")
        path = self._primary()
        # As in pyoxigraph, `:p +1` is the path `:p+` and the number 1.
        if not self.peek(lexer.VARIABLE) and (modifier := self.take(_MODIFIER)):
            path = Path(path.text + modifier[0], path.properties, path.may_be_empty or modifier[0] != "+")
            if modifier[0] != "?":  # on a cycle, the inner path is followed at least twice
                self.budget.repeat(self.work() - start, "'*' and '+' are nested too deeply in a path")
        return replace(path, text="^" + path.text, inverse=not path.inverse) if inverse else path

    def _primary(self) -> Path:
        if self.symbol("!"):
            return Path("!" + self._negated_set(), None)
        if self.at("("):
            self.open("(")
            path = self.path()
            self.close()
            return replace(path, text=f"({path.text})")
        start, link = self.position, self.predicate()
        self.links[start, self.end] = link
        return Path(str(link), frozenset([link]), link=link)

    def _negated_set(self) -> str:
        if not self.at("("):
            return self._negated_member()
        self.open("(")
        members = [self._negated_member()]
        while self.symbol("|"):
            members.append(self._negated_member())
        self.close()
        return f"({'|'.join(members)})"

    def _negated_member(self) -> str:
        return ("^" if self.symbol("^") else "") + str(self.predicate())


def _combine(operator: str, parts: list[Path], may_be_empty: bool) -> Path:
    if len(parts) == 1:
        return parts[0]
    known = [part.properties for part in parts if part.properties is not None]
    properties = frozenset[NamedNode]().union(*known) if len(known) == len(parts) else None
    return Path(operator.join(part.text for part in parts), properties, may_be_empty)
