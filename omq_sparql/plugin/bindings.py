"""`initBindings`: as in rdflib, a variable has its value throughout the query, subqueries included.

pyoxigraph's substitutions take projected variables only. So the values are written into the text:
into the plan rather than the query where possible, so that all values share one round of reasoning.
"""

from collections.abc import Iterator, Mapping

from pyoxigraph import BlankNode, Variable

from omq_sparql.errors import QueryError
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.sparql.outline import Group, Lateral, Outline, Part, Select, Values
from omq_sparql.sparql.splice import splice
from omq_sparql.sparql.syntax import Span

Bindings = Mapping[Variable, Term]
Edit = tuple[Span, str]


def before_planning(outline: Outline, values: Bindings) -> Iterator[Edit]:
    """What makes the query ready for `Question.bound`."""
    top = outline.top
    for bind in outline.binds:
        if bind.variable in values:
            raise QueryError(f"{bind.variable} is in initBindings, but the query assigns it with AS")
    for part in outline.parts:
        if isinstance(part, Select):
            yield from _after_grouping(part, values)
        if isinstance(part, Select) and part is not top:
            # A subquery hides its other variables, so they would be taken for existential.
            uses = [f"FILTER(true || BOUND({each}))" for each in _given(outline, part.span, values)]
            yield from _at_start(part.where, uses)
    if top.where.span[0] == top.where.span[1]:  # DESCRIBE ?x
        yield top.where.span, " {} "


def after_planning(outline: Outline, values: Bindings) -> str:
    """The plan, with the values joined to each group that could read them."""

    def edits(part: Part, span: Span, known: set[Variable]) -> Iterator[Edit]:
        """The `known` variables get their values from LATERAL or AS, and may not be given one again."""
        if isinstance(part, Lateral):
            known = set(values)
        elif isinstance(part, Select):
            yield from _spelled_out(outline, part, known)
            known = known if part.is_star else known.intersection(part.variables)
            known = known | {each.variable for each in part.computed if part.keys is None}
        elif isinstance(part, Values) and (both := [each for each in part.variables if each in known]):
            raise QueryError(f"{both[0]} is in initBindings, but VALUES assigns it inside LATERAL")
        elif isinstance(part, Group):
            given = (each for each in _given(outline, span, values) if each not in known)
            yield from _at_start(part, [_binding(each, values[each]) for each in given])
        for each in part.inner:
            is_where = isinstance(part, Select) and each is part.where
            yield from edits(each, part.span if is_where else each.span, known)

    return splice(outline.text, edits(outline.top, outline.top.span, set()))


def _spelled_out(outline: Outline, select: Select, known: set[Variable]) -> Iterator[Edit]:
    """LATERAL passes only selected variables to a subquery, and `*` omits those that it just reads."""
    read = outline.variables_in(select.span).intersection(known).difference(select.variables)
    if select.is_star and select.head and read:
        yield (select.head[1] - len("*"), select.head[1]), " ".join(map(str, ("", *select.variables, *read)))


def _given(outline: Outline, span: Span, values: Bindings) -> list[Variable]:
    return sorted(outline.variables_in(span).intersection(values), key=str)


def _after_grouping(select: Select, values: Bindings) -> Iterator[Edit]:
    """Grouping drops all variables but its keys, so there the values are written as constants."""
    if select.keys is None:
        return
    lost = {variable: _constant(value) for variable, value in values.items() if variable not in select.keys}
    for operand in select.operands:
        if operand.variable in lost:
            yield operand.span, "(true)" if operand.is_tested else f" {lost[operand.variable]} "
    for variable, span in select.plain.items():
        if variable in lost:
            yield span, f"({lost[variable]} AS {variable})"


def _at_start(group: Group, elements: list[str]) -> list[Edit]:
    if not elements:
        return []
    start, end, text = group.span[0] + 1, group.span[1] - 1, " ".join(elements)
    if any(isinstance(each, Select) for each in group.inner):  # a subquery must be alone in its braces
        return [((start, start), f" {text} {{ "), ((end, end), " } ")]
    return [((start, start), f" {text} ")]


def _binding(variable: Variable, value: Term) -> str:
    if isinstance(value, BlankNode):
        # With a fallback the value is sure to be bound, so the planner looks it up instead of scanning.
        return f"{{ BIND(COALESCE({_constant(value)}, false) AS {variable}) }}"
    return f"VALUES {variable} {{ {value} }}"


def _constant(value: Term) -> str:
    """SPARQL cannot name a blank node, but pyoxigraph's BNODE takes its argument for the label."""
    return f'BNODE("{value.value}")' if isinstance(value, BlankNode) else str(value)
