"""Semi-naive evaluation of rules, in bulk."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.database import Database, Table
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.relations import Extension, Relation, as_extension, as_relation
from omq_sparql.datalog.transitivity import closure
from omq_sparql.datalog.worklist import Worklist
from omq_sparql.progress import profiled

_PATIENCE = 24  # thin rounds of one predicate, after which its facts are followed one at a time
_THIN = 32  # new facts that take as long one at a time as a round on small extensions does
_COPIED = 256  # known facts that a round copies in the time of one such step


class Fixpoint:
    """Adds what the definite rules derive to `facts`. With `lower`, it takes every disjunct too."""

    def __init__(
        self,
        facts: Database,
        lower: Database | None = None,
        banned: Mapping[int, int] = {},
        harmless: Mapping[int, int] = {},
    ) -> None:
        self.facts = facts
        self._lower, self._banned, self._harmless = lower, banned, harmless
        self._readers: dict[int, list[tuple[Rule, bool]]] = defaultdict(list)
        self._news: dict[int, Extension] = {}
        self._steps: dict[int, Relation] = {}  # of a transitive relation: edges that generate the rest
        self._transitivities: dict[int, Rule] = {}
        self._unclosed: dict[int, Relation] = {}

    def add(self, rules: Iterable[Rule], saturated: bool = False) -> None:
        """`saturated` says that the facts are already closed under the definite ones."""
        for rule in rules:
            if not rule.head or rule.checks or (self._lower is None and not rule.is_definite):
                continue
            applied = saturated and rule.is_definite
            if not rule.is_monadic and _is_transitivity(rule):
                transitive = rule.head[0].predicate
                self._transitivities[transitive] = rule
                self._steps[transitive] = self.facts.relation(transitive)
                if not applied:
                    self._unclosed[transitive] = self._steps[transitive]
                continue
            monadic = rule.is_monadic
            for predicate in rule.premises:
                self._readers[predicate].append((rule, monadic))
            if not applied:
                self._apply(rule, monadic)
        self._run()

    def assume(self, facts: Mapping[int, Extension]) -> None:
        for predicate, extension in facts.items():
            self._derive(predicate, extension)
        self._run()

    @profiled("applying rules")
    def _run(self) -> None:
        thin_rounds: Counter[int] = Counter()
        while self._news or self._unclosed:
            checkpoint()
            if not self._news:  # last, so that symmetry and inverses need not repeat the closure
                self._close(*self._unclosed.popitem())
                continue
            predicate = next(iter(self._news))
            if _size(self._news[predicate]) <= (width := self._thin(predicate)):
                thin_rounds[predicate] += 1
                if thin_rounds[predicate] > _PATIENCE:
                    thin_rounds.clear()
                    self._follow(predicate, 4 * width)
            news = self._news.pop(predicate)
            for rule, monadic in self._readers.get(predicate, ()):
                if monadic or rule.enough:
                    self._apply(rule, monadic)
                    continue
                for atom in rule.body:
                    if atom.predicate == predicate:
                        others = [other for other in rule.body if other is not atom]
                        if all(self.facts[other.predicate] for other in others):
                            self._conclude(
                                rule, self.facts.matches(rule, others, self.facts.start(atom, news))
                            )

    def _thin(self, predicate: int) -> int:
        """How many new facts are too few for a round in bulk to pay."""
        known = self.facts[predicate]
        return _THIN + (known.bit_length() // 8 if isinstance(known, int) else len(known)) // _COPIED

    @profiled(origins=lambda self, predicate: [rule.origin for rule, _ in self._readers.get(predicate, ())])
    def _follow(self, predicate: int, width: int) -> None:
        """Run ahead of the rounds. All that is found is news to them, so they add what was left out."""
        worklist = Worklist(
            self.facts, lambda each: (rule for rule, _ in self._readers.get(each, ())), self._banned
        )
        keys = as_relation(self._news[predicate], 1).keys.tolist()
        for each, found in worklist.follow(predicate, keys, width).items():
            self._derive(each, found)

    @profiled("applying rules", origins=lambda rule: [rule.origin])
    def _apply(self, rule: Rule, monadic: bool) -> None:
        facts = self.facts
        if not monadic:
            if all(facts[atom.predicate] for atom in rule.body):
                self._conclude(rule, facts.matches(rule, rule.body))
            return
        holders = facts.all_of(rule.body)
        if holders and rule.enough:
            holders &= facts.crowded(rule.enough)
        if holders and rule.absent:
            holders &= ~facts.any_of(rule.absent)
        if holders and self._lower and not rule.choice:
            holders &= ~self._lower.any_of(rule.head)
            for atom in rule.head:
                if easy := holders & self._harmless.get(atom.predicate, 0):
                    self._derive(atom.predicate, easy)
                    holders ^= easy
        if holders:
            for atom in rule.head:
                self._derive(atom.predicate, holders if atom.args else 1)

    @profiled(origins=lambda rule: [rule.origin])
    def _conclude(self, rule: Rule, table: Table) -> None:
        if table.size:
            for atom in rule.head:
                self._derive(atom.predicate, as_extension(Relation.of(table.rows(atom.args))))

    def _derive(self, predicate: int, found: Extension, generates: bool = True) -> None:
        known, waiting = self.facts[predicate], self._news.get(predicate)
        if isinstance(found, int):
            assert isinstance(known, int)
            assert not isinstance(waiting, Relation)
            if new := found & ~known & ~self._banned.get(predicate, 0):
                self.facts.extensions[predicate] = known | new
                self._news[predicate] = new | (waiting or 0)
            return
        assert isinstance(known, Relation)
        if fresh := found - known:
            self.facts.extensions[predicate] = known | fresh
            self._news[predicate] = fresh | waiting if isinstance(waiting, Relation) else fresh
            if generates and predicate in self._steps:
                self._steps[predicate] |= fresh
                self._unclosed[predicate] = self._unclosed.get(predicate, fresh) | fresh

    @profiled(origins=lambda self, transitive: [self._transitivities[transitive].origin])
    def _close(self, transitive: int, new: Relation) -> None:
        found = closure(self.facts.relation(transitive), self._steps[transitive], new)
        self._derive(transitive, found, generates=False)


def _size(extension: Extension) -> int:
    return extension.bit_count() if isinstance(extension, int) else len(extension)


def _is_transitivity(rule: Rule) -> bool:
    if len(rule.body) != 2 or rule.absent or rule.unequal or rule.calls:
        return False
    match rule.head, rule.body:
        case (Atom(transitive, (x, z)),), (Atom(first, (a, b)), Atom(second, (c, d))) if (
            transitive == first == second
        ):
            return len({a, b, c, d}) == 3 and ((x, b, d) == (a, c, z) or (x, d, b) == (c, a, z))
    return False
