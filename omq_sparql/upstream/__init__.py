"""Reasoning in front of a SPARQL store that someone else runs.

    store   :Student rdfs:subClassOf :Person .  :ann a :Student .
    in      SELECT DISTINCT ?x { ?x a :Person }
    sent    SELECT DISTINCT ?x { { ?x a :Person } UNION { ?x a :Student } }

Start at `delegation.Delegator.answer`. `routing` decides what the store is sent, and `pushdown` writes it.

What the store cannot do goes to `mirror.Mirror.prepare`. It gets the `axiom_triples`, works out the `needs`
and the `footprint` of the query as `selection`s, less what `vouching` has had the store check, and has the
`cache` hold them. `fetching` proves that no row is missing, and `refreshing` follows changes.

The `client` forwards requests. All speak through `endpoint` (SPARQL, with `tolerance` for what stores send)
and `transport` (HTTP), as the `connection` is configured. `survey` finds out how the store arranges its
graphs, and `interruption` ends a request whose client has gone.
"""

from omq_sparql.upstream.client import Client, Response
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.delegation import Delegator
from omq_sparql.upstream.interruption import interruptible
from omq_sparql.upstream.mirror import Mirror

__all__ = ["Client", "Delegator", "Mirror", "Response", "UpstreamConfig", "interruptible"]
