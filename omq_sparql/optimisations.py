"""A switch for each shortcut of the reasoner."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Optimisations:
    """None of them changes an answer, and tests check that."""

    modules: bool = True  # only the statements that can matter
    unfolding: bool = True  # no search for the members of a class that only its own definition reads
    saturation: bool = True  # Horn consequences of existentials once, in place of the type game
    folding: bool = True  # no extension for a class that only passes members on
    places: bool = True  # literals compared and tested by rough keys, and exactly only where those tie
    bounds: bool = True  # definite consequences before any search
    groups: bool = True  # one individual for all that look alike
    memory: bool = True  # lemmas and the lower bound kept from one query to the next
    maintenance: bool = True  # the lower bound is amended after an update, not derived again
    demand: bool = True  # only the triples that the query's constants and bindings can reach
    hints: bool = True  # the model that showed consistency as the first guess for each query
    independence: bool = True  # no statements that the goals' cases cannot touch
    propagation: bool = True  # on large data, unit propagation in bulk; the next five build on it
    flows: bool = True  # counting into a closed set as a flow
    guesses: bool = True  # models by choices in bulk, before any search
    twins: bool = True  # a row is refuted with any that a symmetry of the facts maps it to
    rolling_up: bool = True  # the rows left to prove become classes, so no join runs through witnesses
    by_type: bool = True  # what holds by cases is derived once for each type
    components: bool = True  # independent parts of a large ground program apart, and alike ones once
