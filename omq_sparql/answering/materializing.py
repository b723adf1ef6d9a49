"""The certain triples of the default graph, with or without the asserted ones."""

from dataclasses import replace

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.evaluation import result_of
from omq_sparql.results.result import Result


def certain_triples(answerer: Answerer, only_inferred: bool) -> Result:
    """The overlay has no asserted triple, so `only_inferred` need not even read those."""
    plan = answerer.plan(answerer.question("CONSTRUCT WHERE { ?s ?p ?o }"))
    if only_inferred:
        # The asserted graphs, or their masks, come first: see `View.graphs`.
        plan = replace(plan, default_graphs=plan.default_graphs[len(answerer.default_graphs()) :])
    return result_of(plan, answerer.evaluator)
