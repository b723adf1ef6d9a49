"""The plan for a query: the pipeline on its default graph, and with `reason_in_graphs` on each named one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol, TypeVar

from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.graph_views import GraphViews
from omq_sparql.answering.pipeline import PlainQuery, rewrite_query
from omq_sparql.answering.question import MODES, Question
from omq_sparql.answering.view import View
from omq_sparql.clock import checkpoint
from omq_sparql.errors import OMQError
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.logic.caveats import Reason
from omq_sparql.options import Settings
from omq_sparql.rdf.vocabulary import Node
from omq_sparql.sparql.graph_blocks import Branch, GraphBlocks
from omq_sparql.sparql.outline import Graph
from omq_sparql.sparql.splice import Edit, splice
from omq_sparql.sparql.syntax import Query
from omq_sparql.sparql.terms import Source
from omq_sparql.store.export import GraphName

T = TypeVar("T")


class Views(Protocol):
    """What planning needs of an `Answerer`."""

    settings: Settings
    graph_views: GraphViews

    @property
    def terminology(self) -> Terminology: ...
    def view(self, graphs: Sequence[GraphName]) -> View: ...
    def hide_inferences(self) -> None: ...
    def new_view(self, graphs: Sequence[GraphName]) -> View: ...
    def reasoning(self, view: View, work: Callable[[], T]) -> T: ...


@dataclass
class Planning:
    """It starts as the query on its dataset, and `run` makes it the plain one."""

    views: Views
    question: Question
    query: Query
    default: Sequence[GraphName]
    named: Sequence[GraphName]
    reasons: set[Reason] = field(default_factory=set)
    set_aside: int = 0
    uses_values: bool = False  # it holds only for the `values` of the question
    lists_graphs: bool = False  # the text says which graphs each GRAPH takes, so `named` is not needed

    def run(self) -> str:
        """Returns the text."""
        question, query, views = self.question, self.query, self.views
        view = views.view(self.default)
        if not (views.settings.reason_in_graphs and query.graphs):
            return splice(query.text, self._on_default(view, query))
        source = Source(query.text, question.base, dict(question.prefixes), views.settings.limits.query_depth)
        blocks = GraphBlocks(query, source, question.bound)
        branches, outside = self._on_named(blocks), blocks.directly_in(None)
        edits = self._on_default(view, outside) if outside.patterns or query.form == "DESCRIBE" else []
        every = [each for found in branches.values() for each in found]
        ontology, is_inferred = (
            views.terminology.ontology,
            any(e.edits or e.evaluated != e.name for e in every),
        )
        if not (ontology.axioms or ontology.closures or is_inferred):
            return splice(query.text, edits)  # just what the plain store gives, with its reading of GRAPH
        # pyoxigraph copies a list of named graphs for each pattern, which would be quadratic here.
        self.lists_graphs = True
        return blocks.text(edits, branches)

    @property
    def _w3c(self) -> bool:
        return MODES[self.question.reasoning] == "w3c"

    def _on_default(self, view: View, query: Query) -> Sequence[Edit]:
        limits, inline = self.views.settings.limits, query.ranges_over_graphs
        plain = self.views.reasoning(view, partial(rewrite_query, self.question, query, view, limits, inline))
        self._note(view, [plain])
        self.default = view.graphs(self._w3c)
        self.named = [*self.named, view.tables.name] if plain.uses_tables else self.named
        return plain.edits

    def _note(self, view: View, rewritten: Collection[PlainQuery]) -> None:
        self.reasons.update(*(each.reasons for each in rewritten))
        self.uses_values |= any(each.uses_values for each in rewritten)
        self.set_aside += view.withheld.count if view.withheld else 0

    def _on_named(self, blocks: GraphBlocks) -> dict[Graph, list[Branch]]:
        queries = {block: blocks.directly_in(block) for block in blocks.blocks}
        allowed, values = {block: blocks.allowed(block) for block in queries}, dict(self.question.values)
        for block, names in allowed.items():
            if isinstance(block.name, Variable) and names is None and block.name in values:
                allowed[block], self.uses_values = {values[block.name]}, True
        branches: dict[Graph, list[Branch]] = {block: [] for block in queries}
        for graph in self.named:
            checkpoint()
            own = [block for block, names in allowed.items() if names is None or graph in names]
            if own and isinstance(graph, Node):
                for block, branch in zip(own, self._on_graph(graph, [queries[e] for e in own]), strict=True):
                    branches[block].append(branch)
        return branches

    def _on_graph(self, graph: Node, queries: Sequence[Query]) -> list[Branch]:
        kept, limits = self.views.graph_views, self.views.settings.limits
        view, attempts = kept.get(graph) or self.views.new_view([graph]), 0
        statements = len(self.views.terminology.theory.statements)
        # What the rest of the query says of a variable holds of other graphs, so nothing is passed in.
        question = replace(self.question, piecewise=True)

        def rewrite() -> list[PlainQuery]:
            nonlocal attempts
            if (attempts := attempts + 1) > 1:  # after a clash, what was inferred before may not hold
                kept.drop([graph])
                view.clear()
            return [rewrite_query(question, each, view, limits, inline=True) for each in queries]

        try:
            rewritten = self.views.reasoning(view, rewrite)
            self._note(view, rewritten)
            evaluated = kept.evaluated(graph, view, self._w3c)
        except OMQError:  # the view keeps its verdict
            kept.release(graph, view, statements)
            raise
        except BaseException:  # whatever it has may be half done
            self.views.hide_inferences()
            view.clear()
            raise
        kept.release(graph, view, statements)
        assert isinstance(evaluated, NamedNode)
        return [Branch(graph, evaluated, each.edits) for each in rewritten]
