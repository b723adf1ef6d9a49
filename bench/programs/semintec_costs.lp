% Query pushing over an inverse-functional property.
#prefix bank: <http://www.owl-ontologies.com/unnamed.owl#>.

l(X, Y) :- &ask{ X bank:hasLoan Y }, &ask{ Y a bank:Finished }.
