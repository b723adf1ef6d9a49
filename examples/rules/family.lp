% Z is a variable of the rule, so the parent needs a name.
hates_sibling(X) :- &ask{ X :parent Z }, &ask{ Y :parent Z }, &ask{ X :hates Y }.

% ?z belongs to the query, so it is enough that there is some parent.
bad_child(X) :- &ask{ X :parent ?z . Y :parent ?z . X :hates Y }.
