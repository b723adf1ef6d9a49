"""`require_consistent`: an update may leave the violations that there were, but must add none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from omq_sparql.answering.answerer import Answerer
from omq_sparql.auditing import Audit, Violation, Violations
from omq_sparql.errors import InconsistentError, InputError, LimitError
from omq_sparql.explaining.explanation import Explanation, Statement
from omq_sparql.options import SET_ASIDE
from omq_sparql.server.failures import Failure
from omq_sparql.server.storage.delta import Delta
from omq_sparql.server.storage.editing import Edit
from omq_sparql.server.workers.baseline import Baseline
from omq_sparql.server.workers.worker import State

_SENT = 100  # new violations in the JSON of a refusal
_PRINTED = 10  # of them in its message, and facts of each


def refuse_new_violations(edit: Edit, delta: Delta, state: State) -> None:
    """The edit is finished. Nothing is listed if it has left the data consistent."""
    answerer = state.answerer
    if not (clash := (audit := Audit(answerer)).clash):
        state.baseline = Baseline()
        return
    (found, after), before = _listed(audit, answerer), state.baseline
    if before is None:
        with edit.undone(delta):
            before = _baseline(answerer)
    if not before.keys:
        raise _inconsistent(clash, found)
    keyed = before.by_key(found, answerer)
    if new := list(dict.fromkeys(each for key, each in keyed.items() if key not in before.keys)):
        raise _refusal(f"the update is refused, as it would add {_counted(new)}.", new)
    if not found.complete and keyed.keys() == before.keys:
        raise _refusal(
            "the update is refused, as it mends no listed violation and might add one that is not listed: "
            f"{'; '.join(found.notes)}.",
            [],
        )
    state.baseline = after


def _listed(audit: Audit, answerer: Answerer) -> tuple[Violations, Baseline]:
    """Without the files of their facts, which would all be read again while other updates wait."""
    files, answerer.files = answerer.files, None
    try:
        found = audit.violations()
        return found, Baseline.of(found, audit.merges() if found else (), answerer)
    finally:
        answerer.files = files


def _baseline(answerer: Answerer) -> Baseline:
    try:
        return _listed(Audit(answerer), answerer)[1]
    except (InputError, LimitError):  # as for a bad annotation; then no violation is known to be old
        return Baseline()


def _inconsistent(clash: InconsistentError, found: Violations) -> Failure:
    """All violations are new, so the explanation of any clash is to the point."""
    told = clash.explanation
    assert isinstance(told, Explanation)
    # The advice to set facts aside is for queries. It would not get the update accepted.
    told = replace(told, notes=tuple(each for each in told.notes if SET_ASIDE not in each))
    lines = ["the update is refused, as it would leave the knowledge base inconsistent.", str(told)]
    if len(found) > 1:
        lines += (f"There would be {_counted(found)}:", *_lines(found))
    return Failure(409, "inconsistent", "\n".join(lines), told.to_json(), _details(found))


def _refusal(summary: str, new: Sequence[Violation]) -> Failure:
    """The explanation is made of the first new violation, since a search might find an old one."""
    facts = (Statement("fact", fact.text) for each in new[:1] for fact in each.facts)
    statements = (*facts, *(Statement("axiom", each.axiom) for each in new[:1]))
    explanation = Explanation("inconsistent", new[0].message if new else summary, statements, minimal=False)
    message = "\n".join((summary, *_lines(new)))
    return Failure(409, "inconsistent", message, explanation.to_json(), _details(new))


def _details(new: Sequence[Violation]) -> dict[str, object]:
    return {"violations": [each.to_json() for each in new[:_SENT]], "violation_count": len(new)}


def _counted(found: Sequence[Violation]) -> str:
    return f"{len(found):,} violation{'s' * (len(found) != 1)}"


def _lines(found: Sequence[Violation]) -> Iterator[str]:
    for each in found[:_PRINTED]:
        yield f"  {each.message}"
        yield from (f"    {fact}" for fact in each.facts[:_PRINTED])
        if len(each.facts) > _PRINTED:
            yield f"    ... and {len(each.facts) - _PRINTED:,} more"
    if len(found) > _PRINTED:
        yield f"  ... and {len(found) - _PRINTED:,} more"
