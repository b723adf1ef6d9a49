"""The built-ins of rules, on interned literals. Each is worked out once for each tuple of values."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from pyoxigraph import Literal

from omq_sparql.clock import checkpoint
from omq_sparql.datalog.program import Call, Rule
from omq_sparql.datalog.relations import Flags, Ids, Relation, bits_of, distinct, pack, spread
from omq_sparql.errors import LimitError
from omq_sparql.owl.built_ins import EQUAL, Results, Way
from omq_sparql.owl.built_ins.coercion import MAX_LENGTH, NoResult, TooLong, Undecided
from omq_sparql.owl.built_ins.dates import Local
from omq_sparql.owl.built_ins.ordering import SIGNS, equality_keys
from omq_sparql.owl.datatypes.values import Moment, Unknown, Value
from omq_sparql.owl.ontology import Ontology
from omq_sparql.owl.rendering import render
from omq_sparql.store.data_ranges import INSIDE, UNKNOWN, DataRanges
from omq_sparql.store.dictionary import Terms

Row = tuple[int, ...]
_FREE_ROUNDS = 2  # a rule that does not feed on its own results seldom has more
_PER_ROUND = 100  # calculations that each round of the limit allows, besides ten for each term of the data


@dataclass
class _Work:
    """Of one call in one rule."""

    results: dict[Row, list[Row]] = field(default_factory=dict)
    zones: dict[int, list[Local]] = field(default_factory=dict)  # with which its moments were last read
    rounds: int = 0
    spent: int = 0


class Calculator:
    """`stated` gives the literals of the facts and the axioms, as they are spelled."""

    def __init__(
        self, terms: Terms, ranges: DataRanges, ontology: Ontology, stated: Callable[[], Ids]
    ) -> None:
        self._terms, self._ranges, self._ontology, self._stated = terms, ranges, ontology, stated
        self._spelled: set[int] = set()  # all results so far, as they came out
        self._work: dict[tuple[object, Call], _Work] = defaultdict(_Work)
        self._allowance = 0
        self.computed = 0  # all results so far
        self.undecided: dict[object, Row] = {}  # for a rule's origin, values on which a built-in may hold

    def results(self, rule: Rule, call: Call, rows: Ids) -> tuple[Ids, Ids]:
        """Each result for a row of inputs: the position of that row, and the outputs."""
        if not isinstance(way := call.function, Way):
            verdicts = self._ranges.verdicts(way, rows[:, 0])  # type: ignore[arg-type]
            if (verdicts == UNKNOWN).any():
                self.undecided.setdefault(rule.origin, (int(rows[verdicts == UNKNOWN, 0][0]),))
            return (positions := np.flatnonzero(verdicts == INSIDE)), rows[positions, :0]
        if way.name not in SIGNS:
            return self._exactly(rule, call, way, rows)
        is_settled, signs = self._by_places(rows)
        holds, rest = is_settled & np.isin(signs, SIGNS[way.name]), np.flatnonzero(~is_settled)
        holds[rest[self._exactly(rule, call, way, rows[rest])[0]]] = True
        return (positions := np.flatnonzero(holds)), rows[positions, :0]

    def _by_places(self, pairs: Ids) -> tuple[Flags, Ids]:
        """Which pairs have places that show their order, and that order."""
        literals = self._terms.literals
        (kinds, keys), (other_kinds, other_keys) = map(literals.places, pairs.T)
        is_settled = (kinds == other_kinds) & literals.are_ordered(kinds) & (keys != other_keys)
        return is_settled, np.where(keys < other_keys, -1, 1)

    def _exactly(self, rule: Rule, call: Call, way: Way, rows: Ids) -> tuple[Ids, Ids]:
        work = self._work[rule.origin, call]
        _, firsts, kinds = np.unique(pack(rows), return_index=True, return_inverse=True)
        if way.outputs:  # before the rows become Python's objects
            self._afford(rule, work, len(firsts) - len(work.results))
        tuples = list(map(tuple, rows[firsts].tolist()))
        zones = self._zones(distinct(rows.ravel()).tolist()) if way.reads_zones else {}
        if moved := {each for each in zones.keys() & work.zones.keys() if zones[each] != work.zones[each]}:
            work.results = {row: found for row, found in work.results.items() if moved.isdisjoint(row)}
        work.zones.update(zones)
        if new := [each for each in tuples if each not in work.results]:
            work.rounds += 1
            if way.outputs:
                self._afford(rule, work, len(new))
                work.spent += len(new) * (work.rounds > _FREE_ROUNDS)
            work.results.update(zip(new, self._interned(rule, self._run(rule, way, new, zones)), strict=True))
        found = [work.results[each] for each in tuples]
        counts = np.fromiter(map(len, found), np.int64, len(found))
        outputs = np.array([row for each in found for row in each], np.int64)
        positions, places = spread((np.cumsum(counts) - counts)[kinds], counts[kinds])
        return positions, outputs.reshape(int(counts.sum()), len(way.outputs))[places]

    def _afford(self, rule: Rule, work: _Work, more: int) -> None:
        most = self._ontology.rule_rounds
        self._allowance = self._allowance or _PER_ROUND * most + 10 * len(self._terms)
        if work.rounds > most or (work.rounds > _FREE_ROUNDS and work.spent + more > self._allowance):
            raise self.failure(
                rule,
                "it keeps computing new values, perhaps without end. Give it a bound, as with "
                f"swrlb:lessThan; if it does end, raise the limit rule_rounds, which is {most:,}",
            )

    def failure(self, rule: Rule, cause: str) -> LimitError:
        return LimitError(f"the rule {render(rule.origin, self._ontology.names)} was stopped: {cause}")

    def _run(self, rule: Rule, way: Way, tuples: list[Row], zones: dict[int, list[Local]]) -> list[Results]:
        ids = list({each for row in tuples for each in row})
        values = dict(zip(ids, self._terms.literals.values(ids), strict=True))
        found = []
        for number, row in enumerate(tuples):
            if not number % 1024:
                checkpoint()
            try:
                ways = product(*([*zones.get(each, ())] or [values[each]] for each in row))
                results, *others = (_results(way, operands) for operands in ways)
                if any(each != results for each in others):
                    raise Undecided
            except Undecided:
                self.undecided.setdefault(rule.origin, row)
                results = []
            except TooLong:
                raise self.failure(
                    rule, f"it computes a value of more than {MAX_LENGTH:,} characters"
                ) from None
            found.append(results)
        return found

    def _zones(self, ids: list[int]) -> dict[int, list[Local]]:
        """Reasoning takes one moment in two zones as one value, and cannot tell which of them is meant."""
        texts, known = self._terms.texts, self._terms.spellings
        values = zip(ids, self._terms.literals.values(ids), strict=True)
        moments = {each: value for each, value in values if isinstance(value, Moment)}
        # The dictionary also has the spellings of deleted facts and of earlier queries.
        current = self._spelled.union(self._stated().tolist()) if moments.keys() & known.keys() else set()
        return {
            each: [
                Local.of(value, texts[spelling].split(b'"')[1].decode())
                for spelling in (sorted(known[each] & current or known[each]) if each in known else [each])
            ]
            for each, value in moments.items()
        }

    def _interned(self, rule: Rule, found: list[Results]) -> list[list[Row]]:
        literals = list({literal: None for results in found for row in results for literal in row})
        ids = self._terms.by_value(spelled := self._terms.literal_ids(literals))
        self._terms.computed[rule.origin].update(zip(ids.tolist(), spelled.tolist(), strict=True))
        self.computed |= bits_of(ids)
        self._spelled.update(spelled.tolist())
        number: dict[Literal, int] = dict(zip(literals, ids.tolist(), strict=True))
        return [list({tuple(map(number.__getitem__, row)) for row in results}) for results in found]

    def candidates(self, lefts: Ids, rights: Ids) -> Relation:
        """At least the pairs that are equal."""
        ids = [*lefts.tolist(), *rights.tolist()]
        keys = equality_keys([each or Unknown(Literal("")) for each in self._terms.literals.values(ids)])
        having = defaultdict(list)
        for right, key in zip(ids[len(lefts) :], keys[len(lefts) :], strict=True):
            having[key].append(right)
        pairs = [
            (left, right) for left, key in zip(lefts.tolist(), keys, strict=False) for right in having[key]
        ]
        return Relation.of(np.array(pairs, dtype=np.int64).reshape(-1, 2))


def _results(way: Way, operands: tuple[Value | None, ...]) -> Results:
    # Nothing makes two literals of unknown value equal, but anything else might hold of them.
    if None in operands or (way != EQUAL and any(isinstance(each, Unknown) for each in operands)):
        raise Undecided
    try:
        results = way.run(*operands)
    except NoResult:
        return []
    if any(len(literal.value) > MAX_LENGTH for row in results for literal in row):
        raise TooLong
    return results
