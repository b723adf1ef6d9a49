"""Roles, and recursion along them, as property paths over asserted triples."""

from collections.abc import Iterable, Mapping
from itertools import product

from omq_sparql.logic.symbols import Asserted, Concept, NamedRole, Role
from omq_sparql.upstream.pushdown.definitions import Definitions
from omq_sparql.upstream.pushdown.formulas import Path, Unfit

_MAX_STATES = 12
_MAX_TEXT = 6000
Way = tuple[bool, Path | None]  # whether it can stay on the spot, and the paths of one edge or more


def one_of(paths: Iterable[Path | None]) -> Path | None:
    found = sorted({each for each in paths if each}, key=lambda each: each.text)
    return _joined("|", found) if found else None


def one_after_another(*paths: Path) -> Path:
    return _joined("/", list(paths))


def repeated(path: Path, mark: str) -> Path:
    return Path(f"({path.text}){mark}", path.steps)


def _joined(operator: str, paths: list[Path]) -> Path:
    if len(text := operator.join(each.text for each in paths)) > _MAX_TEXT:
        raise Unfit("a property path would be too long")
    return Path(f"({text})", frozenset().union(*(each.steps for each in paths))) if paths[1:] else paths[0]


class RolePaths:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions, self._roles, self._symbols = definitions, definitions.roles, definitions.symbols

    def included(self, role: Role) -> list[Role]:
        """The role and those below it by plain inclusions. A closed one has only its own edges."""
        theory, roles = self._definitions.theory, self._roles
        found = [role] if theory.is_closed(role) else [e for e in roles.below(role) if role in roles.above(e)]
        if not self._definitions.by_cases.isdisjoint(map(abs, found)):
            raise Unfit("a property needs reasoning by cases, or about unnamed things")
        return sorted(found)

    def step(self, role: Role) -> tuple[NamedRole, bool]:
        """Whose asserted triples it has, and whether they run backwards."""
        meaning = self._symbols[role]
        named = self._symbols[meaning.symbol] if isinstance(meaning, Asserted) else meaning
        assert isinstance(named, NamedRole)
        return named, role < 0

    def is_composite(self, role: Role) -> bool:
        return not (self._roles.is_simple(role) or self._definitions.theory.is_closed(role))

    def of(self, role: Role, outer: tuple[Role, ...] = (), free: tuple[bool, bool] = (False, False)) -> Path:
        """Where an end is `free`, a path that only shows that the other end has an edge will do."""
        roles, included = self._roles, self.included(role)
        if any(abs(each) in self._definitions.rules for each in included):
            raise Unfit("a chain runs over a property that more than property axioms give edges")
        if any(roles.equivalent(role, each) for each in outer):
            raise Unfit("chains define each other")
        steps = ((named.iri, backwards) for named, backwards in map(self.step, included))
        paths = [Path(f"{'^' * each[1]}{each[0]}", frozenset([each])) for each in steps]
        if not self.is_composite(role):
            return _joined("|", paths)
        transitive, words, prefixes, suffixes = roles.grammar(role)
        whole, before, after = (
            one_of(one_after_another(*(self.of(each, (*outer, role)) for each in word)) for word in listed)
            for listed in (words, prefixes, suffixes)
        )
        parts = [_joined("|", [*paths, whole] if whole else paths)]
        parts[:0] = [repeated(before, "*")] if before and not free[0] else []
        parts += [repeated(after, "*")] if after and not free[1] else []
        return (
            repeated(one_after_another(*parts), "+")
            if transitive and not any(free)
            else one_after_another(*parts)
        )

    def between(self, states: frozenset[Concept]) -> Mapping[tuple[Concept, Concept], Way]:
        """How moves lead from one to another (after Kleene)."""
        if len(states) > _MAX_STATES:
            raise Unfit("too many classes define each other along edges")
        ways: dict[tuple[Concept, Concept], Way] = {
            (one, other): (one == other, None) for one, other in product(states, repeat=2)
        }
        for state in states:
            for role, target in filter(None, map(self._definitions.move, self._definitions.rules[state])):
                if target in states:
                    stays, path = ways[state, target]
                    ways[state, target] = stays or not role, one_of([path, self.of(role) if role else None])
        for middle in sorted(states):
            ways = {(one, other): _through(ways, one, middle, other) for one, other in ways}
        return ways


def _through(
    ways: Mapping[tuple[Concept, Concept], Way], one: Concept, middle: Concept, other: Concept
) -> Way:
    """The known ways from one to the other, and those that pass the middle any number of times."""
    loop = ways[middle, middle][1]
    new: Way = True, loop and repeated(loop, "+")
    if one != middle:
        new = _then(ways[one, middle], new)
    if other != middle:
        new = _then(new, ways[middle, other])
    if middle in (one, other):  # then the known ways are among the new ones
        return new
    stays, path = ways[one, other]
    return stays or new[0], one_of([path, new[1]])


def _then(first: Way, second: Way) -> Way:
    both = first[1] and second[1] and one_after_another(first[1], second[1])
    return first[0] and second[0], one_of(
        [both, first[1] if second[0] else None, second[1] if first[0] else None]
    )
