"""A query and the axioms to a plain query that the upstream store can run on its asserted triples.

    axioms  :Student rdfs:subClassOf :Person .  :teaches rdfs:domain :Person .
    in      ASK { ?x a :Person }
    out     ASK { { ?x a :Person } UNION { ?x a :Student } UNION { ?x :teaches ?v } }

`taming` takes out the existentials that it can, and `definitions` reads the rest as rules. The `unfolder`
puts those in the place of an atom, with `role_paths` for recursion and `value_tests` for data ranges. That
gives `formulas`, which `formula_text` writes. `violation_queries` does so for the constraints.

For a query, start at `query_edits`. It cuts each basic pattern into `pieces`, `certain_patterns` unfolds
those, and `pattern_edits` puts them together, with a DISTINCT where `repeats` count. Nothing here
speaks to a store.
"""
