"""The literals of one program: those that each data range is tested on, and those that its rules compute."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Protocol

import numpy as np
from pyoxigraph import Literal

from omq_sparql.datalog.program import Call, Rule, constants_in
from omq_sparql.datalog.relations import Extension, Flags, Ids, Relation, bits_of, has, pack
from omq_sparql.errors import LimitError
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import AtMost, Exists, Forall, SafeRule, Statement
from omq_sparql.logic.roles import Roles
from omq_sparql.logic.symbols import LITERAL, Symbols, ValuesIn
from omq_sparql.rdf.vocabulary import OWL, Term
from omq_sparql.rdf.written import unwrapped
from omq_sparql.store.calculator import Calculator
from omq_sparql.store.data_ranges import DataRanges
from omq_sparql.store.dictionary import Terms


class Data(Protocol):
    terms: Terms
    ranges: DataRanges

    @property
    def whole(self) -> "Data": ...
    @property
    def calculator(self) -> Calculator: ...
    @property
    def different_pairs(self) -> Relation: ...
    @property
    def different_groups(self) -> list[int]: ...
    def edges(self, role: int) -> Relation: ...
    def constant(self, term: Term) -> int: ...


class ProgramValues:
    """`more` facts come from other programs, whose rules may have had other literals.

    `caveats` grows as literals turn up whose values are not known.
    """

    def __init__(
        self,
        data: Data,
        symbols: Symbols,
        statements: Sequence[Statement],
        rules: Iterable[Rule],
        more: Sequence[Mapping[int, Extension]],
    ) -> None:
        self._data, self._symbols, self._more, self._roles = data, symbols, more, Roles(statements)
        self.caveats: set[Caveat] = set()
        rules = (*rules, *(each.rule for each in statements if isinstance(each, SafeRule)))
        constants = [data.constant(each) for each in constants_in(rules) if isinstance(each, Literal)]
        self._constants = bits_of(np.array(constants, dtype=np.int64))
        self._tests: dict[int, list[Forall | Exists | AtMost]] = defaultdict(list)
        self._picking = {each.role for each in statements if isinstance(each, Exists)}
        self._copied: dict[int, set[int]] = defaultdict(set)  # the roles whose values a rule gives to another
        self._calling: dict[object, list[SafeRule]] = defaultdict(list)  # by origin
        self._members: dict[int, tuple[int, int]] = {}  # of each range, and the computed values tested so far
        for statement in statements:
            match statement:
                case Forall(concept, role) | Exists(_, role, concept) | AtMost(_, role, concept):
                    if symbols.is_data(role) and concept != LITERAL:
                        self._tests[concept].append(statement)
                case SafeRule():
                    self._note(statement)
        calls = (call for found in self._calling.values() for each in found for call in each.rule.calls)
        self._computes = any(call.outputs for call in calls)
        for origin in self._calling:
            self._report(origin)

    def _note(self, statement: SafeRule) -> None:
        rule = statement.rule
        if rule.calls:
            self._calling[rule.origin].append(statement)
        for head in (each for each in rule.head if self._symbols.is_data(each.predicate)):
            self._copied[head.predicate].update(
                each.predicate for each in rule.body if head.args[1] in each.args
            )

    def is_growing(self, predicate: int) -> bool:
        return self._computes and isinstance(self._symbols[predicate], ValuesIn)

    def members(self, concept: int) -> int:
        """Of a data range."""
        computed = self._data.calculator.computed if self._computes else 0
        roles = {abs(test.role) for test in self._tests[concept]}
        if concept not in self._members:
            self._members[concept] = self._tested(concept, {role: self._pool(role) for role in roles}), 0
        members, seen = self._members[concept]
        if computed is not seen and (new := computed & ~seen):
            members |= self._tested(concept, dict.fromkeys(roles, new))
        self._members[concept] = members, computed
        return members

    def _pool(self, role: int) -> int:
        sources = self._sources({role})
        added = (
            e for each in self._more for source in sources if isinstance(e := each.get(source), Relation)
        )
        edges = {*map(self._data.whole.edges, sources), *added}
        return reduce(or_, (bits_of(each.rows[:, 1]) for each in edges), self._constants)

    def _sources(self, tested: set[int]) -> set[int]:
        """The data roles whose values can reach the tested ones. An existential may pick from above."""
        found: set[int] = set()
        while tested:
            new = {part for role in tested for part in self._roles.below(role) if self._symbols.is_data(part)}
            new -= found
            found |= new
            tested = {above for role in new & self._picking for above in self._roles.above(role)}
            tested = tested.union(*(self._copied.get(role, ()) for role in new)) - found
        return found

    def _tested(self, concept: int, pools: Mapping[int, int]) -> int:
        """`pools` has the literals for each role on which the range is tested."""
        values = self._symbols[concept]
        assert isinstance(values, ValuesIn)
        pool = reduce(or_, pools.values(), self._constants)
        members, unknown = self._data.ranges.members(values, pool, self._data.constant)
        for test in self._tests[concept] if unknown else ():
            if own := unknown & pools[abs(test.role)]:
                cause = (
                    f"the value of {self._text([own.bit_length() - 1])} is not known, or cannot be compared"
                )
                self.caveats.add(Caveat(test.origin, cause, frozenset({abs(test.role)})))
        return members

    def _text(self, literals: Iterable[int]) -> str:
        return " and ".join(str(unwrapped(each))[:100] for each in self._data.terms.terms(literals))

    def results(self, rule: Rule, call: Call, rows: Ids) -> tuple[Ids, Ids]:
        if call.function == OWL.differentFrom:
            return (positions := np.flatnonzero(self._stated_to_differ(rows))), rows[positions, :0]
        found = self._data.calculator.results(rule, call, rows)
        self._report(rule.origin)
        return found

    def _stated_to_differ(self, pairs: Ids) -> Flags:
        stated = self._data.different_pairs
        found = (stated | stated.inverse).holds(pack(pairs))
        for group in self._data.different_groups:
            found |= has(group, pairs).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
        return found

    def _report(self, origin: object) -> None:
        if self._calling[origin] and (row := self._data.calculator.undecided.get(origin)):
            cause = f"a built-in or a data range cannot be worked out for {self._text(row)}"
            for each in self._calling[origin]:
                about = () if each.merges else (atom.predicate for atom in each.rule.head or each.rule.body)
                self.caveats.add(Caveat(each.origin, cause, frozenset(about)))
            self._calling[origin] = []

    def candidates(self, lefts: Ids, rights: Ids) -> Relation:
        return self._data.calculator.candidates(lefts, rights)

    def failure(self, rule: Rule, cause: str) -> LimitError:
        return self._data.calculator.failure(rule, cause)
