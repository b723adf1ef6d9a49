"""Where one data property may lie under another though no property axiom says so, by a look at the axioms."""

from collections.abc import Iterator
from functools import cached_property

from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.normal_form import AtMost, Exists, Forall, Key, SafeRule, Within, conclusions, signature
from omq_sparql.logic.symbols import NOTHING, Role, ValuesIn
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import XSD


def may_be_few(part: object) -> bool:
    """Whether this part of a data range can leave so few values that two things must share one."""
    return isinstance(part, owl.Values | owl.Facets) or part == owl.Datatype(XSD.boolean)


class Coincidences:
    def __init__(self, base: KnowledgeBase) -> None:
        self._theory, self._symbols, self._roles = base.theory, base.symbols, base.witnesses.roles

    def are_undecided(self, role: Role) -> bool:
        """Whether counting, a closure, a rule or a short list of values could put the role under another."""
        if self._rules_reach_all:
            return True
        theory, above = self._theory, self._roles.above(role)
        scoped = (each.role for each in theory.statements if isinstance(each, Within))
        if any(map(theory.is_closed, above)) or not above.isdisjoint(scoped):
            return True
        if not (forced := self._forced - above):
            return False
        return any(
            shared in self._roles.above(each) for shared in self._counted & above for each in forced
        ) or any(isinstance(part, owl.Values | owl.Facets) for part in self._tests(role))

    def are_worth_a_search(self, role: Role) -> bool:
        """Whether its subjects may have so few values to choose from that another role has them all."""
        if not (self._forced or self._facts_reach_all):
            return False
        if not self._facts_reach_all:
            return owl.Datatype(XSD.boolean) in self._tests(role)
        is_counted = not self._counted.isdisjoint(self._roles.above(role))
        return is_counted or any(map(may_be_few, self._tests(role)))

    def _tests(self, role: Role) -> Iterator[object]:
        """The parts of the data ranges that its values are held to."""
        for each in self._roles.above(role):
            for values in self._ranges.get(each, ()):
                yield from owl.parts(values)

    @cached_property
    def _ranges(self) -> dict[Role, list[owl.DataRange]]:
        found: dict[Role, list[owl.DataRange]] = {}
        for each in self._theory.statements:
            if isinstance(each, Forall) and self._symbols.is_data(each.role):
                found.setdefault(-each.role, []).append(self._symbols.range(each.trigger))
        return found

    @cached_property
    def _forced(self) -> set[Role]:
        roles = (each.role for each in self._theory.statements if isinstance(each, Exists))
        return set(filter(self._symbols.is_data, roles))

    @cached_property
    def _counted(self) -> set[Role]:
        return {each.role for each in self._theory.statements if isinstance(each, AtMost)}

    @cached_property
    def _has_lists(self) -> bool:
        """Whether a list may leave some class no member without a name."""
        theory, symbols = self._theory, self._symbols
        return any(
            (symbol != NOTHING and theory.is_closed(symbol) and not isinstance(symbols[symbol], ValuesIn))
            or not symbols.arity(symbol)
            for symbol in signature(each for each in theory.statements if not isinstance(each, SafeRule))
        )

    @cached_property
    def _facts_reach_all(self) -> bool:
        """Unlike a key, an inverse-functional data property can tie an unnamed thing to a name too."""
        return self._has_lists or any(
            isinstance(each, Key) and isinstance(each.origin, owl.Characteristic)
            for each in self._theory.statements
        )

    @cached_property
    def _rules_reach_all(self) -> bool:
        rules = (each for each in self._theory.statements if isinstance(each, SafeRule))
        heads = (head for each in rules for head in conclusions(each))
        return any(map(self._symbols.is_data, heads)) and self._has_lists
