"""The violations of one version of the data, in the form in which the next version is compared with them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from omq_sparql.answering.answerer import Answerer
from omq_sparql.auditing import Merge, Violation, Violations
from omq_sparql.owl.model import ClosedOn, OneOf
from omq_sparql.owl.rendering import render
from omq_sparql.rdf.vocabulary import Term


@dataclass(frozen=True)
class Baseline:
    """Without arguments, that of consistent data."""

    keys: frozenset[Hashable] = frozenset()
    # From each merged name to the first of its group, so that a violation stays old when names come apart.
    firsts: Mapping[Term | None, Term] = field(default_factory=dict)

    @classmethod
    def of(cls, found: Violations, merges: Iterable[Merge], answerer: Answerer) -> Baseline:
        named = cls(firsts={name: each.names[0] for each in merges for name in each.names})
        return replace(named, keys=frozenset(named.by_key(found, answerer)))

    def by_key(self, found: Violations, answerer: Answerer) -> dict[Hashable, Violation]:
        """The violations of the answerer's present data, by the keys that they have in this version."""
        # The text of such a scope lists its individuals, and so changes with each `omq:complete`.
        scopes = {
            render(each, answerer.names): repr(each.closed)
            for each in answerer.terminology.ontology.axioms
            if isinstance(each, ClosedOn) and isinstance(each.scope, OneOf)
        }
        places = found.keys.difference(each.key for each in found)
        contests = Counter[str]()
        keyed: dict[Hashable, Violation] = {}
        for each in found:
            if each.key in found.keys:
                focus, value = (self.firsts.get(term, term) for term in (each.focus, each.value))
                axiom = scopes.get(each.axiom, each.axiom)
                keyed[replace(each, axiom=axiom, focus=focus, value=value).key] = each
            else:  # a contest, which has the key (axiom, number) for each place that is lacking
                contests[each.axiom] += 1
                own = (place for place in places if isinstance(place, tuple) and place[0] == each.axiom)
                keyed.update({(place, contests[each.axiom]): each for place in own})
        return keyed
