"""The OWL 2 datatype map: what literals denote, and which values a data range holds.

>>> from pyoxigraph import Literal
>>> from omq_sparql.owl.model import Datatype
>>> from omq_sparql.rdf.vocabulary import XSD
>>> contains(Datatype(XSD.byte), Literal("1.0", datatype=XSD.decimal))
True
>>> solve(inside=[Datatype(XSD.byte)], outside=[Datatype(XSD.negativeInteger)]).size
128

`literals` gives the `values`, with `numerals` and `times`. `membership` tests one against a range and its
`facets`. The `solver` counts and lists the values of a combination of ranges, from the cells that `intervals`
and `words` cut; patterns go through `regex` and `automata`. `places` orders values roughly, so that many
literals can be compared and tested at once.
"""

from omq_sparql.owl.datatypes.literals import is_datatype, value_of
from omq_sparql.owl.datatypes.membership import contains, membership_test
from omq_sparql.owl.datatypes.places import cuts, place_of, read_place
from omq_sparql.owl.datatypes.solver import Solutions, solve
from omq_sparql.owl.datatypes.values import Unknown, Value

__all__ = [
    "Solutions",
    "Unknown",
    "Value",
    "contains",
    "cuts",
    "is_datatype",
    "membership_test",
    "place_of",
    "read_place",
    "solve",
    "value_of",
]
