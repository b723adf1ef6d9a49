"""Edits of a query's text that add what the store would miss: `{ pattern } UNION { table }`."""

from collections.abc import Iterator, Mapping, Sequence

from pyoxigraph import Variable

from omq_sparql.answering.decomposition import Component, Decomposition, Subquery, exposed
from omq_sparql.answering.matching import Matcher
from omq_sparql.answering.owl_patterns import OwlReading
from omq_sparql.answering.translation import Unknown, components, unknowns
from omq_sparql.datalog.relations import Ids, Relation
from omq_sparql.sparql.syntax import BasicPattern, PathPattern, Span, TriplePattern


def replacements(
    readings: Mapping[BasicPattern, OwlReading],
    parts: Decomposition,
    unmatched: Mapping[Subquery, Ids],
    matcher: Matcher,
) -> Iterator[tuple[Span, str]]:
    additions = {}
    for pattern, reading in readings.items():
        added = additions[pattern] = _addition(
            pattern, reading, parts.components.get(pattern, ()), unmatched, matcher
        )
        steps: list[TriplePattern | PathPattern] = [*reading.triples, *pattern.paths]
        if added or (not pattern.opaque and any(map(matcher.rewrites, steps))):
            first, *rest = pattern.spans
            yield first, _replacement(pattern, reading, added, matcher)
            yield from ((span, " ") for span in rest)
    for union, subquery in parts.unions.items():
        if subquery in unmatched:
            rows = Relation.of(unmatched[subquery])
            for text in filter(None, map(additions.get, union.branches)):  # what one branch gives by itself
                rows -= Relation.of(matcher.distinct(text, subquery.head))
            if rows:
                yield (union.end, union.end), f" UNION {{ {matcher.table(rows.rows, subquery.head)} }}"


def _addition(
    pattern: BasicPattern,
    reading: OwlReading,
    parts: Sequence[Component],
    unmatched: Mapping[Subquery, Ids],
    matcher: Matcher,
) -> str | None:
    """A pattern that gives the exposed variables, once, each certain solution that has no match."""
    tables = {
        index: matcher.table(unmatched[each.subquery], each.subquery.head)
        for index, each in enumerate(parts)
        if each.subquery and each.subquery in unmatched
    }
    if not tables or len(parts) == 1:
        return tables.get(0)
    certain, head = [matcher.text(each.triples) for each in parts], exposed(pattern, reading)
    for index, table in tables.items():
        certain[index] = f"{{ {certain[index]} }} UNION {{ {table} }}"
    # A solution has no match if one of its components has none.
    ways = (" ".join((table, *certain[:index], *certain[index + 1 :])) for index, table in tables.items())
    text = " UNION ".join(f"{{ {way} }}" for way in ways)
    open_triples = [each for each in reading.triples if unknowns([each])]
    if head and len(components(open_triples, unknowns(reading.triples, reading.expressions))) > 1:
        # The product of unconnected parts is left to the store, which may need little of it.
        projection = " ".join(str(matcher.term(each)) for each in head)
        return f"{{ SELECT DISTINCT {projection} {{ {text} }} }}"
    rows = matcher.distinct(text, head)
    return matcher.table(rows, head) if len(rows) else None


def _replacement(pattern: BasicPattern, reading: OwlReading, added: str | None, matcher: Matcher) -> str:
    text = matcher.text(reading.triples)
    if added:
        text = f"{{ {text} }} UNION {{ {added} }}"
    text = f"{text} {matcher.paths(pattern.paths)}"
    ends = (end for path in pattern.paths for end in (path.subject, path.object) if isinstance(end, Unknown))
    every = dict.fromkeys([*unknowns(reading.triples, reading.expressions), *ends])
    named = [str(each) for each in every if isinstance(each, Variable)]
    if len(named) == len(every):
        return f"{{ {text} }} "
    # The variables that stand in for blank nodes must stay out of `SELECT *`.
    return f"{{ SELECT {' '.join(named)} {{ {text} }} }} " if named else f"{{ {matcher.times(text)} }} "
