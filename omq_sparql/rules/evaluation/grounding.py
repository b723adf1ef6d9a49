"""Grounds rules, given what is known of the answers to their query atoms."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from clingo import Control, Function, MessageCode, Observer, ast
from clingo.ast import AST

from omq_sparql.errors import LimitError
from omq_sparql.progress import stage
from omq_sparql.rules.evaluation.comparisons import ValueOrder
from omq_sparql.rules.external.dl_reasoner import Answers, DLReasoner, Everything
from omq_sparql.rules.external.sandbox import Assertion
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.constants import Row, SymbolMap
from omq_sparql.rules.language.cq_program import MESSAGE, CQProgram
from omq_sparql.rules.language.query_atoms import DLQuery, Input, Operator, Signature
from omq_sparql.rules.language.trees import Statement

MAX_CONSTRAINED = 1_000_000  # pairs that `&=` may deny of a property
_NO_ROWS: frozenset[Row] = frozenset()
Truth = Callable[[int], bool]  # of each literal of the ground program


@dataclass(frozen=True)
class Bounds:
    """The answers that an atom has in every answer set, and those that it may have in some."""

    lower: Answers = _NO_ROWS
    upper: Answers = _NO_ROWS

    @property
    def is_exact(self) -> bool:
        return self.lower is self.upper or self.lower == self.upper


@dataclass(frozen=True)
class Switch:
    """An assertion that is made when a literal of the ground program is true."""

    literal: int
    assertion: Assertion
    is_monotone: bool  # making it takes no answer away


@dataclass(frozen=True)
class GroundInput:
    """The assertions λ(I) of one query: those made in every interpretation I, and those that vary."""

    fixed: frozenset[Assertion] = frozenset()
    switches: tuple[Switch, ...] = ()

    def assertions(self, on: Iterable[Switch]) -> frozenset[Assertion]:
        return self.fixed.union(each.assertion for each in on)

    def split(self, is_true: Truth) -> tuple[list[Switch], list[Switch]]:
        """The switches that are on, and those that are off."""
        on: list[Switch] = []
        off: list[Switch] = []
        for each in self.switches:
            (on if is_true(each.literal) else off).append(each)
        return on, off


class Grounder:
    def __init__(self, program: CQProgram, reasoner: DLReasoner, symbols: SymbolMap) -> None:
        self.program, self.reasoner, self.symbols = program, reasoner, symbols
        self.bounds: dict[int, Bounds] = {}  # by the number of the query
        self.reasons: set[str] = set()  # of the last grounding

    def ground(
        self,
        statements: Sequence[Statement],
        options: Sequence[str] = (),
        directives: str = "",
        observer: Observer | None = None,
    ) -> Control:
        """An answer that the bounds leave open is a free external atom."""
        self.reasons, values = set(), ValueOrder()
        control = Control([*options, "--warn=none", "--warn=operation-undefined"], self._log, 2**31 - 1)
        if observer is not None:
            control.register_observer(observer)
        with stage("Grounding the rules"):
            self._add_facts(control, self.program.asked(statements))
            with ast.ProgramBuilder(control) as builder:
                for statement in statements:
                    has_order = self.symbols.has_values and (statement.body or statement.head is None)
                    builder.add(values.rewrite(statement.node) if has_order else statement.node)
                    for node in self._open_atoms(statement):
                        builder.add(node)
            control.add(directives)
            control.ground(context=values.calls)
        self.reasons.update(values.reasons())
        return control

    def _log(self, code: MessageCode, message: str) -> None:
        if code == MessageCode.OperationUndefined and (found := MESSAGE.match(message)):
            self.reasons.add(
                f"line {found[1]}: some values are left out, as arithmetic on them is undefined; "
                "it takes 32-bit integers only"
            )

    def _add_facts(self, control: Control, queries: Mapping[int, DLQuery]) -> None:
        symbol = self.symbols.symbol
        with control.backend() as backend:

            def add(name: str, rows: Iterable[Row]) -> None:
                # In order, so that the first answer sets are the same in every run.
                for row in sorted(rows, key=lambda row: tuple(map(str, row))):
                    backend.add_rule([backend.add_atom(Function(name, list(map(symbol, row))))])

            for number, query in queries.items():
                bounds = self.bounds[number]
                if not isinstance(bounds.lower, Everything):
                    add(trees.query_predicate(number, query.arity).name, bounds.lower)
                if isinstance(bounds.upper, Everything):
                    add(f"__term{number}", ((term,) for term in bounds.upper.terms))
                elif not bounds.is_exact:
                    add(f"__upper{number}", bounds.upper)

    def _open_atoms(self, statement: Statement) -> Iterator[AST]:
        """Statements for the atoms that are not just facts, for those tuples that the rule can use."""
        if not any(map(self._is_open, statement.uses)):
            return
        location = statement.node.location
        for atom, literals in trees.atoms_in_context(statement.node):
            if not self._is_open(predicate := trees.signature(atom)):
                continue
            number, terms = trees.query_number(predicate), trees.arguments(atom)
            assert number is not None
            bounds = self.bounds[number]
            if isinstance(bounds.upper, Everything):
                domain = [trees.make_atom(f"__term{number}", [term]) for term in terms]
            else:
                domain = [trees.make_atom(f"__upper{number}", terms)]
            domain += (each for each in trees.positive_atoms(literals) if self._restricts(each, atom))
            body = list(map(trees.make_literal, domain))
            if bounds.is_exact:
                yield ast.Rule(location, trees.make_literal(atom), body)
            else:
                yield ast.External(location, atom, body, trees.make_term(Function("free")))

    def _is_open(self, predicate: Signature) -> bool:
        if (number := trees.query_number(predicate)) is None:
            return False
        return not self.bounds[number].is_exact or isinstance(self.bounds[number].upper, Everything)

    def _restricts(self, neighbour: AST, atom: AST) -> bool:
        return (
            not self._is_open(trees.signature(neighbour))
            and trees.is_simple(neighbour)
            and not trees.variables(neighbour).isdisjoint(trees.variables(atom))
        )

    def atoms(self, control: Control, predicate: Signature) -> dict[Row, int | None]:
        """The rows that may be true, each with its literal, or with None if it is a fact."""
        return {
            tuple(map(self.symbols.term, atom.symbol.arguments)): None if atom.is_fact else atom.literal
            for atom in control.symbolic_atoms.by_signature(*predicate)
            if atom.literal
        }

    def input(self, control: Control, query: DLQuery) -> GroundInput:
        fixed, switches = set(), []
        for item in query.inputs:
            rows = self.atoms(control, item.source)
            if item.operator is Operator.CONSTRAIN:
                rows = self._complement(item, rows, query.line)
            for row, literal in rows.items():
                if (assertion := Assertion.of(item, row)) is None:
                    continue
                if literal is None:
                    fixed.add(assertion)
                else:
                    switches.append(Switch(literal, assertion, not self.reasoner.opens_closure(item)))
        switches.sort(key=lambda each: each.literal)
        return GroundInput(frozenset(fixed), tuple(each for each in switches if each.assertion not in fixed))

    def _complement(self, item: Input, rows: Mapping[Row, int | None], line: int) -> dict[Row, int | None]:
        columns = [self.reasoner.individuals]
        if item.source.arity == 2:
            columns.append(self.reasoner.objects(item.target))
            if (size := len(columns[0]) * len(columns[1])) > MAX_CONSTRAINED:
                raise LimitError(
                    f"{self.program.name}, line {line}: &= would deny {size:,} pairs of a property, "
                    f"and the limit is {MAX_CONSTRAINED:,}; close the property instead"
                )
        found: dict[Row, int | None] = {}
        for row in product(*columns):
            if row not in rows:
                found[row] = None
            elif (literal := rows[row]) is not None:
                found[row] = -literal
        return found
