"""Which predicates depend on which. A query atom depends on its inputs."""

from collections import defaultdict

from clingo.ast import ASTType

from omq_sparql.digraphs import reachable
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.cq_program import CQProgram
from omq_sparql.rules.language.query_atoms import Signature
from omq_sparql.rules.language.trees import Statement


class Dependencies:
    def __init__(self, program: CQProgram) -> None:
        self._program = program
        self._edges: dict[Signature, set[Signature]] = defaultdict(set)
        for statement in program.statements:
            rivals = statement.defines if statement.head is None else ()
            for head in statement.defines:
                self._edges[head].update(statement.uses, rivals)
        for number, query in program.asked().items():
            self._edges[trees.query_predicate(number, query.arity)] = {each.source for each in query.inputs}

    def below(self, predicate: Signature) -> set[Signature]:
        return reachable(self._edges, [predicate])

    def cycle(self, predicate: Signature) -> set[Signature]:
        """All that are on a cycle with it, which are none if it is not recursive."""
        return {each for each in self.below(predicate) if predicate in self.below(each)}

    def is_positive(self, cycle: set[Signature]) -> bool:
        return all(
            cycle.isdisjoint(each.guarded)
            for each in self._program.statements
            if cycle.intersection(each.defines)
        )

    def statements(self, predicates: set[Signature]) -> list[Statement]:
        return [
            each
            for each in self._program.statements
            if predicates.intersection(each.defines) or each.node.ast_type == ASTType.Definition
        ]
