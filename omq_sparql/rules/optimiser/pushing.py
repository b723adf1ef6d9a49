"""The rewritings of one query atom, or of two into one. None changes which tuples are answers."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from pyoxigraph import NamedNode

from omq_sparql.rules.language.query_atoms import (
    Comparison,
    DLAtom,
    Local,
    Operand,
    Slot,
    Token,
    operands,
    substitute,
)

Argument = str | NamedNode  # a variable of the rule, or a constant


def _operand(atom: DLAtom, argument: Argument) -> Operand:
    return Slot(atom.variables.index(argument)) if isinstance(argument, str) else argument


def _with_pattern(atom: DLAtom, pattern: Sequence[Token]) -> DLAtom:
    """The slots are numbered afresh in the order of their use, so that equal queries are asked once."""
    slots = [each for each in operands(pattern) if isinstance(each, Slot)]
    numbers: dict[Operand, Operand] = {slot: Slot(index) for index, slot in enumerate(slots)}
    query = replace(atom.query, pattern=substitute(pattern, numbers), arity=len(slots))
    return DLAtom(query, tuple(atom.variables[slot.index] for slot in slots))


def _without_last_dot(pattern: Sequence[Token]) -> Sequence[Token]:
    return pattern[:-1] if pattern[-1] == "." else pattern


def can_replace(atom: DLAtom, variable: str, other: Argument) -> bool:
    if variable not in atom.variables or (isinstance(other, str) and other not in atom.variables):
        return True
    # Asked of an IRI that the data lacks, "has some successor" can hold, though no variable finds it.
    has_existential = bool(atom.query.locals) or "[" in atom.query.pattern
    return atom.query.is_conjunctive and (isinstance(other, str) or not has_existential)


def replaced(atom: DLAtom, variable: str, other: Argument) -> DLAtom:
    if variable not in atom.variables:
        return atom
    if isinstance(other, str) and other not in atom.variables:
        return DLAtom(atom.query, tuple(other if each == variable else each for each in atom.variables))
    mapping = {_operand(atom, variable): _operand(atom, other)}
    return _with_pattern(atom, substitute(atom.query.pattern, mapping))


def without_equalities(atom: DLAtom) -> tuple[DLAtom, list[tuple[str, Argument]]] | None:
    """The atom less its equalities, and these. They mean the same in the rule if no names are merged."""
    pattern: list[Token] = []
    equalities: list[tuple[str, Argument]] = []
    for token in atom.query.pattern:
        match token:
            case Comparison(Slot(left), Slot(right), True, False):
                equalities.append((atom.variables[left], atom.variables[right]))
            case Comparison(Slot(left), NamedNode() as name, True):
                equalities.append((atom.variables[left], name))
            case Comparison() | "{":
                return None
            case _ if token != "." or pattern[-1:] not in ([], ["."]):
                pattern.append(token)
    if not equalities or not pattern:
        return None
    rest = _with_pattern(atom, _without_last_dot(pattern))
    if rest.query.is_conjunctive and set(rest.variables) == set(atom.variables):
        return rest, equalities
    return None


def joined(left: DLAtom, right: DLAtom) -> DLAtom:
    """Every output stays one, so none can be matched by an unnamed thing."""
    variables = tuple(dict.fromkeys((*left.variables, *right.variables)))
    mapping: dict[Operand, Operand] = {
        Slot(index): Slot(variables.index(name)) for index, name in enumerate(right.variables)
    }
    taken = {*left.query.locals, *right.query.locals}
    for local in right.query.locals:
        if local in left.query.locals:
            mapping[local] = _fresh(local.name, taken)
    pattern = (*_without_last_dot(left.query.pattern), ".", *substitute(right.query.pattern, mapping))
    return _with_pattern(DLAtom(left.query, variables), pattern)


def unequal(atom: DLAtom, left: Argument, right: Argument) -> DLAtom:
    """Compares the names, as the rule did, so it is right even where names are merged."""
    test = ("FILTER", "(", "!", "sameTerm", "(", _operand(atom, left), ",", _operand(atom, right), ")", ")")
    return _with_pattern(atom, (*atom.query.pattern, *test))


def among(atom: DLAtom, variables: Sequence[str], rows: Iterable[Sequence[NamedNode]]) -> DLAtom:
    columns = [_operand(atom, each) for each in variables]
    table: list[Token] = []
    for row in rows:
        table += ("(", *row, ")")
    return _with_pattern(atom, ("VALUES", "(", *columns, ")", "{", *table, "}", *atom.query.pattern))


def projected(atom: DLAtom, needed: Collection[str]) -> DLAtom:
    """Keeps the other outputs in the store. The filter keeps them from becoming existential."""
    taken = set(atom.query.locals)
    hidden: dict[Operand, Operand] = {
        _operand(atom, name): _fresh("?" + name.lower().strip("_").replace("'", ""), taken)
        for name in atom.variables
        if name not in needed
    }
    if not hidden:
        return atom
    tests = [token for local in hidden.values() for token in ("&&", "BOUND", "(", local, ")")]
    return _with_pattern(atom, (*substitute(atom.query.pattern, hidden), "FILTER", "(", *tests[1:], ")"))


def _fresh(name: str, taken: set[Local]) -> Local:
    candidates = (Local(f"{name}{number or ''}") for number in count())
    taken.add(fresh := next(each for each in candidates if each not in taken))
    return fresh
