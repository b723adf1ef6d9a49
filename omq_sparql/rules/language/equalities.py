"""How each `A = B` of a query atom is asked: as a join where that will do, and otherwise by value."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pyoxigraph import Literal, NamedNode

from omq_sparql.rdf.vocabulary import RDF, XSD
from omq_sparql.rules.language.query_atoms import (
    Comparison,
    DLQuery,
    Local,
    Operand,
    Slot,
    Token,
    operands,
    sparql_text,
    substitute,
)
from omq_sparql.sparql.syntax import PathPattern

Datatypes = set[NamedNode | None]  # None: any
_SPELLED_ONE_WAY = {XSD.string, RDF.langString, XSD.boolean, XSD.anyURI}


def settle_equalities(query: DLQuery, datatypes_of: Callable[[DLQuery, NamedNode], Datatypes]) -> DLQuery:
    """`datatypes_of` tells those of the values that a property has for the query."""

    def datatypes(operand: Operand) -> Datatypes:
        if isinstance(operand, Literal | NamedNode):
            return {operand.datatype} if isinstance(operand, Literal) else set()
        found: Datatypes = {None} if operand in _assigned(query.pattern) else set()
        for triple in query.triples:
            if str(triple.object) == sparql_text(operand):
                names = triple.properties if isinstance(triple, PathPattern) else [triple.predicate]
                if names is None:
                    return {None}
                for name in names:
                    found |= datatypes_of(query, name) if isinstance(name, NamedNode) else {None}
        return found

    tokens = list(query.pattern)
    for index, token in enumerate(query.pattern):
        # A blank node cannot stand in a FILTER.
        if isinstance(token, Comparison) and token.equal and "_:" not in _sigils(token):
            if next(_unmatched(query.pattern, index), None):
                continue  # the equality is what gives that side its value
            left, right = (datatypes(each) - _SPELLED_ONE_WAY for each in (token.left, token.right))
            if left and right and left | right != {XSD.integer}:
                tokens[index] = replace(token, by_value=True)
    pattern = merge_locals(tokens)
    return query if pattern == query.pattern else replace(query, pattern=pattern)


def _sigils(comparison: Comparison) -> list[str]:
    return [each.name[:2] for each in (comparison.left, comparison.right) if isinstance(each, Local)]


def _assigned(tokens: Sequence[Token]) -> Iterator[Token]:
    """The tokens after AS, and those between VALUES and its table."""
    is_column = False
    for index, token in enumerate(tokens):
        word = token.upper() if isinstance(token, str) else None
        is_column = word == "VALUES" or (is_column and word != "{")
        if is_column or word == "AS":
            yield tokens[index + 1]


def _unmatched(tokens: Sequence[Token], index: int) -> Iterator[Operand]:
    """The variables of a comparison that only comparisons mention within its braces."""
    start, end = _group(tokens, index)
    return (
        each
        for each in operands([tokens[index]])
        if isinstance(each, Slot | Local) and each not in tokens[start:end]
    )


def out_of_scope(tokens: Sequence[Token]) -> Operand | None:
    """A variable that a comparison tests in inner braces, where SPARQL gives it no value."""
    for index, token in enumerate(tokens):
        if isinstance(token, Comparison) and (not token.equal or isinstance(token.right, Literal)):
            start, end = _group(tokens, index)
            if (
                "{" in tokens[start : start + 1]
                and end < len(tokens)
                and str(tokens[start - 1]).upper() != "OPTIONAL"
            ):
                joins = [each for each in tokens[start:end] if isinstance(each, Comparison) and each.equal]
                joined = operands(each for each in joins if not isinstance(each.right, Literal))
                if found := next((each for each in _unmatched(tokens, index) if each not in joined), None):
                    return found
    return None


def merge_locals(written: Sequence[Token]) -> tuple[Token, ...]:
    """Replace `?z` for `?z = T`, as a variable that is compared could only be a name."""
    tokens = list(written)
    index = 0
    while index < len(tokens):
        match token := tokens[index]:
            case Comparison(Local() as local, other, True, False) if not token.is_class:
                start, end = _group(tokens, index)
                if local not in operands(tokens[:start] + tokens[end:]):
                    after = index + 1 + (tokens[index + 1 : index + 2] == ["."])
                    tokens[start:end] = substitute(tokens[start:index] + tokens[after:end], {local: other})
                    continue
        index += 1
    return tuple(tokens)


def _group(tokens: Sequence[Token], index: int) -> tuple[int, int]:
    """The span of the innermost braces around a token."""
    starts = []
    for place, token in enumerate(tokens):
        if token == "{":
            starts.append(place)
        elif token == "}" and (start := starts.pop()) < index < place:
            return start, place
    return 0, len(tokens)
