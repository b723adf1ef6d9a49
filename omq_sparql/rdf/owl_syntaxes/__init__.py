"""The syntaxes of OWL that are not RDF, to triples.

>>> from pyoxigraph import Store
>>> from omq_sparql.limits import Limits
>>> from omq_sparql.rdf.loading import load_bytes
>>> text = b"Prefix(:=<urn:x:>) Ontology(SubClassOf(:A :B))"
>>> _ = load_bytes(store := Store(), text, Limits(), name="a.ofn", base=None)
>>> print(*(quad for quad in store if quad.subject.value == "urn:x:A"))
<urn:x:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:x:B>

`owlxml` and `functional` read a document into `elements`, and `mapping` turns those into triples.
`manchester` has the script `horned` convert its text to functional syntax first.
"""
