% A region may be visited if it has white and red wine, and lies in no larger one.
visit(L) ; -visit(L) :-
    &ask{ W a :WhiteWine }, &ask{ W :locatedIn L },
    &ask{ R a :RedWine }, &ask{ R :locatedIn L },
    not &ask{ L :locatedIn ?larger }.

% Exactly one is.
:- visit(X), visit(Y), X != Y.
some_visit :- visit(X).
:- not some_visit.

% Its delicate wines.
delicate_region(W) :- visit(L), delicate(W), &ask{ W :locatedIn L }.
delicate(W) :- &ask{ W :hasFlavor :delicate }.

#show visit/1.
#show delicate_region/1.
