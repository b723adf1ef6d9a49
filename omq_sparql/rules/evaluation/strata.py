"""Finds out before the search as much as the lower strata tell about each query atom.

An atom whose input is settled is answered exactly, and so is one in a loop of plain positive
rules. Of the others, only the tuples between the bounds are guessed.
"""

from collections.abc import Callable, Mapping, Sequence

from omq_sparql.rules.evaluation.dependency_graph import Dependencies
from omq_sparql.rules.evaluation.grounding import Bounds, Grounder, GroundInput
from omq_sparql.rules.external.dl_reasoner import Answers, DLReasoner, Everything
from omq_sparql.rules.language import trees
from omq_sparql.rules.language.query_atoms import DLQuery
from omq_sparql.rules.language.trees import Statement

Step = Callable[[DLReasoner, DLQuery, GroundInput, Bounds], Bounds]


def find_bounds(grounder: Grounder) -> set[int]:
    """Fills in `grounder.bounds`. Returns the open queries that might support themselves."""
    reasoner, queries = grounder.reasoner, grounder.program.asked()
    dependencies = Dependencies(grounder.program)
    predicates = {number: trees.query_predicate(number, query.arity) for number, query in queries.items()}
    below = {number: dependencies.below(predicate) for number, predicate in predicates.items()}
    looping: set[int] = set()
    for number in sorted(queries, key=lambda each: len(below[each] | {predicates[each]})):
        if number in grounder.bounds:
            continue
        if not queries[number].inputs:
            grounder.bounds[number] = _estimate(reasoner, queries[number], GroundInput())
            continue
        statements = dependencies.statements(below[number])
        if not (cycle := dependencies.cycle(predicates[number])):
            given = grounder.input(grounder.ground(statements), queries[number])
            grounder.bounds[number] = _estimate(reasoner, queries[number], given)
            continue
        group = {each: query for each, query in queries.items() if predicates[each] in cycle}
        grounder.bounds.update(dict.fromkeys(group, Bounds()))
        if dependencies.is_positive(cycle) and all(map(reasoner.is_monotone, group.values())):
            _iterate(grounder, statements, group, _grow)
        else:
            # Through negation, an answer can hold that nothing derives from below.
            grounder.bounds.update(
                {each: Bounds(upper=reasoner.everything(query)) for each, query in group.items()}
            )
            _iterate(grounder, statements, group, _widen)
            _iterate(grounder, statements, group, _narrow)
        looping.update(each for each, query in group.items() if reasoner.is_monotone(query))
    return {number for number in looping if not grounder.bounds[number].is_exact}


def _iterate(
    grounder: Grounder, statements: Sequence[Statement], group: Mapping[int, DLQuery], step: Step
) -> None:
    while True:
        control = grounder.ground(statements)
        found = {
            number: step(grounder.reasoner, query, grounder.input(control, query), grounder.bounds[number])
            for number, query in group.items()
        }
        if all(grounder.bounds[number] == bounds for number, bounds in found.items()):
            return
        grounder.bounds.update(found)


def _estimate(reasoner: DLReasoner, query: DLQuery, given: GroundInput) -> Bounds:
    most = given.assertions(given.switches)
    if query.is_pairwise or not all(each.is_monotone for each in given.switches):
        return Bounds(upper=reasoner.everything(query, most))
    lower = reasoner.answers(query, given.fixed)
    return Bounds(lower, _union(lower, reasoner.answers(query, most)) if given.switches else lower)


def _grow(reasoner: DLReasoner, query: DLQuery, given: GroundInput, old: Bounds) -> Bounds:
    new = _estimate(reasoner, query, given)
    return Bounds(_union(old.lower, new.lower), _union(old.upper, new.upper))


def _widen(reasoner: DLReasoner, query: DLQuery, given: GroundInput, old: Bounds) -> Bounds:
    """Takes in the terms that the rules compute and pass on as input."""
    return Bounds(upper=_union(old.upper, reasoner.everything(query, given.assertions(given.switches))))


def _narrow(reasoner: DLReasoner, query: DLQuery, given: GroundInput, old: Bounds) -> Bounds:
    new = _estimate(reasoner, query, given)
    lower = _union(old.lower, new.lower)
    return Bounds(lower, _union(lower, _intersection(old.upper, new.upper)))


def _union(left: Answers, right: Answers) -> Answers:
    if isinstance(left, Everything):
        return Everything(left.terms | right.terms) if isinstance(right, Everything) else left
    return right if isinstance(right, Everything) else left | right


def _intersection(left: Answers, right: Answers) -> Answers:
    if isinstance(left, Everything):
        return Everything(left.terms & right.terms) if isinstance(right, Everything) else right
    return left if isinstance(right, Everything) else left & right
