"""Parses the rules of a cq-program, and checks that they are safe."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from clingo import Control, MessageCode, Symbol, ast
from clingo.ast import AST, ASTType

from omq_sparql.errors import InputError
from omq_sparql.rdf.lines import LINE_END
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.atom_parser import ANY_ARITY
from omq_sparql.rules.language.constants import RESERVED, Datum, SymbolMap
from omq_sparql.rules.language.cursor import error_at
from omq_sparql.rules.language.query_atoms import DLQuery, Input, Signature
from omq_sparql.rules.language.scanner import ASK, NO_CALLS, NO_THEORY_ATOMS, scan
from omq_sparql.rules.language.trees import Statement

SHOWN_TERM = Signature("__show", 1)  # `#show T : B.` is a rule for it
MESSAGE = re.compile(r"<string>:(\d+):[\d:-]+ \w+: (.*)", re.DOTALL)
UNSAFE = re.compile(r"note: '(.+)' is unsafe")
_FILTER = re.compile(r"\s*(-?)([\w']+)(?:/(\d{1,9}))?\s*")
_IGNORED = (ASTType.Program, ASTType.Defined, ASTType.ProjectAtom, ASTType.ProjectSignature)


@dataclass(frozen=True)
class CQProgram:
    name: str
    statements: tuple[Statement, ...]
    queries: tuple[DLQuery, ...]  # by the number in their predicate; not all need occur
    shown: frozenset[Signature]
    constants: frozenset[Symbol]  # the values of the ground arguments, which no rewriting changes
    prefixes: Mapping[str, str]

    @cached_property
    def definitions(self) -> dict[Signature, list[Statement]]:
        """The statements that can make each predicate true."""
        found: dict[Signature, list[Statement]] = {}
        for statement in self.statements:
            for predicate in statement.defines:
                found.setdefault(predicate, []).append(statement)
        return found

    def terms(self, symbols: SymbolMap) -> frozenset[Datum]:
        """The constants, with those of the query atoms."""
        return frozenset(map(symbols.term, self.constants)).union(*(each.constants for each in self.queries))

    def asked(self, statements: Iterable[Statement] | None = None) -> dict[int, DLQuery]:
        """The queries that occur in the statements, by default in all."""
        statements = self.statements if statements is None else statements
        numbers = {trees.query_number(used) for each in statements for used in each.uses}
        return {number: query for number, query in enumerate(self.queries) if number in numbers}


def parse_program(
    text: str, name: str, prefixes: Mapping[str, str], symbols: SymbolMap, show: Collection[str] | None
) -> CQProgram:
    scanned = scan(text, name, prefixes, symbols)
    nodes = _parse(scanned.text, text, name)
    statements = [
        Statement(_as_rule(each))
        for node in nodes
        if node.ast_type not in (*_IGNORED, ASTType.ShowSignature)
        for each in node.unpool()
    ]
    for statement in statements:
        if cause := next(_faults(statement, scanned.queries), None):
            raise error_at(name, statement.line, cause)
    _check_safety(statements, scanned.queries, name)
    predicates = {
        each
        for statement in statements
        for each in (*statement.defines, *statement.uses)
        if not each.name.startswith(RESERVED)
    }
    queries = [
        replace(query, inputs=tuple(_resolve(each, predicates, name, query.line) for each in query.inputs))
        for query in scanned.queries
    ]
    directives = [node for node in nodes if node.ast_type == ASTType.ShowSignature]
    if show is not None:
        shown = {each for item in show for each in _filter(item, predicates)}
    elif directives:
        shown = {Signature(each.name, each.arity, bool(each.positive)) for each in directives if each.name}
        shown.add(SHOWN_TERM)
    else:
        shown = {*predicates, SHOWN_TERM}
    constants = constants_of(statements, queries)
    return CQProgram(name, tuple(statements), tuple(queries), frozenset(shown), constants, scanned.prefixes)


def _parse(scanned: str, text: str, name: str) -> list[AST]:
    nodes: list[AST] = []
    messages: list[str] = []
    try:
        ast.parse_string(scanned, nodes.append, logger=lambda _, message: messages.append(message))
    except RuntimeError:
        line, cause = _message(messages)
        lines = LINE_END.split(text.rstrip())
        if "EOF" in cause:
            raise error_at(
                name, len(lines), "the program ends inside a statement; is a dot missing?"
            ) from None
        raise error_at(name, line, f"{cause}: {lines[min(line, len(lines)) - 1].strip()[:200]}") from None
    for node in nodes:
        if node.ast_type == ASTType.Program and (node.name != "base" or node.parameters):
            raise error_at(name, node.location.begin.line, "#program parts other than base are not supported")
    return nodes


def _message(messages: Sequence[str]) -> tuple[int, str]:
    found = MESSAGE.match(messages[0]) if messages else None
    return (int(found[1]), found[2].strip()) if found else (1, " ".join(messages) or "clingo rejects it")


def _as_rule(node: AST) -> AST:
    if node.ast_type != ASTType.ShowTerm:
        return node
    head = trees.make_literal(trees.make_atom(SHOWN_TERM.name, [node.term]))
    return ast.Rule(node.location, head, node.body)


def _faults(statement: Statement, queries: Sequence[DLQuery]) -> Iterator[str]:
    """What clingo would accept, but a cq-program may not hold."""
    text = str(statement.node)
    if ASK in text or "@" in text or "&" in text:  # to walk every tree would be slow
        functions = 0
        for node in trees.walk(statement.node):
            if node.ast_type == ASTType.TheoryAtom:
                yield NO_THEORY_ATOMS
            if node.ast_type == ASTType.Function:
                functions += node.name.startswith(ASK)
                if node.external:
                    yield NO_CALLS
        numbers = [trees.query_number(each) for each in statement.uses if each.positive]
        asked = [queries[number] for number in numbers if number is not None]
        if functions > len(asked):
            yield "a query atom can stand only in a body or a condition, as a literal of its own"
        for local in (each for query in asked for each in query.locals):
            if local.name[0] == "?" and local.name[1:] in trees.variables(statement.node):
                yield (
                    f"{local.name} belongs to its query atom alone; "
                    f"write {local.name[1:]} for the rule's variable, or rename it"
                )
    for predicate in (*statement.defines, *statement.uses):
        if predicate.name.startswith(RESERVED) and not predicate.name.startswith((ASK, SHOWN_TERM.name)):
            yield "an RDF term is not an atom; if the colon starts a condition, put a space after it"


def safety_errors(nodes: Iterable[AST]) -> list[str]:
    messages: list[str] = []

    def log(code: MessageCode, message: str) -> None:
        if code == MessageCode.RuntimeError:
            messages.append(message)

    control = Control(logger=log)
    try:
        with ast.ProgramBuilder(control) as builder:
            for node in nodes:
                builder.add(node)
        control.ground([])  # checks all parts, and grounds none
    except RuntimeError as error:
        return messages or [str(error)]
    return []


def _check_safety(statements: Sequence[Statement], queries: Sequence[DLQuery], name: str) -> None:
    if not (messages := safety_errors(each.node for each in statements)):
        return
    line, cause = _message(messages)
    if "unsafe variables" not in cause:
        raise error_at(name, line, cause.split("\n")[0].rstrip(":"))
    found = UNSAFE.findall(cause)
    # Of the variables that clingo makes up, only those for `_` mean something to the user.
    written = (
        "_" if each.startswith("#Anon") else each for each in found if each[0] != "#" or "Anon" in each
    )
    unsafe = list(dict.fromkeys(written))
    hints = {
        local.name: variable
        for query in queries
        for local in query.locals
        for variable in unsafe
        if local.name.lower() == f"?{variable.lower()}"
    }
    hint = "".join(
        f"; in a query atom, write {variable} and not {local}" for local, variable in hints.items()
    )
    raise error_at(name, line, f"unsafe rule: no positive atom gives a value to {', '.join(unsafe)}{hint}")


def _resolve(item: Input, predicates: Collection[Signature], name: str, line: int) -> Input:
    if item.source.arity != ANY_ARITY:
        return item
    found = [each for arity in (1, 2) if (each := item.source._replace(arity=arity)) in predicates]
    if len(found) == 1:
        return replace(item, source=found[0])
    written = str(item.source).partition("/")[0]
    if found:
        raise error_at(name, line, f"the input {written} is ambiguous; write {found[0]} or {found[1]}")
    raise error_at(
        name, line, f"the input {written} is no predicate of the program with one or two arguments"
    )


def _filter(item: str, predicates: Collection[Signature]) -> list[Signature]:
    found = _FILTER.fullmatch(item)
    matching = [
        each
        for each in predicates
        if found
        and (each.name, each.positive) == (found[2], not found[1])
        and int(found[3] or each.arity) == each.arity
    ]
    if not matching:
        hints = get_close_matches(item, sorted(map(str, predicates)), n=1)
        raise InputError(
            f"cannot show {item!r}: the program has no such predicate"
            + "".join(f"; did you mean {hint}?" for hint in hints)
        )
    return matching


def constants_of(statements: Sequence[Statement], queries: Iterable[DLQuery]) -> frozenset[Symbol]:
    """The grounder tells them, as an interval has several values and `#const` gives a name another."""
    if not any(query.has_domain for query in queries):
        return frozenset()
    control = Control(["--warn=none"])
    with ast.ProgramBuilder(control) as builder:
        for node in (each for statement in statements for each in trees.walk(statement.node)):
            if node.ast_type == ASTType.Definition:
                builder.add(node)
            for term in _terms(node):
                if all(each.ast_type != ASTType.Variable for each in trees.walk(term)):
                    builder.add(ast.Rule(term.location, trees.make_literal(trees.make_atom("c", [term])), []))
    control.ground()
    return frozenset(each.symbol.arguments[0] for each in control.symbolic_atoms)


def _terms(node: AST) -> list[AST]:
    if node.ast_type == ASTType.Comparison:
        return [node.term, *(guard.term for guard in node.guards)]
    return trees.arguments(node) if node.ast_type == ASTType.SymbolicAtom else []
