"""The user's own triples for the facts that aliases of built-in properties state."""

import numpy as np

from omq_sparql.datalog.relations import Ids, pack
from omq_sparql.explaining.minimising.parts import Whole
from omq_sparql.owl.vocabulary_aliases import Links


def as_stated(whole: Whole, facts: Ids) -> tuple[Ids, Links]:
    """Also the links that make those aliases. Facts that are set aside are looked up too."""
    stated, used, term = facts.copy(), list[Links](), whole.terms.id
    for built_in, aliases in whole.ontology.aliases.below.items():
        for alias, links in aliases.items():
            places = np.flatnonzero(stated[:, 1] == term(built_in))
            ends = stated[places][:, [2, 0] if alias.inverse else [0, 2]]
            if len(places) and (found := whole.export.whole.triples(alias.iri).holds(pack(ends))).any():
                stated[places[found]] = np.insert(ends[found], 1, term(alias.iri), axis=1)
                used.append(links)
    return stated, tuple(link for links in used for link in links)
