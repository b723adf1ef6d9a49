"""The rows between the two bounds of a search that could not close the gap, as a reason."""

from collections.abc import Iterator, Mapping
from itertools import islice

from omq_sparql.datalog.relations import Relation
from omq_sparql.logic.caveats import RowsInDoubt
from omq_sparql.logic.symbols import Symbols
from omq_sparql.rdf.vocabulary import RDF, Term
from omq_sparql.store.dictionary import ANYONE
from omq_sparql.store.facts import Facts

_SHOWN = 20


def rows_in_doubt(doubtful: Mapping[int, Relation], symbols: Symbols, facts: Facts) -> RowsInDoubt:
    """Those of a class or a property are triples, and those of a pattern are the values of its variables."""
    named = {goal: rows.rows[(rows.rows != ANYONE).all(axis=1)] for goal, rows in sorted(doubtful.items())}
    found = {goal: facts.merging.expand(rows) for goal, rows in named.items()}

    def spelled() -> Iterator[tuple[Term, ...]]:
        for goal, rows in found.items():
            for row in map(facts.terms.terms, rows[:_SHOWN].tolist()):
                if name := symbols.name(goal):
                    yield (row[0], name, row[1]) if row[1:] else (row[0], RDF.type, name)
                else:
                    yield tuple(row)

    total = sum(map(len, found.values()))
    return RowsInDoubt("the query", "in doubt", rows=tuple(islice(spelled(), _SHOWN)), total=total)
