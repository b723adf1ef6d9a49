"""Splits a valid update into its operations, and finds which quads each can change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import DefaultGraph, Literal, NamedNode, Variable

from omq_sparql.errors import QueryError
from omq_sparql.sparql.budget import Budget
from omq_sparql.sparql.groups import GroupReader
from omq_sparql.sparql.scope import Block
from omq_sparql.sparql.terms import Source

Target = NamedNode | DefaultGraph | None
# None stands for any term.
Pattern = tuple[NamedNode | None, NamedNode | None, NamedNode | Literal | None, Target]
_MANAGEMENT = ("CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY")


@dataclass(frozen=True)
class Data:
    """INSERT DATA or DELETE DATA. `text` inserts its quads, in either case."""

    text: str
    is_insert: bool


@dataclass(frozen=True)
class Load:
    source: NamedNode
    graph: NamedNode | DefaultGraph
    is_silent: bool


@dataclass(frozen=True)
class Operation:
    text: str
    patterns: frozenset[Pattern]  # each quad that it adds or removes matches one
    sees_all_graphs: bool = False


def operations(
    text: str,
    base: str | None,
    prefixes: Mapping[str, str],
    max_depth: int,
    using: Sequence[NamedNode] = (),
    using_named: Sequence[NamedNode] = (),
) -> list[Data | Load | Operation]:
    """Of an `Update.text`. Each has its prologue. The protocol's dataset becomes USING clauses."""
    clauses = [*(f"USING {each}" for each in using), *(f"USING NAMED {each}" for each in using_named)]
    return list(_Reader(Source(text, base, prefixes, max_depth), " ".join(clauses)).operations())


class _Reader(GroupReader):
    def __init__(self, source: Source, using: str) -> None:
        super().__init__(source)
        self.reasoned, self._using = False, using
        self.prologue()
        self._prologue = self.text[: self.position]

    def operations(self) -> Iterator[Data | Load | Operation]:
        self.symbol(";")
        while not self.at_end():
            self.budget = Budget()
            self.forget_labels()
            self.graphs.clear()
            start = self.position
            word = self.expect_keyword("INSERT", "DELETE", "WITH", "LOAD", *_MANAGEMENT)
            if word == "LOAD":
                yield self._load()
            elif word in _MANAGEMENT:
                targets = self._manage(word)
                patterns = frozenset((None, None, None, each) for each in targets)
                yield Operation(self._prologue + self.text[start : self.end], patterns, None in targets)
            elif word != "WITH" and self.keyword("DATA"):
                yield Data(f"{self._prologue}INSERT DATA {self._data()}", word == "INSERT")
            else:
                yield self._modify(word, start)
            self.symbol(";")

    def _data(self) -> str:
        start = self.position
        self._template(DefaultGraph())
        return self.text[start : self.end]

    def _load(self) -> Load:
        is_silent, source = bool(self.keyword("SILENT")), self.expect_iri()
        has_graph = self.keyword("INTO") and self.expect_keyword("GRAPH")
        return Load(source, self.expect_iri() if has_graph else DefaultGraph(), is_silent)

    def _manage(self, word: str) -> list[Target]:
        self.keyword("SILENT")
        first = self._target()
        if not self.keyword("TO"):
            return [first]
        return [self._target(), *([first] if word == "MOVE" else [])]

    def _target(self) -> Target:
        word = None if self.peek_name() else self.keyword("DEFAULT", "NAMED", "ALL", "GRAPH")
        if word in ("NAMED", "ALL"):
            return None
        return DefaultGraph() if word == "DEFAULT" else self.expect_iri()

    def _modify(self, word: str, start: int) -> Operation:
        graph: Target = DefaultGraph()
        if has_dataset := word == "WITH":
            graph, word = self.expect_iri(), self.expect_keyword("DELETE", "INSERT")
        if word == "DELETE" and self.keyword("WHERE"):
            start = self.position
            patterns = self._template(graph)
            where = self.text[start : self.end]
            text = f"DELETE {where} {self._using} WHERE {where}" if self._using else f"DELETE WHERE {where}"
        else:
            patterns = self._template(graph)
            if word == "DELETE" and self.keyword("INSERT"):
                patterns |= self._template(graph)
            middle = self.end
            while self.keyword("USING"):
                has_dataset = True
                if not self.peek_name():
                    self.keyword("NAMED")
                self.expect_iri()
            self.expect_keyword("WHERE")
            self.group()
            text = self.text[start:middle] + self._using + self.text[middle : self.end]
        if has_dataset and self._using:
            raise QueryError(
                "using-graph-uri and using-named-graph-uri cannot be combined with USING or WITH"
            )
        has_variable_graph = any(isinstance(each.name, Variable) for each in self.graphs)
        sees_all = has_variable_graph or any(pattern[3] is None for pattern in patterns)
        return Operation(self._prologue + text, frozenset(patterns), sees_all)

    def _template(self, graph: Target) -> set[Pattern]:
        self.open("{")
        patterns = set(self._triples_in(graph))
        while self.keyword("GRAPH"):
            name = self.variable_or_iri()
            self.open("{")
            patterns.update(self._triples_in(name if isinstance(name, NamedNode) else None))
            self.close()
            self.symbol(".")
            patterns.update(self._triples_in(graph))
        self.close()
        self.forget_labels()
        return patterns

    def _triples_in(self, graph: Target) -> Iterator[Pattern]:
        while self.statement(block := Block(is_template=True)):
            self.symbol(".")
            if block.opaque or block.reifies:
                yield None, None, None, graph
            for triple in block.triples:
                yield (
                    triple.subject if isinstance(triple.subject, NamedNode) else None,
                    triple.predicate if isinstance(triple.predicate, NamedNode) else None,
                    triple.object if isinstance(triple.object, NamedNode | Literal) else None,
                    graph,
                )
