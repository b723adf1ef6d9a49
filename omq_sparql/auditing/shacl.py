"""Violations as a SHACL validation report, in Turtle."""

from collections.abc import Iterator, Mapping

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, serialize

from omq_sparql.auditing.findings import Violations
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, Namespace, Node, Term

SH = Namespace("http://www.w3.org/ns/shacl#")


def validation_report(violations: Violations, prefixes: Mapping[str, str]) -> str:
    prefixes = {**prefixes, "sh": SH.iri}
    text = serialize(_triples(violations), format=RdfFormat.TURTLE, prefixes=prefixes)
    assert text is not None
    return text.decode()


def _triples(violations: Violations) -> Iterator[Triple]:
    """An axiom is a shape that has the axiom's text as its label."""
    report, results = BlankNode("report"), [BlankNode(f"result{n + 1}") for n in range(len(violations))]
    shapes = {axiom: BlankNode(f"axiom{n + 1}") for n, axiom in enumerate(violations.by_axiom())}
    yield Triple(report, RDF.type, SH.ValidationReport)
    yield Triple(report, SH.conforms, Literal(not violations))
    for note in violations.notes:
        yield Triple(report, RDFS.comment, Literal(f"The list may be partial: {note}."))
    yield from (Triple(report, SH.result, each) for each in results)
    for axiom, shape in shapes.items():
        yield Triple(shape, RDF.type, SH.NodeShape)
        yield Triple(shape, RDFS.label, Literal(axiom))
    for result, each in zip(results, violations, strict=True):
        path: Node | None = each.path and (
            BlankNode(f"{result.value}path") if each.path.inverse else each.path.iri
        )  # type: ignore[assignment]
        about: list[tuple[NamedNode, Term | None]] = [
            (RDF.type, SH.ValidationResult),
            (SH.resultSeverity, SH.Violation),
            (SH.focusNode, OWL.Thing if each.focus is None else each.focus),  # SHACL wants exactly one
            (SH.resultPath, path),
            (SH.value, each.value),
            (SH.sourceConstraintComponent, getattr(SH, f"{each.component}ConstraintComponent")),
            (SH.sourceShape, shapes[each.axiom]),
            (SH.resultMessage, Literal(each.message)),
        ]
        yield from (Triple(result, predicate, value) for predicate, value in about if value is not None)
        if each.path and isinstance(path, BlankNode):
            yield Triple(path, SH.inversePath, each.path.iri)
