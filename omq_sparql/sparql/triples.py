"""Reads triple patterns and templates, and expands their abbreviations."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.errors import QueryError
from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.sparql import lexer
from omq_sparql.sparql.paths import Path, PathReader
from omq_sparql.sparql.scope import Block
from omq_sparql.sparql.splice import Edit
from omq_sparql.sparql.syntax import PathPattern, PatternTerm, TriplePattern
from omq_sparql.sparql.terms import Source

ELEMENTS = ("OPTIONAL", "MINUS", "LATERAL", "GRAPH", "SERVICE", "FILTER", "BIND", "VALUES")
_ELEMENT = lexer.keywords(*ELEMENTS)
_FILTER = lexer.keywords("FILTER")
_NO_MORE_TRIPLES = re.compile(r"[;\]{}]|\|}|\.(?![0-9])|\Z")

Verb = NamedNode | Variable | Path


class TripleReader(PathReader):
    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        # Numbers with a plus sign in templates, and a spelling that no path can take for its `+`.
        self.signed_numbers: list[Edit] = []

    def statement(self, block: Block) -> bool:
        """Reads the triples of one subject, if any come next."""
        return self._if_triples(block, lambda: self._statement(block))

    def statements(self, block: Block) -> bool:
        """Reads as far as dots connect statements, and records that stretch of text."""
        start = self.position
        while self.statement(block) and self.symbol("."):
            pass
        if self.position > start:
            block.spans.append((start, self.end))
        return self.position > start

    def _if_triples(self, block: Block, read: Callable[[], None]) -> bool:
        """Calls `read` unless the triples end here. `graph:x` may be a name, or GRAPH and `:x`."""
        if self.peek(_NO_MORE_TRIPLES):
            return False
        if self.peek(_ELEMENT):
            name = self.peek_name()
            following = self.skip_space(name.end()) if name else 0
            if not name or self.text.startswith("{", following):
                return False
            if self.peek(_FILTER) and self.text.startswith("(", following):
                return self._attempt(block, read)
        read()
        return True

    def _attempt(self, block: Block, read: Callable[[], None]) -> bool:
        # `filter:f (...)` starts triples if it can, and is a FILTER otherwise.
        end, opaque = self.end, block.opaque
        lists: tuple[list[Any], ...] = (
            self.brackets,
            self.respellings,
            block.triples,
            block.paths,
            block.variables,
        )
        lengths = [len(items) for items in lists]
        try:
            read()
        except QueryError:
            self.advance(end)
            block.opaque = opaque
            for items, length in zip(lists, lengths, strict=True):
                del items[length:]
            return False
        return True

    def _statement(self, block: Block) -> None:
        stands_alone = self.at(("[", "(", "<<")) and not (
            self.at("<<(") or self.peek(lexer.ANONYMOUS) or self.peek(lexer.NIL)
        )
        subject = self._node(block, "a triple pattern")
        if not stands_alone:
            self._objects(block, subject)
        elif self.at(".") or not self._if_triples(block, lambda: self._objects(block, subject)):
            return
        self._more_properties(block, subject)

    def _properties(self, block: Block, subject: PatternTerm, bracket: str) -> None:
        self.open(bracket)
        self._objects(block, subject)
        self._more_properties(block, subject)
        self.close()

    def _more_properties(self, block: Block, subject: PatternTerm) -> None:
        while self.symbol(";"):
            if not self.at("."):
                self._if_triples(block, lambda: self._objects(block, subject))

    def _objects(self, block: Block, subject: PatternTerm) -> None:
        verb: Verb = self._verb(block) if block.is_template or self.at(("?", "$")) else self.path()
        while True:
            self._add(block, subject, verb, self._node(block, "an object"))
            while self.at(("~", "{|")):
                self._annotation(block, verb)
            if not self.symbol(","):
                return

    def _verb(self, block: Block) -> NamedNode | Variable:
        if variable := self.variable():
            block.variables.append(variable)
            return variable
        return self.predicate()

    def _add(self, block: Block, subject: PatternTerm, verb: Verb, value: PatternTerm) -> None:
        if isinstance(verb, Path) and verb.sequence:  # SPARQL defines it as a join on hidden variables
            ends = [subject, *(self.fresh_blank_node() for _ in verb.sequence[1:]), value]
            block.middles.update(ends[1:-1])
            for step, pair in zip(verb.sequence, pairwise(ends[::-1] if verb.inverse else ends), strict=True):
                self._add(block, pair[0], step, pair[1])
            return
        block.operands += 1
        if not isinstance(verb, Path):
            block.triples.append(TriplePattern(subject, verb, value))
        elif verb.link is None:
            block.paths.append(PathPattern(subject, verb.text, value, verb.properties, verb.may_be_empty))
        elif verb.inverse:
            block.triples.append(TriplePattern(value, verb.link, subject))
        else:
            block.triples.append(TriplePattern(subject, verb.link, value))

    def _node(self, block: Block, expected: str) -> PatternTerm:
        if self.at("<<"):
            return self.quoted_triple(block)
        start = self.position
        if (term := self.term()) is not None:
            if isinstance(term, Variable):
                block.variables.append(term)
            elif block.is_template and self.text[start] == "+":
                self.signed_numbers.append(((start, self.end), str(term)))
            return term
        if self.at("("):
            return self._collection(block)
        if not self.at("["):
            raise self.unexpected(expected)
        node = self.fresh_blank_node()
        self._properties(block, node, "[")
        return node

    def _collection(self, block: Block) -> BlankNode:
        self.open("(")
        head = cell = self.fresh_blank_node()
        while True:
            self._add(block, cell, RDF.first, self._node(block, "a member of the list"))
            if self.at(")"):
                break
            previous, cell = cell, self.fresh_blank_node()
            self._add(block, previous, RDF.rest, cell)
        self._add(block, cell, RDF.rest, RDF.nil)
        self.close()
        return head

    def quoted_triple(self, block: Block) -> PatternTerm:
        """Returns the reifier of `<< ... >>`, or a blank node that stands for `<<( ... )>>`."""
        is_term = self.at("<<(")
        self.open("<<(" if is_term else "<<")
        self._node(block, "a subject")
        self._verb(block)
        self._node(block, "an object")
        block.opaque = True
        node = self.fresh_blank_node() if is_term else self._reifier(block)
        self.close()
        return node

    def _annotation(self, block: Block, verb: Verb) -> None:
        if isinstance(verb, Path) and verb.link is None:
            self.suspect("a property path cannot be annotated", self.position)
        reifier = self._reifier(block)
        if self.at("{|"):
            self._properties(block, reifier, "{|")

    def _reifier(self, block: Block) -> PatternTerm:
        block.opaque = block.reifies = True
        block.operands += 1
        name = (self.variable() or self.iri() or self.blank_node()) if self.symbol("~") else None
        if isinstance(name, Variable):
            block.variables.append(name)
        return name or self.fresh_blank_node()
