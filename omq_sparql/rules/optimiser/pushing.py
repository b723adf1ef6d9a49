"""The rewritings of one query atom, or of two into one. None changes which tuples are answers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from pyoxigraph import NamedNode

from omq_sparql.rules.language.query_atoms import (
    Comparison,
    Local,
    Operand,
    Query,
    Slot,
    Token,
    operands,
    substitute,
)

Argument = str | NamedNode  # a variable of the rule, or a constant


@dataclass(frozen=True)
class Ask:
    """A query atom: the query, and a different variable of the rule for each of its slots."""

    query: Query
    variables: tuple[str, ...]

    def operand(self, argument: Argument) -> Operand:
        return Slot(self.variables.index(argument)) if isinstance(argument, str) else argument

    def with_pattern(self, pattern: Iterable[Token]) -> Ask:
        """The slots are numbered afresh in the order of their use, so that equal queries are asked once."""
        query = replace(self.query, pattern=tuple(pattern))
        slots = [each for each in operands(query.pattern) if isinstance(each, Slot)]
        numbers: dict[Operand, Operand] = {slot: Slot(index) for index, slot in enumerate(slots)}
        return Ask(query.renamed(numbers, len(slots)), tuple(self.variables[slot.index] for slot in slots))

    def can_replace(self, variable: str, other: Argument) -> bool:
        if variable not in self.variables or (isinstance(other, str) and other not in self.variables):
            return True
        # Asked of an IRI that the data lacks, "has some successor" can hold, though no variable finds it.
        has_existential = bool(self.query.locals) or "[" in self.query.pattern
        return self.query.is_conjunctive and (isinstance(other, str) or not has_existential)

    def replaced(self, variable: str, other: Argument) -> Ask:
        if variable not in self.variables:
            return self
        if isinstance(other, str) and other not in self.variables:
            return Ask(self.query, tuple(other if each == variable else each for each in self.variables))
        return self.with_pattern(
            substitute(self.query.pattern, {self.operand(variable): self.operand(other)})
        )


def without_equalities(ask: Ask) -> tuple[Ask, list[tuple[str, Argument]]] | None:
    """The atom less its equalities, and these. They mean the same in the rule if no names are merged."""
    pattern: list[Token] = []
    equalities: list[tuple[str, Argument]] = []
    for token in ask.query.pattern:
        match token:
            case Comparison(Slot(left), Slot(right), True):
                equalities.append((ask.variables[left], ask.variables[right]))
            case Comparison(Slot(left), NamedNode() as name, True):
                equalities.append((ask.variables[left], name))
            case Comparison() | "{":
                return None
            case _ if token != "." or pattern[-1:] not in ([], ["."]):
                pattern.append(token)
    if not equalities or not pattern:
        return None
    rest = ask.with_pattern(pattern[:-1] if pattern[-1] == "." else pattern)
    if rest.query.is_conjunctive and set(rest.variables) == set(ask.variables):
        return rest, equalities
    return None


def joined(left: Ask, right: Ask) -> Ask:
    """Every output stays one, so none can be matched by an unnamed thing."""
    variables = tuple(dict.fromkeys((*left.variables, *right.variables)))
    mapping: dict[Operand, Operand] = {
        Slot(index): Slot(variables.index(name)) for index, name in enumerate(right.variables)
    }
    taken = {*left.query.locals, *right.query.locals}
    for local in right.query.locals:
        if local in left.query.locals:
            mapping[local] = _fresh(local.name, taken)
    first = left.query.pattern[:-1] if left.query.pattern[-1] == "." else left.query.pattern
    return Ask(left.query, variables).with_pattern((*first, ".", *substitute(right.query.pattern, mapping)))


def unequal(ask: Ask, left: Argument, right: Argument) -> Ask:
    """Compares the names, as the rule did, so it is right even where names are merged."""
    test = ("FILTER", "(", "!", "sameTerm", "(", ask.operand(left), ",", ask.operand(right), ")", ")")
    return ask.with_pattern((*ask.query.pattern, *test))


def among(ask: Ask, variables: Sequence[str], rows: Iterable[Sequence[NamedNode]]) -> Ask:
    def table() -> Iterator[Token]:
        yield from ("VALUES", "(", *map(ask.operand, variables), ")", "{")
        for row in rows:
            yield "("
            yield from row
            yield ")"
        yield "}"

    return ask.with_pattern((*table(), *ask.query.pattern))


def projected(ask: Ask, needed: Collection[str]) -> Ask:
    """Keeps the other outputs in the store. The filter keeps them from becoming existential."""
    taken = set(ask.query.locals)
    hidden: dict[Operand, Operand] = {
        ask.operand(name): _fresh("?" + name.lower().strip("_").replace("'", ""), taken)
        for name in ask.variables
        if name not in needed
    }
    if not hidden:
        return ask
    tests = [token for local in hidden.values() for token in ("&&", "BOUND", "(", local, ")")]
    return ask.with_pattern((*substitute(ask.query.pattern, hidden), "FILTER", "(", *tests[1:], ")"))


def _fresh(name: str, taken: set[Local]) -> Local:
    candidates = (Local(f"{name}{number or ''}") for number in count())
    taken.add(fresh := next(each for each in candidates if each not in taken))
    return fresh
