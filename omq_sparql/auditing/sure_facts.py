"""What holds of the named individuals before any case is tried, even where a constraint fails."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from omq_sparql.datalog.bounds import upper_bound
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.provenance import Provenance
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.game import Game
from omq_sparql.engines.lazy.named_types import types_in
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.normal_form import Clause, signature
from omq_sparql.logic.symbols import THING, Concept, ValuesIn, Witnessed


class SureFacts:
    """The lower bound of the core program, with the lemmas about the types in it.

    It uses no lemma of an earlier search, so the outcome depends on the data alone.
    With `counts_names` false, it has only the rules that hold whether or not names differ.
    """

    def __init__(self, base: KnowledgeBase, counts_names: bool = True) -> None:
        self.facts, self.symbols = base.facts, base.symbols
        problem = base.problem(base.theory, ())
        self._counts_names = counts_names and not problem.names_merge
        self.program = CoreProgram(replace(problem, takes_names_apart=True))
        self.lower, _ = self.facts.database(self.program.statements, self.program.rules)
        self._fixpoint = Fixpoint(self.lower)
        self.rules: dict[Rule, None] = {}
        self.lemmas: set[Rule] = set()
        self._add(self.program.rules)
        self._game = Game(self.program, [])
        if not problem.names_merge and self._game.challenges:
            self._play()

    @property
    def decides_all(self) -> bool:
        """Whether every clash shows as a failing constraint."""
        has_cases = any(rule.choice or len(rule.head) > 1 for rule in self.rules)
        return self._counts_names and not (has_cases or self._game.challenges or self.program.doubts)

    @cached_property
    def provenance(self) -> Provenance:
        """Only a lack of values needs the upper bound."""
        rules, upper = list(self.rules), self.lower
        if any(rule.too_few for rule in rules):
            upper = upper_bound(self.lower, rules, (), saturated=True, banned=None)
        return Provenance(rules, self.lower, upper)

    @cached_property
    def deriving(self) -> dict[int, list[Rule]]:
        """The definite rules for each predicate."""
        found = defaultdict(list)
        for rule in self.rules:
            if rule.is_definite:
                found[rule.head[0].predicate].append(rule)
        return found

    def _add(self, rules: Iterable[Rule]) -> list[Rule]:
        new = [
            rule
            for rule in dict.fromkeys(rules)
            if rule not in self.rules and (self._counts_names or self._ignores_names(rule))
        ]
        self.rules.update(dict.fromkeys(new))
        for predicate in {atom.predicate for rule in new for atom in rule.atoms()}:
            self.lower[predicate]  # so that it is read from this version of the facts
        self._fixpoint.add(new)
        return new

    def _ignores_names(self, rule: Rule) -> bool:
        symbols = self.symbols
        return (
            not (rule.unequal or rule.too_few)
            and all(isinstance(symbols[atom.predicate], ValuesIn) for atom in rule.absent)
            and (not rule.enough or any(symbols.is_data(atom.predicate) for atom in rule.enough.atoms))
        )

    def _play(self) -> None:
        program, symbols = self.program, self.symbols
        concepts = [
            symbol
            for symbol in signature(program.statements).union(a.predicate for r in self.rules for a in r.head)
            if symbol != THING and symbols.arity(symbol) == 1 and not isinstance(symbols[symbol], ValuesIn)
        ]
        for concept in concepts:
            self.lower[concept]  # interns its terms
        while True:
            types = types_in(self.lower, concepts, len(self.facts.terms))
            lemmas = filter(None, map(self._of_individuals, self._game.play(types, set(), {}).lemmas))
            if not (new := self._add(rule for lemma in lemmas for rule in program.lemma_rules(lemma))):
                return
            self.lemmas.update(new)

    def _of_individuals(self, lemma: Clause) -> Clause | None:
        """Without its calls for members that closed classes lack. None if it makes any other call."""
        calls = {each for each in lemma.head if not self.symbols.arity(each)}
        if self._counts_names and all(map(self._is_in_vain, calls)):
            return replace(lemma, head=lemma.head - calls)
        return None if calls else lemma

    def _is_in_vain(self, proposition: Concept) -> bool:
        if not isinstance(wanted := self.symbols[proposition], Witnessed) or not wanted.closed:
            return False
        members = self.lower.all_of(Atom(each, ("X",)) for each in wanted.closed)
        return members.bit_count() < wanted.count
