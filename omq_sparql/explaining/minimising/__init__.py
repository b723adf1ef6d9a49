"""Finds a justification by expand and contract, with the reasoner as a black box.

    in        Student(ann), Dean(bob), Student ⊑ Person, Student ⊑ Busy, Dean ⊑ Person;  the goal Person(ann)
    expand    take statements near ann and Person, more each round, until the goal follows
    contract  drop statements for as long as it still follows
    out       Student(ann), Student ⊑ Person

Start at `expansion.expand_and_contract`. `parts` takes the knowledge base apart, `relevance` orders the
parts, a `trial` reasons over some of them, and `contraction` finds a minimal subset. A closure that has a
scope is among the axioms; `scope_lists` takes apart those that list individuals.
"""
