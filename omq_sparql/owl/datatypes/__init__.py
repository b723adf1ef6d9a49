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
and `words` cut; patterns go through `regex` and `automata`.
"""

from omq_sparql.owl.datatypes.literals import is_datatype, value_of
from omq_sparql.owl.datatypes.membership import contains
from omq_sparql.owl.datatypes.solver import Solutions, solve
from omq_sparql.owl.datatypes.values import Unknown

__all__ = ["Solutions", "Unknown", "contains", "is_datatype", "solve", "value_of"]
