"""A pattern's class expressions with the values of a row in place of their variables."""

from dataclasses import replace

from pyoxigraph import BlankNode

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.template_rows import TemplateRows, filled
from omq_sparql.answering.translation import Binding
from omq_sparql.answering.view import View
from omq_sparql.explaining.row.claims import substituted
from omq_sparql.knowledge.hierarchy import Schema
from omq_sparql.sparql.syntax import PatternTerm


def filled_in(view: View, reading: OwlReading, binding: Binding) -> OwlReading | None:
    """None if a variable is left, or has a value that makes no expression."""
    if (expressions := filled(Schema(view.base, sees_facts=True), reading.templates, binding)) is None:
        return None
    nodes: dict[PatternTerm, PatternTerm] = {root: BlankNode() for root in expressions}
    return replace(
        reading,
        triples=tuple(substituted((each for each in reading.triples if each not in reading.spelling), nodes)),
        expressions={**reading.expressions, **{nodes[root]: each for root, each in expressions.items()}},
        templates={},
    )


def completed(view: View, reading: OwlReading, binding: Binding, tautologies: bool) -> Binding:
    """With values for the variables of the expressions, if some solution with names has them."""
    if filled_in(view, reading, binding):
        return binding
    holes = [each for template in reading.templates.values() for each in template.holes.values()]
    variables = [each for each in reading.named(reading.triples) if each in binding or each in holes]
    rows = TemplateRows(view, tautologies, binding).solutions((reading.triples, reading), variables)
    for column, each in enumerate(variables):
        rows = rows[rows[:, column] == view.terms.id(binding[each])] if each in binding else rows
    found = ({**dict(zip(variables, view.terms.terms(row), strict=True)), **binding} for row in rows.tolist())
    return next((each for each in found if filled_in(view, reading, each)), binding)
