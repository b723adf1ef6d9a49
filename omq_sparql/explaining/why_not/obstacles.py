"""The parts of a query that discard a row which its patterns match. Each is found by leaving it out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyoxigraph import Variable

from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.row.conjuncts import Condition, assignments, computed, conjuncts, exists
from omq_sparql.explaining.row.given import row_text
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.wording import listing
from omq_sparql.sparql.outline import Bind, Part, Select, Triples, Values
from omq_sparql.sparql.syntax import Span


@dataclass(frozen=True)
class Obstacle:
    text: str
    edit: tuple[Span, str]  # that takes it away


def discarded(inquiry: Inquiry, row: Solution, deadline: Deadline) -> str | None:
    """What takes the row away, if the patterns do match."""
    top, assigned = inquiry.top, _only_assigned(inquiry)
    plain = {variable: value for variable, value in row.items() if variable not in assigned}
    ending = _after_grouping(top)
    if (text := inquiry.excerpt(ending)) and inquiry.row(top, row, [(ending, " ")]) is not None:
        return f"the patterns match, but the row is lost in {text}"
    every = [*_obstacles(inquiry, top.where), *([_obstacle(inquiry, top.values)] if top.values else ())]
    every += [Obstacle(text, (ending, " "))] if text else []
    # An aggregate changes with each part that is left out, so it could come out right by chance.
    is_summed = top.keys is not None and not computed(top).isdisjoint(row)
    if not is_summed and (cause := _blamed(inquiry, row, every, deadline)):
        return cause
    if plain == row:
        return None
    if (other := inquiry.row(top, plain)) is not None:
        return f"the query computes other values: {row_text(inquiry, other) or 'none'}"
    return _blamed(inquiry, plain, every, deadline)


def _blamed(inquiry: Inquiry, row: Solution, every: Sequence[Obstacle], deadline: Deadline) -> str | None:
    texts = [each.text for each in _to_blame(inquiry, row, every, deadline)]
    return f"the patterns match, but the row does not pass {listing(texts)}" if texts else None


def _to_blame(
    inquiry: Inquiry, row: Solution, every: Sequence[Obstacle], deadline: Deadline
) -> list[Obstacle]:
    """Few obstacles without which the row is an answer."""

    def passes(without: Sequence[Obstacle]) -> bool:
        try:
            return inquiry.row(inquiry.top, row, [each.edit for each in without]) is not None
        except SyntaxError:  # the rest of the query cannot do without them
            return False

    for each in every:
        if passes([each]):
            return [each]
        if deadline.passed:
            return []
    if len(every) < 2 or not passes(every):
        return []
    needed = list(every)
    for each in every:
        if passes(rest := [other for other in needed if other != each]):
            needed = rest
    return needed


def _obstacles(inquiry: Inquiry, whole: Part) -> Iterator[Obstacle]:
    """Assignments come last, as a FILTER on what they give is the nearer cause."""
    for part in conjuncts(whole):
        if isinstance(part, Condition) and not exists(part):
            yield Obstacle(inquiry.excerpt(part.span), (part.span, " "))
        elif isinstance(part, Select):
            yield from _obstacles(inquiry, part.where)
            if text := inquiry.excerpt(span := _after_grouping(part)):
                yield Obstacle(f"the subquery's {text}", (span, " "))
            yield from (
                _obstacle(inquiry, each, keyword="") for each in (*part.computed, part.values) if each
            )
        else:
            yield from _obstacles(inquiry, part)
    yield from (_obstacle(inquiry, each) for each in assignments(whole))


def _obstacle(inquiry: Inquiry, part: Bind | Values, keyword: str = "BIND") -> Obstacle:
    if isinstance(part, Values):
        return Obstacle(inquiry.excerpt(part.span), (part.span, " "))
    span = inquiry.target(part)
    return Obstacle(keyword + inquiry.excerpt(part.span), (span, f"{inquiry.unused_variable(span[0])} "))


def _after_grouping(select: Select) -> Span:
    """HAVING, ORDER BY, LIMIT and OFFSET."""
    return (select.grouping or select.where.span)[1], select.values.span[0] if select.values else select.span[
        1
    ]


def _only_assigned(inquiry: Inquiry) -> set[Variable]:
    """The variables that no pattern matches, and that each solution gets from AS or VALUES."""

    def assigned(select: Select) -> Iterator[Variable]:
        for part in (*select.computed, *assignments(select.where), select.values):
            if part:
                yield from part.variables if isinstance(part, Values) else [part.variable]
        for inner in conjuncts(select.where):
            if isinstance(inner, Select):
                yield from set(assigned(inner)).intersection(inner.variables)

    parts = inquiry.outline.parts
    matched = {variable for each in parts if isinstance(each, Triples) for variable in each.variables}
    return computed(inquiry.top).union(set(assigned(inquiry.top)) - matched)
