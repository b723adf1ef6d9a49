"""The lazy engine: the type game of Ahmetaj, Ortiz and Šimkus, played only for the types that occur.

    in     Student ⊑ ∃attends.Course,  ∃attends.Course ⊑ Busy;  Student(ann);  the goal Busy
    core   ann is a Student and not Busy
    game   the course that ann attends would make her Busy, which gives the lemma Student ⊑ Busy
    out    Busy(ann)

Start at `search.Search._find`, whose loop has these steps:

1. `rewriting` gives a core: a model of the `core_program`, which speaks of named individuals only.
2. The `game` meets the `challenges` of each type, as the `responder` finds unnamed `types` or named
   individuals, and fits them within "at most n" as `stars`. Where it cannot, it gives a lemma, which joins
   the rewriting.
3. The `model_check` looks at what a won game did not. It asks for more `detail`, such as `excursions` of
   chains; or it has a doubt, for which `deepening` gives some witnesses a `placement` in the core.

`equality_rules` let placed witnesses, and names that are not unique, be one thing with other terms.
`engine` is what the rest of the package calls. On large data it settles rows by `propagation` and `flows`,
and refutes `candidates` by `guessing`, before it searches.
"""
