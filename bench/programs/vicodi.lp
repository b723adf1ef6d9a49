% Fact pushing.
#prefix vicodi: <http://vicodi.org/ontology#>.

c(vicodi:Economics).
c(vicodi:Social).
v(X) :- &ask{ X vicodi:hasCategory Y }, c(Y).
