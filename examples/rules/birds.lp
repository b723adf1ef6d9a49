% A bird flies unless the ontology rules it out, given the others that fly.
flies(X) :- &ask{ X a :Bird }, not -&ask[:Flier += flies]{ X a :Flier }.

% What follows if they do.
winged(X) :- &ask[:Flier += flies]{ X a :Winged }.
