"""How the literals of one query's result are spelled.

The store keeps one form of each value, so `1` may be the graph's `"01"^^xsd:byte` or the result of a COUNT.
Only the query tells which.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pyoxigraph as ox
from rdflib import Literal
from rdflib.term import Node

from omq_sparql.plugin.codec import Codec
from omq_sparql.sparql import lexer
from omq_sparql.sparql.outline import Bind, Outline, Triples
from omq_sparql.sparql.syntax import PatternTerm
from omq_sparql.sparql.terms import Source, TermReader

# Around an operand that is passed on as it is.
_OPENING = re.compile(
    rf"\(|(?:MIN|MAX|SAMPLE|COALESCE){lexer.SPACE}\((?:{lexer.SPACE}DISTINCT\b)?", re.IGNORECASE
)
_TAG = re.compile(r"""["']@([A-Za-z]+(?:-[A-Za-z0-9]+)*)""")


@dataclass(frozen=True)
class Origin:
    """Where the values of a variable can come from."""

    is_matched: bool = False
    is_computed: bool = False
    constants: frozenset[PatternTerm] = frozenset()

    def __or__(self, other: "Origin") -> "Origin":
        return Origin(
            self.is_matched or other.is_matched,
            self.is_computed or other.is_computed,
            self.constants | other.constants,
        )


MATCHED = Origin(is_matched=True)


class Speller:
    """`given` are the values of `initBindings`."""

    def __init__(self, codec: Codec, outline: Outline, source: Source, given: Iterable[Node]) -> None:
        self._codec = codec
        parts = (each for each in outline.parts if isinstance(each, Triples))
        self._matched = {variable for each in parts for variable in each.variables}
        reader = TermReader(replace(source, text=outline.text))
        reader.prologue()
        self._assignments = [(each.variable, _passed_on(each, reader)) for each in outline.binds]
        written = [each.language for each in given if isinstance(each, Literal) and each.language]
        tags = [*_TAG.findall(outline.text), *written, *reversed(codec.tags)]
        self._tags = {each.lower(): each for each in tags}
        self.has_cased_tags = any(not each.islower() for each in tags)

    def origin(self, term: PatternTerm) -> Origin:
        found, todo, seen = Origin(), [term], set()
        while todo:
            if not isinstance(term := todo.pop(), ox.Variable):
                found |= Origin(constants=frozenset([term]))
            elif term not in seen:
                seen.add(term)
                found |= Origin(is_matched=term in self._matched)
                for operands in (each for variable, each in self._assignments if variable == term):
                    found |= Origin(is_computed=operands is None)
                    todo += operands or ()
        return found

    def decode(
        self, term: ox.NamedNode | ox.BlankNode | ox.Literal | ox.Triple, origin: Origin = MATCHED
    ) -> Node:
        """With the graph's spelling, unless the query may have made the value itself."""
        is_own = origin.is_matched and not origin.is_computed and term not in origin.constants
        if isinstance(term, ox.Literal) and term.language and not (is_own and self._codec.is_spelled(term)):
            return Literal(term.value, lang=self._tags.get(term.language, term.language))
        return self._codec.decode(term, is_own)


def _passed_on(bind: Bind, reader: TermReader) -> list[PatternTerm] | None:
    """The operands, if the value is always one of them."""
    reader.advance(bind.span[0])
    operands: list[PatternTerm] = []
    while not operands or reader.symbol(","):
        while reader.take(_OPENING):
            pass
        if reader.at("<<") or (operand := reader.variable() or reader.iri() or reader.literal()) is None:
            return None
        operands.append(operand)
        while reader.symbol(")"):
            pass
    return operands if reader.keyword("AS") else None
