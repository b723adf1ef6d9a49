"""The lazy engine: the type game of Ahmetaj, Ortiz and Šimkus, played only for the types that occur.

    in     Student ⊑ ∃attends.Course,  ∃attends.Course ⊑ Busy;  Student(ann);  the goal Busy
    core   ann is a Student and not Busy
    game   the course that ann attends would make her Busy, which gives the lemma Student ⊑ Busy
    out    Busy(ann)

Start at `search.Search.find_model`, whose loop has these steps:

1. `rewriting` gives a core: a model of the `core_program`, which speaks of named individuals only.
2. The `game` meets the `challenges` of each type with unnamed `types` or named individuals. Where it cannot,
   it gives a lemma, which joins the rewriting.
3. The `model_check` looks at what a won game did not, and makes an edge explicit or gives a caveat.

`counting`, `neighbour_counts` and `witness_merging` add "at most n".
`engine` is what the rest of the package calls. On large data it settles rows by `propagation` and `flows`,
and refutes `candidates` by `guessing`, before it searches.
"""
