"""A SPARQL query to the plain query whose results are its certain answers.

    in   SELECT ?s { ?s a :Student ; :attends [] }     with  :BScStud ⊑ :Student ⊑ ∃:attends,  :ann a :BScStud
    out  SELECT ?s { { ?s a :Student ; :attends [] } UNION { a table of the one row :ann } }
         to be run on the asserted triples and an overlay, which holds  :ann a :Student

Start at `pipeline.rewrite_query`, which calls one module for each step: `owl_patterns`, `demand` and
`inference`, `lookups`, `decomposition` and `unmatched`, `replacements`. `answerer` owns the store and keeps
plans, and `evaluation` runs them; a `view` is one default graph with its overlay. `planning` calls the
pipeline for each graph that a query reasons in.
"""
