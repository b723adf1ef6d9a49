"""The jobs of `/check`. Of each axiom's violations, and of the merges, they send at most `limit`."""

from dataclasses import dataclass
from typing import Any

from pyoxigraph import RdfFormat, parse

from omq_sparql.auditing import Violations
from omq_sparql.auditing.shacl import SH, validation_report
from omq_sparql.inspection.report import Report, report
from omq_sparql.results.formats import GRAPH_TYPES
from omq_sparql.server.workers.baseline import Baseline
from omq_sparql.server.workers.jobs import limited_output
from omq_sparql.server.workers.worker import State


@dataclass(frozen=True)
class Check:
    limit: int | None = None

    def run(self, state: State) -> dict[str, Any]:
        found = _report(state)
        return {
            **found.to_json(),
            "violations": [each.to_json() for each in _first(found.violations, self.limit)],
            "violation_counts": {axiom: len(each) for axiom, each in found.violations.by_axiom().items()},
            "merges": [each.to_json() for each in found.merges[: self.limit]],
            "merge_count": len(found.merges),
        }


@dataclass(frozen=True)
class Validate:
    """Writes the SHACL validation report."""

    limit: int | None
    media_type: str

    def run(self, state: State) -> None:
        prefixes, output = state.answerer.prefixes, limited_output(state)
        turtle = validation_report(_first(_report(state).violations, self.limit), prefixes).encode()
        if self.media_type == RdfFormat.TURTLE.media_type:
            output.write(turtle)
        else:
            triples = (quad.triple for quad in parse(turtle, RdfFormat.TURTLE, lenient=True))
            GRAPH_TYPES[self.media_type].write(triples, output, {**prefixes, "sh": SH.iri})


def _report(state: State) -> Report:
    with state.reasoning():
        if state.mirror:
            state.mirror.prepare_all()
        found = report(state.answerer)
    if state.config.require_consistent and state.baseline is None:
        state.baseline = Baseline.of(found.violations, found.merges, state.answerer)
    return found


def _first(violations: Violations, limit: int | None) -> Violations:
    kept = [each for group in violations.by_axiom().values() for each in group[:limit]]
    cut = [f"{len(kept):,} of {len(violations):,} violations were asked for"] * (len(kept) < len(violations))
    return Violations(kept, (*violations.notes, *cut))
