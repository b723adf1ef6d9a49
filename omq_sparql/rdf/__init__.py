"""Files in any syntax of RDF or OWL to quads.

>>> from pyoxigraph import Store
>>> from omq_sparql.limits import Limits
>>> from omq_sparql.rdf.loading import load_bytes
>>> store = Store()
>>> load_bytes(store, b"@prefix : <urn:x:> . :ann :attends :logic .", Limits(), name="data", base=None)
{'': 'urn:x:'}
>>> print(*store)
<urn:x:ann> <urn:x:attends> <urn:x:logic>

`loading` runs the steps: `decoding` the bytes, telling the `syntaxes` apart, and parsing. `imports` follows
`owl:imports`, and `download` fetches a document for LOAD.

`read_ahead` shares the loading of several files between two cores.
"""
