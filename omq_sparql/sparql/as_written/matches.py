"""Edits patterns, so that they match each spelling of a value, as they do where the store has just one.

An object is replaced by a fresh variable that ranges over the spellings. That is done for a constant, and for
a variable that is sure to be bound by then. The variable keeps the spelling that it was first given.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol
from uuid import uuid4

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.rdf.written import canonical, wrapped
from omq_sparql.sparql.as_written.data_blocks import DataBlock, read_data_block
from omq_sparql.sparql.as_written.operands import OperandEditor, value_text
from omq_sparql.sparql.groups import Group, Projection
from omq_sparql.sparql.paths import Path
from omq_sparql.sparql.scope import Block, Scope
from omq_sparql.sparql.syntax import PatternTerm, Span
from omq_sparql.sparql.terms import Source
from omq_sparql.sparql.triples import Verb

Constant = NamedNode | Literal
Predicate = NamedNode | None  # None stands for any
_FRESH = f"s{uuid4().hex[:12]}_"
NO_COLUMN = f"{_FRESH}none"  # selected in place of a `*` that stands for no variable


class Spellings(Protocol):
    def of(self, value: Literal) -> Collection[Literal]:
        """The wrapped literals in the store that have this canonical form."""

    def shared(self, left: Collection[Predicate], right: Predicate) -> Collection[Constant]:
        """The canonical forms of the objects that both sides have; none if joining terms finds them all."""


@dataclass(frozen=True)
class _Origin:
    """What a variable is bound to: objects of predicates, or constants. With neither, it is no literal."""

    predicates: frozenset[Predicate] = frozenset()
    constants: frozenset[Constant] = frozenset()


@dataclass
class _Bound:
    """The variables that are sure to have a value at one place in a group."""

    own: dict[Variable, _Origin] = field(default_factory=dict)
    joined: Mapping[Variable, _Origin] = field(default_factory=dict)  # by what the group is joined with
    given: Mapping[Variable, _Origin] = field(default_factory=dict)  # from around an EXISTS
    listed: dict[Variable, DataBlock] = field(default_factory=dict)  # so far by nothing but that VALUES


@dataclass
class _Occurrence:
    span: Span
    term: Literal | Variable
    # If it can match nothing but objects of triples: what comes before it.
    subject: PatternTerm | None = None
    verb: NamedNode | Variable | str | None = None


class MatchEditor(OperandEditor):
    def __init__(self, source: Source, spellings: Spellings) -> None:
        super().__init__(source)
        self._spellings = spellings
        self.data_blocks: list[DataBlock] = []
        self.is_deleting = False  # a template is being read whose constants stand for each spelling
        self.may_tabulate = True  # a table of what the store has now will hold when this is evaluated
        self._bound, self._entry = _Bound(), _Bound()
        self._finished: list[dict[Variable, _Origin]] = []  # for each group read in the present element
        self._occurrences: dict[Block, list[_Occurrence]] = {}
        self._fresh_at: list[int] = []
        self._last_kept: tuple[Span, Literal] | None = None
        self._is_lateral = self._is_after_where = self._has_keys = False

    def spellings(self, literal: Literal) -> list[Literal]:
        value = canonical(wrapped(literal))
        return [value, *sorted({*self._spellings.of(value), *self.own_literals.get(value, ())}, key=str)]

    # Which variables are bound.

    def group(self) -> Group:
        outer = self._bound, self._entry, self._finished, self._is_after_where
        self._bound, self._finished, self._is_after_where = replace(self._entry, own={}, listed={}), [], False
        self._entry = _Bound()
        with self.clause("FILTER"):
            group = super().group()
        own = self._bound.own
        self._bound, self._entry, self._finished, self._is_after_where = outer
        self._finished.append({each: own[each] for each in own.keys() & group.scope.visible})
        return group

    def exists(self) -> Scope:
        outer = self._entry, self._finished
        self._entry, self._finished = _Bound(given={**self._bound.given, **self._bound.own}), []
        scope = super().exists()
        self._entry, self._finished = outer
        return scope

    def _element(self, word: str | None, group: Group) -> Group:
        bound, edits, was_lateral = self._bound, len(self.edits), self._is_lateral
        self._is_lateral |= word == "LATERAL"  # there, VALUES may not give a variable of the left side
        is_joined = word in (None, "GRAPH")
        if is_joined:
            self._entry = _Bound(joined={**bound.joined, **bound.own}, given=bound.given)
        else:
            self._entry = _Bound(joined=dict(bound.own))
        self._finished, blocks = [], len(self.data_blocks)
        part = super()._element(word, group)
        self._entry, self._is_lateral = _Bound(), was_lateral
        if word == "SERVICE":  # another store evaluates it
            del self.edits[edits:], self.data_blocks[blocks:]
        elif word == "BIND" and self.assigned is not None:
            for variable in part.scope.visible:
                bound.own[variable] = _Origin(constants=frozenset({self.assigned}))
        elif is_joined:
            for variable in set.intersection(*map(set, self._finished)):
                origins = [branch[variable] for branch in self._finished]
                predicates = frozenset().union(*(each.predicates for each in origins))
                constants = frozenset().union(*(each.constants for each in origins))
                bound.own.setdefault(variable, _Origin(predicates, constants))
                if not constants and (block := bound.listed.pop(variable, None)):  # a subquery binds it
                    block.joined.add(variable)
                    bound.own[variable] = _Origin(predicates)
        return part

    def _subquery(self) -> Group:
        self._bound = _Bound()
        return super()._subquery()

    def modifiers(self, projection: Projection, scope: Scope) -> None:
        self._bound = _Bound(self._finished[-1] if self._finished else {})
        self._is_after_where, self._has_keys = True, False
        super().modifiers(projection, scope)
        if (star := projection.star) is not None and self._fresh_at and self._fresh_at[-1] > star:
            names = sorted(map(str, scope.visible)) or [f"?{NO_COLUMN}"]
            self.edits.append(((star, star + 1), f" {' '.join(names)} "))

    def _group_by(self, scope: Scope) -> list[Variable]:
        keys = super()._group_by(scope)
        self._bound = _Bound({each: origin for each, origin in self._bound.own.items() if each in keys})
        self._has_keys = True
        return keys

    def data_block(self) -> list[Variable]:
        has_brackets, variables = self.at("("), super().data_block()
        block, bound = self.data_blocks[-1], self._bound
        block.has_brackets, block.variables = has_brackets, variables
        if self._is_after_where and self.aggregates and not self._has_keys:
            bound.own.clear()
        for variable in variables:
            column = block.column(variable)
            if variable in bound.own or variable in bound.joined or variable in bound.given:
                block.joined.add(variable)
                continue
            bound.listed[variable] = block
            if len(constants := [each for each in column if not isinstance(each, str)]) == len(column):
                bound.own[variable] = _Origin(constants=frozenset(constants))
        return variables

    def _skip_data(self) -> None:
        self.data_blocks.append(read_data_block(self))

    # The terms of patterns and templates.

    def _node(self, block: Block, expected: str) -> PatternTerm:
        if self.is_deleting and expected == "an object" and self.brackets[-1][0] == "{":
            return self._deleted_object(block, expected)
        start, term = self.position, super()._node(block, expected)
        span = start, self.end
        if not (block.is_template or self.in_expression):
            if isinstance(term, Literal | Variable):
                self._occurrences.setdefault(block, []).append(_Occurrence(span, term))
        elif isinstance(term, Literal):
            self.keep(span, term)
            self._last_kept = span, term
        return term

    def _deleted_object(self, block: Block, expected: str) -> PatternTerm:
        """A literal, or a triple term with one inside, becomes a list of objects with each spelling."""
        start, edits, self._last_kept = self.position, len(self.edits), None
        term = super()._node(block, expected)
        if found := ((start, self.end), term) if isinstance(term, Literal) else self._last_kept:
            (first, last), literal = found
            before, after = self.text[start:first], self.text[last : self.end]
            objects = ", ".join(f"{before} {each} {after}" for each in self.spellings(literal))
            self.edits[edits:] = [((start, self.end), objects)]
        return term

    def _add(self, block: Block, subject: PatternTerm, verb: Verb, value: PatternTerm) -> None:
        super()._add(block, subject, verb, value)
        if isinstance(verb, Path) and (verb.sequence or verb.may_be_empty or "^" in verb.text):
            return  # the steps of a sequence have been added one by one
        found = self._occurrences.get(block)
        if found and found[-1].term is value and found[-1].span[1] == self.end:
            found[-1].subject = subject
            found[-1].verb = (verb.link or verb.text) if isinstance(verb, Path) else verb

    def _triples(self, block: Block, group: Group) -> None:
        super()._triples(block, group)
        names, added = {triple.subject for triple in block.triples}, []
        for each in self._occurrences.pop(block, ()):
            if isinstance(each.term, Literal):
                added.append(self._constant(each, each.term))
            elif each.term in names:
                self._bound.own[each.term] = _Origin()
            elif each.verb:
                added.append(self._variable(each, each.term))
        if text := "".join(added):
            start = block.spans[0][0]  # since the label of a blank node cannot cross VALUES
            self.edits.append(((start, start), text))

    def _constant(self, occurrence: _Occurrence, literal: Literal) -> str:
        if len(spellings := self.spellings(literal)) == 1:
            return ""
        fresh = self._loosen(occurrence)
        return f" VALUES {fresh} {{ {' '.join(map(str, spellings))} }} {_once(occurrence, fresh)}"

    def _variable(self, occurrence: _Occurrence, variable: Variable) -> str:
        bound, predicate = self._bound, occurrence.verb if isinstance(occurrence.verb, NamedNode) else None
        origin = bound.given.get(variable) or bound.own.get(variable) or bound.joined.get(variable)
        if block := bound.listed.pop(variable, None):  # so that it shows the data's spelling
            block.joined.add(variable)
        if block or origin is None:
            bound.own[variable] = _Origin(frozenset({predicate}))
            return ""
        if variable not in bound.given:
            bound.own[variable] = origin
        if not (rows := self._pairs(origin, predicate)):
            return ""
        if variable in bound.given:
            fresh = self._loosen(occurrence)
            return f" FILTER(sameTerm({value_text(fresh)}, {value_text(variable)})) "
        if self._is_lateral or (origin.predicates and not self.may_tabulate):
            return ""
        fresh, cells = self._loosen(occurrence), " ".join(f"({left} {right})" for left, right in rows)
        # As a subquery, it is joined by hashing, and not searched for each solution.
        return f" {{ SELECT * {{ VALUES ({variable} {fresh}) {{ {cells} }} }} }} {_once(occurrence, fresh)}"

    def _pairs(self, origin: _Origin, predicate: Predicate) -> list[tuple[Constant, Constant]]:
        """The terms of the variable, each with the objects that it is to match. None if it needs no help."""
        if origin.predicates and origin.constants:
            return []
        shared = self._spellings.shared(origin.predicates, predicate) if origin.predicates else ()
        values = sorted({*shared, *map(canonical, origin.constants)}, key=str)
        alike: list[Sequence[Constant]] = [
            self.spellings(each) if isinstance(each, Literal) else [each] for each in values
        ]
        if all(len(each) == 1 for each in alike):
            return []
        return [(left, right) for each in alike for left in each for right in each]

    def _loosen(self, occurrence: _Occurrence) -> Variable:
        fresh = Variable(f"{_FRESH}{len(self._fresh_at)}")
        self._fresh_at.append(occurrence.span[0])
        self.edits.append((occurrence.span, f" {fresh} "))
        return fresh


def _once(occurrence: _Occurrence, fresh: Variable) -> str:
    """A filter by which a subject that has several spellings of the value matches with just one."""
    if occurrence.verb is None or isinstance(occurrence.subject, BlankNode):
        return ""
    other = f"{fresh}_other"
    first, second = (f'CONCAT(STR(DATATYPE({each})), " ", STR({each}))' for each in (other, fresh))
    test = f"sameTerm({value_text(other)}, {value_text(fresh)}) && {first} < {second}"
    return f"FILTER NOT EXISTS {{ {occurrence.subject} {occurrence.verb} {other} FILTER({test}) }} "
