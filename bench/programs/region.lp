% Query pushing and unfolding.
#prefix vin: <http://www.w3.org/2002/03owlt/miscellaneous/consistent001#>.

visit(L) ; -visit(L) :-
    &ask{ W a vin:WhiteWine }, &ask{ R a vin:RedWine },
    &ask{ W vin:locatedIn L }, &ask{ R vin:locatedIn L },
    not &ask{ L vin:locatedIn ?larger }.
:- visit(X), visit(Y), X != Y.
some_visit :- visit(X).
:- not some_visit.
delicate_region(W) :- visit(L), delicate(W), &ask{ W vin:locatedIn L }.
delicate(W) :- &ask{ W vin:hasFlavor vin:Delicate }.

#show visit/1.
#show delicate_region/1.
