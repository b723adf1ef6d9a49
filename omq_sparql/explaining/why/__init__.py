"""Why a row is an answer: a justification, which is a minimal set of statements that entail it.

    in        ?x a Person, with ?x = ann;  Student(ann), Student(bob), Student ⊑ Person, Dean ⊑ Person
    evidence  the claim Person(ann)
    out       Student(ann), Student ⊑ Person

`evidence` follows the row through the query to its claims, with `path_triples` for property paths.
`justification` has the statements for those claims minimised, and words them.
"""
