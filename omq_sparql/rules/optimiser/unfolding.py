"""Unfolds hidden predicates into the rules that use them, and drops the rules that nothing needs."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count

from clingo.ast import AST, ASTType

from omq_sparql.rules.language import trees
from omq_sparql.rules.language.cq_program import CQProgram
from omq_sparql.rules.language.query_atoms import Signature
from omq_sparql.rules.language.trees import Statement


def unfold(program: CQProgram) -> CQProgram:
    """Only where the definition can then be dropped: otherwise its query would be asked twice."""
    while True:
        program = _drop_unused(program)
        kept = _kept(program)
        uses = Counter(each for statement in program.statements for each in statement.uses)
        inlined = {
            predicate: found[0]
            for predicate, found in program.definitions.items()
            if len(found) == 1
            and uses[predicate] == 1
            and predicate not in kept
            and _is_plain(found[0])
            and not any(query.negated for query in program.asked(found).values())
        }
        if (unfolding := next(_unfoldings(program, inlined), None)) is None:
            return program
        old, new = unfolding
        program = replace(
            program, statements=tuple(new if each is old else each for each in program.statements)
        )


def _kept(program: CQProgram) -> set[Signature]:
    """The predicates that matter even if no body uses them."""
    inputs = (each.source for query in program.asked().values() for each in query.inputs)
    opposites = (each._replace(positive=not each.positive) for each in program.definitions)
    return {*program.shown, *inputs, *opposites}


def _drop_unused(program: CQProgram) -> CQProgram:
    while True:
        needed = _kept(program).union(each for statement in program.statements for each in statement.uses)
        # A disjunction or a choice that can make the head true is affected by its other rules.
        needed.update(
            each for statement in program.statements if statement.head is None for each in statement.defines
        )
        statements = tuple(
            each for each in program.statements if each.head is None or each.defines[0] in needed
        )
        if len(statements) == len(program.statements):
            return program
        program = replace(program, statements=statements)


def _asks(statement: Statement) -> bool:
    return any(trees.query_of(atom) is not None for atom in trees.positive_atoms(statement.body))


def _is_plain(definition: Statement) -> bool:
    """Whether it is a normal rule that asks a query, with no aggregate or condition."""
    return (
        definition.head is not None
        and definition.defines[0] not in definition.uses
        and trees.is_simple(definition.head)
        and all(
            each.ast_type == ASTType.Literal
            and each.atom.ast_type in (ASTType.SymbolicAtom, ASTType.Comparison)
            for each in definition.body
        )
        and _asks(definition)
    )


def _unfoldings(
    program: CQProgram, inlined: dict[Signature, Statement]
) -> Iterator[tuple[Statement, Statement]]:
    for rule in program.statements:
        if rule.node.ast_type != ASTType.Rule or inlined.keys().isdisjoint(rule.uses) or not _asks(rule):
            continue
        for index, atom in enumerate(map(trees.positive_atom, rule.body)):
            if atom is None or not trees.is_simple(atom):
                continue
            if definition := inlined.get(trees.signature(atom)):
                body = _instance(definition, trees.arguments(atom), trees.variables(rule.node))
                yield (
                    rule,
                    Statement(rule.node.update(body=[*rule.body[:index], *body, *rule.body[index + 1 :]])),
                )


def _instance(definition: Statement, terms: list[AST], taken: Collection[str]) -> list[AST]:
    """The body for these arguments. What does not match by renaming becomes an equation."""
    own = trees.variables(definition.node)
    used = {*taken, *own}
    mapping: dict[str, AST] = {}
    equations = []
    assert definition.head is not None
    for parameter, term in zip(trees.arguments(definition.head), terms, strict=True):
        name = trees.variable_name(parameter)
        # A query atom needs a different variable for each of its outputs.
        if name and name not in mapping and trees.variable_name(term) and term not in mapping.values():
            mapping[name] = term
        elif str(term) != "_":
            equations.append((parameter, term))
    for name in sorted(own.intersection(taken).difference(mapping)):
        used.add(fresh := next(f"{name}{n}" for n in count(1) if f"{name}{n}" not in used))
        mapping[name] = trees.make_variable(fresh)
    return [
        *(trees.rename(each, mapping) for each in definition.body),
        *(
            trees.make_literal(trees.make_equality(trees.rename(left, mapping), right))
            for left, right in equations
        ),
    ]
