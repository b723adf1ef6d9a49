"""One declaration for each prefix, and one base. SPARQL allows more, but RDF4J and Blazegraph do not.

>>> declared_once("BASE <urn:a> PREFIX p: <urn:b> BASE <http://c/> PREFIX p: <d> ASK {}")
'BASE <http://c/> PREFIX p: <http://c/d> ASK {}'
"""

import re

from omq_sparql.errors import QueryError
from omq_sparql.sparql.terms import Source, TermReader

_KEYWORD = re.compile("PREFIX|BASE", re.IGNORECASE)


def declared_once(text: str) -> str:
    """The query or update, with a new prologue if its own may repeat itself."""
    reader = TermReader(Source(text, None, {}, max_depth=1))
    try:
        reader.prologue()
    except QueryError:
        return text  # the store may have a base of its own, or else will say what is wrong
    declarations = [f"BASE <{reader.base}> "] if reader.base else []
    declarations += (f"PREFIX {prefix}: <{iri}> " for prefix, iri in reader.prefixes.items())
    if len(_KEYWORD.findall(text, 0, reader.position)) <= len(declarations):
        return text
    return "".join(declarations) + text[reader.position :]
