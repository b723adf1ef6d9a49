"""Why a row is not an answer: a countermodel, and the closures that would rule out all of them.

    in            ?x attends ?y, with ?x = ann and ?y = logic;
                  Student(ann), Course(logic), Student ⊑ ∃attends.Course
    countermodel  ann attends a Course that has no name, and does not attend logic
    out           that countermodel, and "close Course"

Start at `absence`. `obstacles` looks for a part of the query that discards the row. If there is none, the
`alternatives` are the ways in which the query could give it. `countermodels` asks the lazy engine for a model
in which all fail, `interpretation` reads it as things and edges, and `narration` tells the part near the row.
`missing_closures` tries each closure that might help, and `set_aside_facts` the facts that clash.
"""
