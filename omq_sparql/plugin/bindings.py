"""`initBindings`: as in rdflib, a variable has its value throughout the query, subqueries included.

pyoxigraph's substitutions take projected variables only. So the values are written into the text:
into the plan rather than the query where possible, so that all values share one round of reasoning.
"""

from collections.abc import Iterator, Mapping

from pyoxigraph import BlankNode, Variable

from omq_sparql.errors import QueryError
from omq_sparql.plugin.outline import Outline, Select
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import Span

Values = Mapping[Variable, Term]


def before_planning(outline: Outline, values: Values) -> str:
    """The query, ready for `Question.bound`."""
    for variable in outline.assigned.intersection(values):
        raise QueryError(f"{variable} is in initBindings, but the query assigns it with AS")
    edits = [edit for select in outline.selects for edit in _after_grouping(select, values)]
    starts = {}
    for select in outline.selects[1:]:
        # A subquery hides its other variables, so they would be taken for existential.
        if select.where and (hidden := outline.mentioned(select.start, select.end).intersection(values)):
            starts[select.where] = " ".join(f"FILTER(true || BOUND({each}))" for each in _sorted(hidden))
    if (query := outline.selects[0]).where is None:  # DESCRIBE ?x
        edits.append(((query.modifiers, query.modifiers), " {} "))
    return splice(outline.text, [*edits, *_at_starts(outline, starts)])


def after_planning(outline: Outline, values: Values) -> str:
    """The plan, with the values joined to each group that could read them."""
    wanted = {start: outline.mentioned(start, end) for start, end in outline.groups}
    for select in outline.selects:
        if select.where:
            wanted[select.where] = outline.mentioned(select.start, select.end)
    starts = {
        start: " ".join(_binding(each, values[each]) for each in _sorted(given))
        for start, variables in wanted.items()
        if (given := variables.intersection(values))
    }
    return splice(outline.text, _at_starts(outline, starts))


def _after_grouping(select: Select, values: Values) -> Iterator[tuple[Span, str]]:
    """Grouping drops all variables but its keys, so there the values are written as constants."""
    if select.keys is None:
        return
    lost = {variable: value for variable, value in values.items() if variable not in select.keys}
    yield from (
        (span, f" {_constant(lost[each])} ") for span, each in select.operands.items() if each in lost
    )
    yield from ((span, "(true)") for span, each in select.tests.items() if each in lost)
    for variable, start in select.projection.plain.items():
        if variable in lost:
            yield (start, start + len(str(variable))), f"({_constant(lost[variable])} AS {variable})"


def _at_starts(outline: Outline, texts: Mapping[int, str]) -> Iterator[tuple[Span, str]]:
    for start, text in texts.items():
        if end := outline.wrappers.get(start):  # a subquery must be alone in its braces
            yield from (((start, start), f" {text} {{ "), ((end, end), " } "))
        else:
            yield (start, start), f" {text} "


def _binding(variable: Variable, value: Term) -> str:
    if isinstance(value, BlankNode):
        # With a fallback the value is sure to be bound, so the planner looks it up instead of scanning.
        return f"{{ BIND(COALESCE({_constant(value)}, false) AS {variable}) }}"
    return f"VALUES {variable} {{ {value} }}"


def _constant(value: Term) -> str:
    """SPARQL cannot name a blank node, but pyoxigraph's BNODE takes its argument for the label."""
    return f'BNODE("{value.value}")' if isinstance(value, BlankNode) else str(value)


def _sorted(variables: set[Variable]) -> list[Variable]:
    return sorted(variables, key=str)
