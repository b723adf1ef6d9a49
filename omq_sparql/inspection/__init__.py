"""What the reasoner makes of a knowledge base or a query, for people to read.

    in   the course example                out  consistent; :Course is closed; three axioms are used exactly
    in   SELECT ?s { ?s a :Student }       out  student(X) :- bScStud(X).  % :BScStud SubClassOf :Student

`report`, with likely `mistakes`, is `omq-sparql check`.
`unknown_names` says why a result may be empty, with the `nearest` name in the `lexicon`.
`listing` and `update_script` are `omq-sparql rewrite`.
"""
