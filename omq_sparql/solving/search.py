"""The lazy engine: models of the core program, kept only if they win the type game."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from pyoxigraph import Literal

from omq_sparql.rdf.vocabulary import Term
from omq_sparql.rewriting.core import Core
from omq_sparql.rewriting.datalog import Atom, Rule
from omq_sparql.rewriting.normal_form import Clause, Key, signature
from omq_sparql.rewriting.problem import Doubt, Problem
from omq_sparql.rewriting.symbols import THING, Concept, Role, ValuesIn, Witnessed
from omq_sparql.solving.audit import Audit
from omq_sparql.solving.bounds import Fixpoint, Saturated, upper_bound
from omq_sparql.solving.database import Database
from omq_sparql.solving.dependencies import dependency, is_violated
from omq_sparql.solving.facts import Facts
from omq_sparql.solving.game import Game, Strategy
from omq_sparql.solving.instances import Memo
from omq_sparql.solving.relations import Relation, as_extension, as_relation, distinct_rows, pack
from omq_sparql.solving.requests import Request
from omq_sparql.solving.residue import Ground, Residue
from omq_sparql.solving.types import Type


@dataclass(frozen=True)
class Optimisations:
    """None of them changes an answer, and tests check that."""

    modules: bool = True  # only the statements that can matter
    bounds: bool = True  # definite consequences before any search
    groups: bool = True  # one individual for all that look alike
    memory: bool = True  # lemmas and the lower bound kept from one query to the next
    hints: bool = True  # the model that showed consistency as the first guess for each query


class Unsatisfiable(Exception):
    """The problem has no model."""


@dataclass
class Solution:
    certain: dict[int, Relation]
    doubts: set[Doubt] = field(default_factory=set)


@dataclass(frozen=True)
class Model:
    """The lower bound, the open atoms that hold of each group's representative, and the unnamed rest."""

    atoms: list[Ground]
    leaders: Mapping[Type, list[int]]
    strategy: Strategy


@dataclass
class Workspace:
    """What the searches on one version of the facts share."""

    facts: Facts
    options: Optimisations
    lemmas: dict[Clause, None]  # these outlive the facts: they hold under the same axioms and closures
    known: Saturated = field(default_factory=Saturated)  # a lower bound to start from
    memo: Memo = field(default_factory=dict)


