"""Applies the rewritings of `pushing` to one rule at a time."""

from collections.abc import Collection, Iterator
from itertools import combinations

from clingo.ast import AST, ASTType, ComparisonOperator
from pyoxigraph import NamedNode

from omq_sparql.rules.external.dl_reasoner import DLReasoner
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.constants import IRI, SymbolMap, kind
from omq_sparql.rules.language.cq_program import CQProgram
from omq_sparql.rules.language.query_atoms import DLAtom, DLQuery
from omq_sparql.rules.language.trees import Statement
from omq_sparql.rules.optimiser import pushing
from omq_sparql.rules.optimiser.costs import Costs
from omq_sparql.rules.optimiser.pushing import Argument

_MAX_TRIPLES = 24  # the store's planner slows down steeply on larger joins
_MAX_FACTS = 200  # beyond this, a selection costs more to state than it saves

_Extension = list[tuple[NamedNode, ...]]


class _Rule:
    """A rule with its positive query atoms apart from the other literals."""

    def __init__(self, statement: Statement, queries: list[DLQuery]) -> None:
        self.head: AST = statement.node.head
        self.asks: list[DLAtom] = []
        self.others: list[AST] = []
        for literal in statement.body:
            atom = trees.positive_atom(literal)
            if atom is not None and (ask := _as_dl_atom(atom, queries)):
                self.asks.append(ask)
            else:
                self.others.append(literal)

    def needed(self, *without: int) -> set[str]:
        """The variables that occur outside these atoms."""
        rest = (name for index, ask in enumerate(self.asks) if index not in without for name in ask.variables)
        return trees.variables(self.head, *self.others).union(rest)


