"""A proxy without its HTTP front, and the embedded answers to hold it to."""

from collections import Counter

from pyoxigraph import (
    BlankNode,
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QueryTriples,
    RdfFormat,
    Store,
    parse,
    parse_query_results,
)

from omq_sparql.answering.evaluation import run_plan
from omq_sparql.answering.question import Question
from omq_sparql.errors import InconsistentError
from omq_sparql.options import Settings
from omq_sparql.rdf.vocabulary import PREFIXES, is_hidden
from omq_sparql.sources import Sources, load
from omq_sparql.upstream import Client, Delegator, Mirror, UpstreamConfig

NAMESPACES = {"": "http://example.org/", **PREFIXES}
PROLOGUE = "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in NAMESPACES.items())


def dataset(trig):
    store = Store()
    store.load(PROLOGUE + trig, RdfFormat.TRIG)
    return store


def question(text, **options):
    return text if isinstance(text, Question) else Question(PROLOGUE + text, **options)


def bag(results):
    """The rows, with all blank nodes alike and the namespace of the examples left out."""
    if isinstance(results, QueryBoolean):
        return bool(results)
    if isinstance(results, QueryTriples | list):
        rows = {tuple(triple)[:3] for triple in results}
    else:
        variables = sorted(results.variables, key=str)
        rows = ([row[variable] for variable in variables] for row in results)
    return Counter(" ".join(map(short, row)) for row in rows)


def short(term):
    if isinstance(term, BlankNode):
        return "[]"
    return str(term).removeprefix("<http://example.org/").removesuffix(">")


class Embedded:
    def __init__(self, store, sources=None, **settings):
        own = Store()
        own.extend(store)
        self.answerer = load(sources or Sources(), Settings(**settings), own)

    def answer(self, text, **options):
        """The status and the rows, or None if there is no model."""
        try:
            return self._answer(question(text, **options))
        except InconsistentError:
            return None

    def rows(self, text, **options):
        status, rows = self.answer(text, **options)
        assert status == "exact"
        return rows if isinstance(rows, bool) else sorted(rows.elements())

    def _answer(self, asked):
        plan = self.answerer.plan(asked)
        return plan.status, bag(run_plan(plan, self.answerer.evaluator))


class Proxy(Embedded):
    def __init__(self, server, sources=None, settings=(), **options):
        super().__init__((), sources, **dict(settings))
        config = UpstreamConfig(**{**server.options, **options})
        self.mirror, self.client = Mirror(self.answerer, config), Client(config)
        self.delegator, self.forwarded = Delegator(self.mirror), None

    def _answer(self, asked):
        if sent := self.delegator.answer(asked):
            self.forwarded, results = True, sent.results
            return sent.plan.status, bag(results if isinstance(results, list) else results.read())
        self.forwarded = self.mirror.prepare(asked)
        if not self.forwarded:
            return super()._answer(asked)
        client = self.client.with_inferences if asked.reasoning == "none" else self.client
        response = client.forward_query(
            asked.text,
            accept="application/sparql-results+json, application/n-triples",
            default_graphs=[graph.value for graph in asked.default_graphs],
            named_graphs=[graph.value for graph in asked.named_graphs],
            base=asked.base,
        )
        body = b"".join(response.body)
        assert response.status == 200, body
        if "json" in response.headers["Content-Type"]:
            return "exact", bag(parse_query_results(body, QueryResultsFormat.JSON))
        store = Store()  # which writes literals as the embedded store does
        store.extend(parse(body, RdfFormat.N_TRIPLES))
        return "exact", bag(list(store))

    def sent(self, text, **options):
        return self.delegator.shown(question(text, **options))

    def copied(self) -> list[Quad]:
        return [quad for quad in self.answerer.store if not is_hidden(quad.graph_name)]


class Copying(Proxy):
    """One that answers from its copy whatever an axiom bears on."""

    def __init__(self, server, sources=None, settings=(), **options):
        super().__init__(server, sources, settings, push_down=False, **options)
