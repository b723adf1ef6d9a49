"""Every violation of a knowledge base that has no model, and the names that its axioms merge.

>>> from omq_sparql import Reasoner
>>> reasoner = Reasoner(data='''
...     PREFIX : <urn:x:> PREFIX owl: <http://www.w3.org/2002/07/owl#>
...     :ann a :Person , :Company . :Person owl:disjointWith :Company .''')
>>> print(reasoner.check().violations[0].message)
:ann is both a :Company and a :Person, which nothing may be

`sure_facts` are what holds before any case is tried. The `breaches` are the constraints that fail in them,
and `sentences` says so in words. `remainder` has the clashes that need cases, and `fusions` says why names
are merged. `audit` makes `findings` of all these, which `shacl` writes as a validation report. The `grounds`
of a violation are the triples that `derivations` leads back to, and `citing` says where each came from.
"""

from omq_sparql.auditing.audit import Audit, violations
from omq_sparql.auditing.findings import Fact, Merge, Violation, Violations

__all__ = ["Audit", "Fact", "Merge", "Violation", "Violations", "violations"]
