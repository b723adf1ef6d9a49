"""The slices of the certain triples that a query's results depend on.

A triple pattern needs only the matches that fit its constants. Where all the matches of one could be
quadratic, it needs only those that can join with the rest of the query.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from pyoxigraph import Variable

from omq_sparql.answering.aliased import infer_with_aliases
from omq_sparql.answering.domains import ends_of
from omq_sparql.answering.inference import Slice, goals_of, parts_of
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.passing import Passing
from omq_sparql.answering.question import MODES, Question
from omq_sparql.answering.schema_tables import TABLED
from omq_sparql.answering.translation import Unknown
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids
from omq_sparql.knowledge.hierarchy import SCHEMA
from omq_sparql.knowledge.neighbourhoods import Ends
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import NamedRole
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.sparql.syntax import BasicPattern, PathPattern, Query, TriplePattern
from omq_sparql.sparql.terms import Source

_FEW_NAMES = 8  # for one thing; a triple stands for up to their square
_ROUNDS = 16  # of following a path or blank nodes, after which whole parts are taken
_ANY = TriplePattern(Variable("s"), Variable("p"), Variable("o"))


@dataclass
class Demand:
    slices: list[Slice] = field(default_factory=list)
    reasons: set[Reason] = field(default_factory=set)
    uses_values: bool = False  # it holds only for the `values` of the question


def demand_of(
    question: Question, query: Query, readings: Mapping[BasicPattern, OwlReading], view: View, max_depth: int
) -> Demand:
    demand, is_on = Demand(), view.base.optimisations.demand
    triples = [
        (pattern, triple)
        for pattern, reading in readings.items()
        for triple in reading.triples
        if not reading.spells(triple)
        and (view.base.ontology.unique_names or triple.predicate != OWL.differentFrom)
    ]
    paths = [(pattern, path) for pattern in readings for path in pattern.paths]
    steps = [*(triple for _, triple in triples), *(step for _, path in paths for step in _steps(path))]
    passing = None
    if (
        is_on
        and not question.piecewise
        # Narrowing goes by what the engines find, which is not all that these have.
        and not any(each.predicate in view.base.ontology.aliases.sources for each in steps)
        and (query.form == "DESCRIBE" or any(_is_costly(view, each) for each in steps))
    ):
        source = Source(query.text, question.base, dict(question.prefixes), max_depth)
        passing = Passing(question, query, source, readings, view)
        demand.reasons, demand.uses_values = passing.reasons, True

    def ends(pattern: BasicPattern, part: TriplePattern | PathPattern) -> Ends:
        domains = passing.domains.get((pattern, part), {}) if passing else {}
        return ends_of(view, part, domains) if is_on and not pattern.opaque else (None, None)

    for pattern, triple in triples:
        demand.slices += _slices(view, triple, ends(pattern, triple))
    for pattern, path in paths:
        # Tautologies are not among the steps that are explored, but a path can go on from one.
        is_whole = MODES[question.reasoning] == "w3c" and any(map(_has_tautologies, _steps(path)))
        is_whole |= not TABLED.isdisjoint(path.properties or ())  # nor are the triples of tables
        demand.slices += _along(view, path, (None, None) if is_whole else ends(pattern, path))
    if query.form == "DESCRIBE":
        demand.slices += _explored(view, [_ANY], passing.described() if passing else None, only_blank=True)
    return demand


def _slices(view: View, triple: TriplePattern, ends: Ends = (None, None)) -> list[Slice]:
    parts = parts_of(view, triple.subject, triple.predicate, triple.object, ends[0])
    return [Slice(part, (ends[0], None) if part[0] == RDF.type else ends) for part in parts]


def _steps(path: PathPattern) -> list[TriplePattern]:
    return [_ANY] if path.properties is None else [replace(_ANY, predicate=each) for each in path.properties]


def _has_tautologies(step: TriplePattern) -> bool:
    return isinstance(step.predicate, Variable) or step.predicate in (RDF.type, *SCHEMA)


def _is_costly(view: View, triple: TriplePattern) -> bool:
    """Whether its matches could be quadratic in the data."""
    predicate, base = triple.predicate, view.base
    if predicate == RDF.type or not (
        isinstance(triple.subject, Unknown) and isinstance(triple.object, Unknown)
    ):
        return False
    predicates = base.ontology.properties if isinstance(predicate, Variable) else [predicate]
    goals = (goal for each in predicates for goal in goals_of(view, (each, None)))
    return base.facts.merging.most_names > _FEW_NAMES or any(map(view.neighbourhoods.pays, goals))


def _along(view: View, path: PathPattern, ends: Ends) -> list[Slice]:
    """The steps that a path can take from one of its ends, if they are costly and all go one way."""
    steps, backwards = _steps(path), ends[0] is None
    start = ends[backwards]
    if start is None or "^" in path.path or not any(_is_costly(view, each) for each in steps):
        return _explored(view, steps, None)
    # A path of length zero needs its start in some triple, which could be an inferred one.
    if path.may_be_empty and not all(map(view.export.mentions, view.terms.terms(start.tolist()))):
        return _explored(view, steps, None)
    if _is_one_step(view, path):
        return _slices(view, steps[0], (None, start) if backwards else (start, None))
    # A variable's domain has one spelling of each value, and the path may end in another.
    if backwards and isinstance(path.object, Unknown) and view.terms.is_literal(start).any():
        return _explored(view, steps, None)
    return _explored(view, steps, start, backwards)


def _is_one_step(view: View, path: PathPattern) -> bool:
    """Whether it repeats one transitive property, so that its first step reaches all that the others do."""
    base = view.base
    iri = next(iter(path.properties or ()), None)
    if iri is None or path.path not in (f"{iri}+", f"{iri}*"):
        return False
    role, roles = base.symbols.of(NamedRole(iri)), base.witnesses.roles
    is_transitive = any(chain.sup == role and roles.is_transitivity(chain) for chain in roles.chains)
    return is_transitive and not base.witnesses.takes_values(iri)


def _explored(
    view: View,
    steps: Sequence[TriplePattern],
    seen: Ids | None,
    backwards: bool = False,
    only_blank: bool = False,
) -> list[Slice]:
    """The matches of the steps at the given terms, and at those that they lead to. None stands for all."""
    for _ in range(_ROUNDS):
        if seen is None:
            break
        ends = (None, seen) if backwards else (seen, None)
        slices = [each for step in steps for each in _slices(view, step, ends)]
        view.write(infer_with_aliases(view, slices))
        edges = [edge for part in {each.part for each in slices} for edge in view.triples(part)]
        reached = [(each.inverse if backwards else each).successors(seen)[1] for each in edges]
        new = np.setdiff1d(np.concatenate([seen, *reached]), seen)
        if not len(new := new[view.terms.is_blank(new)] if only_blank else new):
            return slices
        seen = np.concatenate((seen, new))
    return [each for step in steps for each in _slices(view, step)]
