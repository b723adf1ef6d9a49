"""Datalog over integers: rules, relations, joins, fixpoints and clingo. It knows nothing of OWL.

>>> import numpy as np
>>> from omq_sparql.datalog.database import Database
>>> from omq_sparql.datalog.fixpoint import Fixpoint
>>> from omq_sparql.datalog.program import Atom, Rule
>>> from omq_sparql.datalog.relations import Relation
>>> PARENT, GRANDPARENT = 0, 1
>>> given = {PARENT: Relation.of(np.array([[7, 8], [8, 9]])), GRANDPARENT: Relation.empty(2)}
>>> facts = Database(given.__getitem__, constant=int)
>>> body = Atom(PARENT, ("X", "Y")), Atom(PARENT, ("Y", "Z"))
>>> Fixpoint(facts).add([Rule((Atom(GRANDPARENT, ("X", "Z")),), body, origin=None)])
>>> facts.relation(GRANDPARENT).rows.tolist()
[[7, 9]]

Definite rules run in bulk (`fixpoint`, on `database` and `relations`). For a program with disjunctions that
is the lower of two `bounds`, which `contraposition` tightens and `maintenance` keeps through updates. The
`ground` `instances` between the bounds, reduced by `symmetry`, are the `residual` program, which clingo
solves in its `components`. `cautious` hands a whole program to clingo instead.
"""
