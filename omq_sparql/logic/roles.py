"""Roles as atoms, and their hierarchy."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from omq_sparql.datalog.program import Argument, Atom, Count
from omq_sparql.digraphs import reachable
from omq_sparql.logic.normal_form import AtMost, Exists, Inclusion, Statement
from omq_sparql.logic.symbols import Role


def edge(role: Role, source: Argument, target: Argument) -> Atom:
    """An inverse role has no predicate of its own."""
    return Atom(role, (source, target)) if role > 0 else Atom(-role, (target, source))


def neighbours(bound: int, along: Exists | AtMost) -> Count:
    return Count(bound, "Y", (edge(along.role, "X", "Y"), Atom(along.filler, ("Y",))))


class Grammar(NamedTuple):
    """How the chains build the paths of one role."""

    transitive: bool
    words: list[tuple[Role, ...]]  # each is such a path
    prefixes: list[tuple[Role, ...]]  # each can be put before one,
    suffixes: list[tuple[Role, ...]]  # or after one


class Roles:
    """Answers about inclusions and chains, for roles in either direction."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.chains: list[Inclusion] = []  # each also backwards, for the inverse
        self._parents: dict[Role, set[Role]] = defaultdict(set)
        self._parts: dict[Role, set[Role]] = defaultdict(set)
        self._above: dict[Role, frozenset[Role]] = {}
        self._below: dict[Role, frozenset[Role]] = {}
        self._grammars: dict[Role, Grammar] = {}
        for statement in statements:
            if isinstance(statement, Inclusion):
                backwards = tuple(-role for role in reversed(statement.chain))
                for inclusion in (statement, Inclusion(backwards, -statement.sup, statement.origin)):
                    self._parts[inclusion.sup].update(inclusion.chain)
                    if len(inclusion.chain) == 1:
                        self._parents[inclusion.chain[0]].add(inclusion.sup)
                    else:
                        self.chains.append(inclusion)
        self._composite = {role for chain in self.chains for role in self.above(chain.sup)}

    def above(self, role: Role) -> frozenset[Role]:
        """The role and those that include it."""
        if role not in self._above:
            self._above[role] = frozenset({role, *reachable(self._parents, [role])})
        return self._above[role]

    def below(self, role: Role) -> frozenset[Role]:
        """The roles whose edges can be part of an edge of this one, through chains too."""
        if role not in self._below:
            self._below[role] = frozenset({role, *reachable(self._parts, [role])})
        return self._below[role]

    def is_simple(self, role: Role) -> bool:
        """Whether no chain or transitivity adds to the role."""
        return role not in self._composite

    def equivalent(self, left: Role, right: Role) -> bool:
        return left in self.above(right) and right in self.above(left)

    def is_transitivity(self, chain: Inclusion) -> bool:
        return len(chain.chain) == 2 and all(self.equivalent(role, chain.sup) for role in chain.chain)

    def is_regular(self, chain: Inclusion) -> bool:
        """Whether it leads back to its own role only as transitivity, or by its first or its last step."""
        word = chain.chain
        inner = word[1:] if self.equivalent(word[0], chain.sup) else word
        inner = word[:-1] if inner is word and self.equivalent(word[-1], chain.sup) else inner
        return self.is_transitivity(chain) or not any(chain.sup in self.below(role) for role in inner)

    def is_recursive(self, role: Role) -> bool:
        """Whether paths of any length can imply it."""
        return any(chain.sup in self.below(part) for chain in self.chains_below(role) for part in chain.chain)

    def grammar(self, role: Role) -> Grammar:
        if role not in self._grammars:
            own = [chain for chain in self.chains if self.equivalent(chain.sup, role)]
            words = [chain.chain for chain in own if not self.is_transitivity(chain)]
            suffixes = [word[1:] for word in words if self.equivalent(word[0], role)]
            words = [word for word in words if not self.equivalent(word[0], role)]
            prefixes = [word[:-1] for word in words if self.equivalent(word[-1], role)]
            words = [word for word in words if not self.equivalent(word[-1], role)]
            below = (chain.sup for chain in self.chains if role in self.above(chain.sup))
            words += ((each,) for each in dict.fromkeys(below) if not self.equivalent(each, role))
            self._grammars[role] = Grammar(any(map(self.is_transitivity, own)), words, prefixes, suffixes)
        return self._grammars[role]

    def chains_below(self, role: Role) -> list[Inclusion]:
        return [chain for chain in self.chains if chain.sup in self.below(role)]
