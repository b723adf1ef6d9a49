"""Description logic, with no data in sight: the normal form of axioms, and what can be read off it.

>>> from pyoxigraph import NamedNode
>>> from omq_sparql.logic.theory import Theory
>>> from omq_sparql.owl import model as owl
>>> student, course, hard = (owl.Class(NamedNode(f"urn:{name}")) for name in ("Student", "Course", "Hard"))
>>> attends = owl.Property(NamedNode("urn:attends"))
>>> theory = Theory([owl.SubClassOf(student, owl.Some(attends, owl.And((course, hard))))])
>>> [type(statement).__name__ for statement in theory.statements[1:]]
['Clause', 'Clause', 'Exists']

These are X ⊑ Course, X ⊑ Hard and Student ⊑ ∃attends.X, for a new class X. The statement
before them is that owl:Nothing has no members.

`theory` turns axioms into the statements of `normal_form`, over integer `symbols`. `modules` picks those that
a query needs, and `completion` restates transitivity and chains one edge at a time. A `conjunctive` query is
rolled up into classes, and `splitting` turns what is left of it into rules.
"""
