"""Reasoning in front of a SPARQL store that someone else runs.

    store   :Student rdfs:subClassOf :Person .  :ann a :Student .  :ann :likes :bob .
    in      SELECT ?x { ?x a :Person }      copies the axiom and `:ann a :Student`, to be answered here
    in      SELECT ?x { ?x :likes ?y }      no axiom bears on it, so it is forwarded

Start at `mirror.Mirror.prepare`. It gets the `axiom_triples`, works out the query's `footprint` as a set of
`selection`s, and has the `cache` hold them; `fetching` proves that no row is missing. The `client` forwards
requests. Both speak through `endpoint` (SPARQL, with `tolerance` for odd results and `virtuoso`) and
`transport` (HTTP), as the `connection` is configured. `survey` finds out how the store arranges its graphs.
`interruption` ends a request whose client has gone.
"""

from omq_sparql.upstream.client import Client, Response
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.interruption import interruptible
from omq_sparql.upstream.mirror import Mirror

__all__ = ["Client", "Mirror", "Response", "UpstreamConfig", "interruptible"]
