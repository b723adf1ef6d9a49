"""Questions about clingo's syntax trees, and changes to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from clingo import Symbol, ast, parse_term
from clingo.ast import AST, ASTType, ComparisonOperator, Sign

from omq_sparql.rules.language.query_atoms import Signature
from omq_sparql.rules.language.scanner import ASK

_NOWHERE = ast.Location(ast.Position("<string>", 0, 0), ast.Position("<string>", 0, 0))


@dataclass(frozen=True, eq=False)
class Statement:
    """A rule, a weak constraint or a directive."""

    node: AST

    @property
    def line(self) -> int:
        return int(self.node.location.begin.line)

    @cached_property
    def head(self) -> AST | None:
        """The atom of a fact or a normal rule."""
        return positive_atom(self.node.head) if self.node.ast_type == ASTType.Rule else None

    @cached_property
    def body(self) -> list[AST]:
        return list(self.node.body) if "body" in self.node.child_keys else []

    @cached_property
    def defines(self) -> list[Signature]:
        if self.head is not None:
            return [signature(self.head)]
        if self.node.ast_type == ASTType.External:
            return [signature(self.node.atom)]
        return list(map(signature, positive_atoms(each.literal for each in self._elements)))

    @cached_property
    def uses(self) -> list[Signature]:
        """The predicates of the body and of conditions, as often as they occur."""
        if self.head is not None and not self.body:
            return []
        found = [signature(each) for each in walk(self.node) if each.ast_type == ASTType.SymbolicAtom]
        for each in self.defines:
            found.remove(each)
        return found

    @cached_property
    def guarded(self) -> set[Signature]:
        """The predicates under `not`, or in an aggregate or a condition other than a choice's."""
        is_choice = self.node.ast_type == ASTType.Rule and self.node.head.ast_type == ASTType.Aggregate
        conditions = [each for element in self._elements if is_choice for each in element.condition]
        found = list(self.uses)
        for atom in positive_atoms(self.body + conditions):
            found.remove(signature(atom))
        return set(found)

    @property
    def _elements(self) -> list[AST]:
        if self.node.ast_type != ASTType.Rule or self.node.head.ast_type == ASTType.Literal:
            return []
        head = self.node.head
        return [each.condition if head.ast_type == ASTType.HeadAggregate else each for each in head.elements]


def children(node: AST) -> Iterator[AST]:
    for key in node.child_keys:
        child = getattr(node, key)
        if isinstance(child, AST):
            yield child
        elif child is not None:
            yield from child


def walk(node: AST) -> Iterator[AST]:
    stack = [node]
    while stack:
        yield (node := stack.pop())
        stack += reversed(list(children(node)))


def transform(node: AST, change: Callable[[AST], AST | None]) -> AST:
    """From the top down. Where `change` gives None, the children are tried."""
    if (changed := change(node)) is not None:
        return changed
    parts: dict[str, AST | list[AST]] = {}
    for key in node.child_keys:
        child = getattr(node, key)
        if isinstance(child, AST):
            parts[key] = transform(child, change)
        elif child is not None:
            parts[key] = [transform(each, change) for each in child]
    return node.update(**parts)


def rename(node: AST, mapping: Mapping[str, AST]) -> AST:
    return transform(node, lambda each: mapping.get(each.name) if each.ast_type == ASTType.Variable else None)


def variables(*nodes: AST) -> set[str]:
    found = (each for node in nodes for each in walk(node) if each.ast_type == ASTType.Variable)
    return {each.name for each in found} - {"_"}


def variable_name(term: AST) -> str | None:
    return str(term.name) if term.ast_type == ASTType.Variable and term.name != "_" else None


def value(term: AST) -> Symbol | None:
    """The one value of a term without variables or intervals."""
    if term.ast_type == ASTType.SymbolicTerm:
        symbol: Symbol = term.symbol
        return symbol
    if term.ast_type == ASTType.Variable:
        return None
    try:
        return parse_term(str(term), logger=lambda *_: None)
    except RuntimeError:
        return None


def is_simple(atom: AST) -> bool:
    """Whether each argument is a variable, or has one value."""
    return all(term.ast_type == ASTType.Variable or value(term) is not None for term in arguments(atom))


def positive_atom(literal: AST) -> AST | None:
    if literal.ast_type == ASTType.Literal and literal.sign == Sign.NoSign:
        atom: AST = literal.atom
        return atom if atom.ast_type == ASTType.SymbolicAtom else None
    return None


def positive_atoms(literals: Iterable[AST]) -> list[AST]:
    return [atom for atom in map(positive_atom, literals) if atom is not None]


def atoms_in_context(node: AST, outer: Sequence[AST] = ()) -> Iterator[tuple[AST, Sequence[AST]]]:
    """Each atom, with the literals of the body and the conditions around it."""
    if node.ast_type == ASTType.SymbolicAtom:
        yield node, outer
        return
    for key in {"body", "condition"}.intersection(node.child_keys):
        if not isinstance(literals := getattr(node, key), AST):
            outer = [*outer, *literals]
    for child in children(node):
        yield from atoms_in_context(child, outer)


def _function(atom: AST) -> tuple[AST, bool]:
    term, positive = atom.symbol, True
    while term.ast_type == ASTType.UnaryOperation:
        term, positive = term.argument, not positive
    return term, positive


def signature(atom: AST) -> Signature:
    function, positive = _function(atom)
    return Signature(function.name, len(function.arguments), positive)


def arguments(atom: AST) -> list[AST]:
    return list(_function(atom)[0].arguments)


def query_number(predicate: Signature) -> int | None:
    return int(predicate.name[len(ASK) :]) if predicate.name.startswith(ASK) else None


def query_of(atom: AST) -> int | None:
    """The number of its query, if it stands for a query atom."""
    return query_number(signature(atom))


def query_predicate(number: int, arity: int) -> Signature:
    return Signature(f"{ASK}{number}", arity)


def compared(literal: AST, operator: ComparisonOperator) -> tuple[AST, AST] | None:
    """The two sides, if the literal is just this comparison."""
    if literal.ast_type != ASTType.Literal or literal.sign != Sign.NoSign:
        return None
    atom = literal.atom
    if atom.ast_type != ASTType.Comparison or len(atom.guards) > 1 or atom.guards[0].comparison != operator:
        return None
    return atom.term, atom.guards[0].term


def make_variable(name: str) -> AST:
    return ast.Variable(_NOWHERE, name)


def make_term(symbol: Symbol) -> AST:
    return ast.SymbolicTerm(_NOWHERE, symbol)


def make_function(name: str, terms: Sequence[AST] = (), external: bool = False) -> AST:
    return ast.Function(_NOWHERE, name, terms, int(external))


def make_atom(name: str, terms: Sequence[AST]) -> AST:
    return ast.SymbolicAtom(make_function(name, terms))


def make_literal(atom: AST) -> AST:
    return ast.Literal(_NOWHERE, Sign.NoSign, atom)


def make_equality(left: AST, right: AST) -> AST:
    return ast.Comparison(left, [ast.Guard(ComparisonOperator.Equal, right)])
