"""A parsed program to its strong answer sets.

    in      { flies(:tweety) }.  winged(X) :- &ask[:Flier += flies]{ X a :Winged }.   with Flier ⊑ Winged
    bounds  the atom has no answer for sure, and may have tweety, so that one is guessed
    check   a candidate with winged(:tweety) but not flies(:tweety) fails, as does the reverse
    out     {}  and  {flies(:tweety), winged(:tweety)}

Start at `answer_sets.solve`, which has these steps:

1. `strata` bounds the answers of each query atom, in the order of the `dependency_graph`.
2. `grounding` makes facts of the lower bounds, and free atoms of the rest. Its `comparisons` go by value.
   Both steps are repeated while the rules `supply` a negated atom with terms that the data lacks.
3. clingo searches. `checking` holds its `guesses` against the ontology, and `loops` refuses an atom that
   supports itself.

`time_limit` runs all this in a process that can be ended.
"""
