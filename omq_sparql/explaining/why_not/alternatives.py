"""The ways in which the patterns of a query could give a row."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from pyoxigraph import Variable

from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.explaining.row.claims import EMPTY_READING, substituted
from omq_sparql.explaining.row.conjuncts import Condition, Conjunct, assigned, computed, conjuncts, exists
from omq_sparql.explaining.row.inquiry import Inquiry
from omq_sparql.sparql.outline import Filter, Group, Optional, Part, Select, Triples, Union
from omq_sparql.sparql.syntax import PatternTerm

RENAMED = "·"  # and a number after it keep the variables of a subquery apart from others
_MOST = 64  # alternatives; a part that would make more is left out


@dataclass(frozen=True)
class Alternative:
    """Triples that must all match. What else the row needs is left out, so refuting them refutes it."""

    reading: OwlReading = field(default_factory=lambda: EMPTY_READING)
    variables: frozenset[Variable] = frozenset()  # all that it can bind
    named: frozenset[Variable] = frozenset()  # those of them that need a name
    left_out: tuple[Triples, ...] = ()  # under GRAPH, or with paths or triple terms

    def __add__(self, other: "Alternative") -> "Alternative":
        mine, theirs = self.reading, other.reading
        return Alternative(
            OwlReading(
                mine.triples + theirs.triples, {**mine.expressions, **theirs.expressions}, frozenset()
            ),
            self.variables | other.variables,
            self.named | other.named,
            self.left_out + other.left_out,
        )


def alternatives(inquiry: Inquiry, bound: Collection[PatternTerm]) -> list[Alternative]:
    """For a row that has values for these variables."""
    top = inquiry.top
    needed = set(bound) - assigned(top) - computed(top)
    every = _Unfolder(inquiry, needed).of(top.where, {})
    return [each for each in every if needed <= each.variables] or every


class _Unfolder:
    def __init__(self, inquiry: Inquiry, needed: set[PatternTerm]) -> None:
        self._inquiry, self._needed = inquiry, needed

    def of(self, whole: Part, renamed: Mapping[PatternTerm, Variable]) -> list[Alternative]:
        found = [Alternative()]
        for part in conjuncts(whole):
            options = self._options(part, renamed)
            if len(found) * len(options) > _MOST:
                options = [Alternative(variables=frozenset(_variables(part)))]
            found = [each + option for each in found for option in options]
        return found

    def _options(self, part: Conjunct, renamed: Mapping[PatternTerm, Variable]) -> list[Alternative]:
        match part:
            case Triples():
                return [self._match(part, renamed)]
            case Union():
                return [each for branch in part.inner for each in self.of(branch, renamed)]
            case Optional() if self._needed.intersection(_variables(part)):
                return [*self.of(part, renamed), Alternative()]
            case Select(keys=None):
                hidden = set(_variables(part.where)) - set(part.variables)
                apart: dict[PatternTerm, Variable] = {
                    each: Variable(f"{each.value}{RENAMED}{part.span[1]}") for each in hidden
                }
                given = Alternative(variables=frozenset(assigned(part) | computed(part)))
                return [given + each for each in self.of(part.where, {**renamed, **apart})]
            case Select():
                return [Alternative(variables=frozenset(part.variables))]
            case Filter(exists=Group() as group):
                return [replace(each, variables=frozenset()) for each in self.of(group, renamed)]
        return [Alternative()]

    def _match(self, match: Triples, renamed: Mapping[PatternTerm, Variable]) -> Alternative:
        pattern = match.pattern
        variables = frozenset(renamed.get(each, each) for each in match.variables)
        if match.graph is not None or pattern.opaque:
            return Alternative(variables=variables, left_out=(match,))
        reading = self._inquiry.reading(pattern)
        reading = replace(reading, triples=tuple(substituted(reading.triples, renamed)))
        named = (each for each in match.variables if each in pattern.exposed or self._inquiry.mode == "w3c")
        return Alternative(
            reading,
            variables,
            frozenset(renamed.get(each, each) for each in named),
            (match,) * bool(pattern.paths),
        )


def _variables(part: Part) -> Iterator[Variable]:
    """Those that its patterns and subqueries bind, also in a FILTER EXISTS."""
    if isinstance(part, Triples | Select):
        yield from part.variables
    elif not isinstance(part, Condition) or exists(part):
        for each in conjuncts(part):
            yield from _variables(each)
