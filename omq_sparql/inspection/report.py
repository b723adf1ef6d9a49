"""What a knowledge base consists of, and how much of it is used."""

from collections.abc import Mapping
from dataclasses import dataclass

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InconsistentError
from omq_sparql.inspection.mistakes import idle_closures, misspellings
from omq_sparql.logic.caveats import Caveat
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


Report.clash = _Message()  # type: ignore[assignment]


def report(answerer: Answerer) -> Report:
    terminology, names = answerer.terminology, answerer.names
    ontology, clash, caveats = terminology.ontology, None, []
    try:
        goals = [
            symbol
            for iri in (ontology.classes | ontology.properties).difference(UNIVERSAL_PROPERTIES)
            for symbol in terminology.symbols_of(iri)
        ]
        view = answerer.view()
        _, reasons = answerer.reasoning(view, lambda: view.base.certain(goals))
        caveats = [reason for reason in reasons if isinstance(reason, Caveat)]
    except InconsistentError as error:
        clash = error
    qualified = {caveat.origin for caveat in caveats}
    return Report(
        clash=clash,  # type: ignore[arg-type]
        closed={names.term(iri): closure.value for iri, closure in ontology.closures.items()},
        exact=tuple(render(axiom, names) for axiom in ontology.axioms if axiom not in qualified),
        partial=tuple(sorted({caveat.describe(names) for caveat in caveats})),
        unused=(*answerer.unmet_imports, *(each.describe(names) for each in ontology.skipped)),
        warnings=(*idle_closures(answerer), *misspellings(answerer)),
    )
