"""Query text to basic graph patterns, each with its place in the text.

>>> from omq_sparql.sparql.parser import parse_query
>>> (pattern,) = parse_query("SELECT ?x { ?x <urn:attends> ?y }").patterns
>>> pattern.spans, [str(each) for each in pattern.exposed]  # ?y is existential
(((12, 31),), ['?x'])

pyoxigraph has no syntax tree, so this reads just enough. A query is never printed from a tree: `splice` edits
its text by position.

`parser` gives the patterns (`syntax`), and `outliner` the whole tree of a query (`outline`). `update` finds
what an update can change, and `operations` splits one. All four extend one chain of readers: `lexer`,
`terms`, `paths`, `triples`, `expressions`, `groups`.
"""
