"""Why there is no model: a minimal set of statements that clash, and repairs.

>>> from omq_sparql import Reasoner
>>> data = '''PREFIX : <urn:x:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
...     :logic a :Course . :proofs a :Seminar . :Seminar rdfs:subClassOf :Course .'''
>>> clash = Reasoner(data=data, closed=[":Course"]).explain()
>>> [each.text for each in clash.statements]
[':proofs a :Seminar', ':Seminar SubClassOf :Course', ':Course is closed to :logic']
>>> clash.suggestions[0]
'add the fact :proofs a :Course'

`diagnosis` finds the individuals of a violated constraint, and has the statements around them minimised.
`repairs` proposes changes that end that clash, and tries each on the whole knowledge base. All that waits
until the error is read, and works on a `snapshot`. Large `shortages` are told by their numbers instead.
`names_apart` checks whether the clash would go without unique names, and `without_facts` whether any
fact is to blame.
"""
