"""Triples to OWL axioms and closures.

>>> from pyoxigraph import RdfFormat, Store
>>> from omq_sparql.owl.reader import read_ontology
>>> from omq_sparql.owl.rendering import Names, render
>>> store, names = Store(), Names({"": "urn:x:"})
>>> store.load("<urn:x:Cat> <http://www.w3.org/2002/07/owl#disjointWith> <urn:x:Dog> .", RdfFormat.TURTLE)
>>> [render(axiom, names) for axiom in read_ontology(store, names, 100, {}).axioms]
[':Cat DisjointWith :Dog']

`reader` finds the axioms of `model`, with `constructs` for what is nested in them. What it cannot use is kept
in the `ontology` as skipped, which bears on the status. `datatypes` decides questions about literals.
"""
