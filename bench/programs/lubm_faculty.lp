% Query pushing, inequality pushing and variable elimination.
#prefix ub: <http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#>.

f(X, Y) :-
    &ask{ X a ub:Faculty }, &ask{ Y a ub:Faculty }, D1 = D2, U1 != U2,
    &ask{ X ub:doctoralDegreeFrom U1 }, &ask{ X ub:worksFor D1 },
    &ask{ Y ub:doctoralDegreeFrom U2 }, &ask{ Y ub:worksFor D2 }.
