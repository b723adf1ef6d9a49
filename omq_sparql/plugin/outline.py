"""Where the variables, groups and subqueries of a query stand in its text."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from pyoxigraph import Variable

from omq_sparql.sparql import lexer
from omq_sparql.sparql.groups import Group, Projection
from omq_sparql.sparql.parser import _QueryReader
from omq_sparql.sparql.scope import Scope
from omq_sparql.sparql.syntax import Span
from omq_sparql.sparql.terms import Source

_BOUND = re.compile(rf"(?i:BOUND){lexer.SPACE}\({lexer.SPACE}{lexer.VARIABLE.pattern}{lexer.SPACE}\)")
# An assignment that passes on a term of the graph, where any other computes a new one.
_COPY = re.compile(r"\(\s*(?:[?$]\w+|(?:MIN|MAX|SAMPLE|COALESCE)\s*\([?$\w\s,]*\))\s*AS\s", re.IGNORECASE)


@dataclass
class Select:
    """A subquery, or the query itself in any form."""

    start: int
    end: int = 0
    where: int | None = None  # just inside its brace
    modifiers: int = 0
    projection: Projection = field(default_factory=Projection)
    keys: Collection[Variable] | None = None  # None unless it groups
    # What its projection, HAVING and ORDER BY read, as an operand or with BOUND.
    operands: dict[Span, Variable] = field(default_factory=dict)
    tests: dict[Span, Variable] = field(default_factory=dict)
    open_groups: int = 0


class Outline(_QueryReader):
    def __init__(self, source: Source, *, diagnosing: bool = False) -> None:
        super().__init__(source, diagnosing=diagnosing)
        self.occurrences: list[tuple[int, Variable]] = []
        self.assigned: set[Variable] = set()
        self.computed: set[Variable] = set()
        self.groups: list[Span] = []
        self.wrappers: dict[int, int] = {}  # the ends of groups that hold just a subquery, by their start
        self.selects = [Select(0)]
        self._select = self.selects[0]
        self._last_group = (0, 0)
        self.query(())

    def mentioned(self, start: int, end: int) -> set[Variable]:
        return {variable for position, variable in self.occurrences if start <= position < end}

    def variable(self) -> Variable | None:
        start = self.position
        if variable := super().variable():
            self.occurrences.append((start, variable))
        return variable

    def _operand(self, scope: Scope) -> None:
        if (found := self.peek(lexer.VARIABLE)) and not self._select.open_groups:
            self._select.operands[found.span()] = Variable(found[1])
        super()._operand(scope)

    def _built_in(self, scope: Scope) -> bool:
        test, found = self.peek(_BOUND), super()._built_in(scope)
        if test and not self._select.open_groups:
            self._select.tests[test.span()] = self._select.operands.popitem()[1]
        return found

    def _assignment(self, scope: Scope) -> tuple[Variable, int]:
        is_copy = self.peek(_COPY)
        variable, position = super()._assignment(scope)
        self.assigned.add(variable)
        if not is_copy:
            self.computed.add(variable)
        return variable, position

    def group(self) -> Group:
        start = self.position + 1
        self._select.open_groups += 1
        group = super().group()
        self._select.open_groups -= 1
        self._last_group = start, self.end
        self.groups.append(self._last_group)
        if start in self.wrappers:
            self.wrappers[start] = self.end - 1
        return group

    def _subquery(self) -> Group:
        self.wrappers[self.brackets[-1][1] + 1] = 0
        outer, self._select = self._select, Select(self.position)
        self.selects.append(self._select)
        group = super()._subquery()
        self._select = outer
        return group

    def _group_by(self, scope: Scope) -> list[Variable]:
        self._select.open_groups += 1  # its expressions see the pattern's solutions
        self._select.keys = keys = super()._group_by(scope)
        self._select.open_groups -= 1
        return keys

    def modifiers(self, projection: Projection, scope: Scope) -> None:
        select = self._select
        select.projection, select.modifiers = projection, self.end
        if self._last_group[1] == self.end:
            select.where = self._last_group[0]
        super().modifiers(projection, scope)
        select.end = self.end
        if select.keys is None and self.aggregates:
            select.keys = ()
