"""Reasoning in front of a SPARQL store that someone else runs."""

from omq_sparql.upstream.client import Client, Response
from omq_sparql.upstream.connection import UpstreamConfig
from omq_sparql.upstream.mirror import Mirror

__all__ = ["Client", "Mirror", "Response", "UpstreamConfig"]
