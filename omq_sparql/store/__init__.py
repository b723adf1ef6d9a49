"""Between the pyoxigraph store and the engines: asserted triples out as integers, inferred ones back in.

>>> from pyoxigraph import DefaultGraph, NamedNode, RdfFormat, Store
>>> from omq_sparql.store.dictionary import Terms
>>> from omq_sparql.store.export import Export
>>> store = Store()
>>> store.load("<urn:ann> <urn:attends> <urn:logic> .", RdfFormat.TURTLE)
>>> Export(store, [DefaultGraph()], Terms()).triples(NamedNode("urn:attends")).rows.tolist()
[[1, 2]]

Here 1 is Ann and 2 is Logic.

`export` reads one predicate at a time through the `dictionary`. `facts` is what an engine sees of that, up to
the `merging` of names and equal values. The `literal_index` finds those values, and `data_ranges` tests them.
`overlay` holds what was inferred, in hidden graphs.
"""
