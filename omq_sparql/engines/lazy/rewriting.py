"""The Datalog rewriting as far as it has grown: the core program and the lemmas, on the facts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from omq_sparql.datalog.bounds import upper_bound
from omq_sparql.datalog.database import Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.maintenance import Materialisation
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.provenance import Provenance
from omq_sparql.datalog.relations import (
    Ids,
    Relation,
    as_extension,
    as_relation,
    bits_of,
    has,
    pack,
)
from omq_sparql.datalog.residual import ResidualProgram
from omq_sparql.datalog.symmetry import Groups
from omq_sparql.engines.lazy.candidates import twins_in
from omq_sparql.engines.lazy.core_program import CoreProgram
from omq_sparql.engines.lazy.detail import Detail
from omq_sparql.engines.lazy.equality_rules import Equality
from omq_sparql.engines.lazy.functional_dependencies import dependency, is_key, is_violated
from omq_sparql.engines.lazy.guessing import Chooser, Guess
from omq_sparql.engines.lazy.named_types import concepts_of, types_in
from omq_sparql.engines.lazy.placement import Pool
from omq_sparql.engines.lazy.propagation import Propagation
from omq_sparql.engines.lazy.types import Type
from omq_sparql.engines.lazy.workspace import Workspace, fits
from omq_sparql.engines.problem import Problem, Unsatisfiable
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Clause, signature
from omq_sparql.logic.symbols import THING, Concept, ValuesIn

_MANY_TERMS = 1000  # with fewer, grounding is cheaper than avoiding it
_FEW_STATEMENTS = 200  # a pass in bulk costs the same for each, so more of them need more terms to pay
_EFFORT, _EFFORT_ON_POOL = 100_000, 2000  # conflicts of one search with placed witnesses


@dataclass(frozen=True)
class Core:
    """A model of the rules, which is about named individuals only. The lower bound is implied."""

    rows: Mapping[int, Relation]  # the open ones that hold, of each group's representative
    propositions: set[Concept]  # all that hold
    leaders: Mapping[Type, list[int]]  # the representatives of each type
    sizes: Mapping[Type, int]  # how many individuals have each type


class Rewriting:
    """With a `guess` or a `pool`, it has only some of the cores. `after` is an earlier one, to go on from."""

    def __init__(
        self,
        problem: Problem,
        workspace: Workspace,
        guess: Guess | None = None,
        after: "Rewriting | None" = None,
        pool: Pool | None = None,
    ) -> None:
        self._problem, self._facts, self._optimisations = problem, workspace.facts, workspace.optimisations
        self._symbols = problem.theory.symbols
        self._memo = {} if guess else workspace.memo  # other bounds would only evict what is there
        self._shared = workspace.lemmas if self._optimisations.memory else {}
        self._own: list[Clause] = list(after._own) if after else []  # all that this search has learned
        self.detail: Detail = replace(after.detail if after else Detail(), placement=pool)
        self._guess = guess
        self.fallback: Database | None = None  # a model, for the parts about which nothing is asked
        # The lower bound to start from. What was derived so far takes names to differ.
        self._start = Materialisation() if problem.names_merge else workspace.known
        if pool and after:
            self._start = after._start
        self._loose = 0
        self._compile()

    def refine(self, detail: Detail) -> None:
        if not self.equality:
            self._start = self.saturated()
        if not detail.placement or type(detail.placement) is not type(self.detail.placement):
            self._loose = 0
        self.detail = detail
        self._compile()

    def _compile(self) -> None:
        switches = self._optimisations
        may_be_bulk = switches.bounds and switches.propagation and self._problem.optional is None
        may_be_bulk &= not (self._problem.names_merge or self.detail.placement)
        enough = _MANY_TERMS * min(max(1, len(self._problem.statements) / _FEW_STATEMENTS), 10)
        self._is_large = may_be_bulk and len(self._facts.terms) >= enough
        self.program = CoreProgram(self._problem, self.detail, self._is_large)
        self.in_bulk = self._is_large or (may_be_bulk and bool(self.program.contested))
        self._load()

    def _load(self) -> None:
        program, switches = self.program, self._optimisations
        start = Materialisation(self._start.extensions) if program.has_equality else self._start
        self.clash: Unsatisfiable | None = None
        known = signature(program.statements)
        fitting = (lemma for lemma in self._shared if fits(lemma, known, self._symbols))
        self.initial_lemmas = lemmas = list(dict.fromkeys((*fitting, *self._own)))
        more = [start.extensions, self._guess.assumed if self._guess else {}]
        self.lower, self._data_caveats = self._facts.database(program.statements, program.rules, more)
        self.lower.extensions.update(start.extensions)
        self._fixpoint = Fixpoint(self.lower)
        self.rules: dict[Rule, None] = {}
        self._unapplied: list[Rule] = []
        self._concepts = {symbol for symbol in (*known, *self._problem.goals) if self._is_concept(symbol)}
        self._propositions: set[Concept] = set()
        self._residual: ResidualProgram | None = None
        self.equality = None
        if program.has_equality:
            placement = self.detail.placement
            self.equality = Equality(self._problem, program, placement, self._facts, self.lower, self._loose)
        self._add([*(self.equality.rules() if self.equality else program.rules), *self._lemma_rules(lemmas)])
        if self.equality:
            for concept in self._concepts:
                self.lower[concept]
            self.equality.settle_firsts()
        if self._optimisations.bounds:
            self._fixpoint.add(filter(start.saturated.__contains__, self._unapplied), saturated=True)
            self._unapplied = [rule for rule in self._unapplied if rule not in start.saturated]
        self._propagation = (
            Propagation(program, self._fixpoint, self._facts.terms, switches.flows) if self.in_bulk else None
        )
        if self._guess:
            self._fixpoint.assume({each: as_extension(rows) for each, rows in self._guess.assumed.items()})
        if not self._settle():
            self._tighten()

    @property
    def caveats(self) -> set[Caveat]:
        """Those about literals arise only as the data ranges are read."""
        return self.program.caveats | self._data_caveats

    def saturated(self) -> Materialisation:
        """The lower bound, less what depends on the program's own domain and data ranges."""
        if not self._optimisations.bounds or self.equality:
            return Materialisation()
        applied = self.rules.keys() - set(self._unapplied)
        used = {*self.lower.extensions, *(atom.predicate for rule in applied for atom in rule.atoms())}
        own = {each for each in used if each == THING or self._is_range(each)}
        return Materialisation(
            {each: rows for each, rows in self.lower.extensions.items() if each not in own},
            # A call is made anew by each program, which has to report what it cannot work out.
            {
                rule
                for rule in applied
                if not rule.calls and own.isdisjoint(atom.predicate for atom in rule.atoms())
            },
            None if self.has_choices else {rule for rule in applied if rule.is_definite},
        )

    def _is_range(self, symbol: int) -> bool:
        return isinstance(self._symbols[symbol], ValuesIn)

    def _rows(self, bound: Database, predicate: int) -> Relation:
        return as_relation(bound[predicate], self._symbols.arity(predicate))

    def _is_concept(self, symbol: int) -> bool:
        return self._symbols.arity(symbol) == 1 and symbol != THING and not self._is_range(symbol)

    def _lemma_rules(self, lemmas: Iterable[Clause]) -> Iterable[Rule]:
        for lemma in lemmas:
            rules = self.program.lemma_rules(lemma)
            yield from self.equality.guarded(rules) if self.equality else rules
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
            self._residual = None
            if self._optimisations.bounds:
                self._fixpoint.add(new)
            self._tighten()
            if self.equality:
                loose = self.equality.find_pairs(list(self.rules), self._optimisations.bounds)
                if loose & ~self._loose:
                    self._loose |= loose
                    self._load()
        return bool(new)

    @property
    def has_choices(self) -> bool:
        """Whether there are any to make in bulk."""
        if self._is_large:
            return bool(self.program.assignable) or any(len(rule.head) > 1 for rule in self.rules)
        return self.in_bulk and any(  # on small data, only a contest is hard for clingo
            sum(self.lower.bits(each.trigger).bit_count() * each.count for each in rivals) > limit.count
            for limit, rivals in self.program.contested.items()
        )

    def _tighten(self) -> None:
        if self._propagation and not self.clash and self.has_choices:
            rules = list(self.rules)
            try:
                self._propagation.run(rules, flows=not self._guess)
                if self._guess and self._optimisations.guesses:
                    Chooser(self._guess, self.program, self._propagation).choose(rules)
            except Unsatisfiable as error:
                self.clash = error

    def learn(self, lemmas: Sequence[Clause]) -> None:
        """Grounding again is dear, so first look for a model that keeps the lemmas as constraints."""
        general = list(filter(self.program.holds_of_all, lemmas))
        self._own += lemmas
        self._shared.update(dict.fromkeys(general))
        self._add(self._lemma_rules(lemmas))
        constraints = map(self.program.rule_of, lemmas)
        is_light = self._optimisations.bounds and general == lemmas and self._residual
        if not (is_light and self.residual.restrict(constraints)):
            self._settle()

    @property
    def residual(self) -> ResidualProgram:
        if self._residual is None:
            for concept in self._concepts:
                self.lower[concept]
            lower, rules, banned = self.lower, list(self.rules), {}
            if self._propagation:
                (lower, rules), banned = self._propagation.open_choices(rules), self._propagation.banned
            saturated = self._optimisations.bounds
            banned = self.equality.banned if self.equality else banned
            goals, is_repair = self._problem.goals, self._problem.optional is not None
            self.upper = upper_bound(lower, rules, goals, saturated, None if is_repair else banned)
            costly = (self._rows(self.upper, each).rows.ravel() for each in goals if is_repair)
            placement = self.detail.placement
            concepts = [*self._concepts, *([THING] if THING in self.lower.extensions else [])]
            self._residual = ResidualProgram(
                rules,
                lower,
                self.upper,
                concepts,
                len(self._facts.terms),
                self._memo,
                saturated=saturated,
                grouped=self._optimisations.groups,
                divided=self._optimisations.components,
                fallback=self.fallback,
                # It may take one of two alike terms to be an alias, or to lose a fact, and not both.
                pinned=reduce(or_, map(bits_of, costly), self._loose),
                costly=goals if is_repair else None,
                effort=_EFFORT_ON_POOL if isinstance(placement, Pool) else _EFFORT if placement else None,
            )
            if used := self._residual.gap.memo:
                self._memo.clear()
                self._memo.update(used)
            self._settled_types: dict[int, set[Concept]] | None = None
        return self._residual

    def next_core(
        self, lacking: Mapping[int, Relation] | None, having: Mapping[int, Relation], typed: bool
    ) -> Core | None:
        """A core that is `lacking` one of some rows, or `having` one of some that are in no group.

        The rows may only shrink from one call to the next. Its types are worked out only if `typed`.
        """
        while not self.clash:
            if lacking is None:
                true = self.residual.model(having, True)
            elif any((rows := self.unsettled(lacking)).values()):
                representative = self.residual.groups.representative
                true = self.residual.model(
                    {goal: Relation.of(representative[each.rows]) for goal, each in rows.items()}
                )
            else:
                break
            if true is not None:
                return self._core_of(true, typed)
            if not self._settle():  # as mere constraints, the latest lemmas may have been too strict
                break
        return None

    def behind_trouble(self) -> dict[int, Relation]:
        """In a search for repairs, the atoms that feed the constraints which make it fail or cost."""
        is_troubled = self.residual.is_troubled
        return Provenance(list(self.rules), self.lower, self.upper).behind(is_troubled)

    def start_afresh(self) -> None:
        """Forget what `next_core` has asked for."""
        self._settle()
        self._residual = None

    def _core_of(self, rows: Mapping[int, Relation], typed: bool) -> Core:
        groups = self.residual.groups
        true = {each for each in self._propositions if self.lower[each]}
        true.update(predicate for predicate, each in rows.items() if not each.width)
        leaders: dict[Type, list[int]] = defaultdict(list)
        if typed:
            concepts = self._concepts - self.equality.own if self.equality else self._concepts
            if self._settled_types is None:
                self._settled_types = concepts_of(groups, self.lower, concepts)
            chosen = defaultdict(list)
            for concept in rows.keys() & concepts:
                for leader in rows[concept].keys.tolist():
                    chosen[leader].append(concept)
            for leader in self._settled_types.keys() | chosen.keys():
                leaders[frozenset(self._settled_types[leader]).union(chosen.get(leader, ()))].append(leader)
            if self.equality:
                leaders = {each: found for each, found in leaders.items() if self.equality.alias not in each}
        sizes = {each: int(groups.sizes[found].sum()) for each, found in leaders.items()}
        return Core(rows, true, leaders, sizes)

    def members(self, core: Core, types: Iterable[Type]) -> Ids:
        return self.residual.groups.everyone(leader for each in types for leader in core.leaders[each])

    def has_plain_clash(self) -> bool:
        """These clashes are common, as names are merged only after one, and they need no grounding."""
        if self.equality:
            return False
        keys = (dependency(self.lower, each) for each in self.program.statements if is_key(each))
        return any(map(self._is_overfull, self.rules)) or any(map(is_violated, keys))

    def _is_overfull(self, rule: Rule) -> bool:
        lower = self.lower
        if rule.head or not rule.enough:
            return False
        return bool(lower.all_of(rule.body) & ~lower.any_of(rule.absent) & lower.crowded(rule.enough))

    def twins(self) -> Groups:
        for predicate in (*signature(self.program.statements), *self._problem.goals):
            self.lower[predicate]  # those that only the game reads are not loaded yet
        return twins_in(self.lower, self.rules, self._facts.terms)

    def types_of(self, ids: Ids) -> Iterable[Type]:
        """In the lower bound."""
        those, facts = bits_of(ids), self.lower.copy()
        facts.extensions.update({each: self.lower.bits(each) & those for each in self._concepts})
        return types_in(facts, self._concepts, len(self._facts.terms)).keys() or [frozenset({THING})]

    def settled(self) -> dict[int, Relation]:
        """The lower bound of each goal."""
        return {goal: self.of_names(self._rows(self.lower, goal)) for goal in self._problem.goals}

    def of_names(self, rows: Relation) -> Relation:
        """Those that are about no placed witness."""
        if not self.equality:
            return rows
        return Relation(rows.keys[~has(self.equality.placed, rows.rows).any(axis=1)], rows.width)

    def unsettled(self, rows: Mapping[int, Relation]) -> dict[int, Relation]:
        return {predicate: each - self._rows(self.lower, predicate) for predicate, each in rows.items()}

    def chosen(self, core: Core, predicates: Iterable[int]) -> dict[int, Relation]:
        """What the latest core has beyond the lower bound."""
        return self.true_in(core, self.unsettled({each: self._rows(self.upper, each) for each in predicates}))

    def true_in(self, core: Core, rows: Mapping[int, Relation]) -> dict[int, Relation]:
        """Those of some unsettled rows that hold in the latest core."""
        representative, kept = self.residual.groups.representative, {}
        for predicate, each in rows.items():
            true = core.rows.get(predicate) or Relation.empty(each.width)
            kept[predicate] = Relation(each.keys[true.holds(pack(representative[each.rows]))], each.width)
        return kept

    def facts_of(self, core: Core) -> Database:
        """All that holds in the latest core."""
        facts = self.lower.copy()
        for predicate, rows in self.chosen(core, core.rows).items():
            facts.extensions[predicate] = as_extension(self._rows(facts, predicate) | rows)
        return facts
