"""Bounds on the work that one input may cause."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Exceeding any of these raises `LimitError`, unless its comment says otherwise."""

    query_depth: int = 64  # nesting of brackets in a query
    ontology_depth: int = 100  # nesting of class expressions
    entity_bytes: int = 64 * 2**20  # what XML entities may add to one file
    decompressed_bytes: int = 4 * 2**30  # one file after gunzip
    explanation_seconds: float = 10  # to find the clash; beyond it the error names less
    ground_rules: int = 3_000_000  # that the polynomial engine may expect to ground
    horn_steps: int = 3_000_000  # of the horn engine's resolution, where it might never end
    rule_rounds: int = 5000  # in which a SWRL rule may compute new values from its own results
    splittings: int = 5000  # cases of one pattern; beyond it the status can be `incomplete`
