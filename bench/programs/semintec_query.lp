% Query pushing.
#prefix bank: <http://www.owl-ontologies.com/unnamed.owl#>.

s2(X, Y, Z) :-
    &ask{ X a bank:Man }, &ask{ Y bank:isCreditCardOf X }, &ask{ Y a bank:Gold },
    &ask{ X bank:livesIn Z }, &ask{ Z a bank:Region }.
