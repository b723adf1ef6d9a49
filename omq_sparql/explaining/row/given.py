"""The row that the user asks about."""

from collections.abc import Mapping

from pyoxigraph import BlankNode, Triple, Variable

from omq_sparql.errors import InputError, OMQError
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.wording import listing
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.sparql.lexer import quote
from omq_sparql.sparql.terms import Source, TermReader

_EXAMPLES = 'such as :name, <http://example.org/name>, "text" or 42'


def read_row(inquiry: Inquiry, row: Mapping[str, str | Term | None]) -> Solution:
    known = {each.value: each for each in inquiry.top.variables}
    found: Solution = {}
    for key, value in row.items():
        name = key[1:] if isinstance(key, str) and key.startswith(("?", "$")) else key
        if name not in known:
            choices = listing([f"?{each}" for each in known]) or "no variable"
            raise InputError(f"the row has a value for {quote(str(key))}, but the query gives {choices}")
        if isinstance(value, str):
            found[known[name]] = _term(inquiry, known[name], value)
        elif isinstance(value, Term | Triple):
            found[known[name]] = value
        elif value is not None:
            raise InputError(f"the value of ?{name} must be a pyoxigraph term, or text {_EXAMPLES}")
    return found


def _term(inquiry: Inquiry, variable: Variable, text: str) -> Term:
    try:
        text.encode()
        reader = TermReader(Source(text, inquiry.question.base, inquiry.prefixes, 1))
        if reader.at("_:"):
            return BlankNode(text.strip()[2:])
        term = reader.iri() or reader.literal()
    except (OMQError, ValueError) as error:
        raise InputError(f"the value of {variable} cannot be read: {error}") from None
    if term is None or not reader.at_end():
        raise InputError(
            f"the value {quote(text)} of {variable} is not a term with a known prefix, {_EXAMPLES}"
        )
    return term


def row_text(inquiry: Inquiry, row: Solution) -> str:
    return ", ".join(
        f"{each} = {inquiry.names.term(row[each])}" for each in inquiry.top.variables if each in row
    )
