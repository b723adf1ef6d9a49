"""What holds of the named individuals before any case is tried, even where a constraint fails."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice

from omq_sparql.datalog.bounds import upper_bound
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Atom, Count, Rule
from omq_sparql.datalog.provenance import Provenance
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.game import Game
from omq_sparql.engines.lazy.named_types import types_in
from omq_sparql.engines.lazy.types import Type
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.normal_form import Clause, Exists, signature
from omq_sparql.logic.roles import neighbours
from omq_sparql.logic.symbols import THING, Concept, ValuesIn, Witnessed
from omq_sparql.owl.ontology import Closure
from omq_sparql.store.facts import Facts

UNFIT = "unfit"  # the kind of helper for those who cannot be in a concept
_TRIALS = 20_000  # of a concept on a type; the search by cases finds the rest


class SureFacts:
    """The lower bound of the core program, with the lemmas about the types in it.

    It uses no lemma of an earlier search, so the outcome depends on the data alone.
    With `counts_names` false, it has only the rules that hold whether or not names differ.
    """

    def __init__(self, base: KnowledgeBase, counts_names: bool = True, goals: Iterable[int] = ()) -> None:
        self._base, self.facts, self.symbols = base, base.facts, base.symbols
        problem = base.problem(base.theory, goals)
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
        self._unfit: dict[Concept, Concept] = {}  # for a concept, those who cannot be in it
        self._reasons = list(self._find_unfit())
        self._fixpoint.add(self._reasons)
        self._add(list(self._no_case_left()))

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
            upper = upper_bound(
                self.lower, list(map(self._among_fit, rules)), (), saturated=True, banned=None
            )
        return Provenance([*rules, *self._reasons], self.lower, upper)

    def unclosed(self, goals: Iterable[int]) -> "SureFacts":
        """The same with nothing closed, from which the members of an `omq:entailed` closure follow."""
        base = self._base
        facts = Facts(self.facts.export, base.ontology, self.symbols, self.facts.merging)
        return SureFacts(KnowledgeBase(base.terminology, facts, None, base.optimisations, None), goals=goals)

    def is_entailed(self, symbol: int) -> bool:
        """Whether it is closed to members that need not be asserted."""
        closure = self._base.ontology.closures.get(self.symbols.name(symbol))  # type: ignore[arg-type]
        return closure is Closure.ENTAILED and self._base.theory.is_closed(symbol)

    @cached_property
    def deriving(self) -> dict[int, list[Rule]]:
        """The definite rules for each predicate."""
        found = defaultdict(list)
        for rule in (*self.rules, *self._reasons):
            if rule.is_definite:
                found[rule.head[0].predicate].append(rule)
        return found

    def unfit(self, lack: Count) -> list[Atom]:
        """For a lack of values: that Y is listed for X, and that it cannot serve."""
        for rule, existential in self._choices.items():
            if neighbours(lack.bound, existential) == lack and (bans := self._bans(rule)):
                return [*(atom for atom in rule.body if len(atom.args) == 2), *bans]
        return []

    @cached_property
    def _choices(self) -> dict[Rule, Exists]:
        """The rules by which existentials choose among listed values."""
        existentials = (each for each in self.program.statements if isinstance(each, Exists))
        return {rule: each for each in existentials for rule in self.program.choices(each)}

    def _bans(self, rule: Rule) -> list[Atom]:
        unfit = (existential := self._choices.get(rule)) and self._unfit.get(existential.filler)
        return [Atom(unfit, ("Y",))] if unfit else []

    def _among_fit(self, rule: Rule) -> Rule:
        return replace(rule, absent=(*rule.absent, *bans)) if (bans := self._bans(rule)) else rule

    def _find_unfit(self) -> Iterator[Rule]:
        """Rules for those who are sound as they are, and would clash if a concept were chosen for them."""
        asked = {(each.filler, frozenset[Concept]()): each.origin for each in self._choices.values()}
        for rule in self._disjunctions():
            body = frozenset(atom.predicate for atom in rule.body)
            asked.update(((atom.predicate, body), rule.origin) for atom in rule.head)
        closure, is_closed = self._game.solver.closure, self.program.theory.is_closed
        types = [each for each in self._types() if closure(each)] if asked and self._counts_names else []
        trials = ((*key, origin, each) for key, origin in asked.items() for each in types if key[1] <= each)
        for chosen, _, origin, kept in islice(trials, _TRIALS):
            if not (is_closed(chosen) or closure(kept | {chosen})):
                for concept in sorted(kept - {THING}):
                    kept = kept if closure(kept - {concept} | {chosen}) else kept - {concept}
                unfit = self._unfit[chosen] = self.symbols.helper(UNFIT, chosen)
                yield from self.program.tidy([self.program.rule_of(Clause(kept, frozenset({unfit}), origin))])

    def _disjunctions(self) -> list[Rule]:
        rules = (rule for rule in self.rules if len(rule.head) > 1 and rule.is_monadic and not rule.choice)
        return [rule for rule in rules if all(atom.args for atom in rule.head) and rule not in self.lemmas]

    def _no_case_left(self) -> Iterator[Rule]:
        for rule in self._disjunctions():
            if all(atom.predicate in self._unfit for atom in rule.head):
                unfit = (Atom(self._unfit[atom.predicate], atom.args) for atom in rule.head)
                yield replace(rule, head=(), body=(*rule.body, *unfit))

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

    def _types(self) -> dict[Type, int]:
        program, symbols = self.program, self.symbols
        concepts = [
            symbol
            for symbol in signature(program.statements).union(a.predicate for r in self.rules for a in r.head)
            if symbol != THING and symbols.arity(symbol) == 1 and not isinstance(symbols[symbol], ValuesIn)
        ]
        for concept in concepts:
            self.lower[concept]  # interns its terms
        return types_in(self.lower, concepts, len(self.facts.terms))

    def _play(self) -> None:
        while True:
            lemmas = filter(None, map(self._of_individuals, self._game.play(self._types(), set(), {}).lemmas))
            if not (new := self._add(rule for lemma in lemmas for rule in self.program.lemma_rules(lemma))):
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
