"""The answer to a query, and the formats that it can be written in.

>>> from pyoxigraph import Store
>>> from omq_sparql.results.result import Result
>>> result = Result(Store().query("SELECT ?x { VALUES ?x { <urn:x:ann> } }"), "SELECT", (), {})
>>> list(result), result.status
([(<NamedNode value=urn:x:ann>,)], 'exact')
>>> result.serialize("tsv")
b'?x\\n<urn:x:ann>\\n'

`result` holds the rows. `formats` is the one table of output formats. Their writers are in `csv_text`,
`turtle_text` and `xml_text`, which mostly make `corrections` to pyoxigraph's, and `plain_text` for terminals.
"""