class RuleOptimiser:
    """`queries` grows by those that the rewritten rules ask."""

    def __init__(self, program: CQProgram, reasoner: DLReasoner, symbols: SymbolMap) -> None:
        self.queries = list(program.queries)
        self._reasoner, self._symbols = reasoner, symbols
        self._costs = Costs(reasoner, program.asked().values())
        self._definitions = program.definitions

    def rewrite(self, statement: Statement) -> Statement:
        if not statement.body or statement.node.ast_type != ASTType.Rule:
            return statement
        rule = _Rule(statement, self.queries)
        if not rule.asks:
            return statement
        self._lift_equalities(rule)
        while self._eliminate_variable(rule):
            pass
        while self._push_query(rule):
            pass
        # Under an input that contradicts, a test inside the atom would hold of every tuple.
        plain = [n for n, ask in enumerate(rule.asks) if ask.query.is_conjunctive and not ask.query.inputs]
        self._push_inequalities(rule, plain)
        self._push_facts(rule, plain)
        for index in plain:
            rule.asks[index] = pushing.projected(rule.asks[index], rule.needed(index))
        body = [*map(self._literal, rule.asks), *rule.others]
        return Statement(statement.node.update(head=rule.head, body=body))

    def _literal(self, ask: DLAtom) -> AST:
        if ask.query not in self.queries:
            self.queries.append(ask.query)
        name = trees.query_predicate(self.queries.index(ask.query), ask.query.arity).name
        return trees.make_literal(trees.make_atom(name, list(map(trees.make_variable, ask.variables))))

    def _argument(self, term: AST) -> Argument | None:
        """Literals stay in the rules: the store compares some of them by value."""
        if (symbol := trees.value(term)) is not None and kind(symbol) == IRI:
            iri = self._symbols.term(symbol)
            return iri if isinstance(iri, NamedNode) else None
        return trees.variable_name(term)

    def _term(self, argument: Argument) -> AST:
        if isinstance(argument, str):
            return trees.make_variable(argument)
        return trees.make_term(self._symbols.symbol(argument))

    def _comparisons(self, rule: _Rule, sign: ComparisonOperator) -> Iterator[tuple[AST, str, Argument]]:
        """Each literal that compares a variable with a variable or an IRI, both ways round."""
        for literal in list(rule.others):
            sides = [self._argument(each) for each in trees.compared(literal, sign) or ()]
            for left, right in (sides[::-1], sides) if sides else ():
                if isinstance(left, str) and right is not None:
                    yield literal, left, right

    def _lift_equalities(self, rule: _Rule) -> None:
        """Variable elimination I, in its first step: the second is that of variable elimination II."""
        for index, ask in enumerate(rule.asks):
            if ask.query.inputs or not (found := pushing.without_equalities(ask)):
                continue
            if not self._reasoner.has_merged_names:
                rule.asks[index], equalities = found
                for pair in equalities:
                    rule.others.append(trees.make_literal(trees.make_equality(*map(self._term, pair))))

    def _eliminate_variable(self, rule: _Rule) -> bool:
        """Variable elimination II."""
        nodes = (each for node in (rule.head, *rule.others) for each in trees.walk(node))
        atoms = (each for each in nodes if each.ast_type == ASTType.SymbolicAtom)
        # A query atom that is negated or in a condition is not rewritten, so it keeps its variables.
        fixed = trees.variables(*(each for each in atoms if trees.query_of(each) is not None))
        for literal, variable, other in self._comparisons(rule, ComparisonOperator.Equal):
            if (
                variable == other
                or variable in fixed
                or not any(variable in ask.variables for ask in rule.asks)
            ):
                continue
            if all(pushing.can_replace(ask, variable, other) for ask in rule.asks):
                mapping = {variable: self._term(other)}
                rule.others.remove(literal)
                rule.head, *rule.others = (trees.rename(each, mapping) for each in (rule.head, *rule.others))
                rule.asks = [pushing.replaced(ask, variable, other) for ask in rule.asks]
                return True
        return False

    def _push_query(self, rule: _Rule) -> bool:
        """Query pushing. It joins first the atoms that add no variable, as these only filter."""

        def new_variables(pair: tuple[int, int]) -> int:
            left, right = (set(rule.asks[index].variables) for index in pair)
            return min(len(left - right), len(right - left))

        for pair in sorted(combinations(range(len(rule.asks)), 2), key=new_variables):
            left, right = (rule.asks[index] for index in pair)
            if (
                not (left.query.is_conjunctive and right.query.is_conjunctive)
                or left.query.inputs != right.query.inputs
                or set(left.variables).isdisjoint(right.variables)
                or len(left.query.triples) + len(right.query.triples) > _MAX_TRIPLES
                or (left.query.inputs and new_variables(pair))  # there would be more tuples to guess
            ):
                continue
            both = pushing.joined(left, right)
            parts = [(rule.asks[index].query, _slots(rule.asks[index], rule.needed(index))) for index in pair]
            if left.query.inputs or self._costs.pays(parts, both.query, _slots(both, rule.needed(*pair))):
                rule.asks[pair[0]] = both
                del rule.asks[pair[1]]
                return True
        return False

    def _push_inequalities(self, rule: _Rule, plain: Collection[int]) -> None:
        for literal, left, right in self._comparisons(rule, ComparisonOperator.NotEqual):
            compared = {each for each in (left, right) if isinstance(each, str)}
            for index in plain:
                if literal in rule.others and compared.issubset(rule.asks[index].variables):
                    rule.asks[index] = pushing.unequal(rule.asks[index], left, right)
                    rule.others.remove(literal)

    def _push_facts(self, rule: _Rule, plain: Collection[int]) -> None:
        for literal in list(rule.others):
            if (atom := trees.positive_atom(literal)) is None:
                continue
            names = [trees.variable_name(each) or "_" for each in trees.arguments(atom)]
            hosts = [index for index in plain if set(names).issubset(rule.asks[index].variables)]
            if names and hosts and len(set(names)) == len(names) and (rows := self._extension(atom)):
                for index in hosts:
                    rule.asks[index] = pushing.among(rule.asks[index], names, rows)
                rule.others.remove(literal)

    def _extension(self, atom: AST) -> _Extension | None:
        """The extension of the atom's predicate, if it is given by a few facts about IRIs alone."""
        definitions = self._definitions.get(trees.signature(atom), [])
        if len(definitions) > _MAX_FACTS:
            return None
        rows: _Extension = []
        for fact in definitions:
            if fact.head is None or fact.body:
                return None
            row = [self._argument(each) for each in trees.arguments(fact.head)]
            rows.append(tuple(each for each in row if isinstance(each, NamedNode)))
            if len(rows[-1]) < len(row):
                return None
        return rows


def _as_dl_atom(atom: AST, queries: list[DLQuery]) -> DLAtom | None:
    # A negated atom is asked about what its own rule supplies, so two rules cannot share one.
    if (number := trees.query_of(atom)) is None or queries[number].negated:
        return None
    return DLAtom(queries[number], tuple(each.name for each in trees.arguments(atom)))


def _slots(ask: DLAtom, needed: Collection[str]) -> list[int]:
    return [index for index, name in enumerate(ask.variables) if name in needed]
