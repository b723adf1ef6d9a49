"""The ways in which the patterns of a query could give a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pyoxigraph import Variable

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.explaining.row.claims import EMPTY_READING, substituted
from omq_sparql.explaining.row.conjuncts import Assignment, Condition, Conjunct, assignments, conjuncts
from omq_sparql.explaining.row.filling import filled_in
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.sparql.outline import (
    Bind,
    Filter,
    Graph,
    Group,
    Optional,
    Part,
    Select,
    Service,
    Triples,
    Union,
    Values,
    walk,
)
from omq_sparql.sparql.syntax import PatternTerm

RENAMED = "·"  # and a number after it keep the variables of a subquery apart from others
_MOST = 64  # alternatives; a part that would make more is left out


@dataclass(frozen=True)
class Alternative:
    """Triples that must all match. What else the row needs is left out, so refuting them refutes it."""

    reading: OwlReading = field(default_factory=lambda: EMPTY_READING)
    variables: frozenset[Variable] = frozenset()  # all that it can bind
    named: frozenset[Variable] = frozenset()  # those of them that need a name
    left_out: tuple[Part, ...] = ()  # what else it needs: patterns under GRAPH or with paths, BIND, LIMIT...
    contrary: tuple[Assignment, ...] = ()  # each gives a variable of the row another value

    def __add__(self, other: "Alternative") -> "Alternative":
        mine, theirs = self.reading, other.reading
        return Alternative(
            OwlReading(
                mine.triples + theirs.triples, {**mine.expressions, **theirs.expressions}, frozenset()
            ),
            self.variables | other.variables,
            self.named | other.named,
            self.left_out + other.left_out,
            self.contrary + other.contrary,
        )


def alternatives(inquiry: Inquiry, row: Solution) -> list[Alternative]:
    """Those that can give a value to each variable of the row."""
    every = _Unfolder(inquiry, row).of_select(inquiry.top, {})
    return [each for each in every if row.keys() <= each.variables]


class _Unfolder:
    def __init__(self, inquiry: Inquiry, row: Solution) -> None:
        self._inquiry, self._row = inquiry, row

    def of_select(self, select: Select, renamed: Mapping[PatternTerm, Variable]) -> list[Alternative]:
        made = {each.variable for each in (*select.computed, *select.computed_keys)}
        given = Alternative(variables=frozenset(renamed.get(each, each) for each in made))
        if select.values:
            given += self._assignment(select.values, renamed)
        if select.keys == ():  # it sums up all matches, or none
            return [replace(given, left_out=(select,))]
        return [given + each for each in self.of(select.where, renamed)]

    def of(self, whole: Part, renamed: Mapping[PatternTerm, Variable]) -> list[Alternative]:
        graphs = (each.name for each in walk(whole, outside=Conjunct) if isinstance(each, Graph))
        start = Alternative(
            variables=frozenset(renamed.get(each, each) for each in graphs if isinstance(each, Variable))
        )
        found = [sum((self._assignment(each, renamed) for each in assignments(whole)), start)]
        for part in conjuncts(whole):
            options = self._options(part, renamed)
            if len(found) * len(options) > _MOST:
                options = [Alternative(variables=frozenset(_variables(part)), left_out=(part,))]
            found = [each + option for each in found for option in options]
        return found

    def _options(self, part: Conjunct, renamed: Mapping[PatternTerm, Variable]) -> list[Alternative]:
        match part:
            case Triples():
                return [self._match(part, renamed)]
            case Union():
                return [each for branch in part.inner for each in self.of(branch, renamed)]
            case Optional() if not self._row.keys().isdisjoint(_variables(part)):
                return [*self.of(part, renamed), Alternative()]
            case Optional():
                return [Alternative()]
            case Select():
                hidden = self._inquiry.outline.variables_in(part.span) - set(part.variables)
                apart: dict[PatternTerm, Variable] = {
                    each: Variable(f"{each.value}{RENAMED}{part.span[1]}") for each in hidden
                }
                is_more = part.computed or part.span[1] > part.where.span[1]  # than its WHERE clause
                rest = Alternative(left_out=(part,) if is_more else ())
                return [rest + each for each in self.of_select(part, {**renamed, **apart})]
            case Filter(exists=Group() as group):
                return [replace(each, variables=frozenset()) for each in self.of(group, renamed)]
        return [Alternative(variables=frozenset(_variables(part)), left_out=(part,))]

    def _assignment(self, part: Assignment, renamed: Mapping[PatternTerm, Variable]) -> Alternative:
        variables = frozenset(renamed.get(each, each) for each in _variables(part))
        wanted = {each: value for each, value in self._row.items() if each in variables}
        is_contrary = bool(wanted) and not self._inquiry.admits(part, wanted)
        return Alternative(variables=variables, left_out=(part,), contrary=(part,) * is_contrary)

    def _match(self, match: Triples, renamed: Mapping[PatternTerm, Variable]) -> Alternative:
        pattern = match.pattern
        variables = frozenset(renamed.get(each, each) for each in match.variables)
        if match.graph is not None or pattern.opaque:
            return Alternative(variables=variables, left_out=(match,))
        reading: OwlReading | None = self._inquiry.reading(pattern)
        if reading and reading.templates:
            own = {key: value for key, value in self._row.items() if key not in renamed}
            reading = filled_in(self._inquiry.answerer.view(self._inquiry.asserted_graphs), reading, own)
        if not reading:
            return Alternative(variables=variables, left_out=(match,))
        reading = replace(reading, triples=tuple(substituted(reading.triples, renamed)))
        named = (each for each in match.variables if each in pattern.exposed or self._inquiry.mode == "w3c")
        return Alternative(
            reading,
            variables,
            frozenset(renamed.get(each, each) for each in named),
            (match,) * bool(pattern.paths),
        )


def _variables(part: Part) -> Iterator[Variable]:
    """Those that it can bind."""
    if isinstance(part, Triples | Select | Values | Service):
        yield from part.variables
    elif isinstance(part, Bind):
        yield part.variable
    elif not isinstance(part, Condition):
        if isinstance(part, Graph) and isinstance(part.name, Variable):
            yield part.name
        for each in part.inner:
            yield from _variables(each)
