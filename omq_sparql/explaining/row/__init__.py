"""The row that is asked about: where it comes from in the query, and what it claims.

>>> from omq_sparql.explaining.row.given import read_row, row_text
>>> from omq_sparql.explaining.row.inquiry import Inquiry
>>> from omq_sparql.options import Settings
>>> from omq_sparql.sources import Sources, load
>>> answerer = load(Sources(data="PREFIX : <urn:x:> :ann :age 19 . :bob :age 23 ."), Settings())
>>> inquiry = Inquiry(answerer, answerer.question("SELECT * { ?x :age ?age }"))
>>> inquiry.plan()
>>> row_text(inquiry, inquiry.row(inquiry.top, read_row(inquiry, {"x": ":ann"})))
'?x = :ann, ?age = 19'

`given` reads the user's values. An `inquiry` runs pieces of the query, which `conjuncts` picks from its
outline. `claims` says what a match asserts, in a form that any part of the knowledge base can be asked.
"""
