"""Finds what an update can change and what it would fetch."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.sparql.budget import Budget
from omq_sparql.sparql.groups import GroupReader
from omq_sparql.sparql.scope import Block
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.validation import check_update, checked

__all__ = ["Update", "parse_update"]

_OPERATIONS = ("INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY")


@dataclass(frozen=True)
class Update:
    text: str  # spelled for pyoxigraph
    loads: tuple[NamedNode, ...]
    services: tuple[NamedNode | Variable, ...]
    predicates: frozenset[NamedNode] | None  # of the quads that it can change; None: any


def parse_update(
    text: str, *, base: str | None = None, prefixes: Mapping[str, str] = {}, max_depth: int = 64
) -> Update:
    """Raises `QueryError` for bad syntax, and `LimitError` for what pyoxigraph could not survive."""
    source = Source(text, base, prefixes, max_depth)

    def read(diagnosing: bool) -> Update:
        reader = UpdateReader(source, diagnosing=diagnosing)
        update = reader.update()
        if reader.respellings:
            respelled = replace(source, text=splice(text, reader.respellings))
            update = UpdateReader(respelled, diagnosing=False).update()
        if not diagnosing:
            check_update(source, reader.first_operation, reader.respellings)
        return update

    return checked(source, read)


class UpdateReader(GroupReader):
    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        self.reasoned = False
        self.first_operation: int | None = None
        self._loads: list[NamedNode] = []
        self._predicates: set[NamedNode] = set()
        self._changes_any = False

    def update(self) -> Update:
        self.prologue()
        if not self.symbol(";") and not self.at_end():
            self.first_operation = self.position
            self._operation()
            while self.symbol(";"):
                self.later_prologue()
                if not self.at_end():
                    self._operation()
        if not self.at_end():
            raise self.unexpected("';' or the end of the update")
        predicates = None if self._changes_any else frozenset(self._predicates)
        return Update(self.text, tuple(self._loads), tuple(self.services), predicates)

    def _operation(self) -> None:
        self.budget = Budget()  # operations are planned one at a time
        self.forget_labels()
        match word := self.keyword(*_OPERATIONS):
            case None:
                raise self.unexpected("an operation such as INSERT or DELETE")
            case "WITH":
                self.expect_iri()
                self._modify(self.expect_keyword("DELETE", "INSERT"))
            case "INSERT" | "DELETE" if self.keyword("DATA"):
                self._quads(f"{word} DATA")
            case "DELETE" if self.keyword("WHERE"):
                self.budget.pattern(self._quads("DELETE WHERE"))
            case "INSERT" | "DELETE":
                self._modify(word)
            case _:
                self._manage(word)

    def _manage(self, word: str) -> None:
        self.keyword("SILENT")
        self._changes_any |= word != "CREATE"
        if word == "LOAD":
            self._loads.append(self.expect_iri())
            if self.keyword("INTO"):
                self.expect_keyword("GRAPH")
                self.expect_iri()
        elif word in ("ADD", "MOVE", "COPY"):
            self._graph_or_default()
            self.expect_keyword("TO")
            self._graph_or_default()
        else:
            targets = () if word == "CREATE" else ("DEFAULT", "NAMED", "ALL")
            if self.expect_keyword("GRAPH", *targets) == "GRAPH":
                self.expect_iri()

    def _graph_or_default(self) -> None:
        if self.keyword("DEFAULT", "GRAPH") != "DEFAULT":
            self.expect_iri()

    def _modify(self, word: str) -> None:
        self._quads(word)
        if word == "DELETE" and self.keyword("INSERT"):
            self._quads("INSERT")
        while self.keyword("USING"):
            if not self.peek_name():
                self.keyword("NAMED")
            self.expect_iri()
        self.expect_keyword("WHERE")
        self.group()

    def _quads(self, clause: str) -> int:
        """Reads a template or data, and returns how many quads it has."""
        quads = 0
        self.open("{")
        while True:
            quads += self._template_triples(clause)
            if not self.keyword("GRAPH"):
                break
            self.variable_or_iri()
            self.open("{")
            quads += self._template_triples(clause)
            self.close()
            self.symbol(".")
        self.close()
        self.forget_labels()
        return quads

    def _template_triples(self, clause: str) -> int:
        triples = 0
        while True:
            # A block for each statement, so that bulk data is never held in memory.
            start, block = self.position, Block(is_template=True)
            if not self.statement(block):
                return triples
            self.symbol(".")
            triples += block.operands
            self._record(block, clause, start)

    def _record(self, block: Block, clause: str, position: int) -> None:
        if block.variables and clause.endswith("DATA"):
            self.suspect(f"{clause} cannot have variables, such as {block.variables[0]}", position)
        if block.reifies:
            self._predicates.add(RDF.reifies)
        for triple in block.triples:
            if isinstance(triple.predicate, Variable):
                self._changes_any = True
            else:
                self._predicates.add(triple.predicate)
            is_blank = isinstance(triple.subject, BlankNode) or isinstance(triple.object, BlankNode)
            if is_blank and not block.opaque and clause.startswith("DELETE"):
                self.suspect(f"{clause} cannot have blank nodes", position)
