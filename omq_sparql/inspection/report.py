"""What a knowledge base consists of, and how much of it is used."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from omq_sparql.answering.answerer import Answerer
from omq_sparql.auditing import Audit, Merge, Violations
from omq_sparql.auditing.shacl import validation_report
from omq_sparql.errors import InconsistentError
from omq_sparql.inspection.mistakes import idle_closures, misspellings
from omq_sparql.logic.caveats import Caveat
from omq_sparql.owl.model import ClosedOn
from omq_sparql.owl.rendering import render
from omq_sparql.rdf.vocabulary import UNIVERSAL_PROPERTIES


class _Message:
    """A field that is given an error and reads as its message, so a clash is explained only then."""

    def __get__(self, report: object, _: type | None = None) -> str | None:
        if report is None:
            raise AttributeError("clash")
        return None if (clash := vars(report)["clash"]) is None else str(clash)

    def __set__(self, report: object, clash: InconsistentError | str | None) -> None:
        vars(report)["clash"] = clash


@dataclass(frozen=True)
class _Findings:
    violations: Violations = field(default_factory=Violations)
    merges: tuple[Merge, ...] = ()
    set_aside: int = 0
    scopes: tuple[str, ...] = ()
    prefixes: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Report:
    """The outcome of `Reasoner.check`. Names are written with the files' prefixes."""

    clash: str | None  # why there is no model
    closed: Mapping[str, str]  # each closed name, with "asserted" or "entailed"
    exact: tuple[str, ...]  # axioms that are used in full on this data
    partial: tuple[str, ...]  # axioms that are used in part, each with the cause
    unused: tuple[str, ...]  # statements and imports that are not used, each with the cause
    warnings: tuple[str, ...]

    @property
    def consistent(self) -> bool:
        return vars(self)["clash"] is None

    @property
    def violations(self) -> Violations:
        """None if it is consistent, and otherwise at least one."""
        return self._findings.violations

    @property
    def merges(self) -> tuple[Merge, ...]:
        """The groups of names that a functional property, an "at most one" or a key has merged."""
        return self._findings.merges

    @property
    def scopes(self) -> tuple[str, ...]:
        """The closures that hold of some things only."""
        return self._findings.scopes

    @property
    def set_aside(self) -> int:
        """How many facts queries do without, if `on_clash` is "set-aside"."""
        return self._findings.set_aside

    @property
    def _findings(self) -> _Findings:
        """They are no fields, so that `dataclasses.asdict` gives plain text."""
        return vars(self).get("findings") or _Findings()

    def to_json(self) -> dict[str, Any]:
        """A value for `json.dumps`."""
        fields = {key: list(each) if isinstance(each, tuple) else each for key, each in asdict(self).items()}
        return {
            "consistent": self.consistent,
            **fields,
            "scopes": list(self.scopes),
            "violations": [each.to_json() for each in self.violations],
            "violation_notes": list(self.violations.notes),
            "merges": [each.to_json() for each in self.merges],
            **({"set_aside": self.set_aside} if self.set_aside else {}),
        }

    def to_shacl(self) -> str:
        """A SHACL validation report in Turtle, with one result for each violation."""
        return validation_report(self.violations, self._findings.prefixes)


Report.clash = _Message()  # type: ignore[assignment]


def report(answerer: Answerer) -> Report:
    terminology, names, view = answerer.terminology, answerer.names, answerer.view()
    ontology, audit, caveats = terminology.ontology, Audit(answerer), []
    if not audit.clash:
        goals = [
            symbol
            for iri in (ontology.classes | ontology.properties).difference(UNIVERSAL_PROPERTIES)
            for symbol in terminology.symbols_of(iri)
        ]
        with suppress(InconsistentError):
            _, reasons = answerer.reasoning(view, lambda: view.base.certain(goals))
            caveats = [reason for reason in (*reasons, *audit.caveats) if isinstance(reason, Caveat)]
        audit = Audit(answerer)  # the goals may have shown a clash that the check had missed
    qualified = {caveat.origin for caveat in caveats}
    found = Report(
        clash=audit.clash,  # type: ignore[arg-type]
        closed={names.term(iri): closure.value for iri, closure in ontology.closures.items()},
        exact=tuple(render(axiom, names) for axiom in ontology.axioms if axiom not in qualified),
        partial=tuple(sorted({caveat.describe(names) for caveat in caveats})),
        unused=(*answerer.unmet_imports, *(each.describe(names) for each in ontology.skipped)),
        warnings=(*idle_closures(answerer), *misspellings(answerer)),
    )
    set_aside = view.withheld.count if view.withheld else 0
    scopes = tuple(render(each, names) for each in ontology.axioms if isinstance(each, ClosedOn))
    vars(found)["findings"] = _Findings(
        audit.violations(), audit.merges(), set_aside, scopes, answerer.prefixes
    )
    return found
