"""Has the store answer a question, with the axioms written into the query."""

from dataclasses import dataclass

from omq_sparql.answering.question import MODES, Plan, Question
from omq_sparql.errors import LimitError, QueryError, UpstreamError
from omq_sparql.sparql.syntax import Query
from omq_sparql.upstream.datasets import can_forward
from omq_sparql.upstream.forwarding import self_contained
from omq_sparql.upstream.mirror import Mirror
from omq_sparql.upstream.pushdown.formulas import Unfit
from omq_sparql.upstream.remote_results import Results, as_embedded
from omq_sparql.upstream.routing import Route, Router
from omq_sparql.upstream.transport import Unavailable

_KEPT_QUESTIONS = 256


class ResultTooLarge(LimitError):
    pass


@dataclass(frozen=True)
class Delegated:
    plan: Plan  # with the text that was sent
    results: Results


class Delegator:
    """Not thread-safe, like its mirror."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror, self._answerer, self._client = mirror, mirror.answerer, mirror.client
        self._router = Router(mirror)
        self._routes: dict[Question, Route | Unfit] = {}
        self._plans: dict[Question, Plan] = {}
        self._period = 0  # that they are for

    def lasting_plan(self, question: Question) -> Plan | None:
        """That of an earlier answer that is still fresh. A query that no axiom bears on has none."""
        is_fresh = self._mirror.is_fresh and self._period == self._mirror.period
        return self._plans.get(question) if is_fresh else None

    def answer(self, asked: Question, max_bytes: int | None = None) -> Delegated | None:
        """None if it takes a copy. Raises what `Mirror.prepare` does, and `ResultTooLarge`."""
        if MODES.get(asked.reasoning) == "none":
            return None
        try:
            question, query = self_contained(asked, self._answerer)
        except QueryError:
            return None  # it may only be that a store could misread it
        mirror, route = self._mirror, self._route(question)
        for _ in range(mirror.config.retries + 1):
            if isinstance(route, Unfit):
                break
            if (results := self._results(route, question, query, max_bytes)) is None:
                self._routes[question] = Unfit("the store cuts or refuses the query")
                break
            # The answer counts if the store's state after it leads to the same route.
            if mirror.is_fresh and not mirror.has_same_axioms():
                mirror.refresh()
            if mirror.is_fresh and route.has_tables:
                mirror.cache.hold((), revalidate=True)
            if mirror.config.ignored_graphs:  # one may have been filled
                self._routes.pop(question, None)
            sent, route = route, self._route(question)
            if isinstance(route, Route) and route == sent:
                prefixes = {**self._answerer.prefixes, **dict(query.prefixes)}
                plan = Plan(asked, route.text, query.form, (), None, prefixes, route.reasons)
                if route.has_reasoning:
                    self._plans[asked] = plan
                return Delegated(plan, results)
        return None

    def shown(self, question: Question) -> str:
        """What the store would be sent if its checks pass, with comments on the gaps. It copies no facts."""
        question, query = self_contained(question, self._answerer)
        is_union = self._answerer.settings.union_default_graph
        if MODES[question.reasoning] == "none" and can_forward(question, query, is_union):
            return f"{query.text}\n"
        try:
            pushdown = self._mirror.settled(lambda: self._router.draft(question))
        except Unfit as cause:
            return f"# It is not sent, but answered from a copy: {cause}.\n"
        notes = (
            f"# {gap.mark} stands for a table that is made from a copy, as {gap.why}:\n#   {gap.query}\n"
            for gap in pushdown.gaps
        )
        return f"{''.join(notes)}{pushdown.text.strip()}\n"

    def _results(
        self, route: Route, question: Question, query: Query, max_bytes: int | None
    ) -> Results | None:
        try:
            found = self._client.evaluate(route.text, question, query, max_bytes)
        except LimitError as error:
            raise ResultTooLarge(str(error)) from None  # a copy would give no less
        except Unavailable:
            raise
        except UpstreamError:
            return None  # a copy can be paged, and takes simpler queries
        return as_embedded(found, self._client.endpoint.is_virtuoso)

    def _route(self, question: Question) -> Route | Unfit:
        mirror = self._mirror
        if mirror.is_fresh and self._period == mirror.period and question in self._routes:
            return self._routes[question]

        def attempt() -> Route | Unfit:
            try:
                return self._router.route(question)
            except Unfit as cause:
                return cause.with_traceback(None)

        found = mirror.settled(attempt)
        if self._period != mirror.period or len(self._routes) >= _KEPT_QUESTIONS:
            self._routes, self._plans, self._period = {}, {}, mirror.period
        self._routes[question] = found
        return found
