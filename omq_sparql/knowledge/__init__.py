"""One version of the axioms, closures and facts: whether it has a model, and what is certain in it.

    in   Cat ⊑ Animal, `hasOwner` is functional; Cat(tom), hasOwner(tom, ann), hasOwner(tom, anna)
    out  ann and anna are one thing; the members of Animal are {tom}; Animal is above Cat

`base` is the door to the engines. Opening it merges names (`equality`), fixes the closures and checks for a
model; asking it picks the module and keeps the result. `terminology` is the part that outlives a change
to the facts. `hierarchy` and `subsumption` answer questions about classes and properties.
"""
