"""Runs a plan on the store, once the reasoning is done."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.question import Plan
from omq_sparql.errors import QueryError
from omq_sparql.progress import profiled
from omq_sparql.rdf.unsendable import releasing_cursors
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.results.result import Result
from omq_sparql.store.written_store import Evaluator, Results, Shown, WrittenStore, shown

Functions = dict[NamedNode, Callable[..., Term | None]]  # None is SPARQL's error


def run_plan(
    plan: Plan,
    evaluator: Evaluator,
    substitutions: Mapping[Variable, Term] | None = None,
    functions: Functions | None = None,
) -> Results:
    """The results are lazy, and must be read on this thread. Their literals may be wrapped."""
    return evaluator.query(
        plan.text,
        base_iri=plan.question.base,
        prefixes=dict(plan.question.prefixes),
        default_graph=list(plan.default_graphs),
        named_graphs=None if plan.named_graphs is None else list(plan.named_graphs),  # type: ignore[arg-type]
        substitutions=dict(substitutions) if substitutions else None,
        custom_functions=functions,  # type: ignore[arg-type]
    )


def shown_results(plan: Plan, evaluator: Evaluator) -> Shown:
    """Those of `run_plan`, for the user."""
    results = run_plan(plan, evaluator)
    return shown(results) if isinstance(evaluator, WrittenStore) else results


@profiled("evaluating the query in the store", patterns=lambda plan: [plan.question])
def result_of(plan: Plan, evaluator: Evaluator) -> Result:
    with evaluation_errors():
        return Result(shown_results(plan, evaluator), plan.form, plan.reasons, plan.prefixes, plan.set_aside)


@contextmanager
def evaluation_errors() -> Iterator[None]:
    """Wrap this around `run_plan` and the reading of its results, as pyoxigraph fails late."""
    try:
        with releasing_cursors():
            yield
    except (RuntimeError, SyntaxError) as error:
        raise QueryError(f"the query failed: {error}") from None
