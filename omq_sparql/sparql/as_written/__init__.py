"""Edits a query or an update for a store whose literals may be wrapped (`rdf/written.py`).

    in   ?x :n 1 ; :m ?v  FILTER(?v > 2)
    out  VALUES ?f { 1 <wrapped 01> }  ?x :n ?f ; :m ?v  FILTER(<the value of ?v> > 2)

`operands` unwraps a term wherever an expression needs its value. `matches` lets a pattern match each spelling
of a value, and `data_blocks` does so for VALUES. `editors` puts them together for a whole text.
"""
