"""The types of the named individuals, worked out for one member of each group."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from omq_sparql.datalog.database import Database
from omq_sparql.datalog.relations import members
from omq_sparql.datalog.symmetry import Features, Groups
from omq_sparql.engines.lazy.types import Type
from omq_sparql.logic.symbols import THING, Concept


def concepts_of(groups: Groups, facts: Database, concepts: Iterable[Concept]) -> dict[int, set[Concept]]:
    """What the facts say of each representative, where they say anything."""
    found: dict[int, set[Concept]] = defaultdict(lambda: {THING})
    for concept in concepts:
        for leader in members(facts.bits(concept) & groups.leaders):
            found[leader].add(concept)
    return found


def types_in(facts: Database, concepts: Collection[Concept], size: int) -> dict[Type, int]:
    """The sets of these concepts that terms have, each with the number of its terms."""
    features = Features(size)
    features.add_sets(facts.bits(concept) for concept in concepts)
    groups = Groups(features)
    return {
        frozenset(each): int(groups.sizes[leader])
        for leader, each in concepts_of(groups, facts, concepts).items()
    }
