"""Sideways information passing: the terms that each pattern's variables take in the solutions that matter.

    in   ?x a :Rare  OPTIONAL { ?x :before ?y }  ?y :name "n"
    out  for ?x :before ?y, that ?x is one of the rare things, and nothing about ?y

Fewer matches for ?y could leave it unbound by the OPTIONAL, and so add a row.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from pyoxigraph import NamedNode

from omq_sparql.answering.decomposition import may_miss
from omq_sparql.answering.domains import Domains, Narrowing, can_narrow
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.question import Question
from omq_sparql.answering.translation import components, is_about_names, unknowns
from omq_sparql.answering.view import View
from omq_sparql.datalog.relations import Ids
from omq_sparql.sparql import outline
from omq_sparql.sparql.constraints import ConstraintReader
from omq_sparql.sparql.outliner import read_outline
from omq_sparql.sparql.syntax import BasicPattern, PathPattern, PatternTerm, Query, TriplePattern
from omq_sparql.sparql.terms import Source

# Among the modifiers: a window on the rows, or an expression, which may give a key another meaning.
_MIXES_ROWS = re.compile(r"(?i)LIMIT|OFFSET|AS")


class Passing:
    """Finds the `domains` for each triple pattern and path.

    What a group requires restricts all that is joined in it. It restricts an OPTIONAL, a MINUS or an EXISTS
    only in the variables that are sure to be bound by then, and a subquery only in its columns.
    """

    def __init__(
        self,
        question: Question,
        query: Query,
        source: Source,
        readings: Mapping[BasicPattern, OwlReading],
        view: View,
    ) -> None:
        self._view, self._text, self._reader = view, query.text, ConstraintReader(source)
        self._readings = {
            each.spans: (each, reading) for each, reading in readings.items() if not each.opaque
        }
        self._branches = {pattern for union in query.unions for pattern in union.branches}
        self._given: Domains = {variable: view.terms.ids([term]) for variable, term in question.values}
        self._constraints: dict[outline.Part, Domains] = {}
        triples = (each for _, reading in self._readings.values() for each in reading.triples)
        self._narrowing = Narrowing(view, filter(can_narrow, triples))
        self.reasons = self._narrowing.reasons
        self.domains: dict[tuple[BasicPattern, TriplePattern | PathPattern], Domains] = {}
        self._top = read_outline(source, question.bound).top
        self._results = self._select(self._top, {})

    def described(self) -> Ids | None:
        terms = self._reader.described()
        found = [np.zeros(0, dtype=np.int64)]
        for term in self._top.variables if terms is None else terms:
            if isinstance(term, NamedNode):
                found.append(self._view.terms.ids([term]))
            elif term in self._results and self._top.keys is None:
                found.append(self._results[term])
            else:
                return None
        return np.concatenate(found)

    def _select(self, select: outline.Select, outer: Domains) -> Domains:
        for part in select.inner:
            if part is not select.where:
                self._visit(part, {})
        columns = set(select.variables if select.is_star else select.plain)
        columns.intersection_update(columns if select.keys is None else select.keys)
        is_open = not _MIXES_ROWS.search(self._text, select.where.span[1], select.span[1])
        domains = {each: terms for each, terms in outer.items() if is_open and each in columns}
        if select.values and select.keys is None:
            domains |= self._stated(select.values)
        return self._group(select.where, domains)

    def _visit(self, part: outline.Part, domains: Domains) -> None:
        if isinstance(part, outline.Select):
            self._select(part, domains)
        elif isinstance(part, outline.Group):
            self._group(part, domains)
        elif not isinstance(part, outline.Graph | outline.Service):
            for each in part.inner:
                self._visit(each, domains)

    def _group(self, group: outline.Group, outer: Domains) -> Domains:
        required = list(_required(group))
        domains = {**outer, **self._given}
        for part in required:
            for variable, terms in self._stated(part).items():
                domains[variable] = min(terms, domains.get(variable, terms), key=len)
        narrowed = self._narrowing.narrow(domains, (each for part in required for each in self._firm(part)))
        bound: set[PatternTerm] = set()
        for part in sorted(group.inner, key=lambda each: isinstance(each, outline.Filter)):
            if isinstance(part, outline.Triples):
                self._record(part, narrowed)
            elif isinstance(part, outline.Group | outline.Union | outline.Select):
                self._visit(part, narrowed)
            else:
                self._visit(part, {each: narrowed[each] for each in bound & narrowed.keys()})
            for each in _required(part) if isinstance(part, outline.Group) else [part]:
                bound.update(each.variables if isinstance(each, outline.Triples) else self._stated(each))
        return narrowed

    def _stated(self, part: outline.Part) -> Domains:
        if part not in self._constraints:
            found = self._reader.of(part)
            self._constraints[part] = {variable: self._view.terms.ids(found[variable]) for variable in found}
        return self._constraints[part]

    def _components(self, part: outline.Part) -> Iterator[tuple[Sequence[TriplePattern], bool]]:
        """Each with whether every solution has a match of names for it."""
        if not isinstance(part, outline.Triples) or part.pattern.spans not in self._readings:
            return
        pattern, reading = self._readings[part.pattern.spans]
        existential = set(unknowns(reading.triples, reading.expressions)) - pattern.exposed
        for triples in components(reading.triples, existential):
            is_named = existential.isdisjoint(unknowns(triples)) or not any(
                reading.spells(each) or may_miss(self._view.base, each, reading) for each in triples
            )
            yield triples, is_named

    def _firm(self, part: outline.Part) -> Iterator[TriplePattern]:
        for triples, is_named in self._components(part):
            if is_named:
                yield from filter(can_narrow, triples)

    def _record(self, part: outline.Triples, domains: Domains) -> None:
        if part.pattern.spans not in self._readings:
            return
        pattern, reading = self._readings[part.pattern.spans]
        self.domains.update({(pattern, path): domains for path in pattern.paths})
        for triples, is_named in self._components(part):
            required = (each for each in triples if can_narrow(each) and each not in reading.spelling)
            own = domains if is_named else self._narrowing.narrow(domains, required)
            for triple in triples:
                # The cases of a solution with no match of names are drawn from the matches of such a triple.
                if not is_about_names(triple):
                    self.domains[pattern, triple] = own
                elif pattern not in self._branches:
                    self.domains[pattern, triple] = domains


def _required(group: outline.Part) -> Iterable[outline.Part]:
    """The parts directly in a group, and in the plain groups in it."""
    for part in group.inner:
        yield from _required(part) if isinstance(part, outline.Group) else [part]