class Search:
    """`assumed` are further facts. A model that has them is still a model of the problem.

    `after` is an earlier search on the same problem, whose findings are taken over.
    """

    def __init__(
        self,
        problem: Problem,
        workspace: Workspace,
        assumed: Mapping[int, Relation] = {},
        after: "Search | None" = None,
    ) -> None:
        self._problem, self._facts, self._options = problem, workspace.facts, workspace.options
        self._symbols = problem.theory.symbols
        self._memo = {} if assumed else workspace.memo  # other bounds would only evict what is there
        self._shared = workspace.lemmas if self._options.memory else {}
        self._own: list[Clause] = list(after._own) if after else []  # about demands
        self._tracked: dict[tuple[Role, Term], None] = dict(after._tracked) if after else {}
        self.doubts: set[Doubt] = set(after.doubts if after else ())
        self._assumed = {predicate: as_extension(rows) for predicate, rows in assumed.items()}
        self._compile(workspace.known)

    def _compile(self, start: Saturated) -> None:
        self.core = core = Core(self._problem, self._tracked)
        known = signature(core.statements)
        lemmas = [lemma for lemma in self._shared if self._fits(lemma, known)] + self._own
        self.game = Game(core, lemmas)
        self.lower, self._data_doubts = self._facts.database(core.statements, core.rules)
        self.lower.extensions.update(start.extensions)
        self._fixpoint = Fixpoint(self.lower)
        self.rules: dict[Rule, None] = {}
        self._unapplied: list[Rule] = []
        self._concepts = {symbol for symbol in (*known, *self._problem.goals) if self._is_concept(symbol)}
        self._propositions: set[Concept] = set()
        self._residue: Residue | None = None
        self._add([*core.rules, *self._lemma_rules(lemmas)])
        if self._options.bounds:
            self._fixpoint.add(filter(start.rules.__contains__, self._unapplied), saturated=True)
            self._unapplied = [rule for rule in self._unapplied if rule not in start.rules]
        self._fixpoint.assume(self._assumed)
        self._settle()

    def saturated(self) -> Saturated:
        """The lower bound, less what depends on the program's own domain and data ranges."""
        if not self._options.bounds:
            return Saturated()
        own = {each for each in self.lower.extensions if each == THING or self._is_range(each)}
        applied = self.rules.keys() - set(self._unapplied)
        return Saturated(
            {each: rows for each, rows in self.lower.extensions.items() if each not in own},
            {rule for rule in applied if own.isdisjoint(atom.predicate for atom in rule.atoms())},
        )

    def _is_range(self, symbol: int) -> bool:
        return isinstance(self._symbols[symbol], ValuesIn)

    def _rows(self, bound: Database, predicate: int) -> Relation:
        return as_relation(bound[predicate], self._symbols.arity(predicate))

    def _fits(self, lemma: Clause, known: set[int]) -> bool:
        for concept in lemma.head - known:
            wanted = self._symbols[concept]
            if not (isinstance(wanted, Witnessed) and wanted.closed | wanted.need | wanted.shun <= known):
                return False
        return lemma.body <= known

    def _is_concept(self, symbol: int) -> bool:
        return self._symbols.arity(symbol) == 1 and symbol != THING and not self._is_range(symbol)

    def _lemma_rules(self, lemmas: Iterable[Clause]) -> Iterable[Rule]:
        for lemma in lemmas:
            yield from self.core.lemma_rules(lemma)
            for demand in lemma.body:
                if not self._symbols.arity(demand):
                    yield Rule((Atom(demand),), (), lemma.origin, choice=True)

    def _add(self, rules: Iterable[Rule]) -> None:
        new = [rule for rule in dict.fromkeys(rules) if rule not in self.rules]
        self.rules.update(dict.fromkeys(new))
        for atom in {atom: None for rule in new for atom in rule.atoms()}:
            if not atom.args:
                self._propositions.add(atom.predicate)
            elif self._is_concept(atom.predicate):
                self._concepts.add(atom.predicate)
            self.lower[atom.predicate]  # interns its terms before any array is sized
            for arg in atom.args:
                if not isinstance(arg, str):
                    self.lower.constant(arg)
        self._unapplied += new

    def _settle(self) -> bool:
        """Bring the lower bound up to date with the rules. Returns whether it was behind."""
        new, self._unapplied = self._unapplied, []
        if new:
            self._residue = None
            if self._options.bounds:
                self._fixpoint.add(new)
        return bool(new)

    def learn(self, lemmas: Sequence[Clause]) -> None:
        """Grounding again is dear, so first look for a model that keeps the lemmas as constraints."""
        about_demands = [lemma for lemma in lemmas if not all(map(self._symbols.arity, lemma.body))]
        self._own += about_demands
        self._shared.update({lemma: None for lemma in lemmas if lemma not in about_demands})
        self._add(self._lemma_rules(lemmas))
        if about_demands or not self._options.bounds:
            self._settle()
        else:
            self.residue.restrict(map(self.core.rule_of, lemmas))

    @property
    def residue(self) -> Residue:
        if self._residue is None:
            for concept in self._concepts:
                self.lower[concept]
            rules, saturated = list(self.rules), self._options.bounds
            self.upper = upper_bound(self.lower, rules, self._problem.goals, saturated)
            concepts = [*self._concepts, *([THING] if THING in self.lower.extensions else [])]
            self._residue = Residue(
                rules,
                self.lower,
                self.upper,
                concepts,
                len(self._facts.terms),
                self._memo,
                saturated=saturated,
                grouped=self._options.groups,
            )
            if used := self._residue.gap.memo:
                self._memo.clear()
                self._memo.update(used)
            self._settled_types: dict[int, set[Concept]] | None = None
        return self._residue

    def examine(self, atoms: list[Ground], demands: Mapping[Concept, Request]) -> Model | None:
        """Play the game on a model of the core program. If it fails, the program has grown."""
        groups = self.residue.groups
        true = {each for each in self._propositions if self.lower[each]}
        true.update(atom[0] for atom in atoms if len(atom) == 1)
        leaders: dict[Type, list[int]] = defaultdict(list)
        if self.game.requests or demands:
            if self._settled_types is None:
                self._settled_types = groups.concepts(self.lower, self._concepts)
            chosen = defaultdict(list)
            for atom in atoms:
                if len(atom) == 2 and atom[0] in self._concepts:
                    chosen[atom[1]].append(atom[0])
            for leader in self._settled_types.keys() | chosen.keys():
                leaders[frozenset(self._settled_types[leader]).union(chosen.get(leader, ()))].append(leader)
        sizes = {each: int(groups.sizes[found].sum()) for each, found in leaders.items()}
        strategy = self.game.play(sizes, true, demands)
        if strategy.lemmas:
            self.learn(strategy.lemmas)
            return None
        findings = Audit(self._problem, self.core, self.game.crowding, len(self._facts.terms) + 64).of(
            strategy
        )
        if self._track(findings.track, leaders):
            return None
        self.doubts |= findings.doubts | self.core.doubts | self._data_doubts
        return Model(atoms, leaders, strategy)

    def _track(self, edges: Iterable[tuple[Role, Type | Literal]], leaders: Mapping[Type, list[int]]) -> bool:
        before = len(self._tracked)
        for role, witness in edges:
            if isinstance(witness, Literal):
                self._tracked[role, witness] = None
            else:
                targets = self._facts.terms.terms(self.residue.groups.everyone(leaders[witness]).tolist())
                self._tracked.update(dict.fromkeys((role, target) for target in targets))
        if grown := len(self._tracked) > before:
            self._compile(self.saturated())
        return grown

    def any_model(self) -> Model:
        # These clashes are common, as names are merged only after one, and they need no grounding.
        keys = (dependency(self.lower, each) for each in self.core.statements if isinstance(each, Key))
        if any(map(self._is_overfull, self.rules)) or any(map(is_violated, keys)):
            raise Unsatisfiable
        while True:
            if (atoms := self.residue.model()) is None:
                if not self._settle():
                    raise Unsatisfiable
            elif model := self.examine(atoms, {}):
                return model

    def _is_overfull(self, rule: Rule) -> bool:
        lower = self.lower
        if rule.head or not rule.enough:
            return False
        return bool(lower.all_of(rule.body) & ~lower.any_of(rule.absent) & lower.crowded(rule.enough))

    def chosen(self, model: Model, predicates: Iterable[int] | None = None) -> dict[int, Relation]:
        """What the latest model has beyond the lower bound."""
        predicates = {atom[0] for atom in model.atoms} if predicates is None else predicates
        gaps = {each: self._rows(self.upper, each) - self._rows(self.lower, each) for each in predicates}
        return self._true_in(model, gaps)

    def goals_in(self, model: Model) -> dict[int, Relation]:
        chosen = self.chosen(model, self._problem.goals)
        return {goal: self._rows(self.lower, goal) | rows for goal, rows in chosen.items()}

    def settled(self) -> dict[int, Relation]:
        """The lower bound of each goal."""
        return {goal: self._rows(self.lower, goal) for goal in self._problem.goals}

    def certain(self, candidates: dict[int, Relation] | None = None) -> Solution:
        """What holds in a first model, which `candidates` may give, less what any other can do without."""
        if candidates is None:
            candidates = self.goals_in(self.any_model())
        while True:
            settled = self.settled()
            candidates = {goal: rows - settled[goal] for goal, rows in candidates.items()}
            if not any(candidates.values()):
                return Solution(settled, self.doubts)
            representative = self.residue.groups.representative
            wanted = [
                (goal, *row)
                for goal, rows in candidates.items()
                for row in distinct_rows(representative[rows.rows]).tolist()
            ]
            if (atoms := self.residue.model(wanted)) is None:
                if not self._settle():
                    return Solution({goal: settled[goal] | candidates[goal] for goal in settled}, self.doubts)
            elif model := self.examine(atoms, {}):
                candidates = self._true_in(model, candidates)

    def _true_in(self, model: Model, candidates: Mapping[int, Relation]) -> dict[int, Relation]:
        true = defaultdict(list)
        for predicate, *row in model.atoms:
            true[predicate].append(row)
        kept = {}
        for goal, rows in candidates.items():
            holding = Relation.of(np.array(true[goal], dtype=np.int64).reshape(len(true[goal]), rows.width))
            keep = holding.holds(pack(self.residue.groups.representative[rows.rows]))
            kept[goal] = Relation(rows.keys[keep], rows.width)
        return kept

    def meet(self, demands: Mapping[Concept, Request]) -> Iterable[Model]:
        """Models that between them meet every demand that any model can meet."""
        pending, wanted = dict(demands), list[Ground]()
        while pending:
            if (atoms := self.residue.model(wanted, True)) is None:
                if not self._settle():
                    break
            elif model := self.examine(atoms, pending):
                yield model
                pending = {
                    each: request for each, request in pending.items() if each not in model.strategy.demands
                }
                wanted = [(each,) for each in pending]
            else:
                wanted = []
        self._settle()
        self._residue = None  # it keeps the requirement
