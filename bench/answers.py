"""Answers as sets of rows, whoever gave them.

A row holds the text of each term, in the order of the variables' names. Datatypes are left out,
since Konclude writes every string as an `rdf:PlainLiteral`.
"""

from collections.abc import Mapping

from pyoxigraph import QueryResultsFormat, QuerySolutions, parse_query_results

Row = tuple[str, ...]
Rows = frozenset[Row]


def read_rows(document: bytes, format: QueryResultsFormat = QueryResultsFormat.JSON) -> Rows:
    solutions = parse_query_results(document, format)
    if not isinstance(solutions, QuerySolutions):
        raise ValueError("a boolean where rows were expected")
    names = sorted(variable.value for variable in solutions.variables)
    return frozenset(tuple(getattr(each[name], "value", "") for name in names) for each in solutions)


def difference(found: Mapping[str, Rows], expected: Mapping[str, Rows]) -> str:
    """In words, for each query. Empty if they agree."""
    faults = []
    for name, wanted in expected.items():
        if name not in found:
            faults.append(f"{name}: no answer")
        elif found[name] != wanted:
            counts = (len(wanted - found[name]), "missing"), (len(found[name] - wanted), "extra")
            faults.append(f"{name}: " + ", ".join(f"{count:,} {word}" for count, word in counts if count))
    return "; ".join(faults)
