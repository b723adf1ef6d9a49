"""The client's choice among the formats of results."""

from collections.abc import Mapping
from dataclasses import dataclass

from omq_sparql.results.formats import GRAPH_FORMS, GRAPH_TYPES, ROW_TYPES, Format, standard_types
from omq_sparql.server.failures import Failure


@dataclass(frozen=True)
class Accepted:
    """A media type for either kind of result, since the front does not parse the query."""

    rows: str | None
    graph: str | None

    def choice(self, form: str) -> tuple[str, Format]:
        """The media type as the client spelled it, and its format."""
        offered, chosen = (GRAPH_TYPES, self.graph) if form in GRAPH_FORMS else (ROW_TYPES, self.rows)
        if chosen is None:
            raise not_acceptable(offered)
        return chosen, offered[chosen]


def not_acceptable(offered: Mapping[str, Format]) -> Failure:
    choices = ", ".join(standard_types(offered))
    return Failure(406, "not-acceptable", f"the Accept header allows none of {choices}")
