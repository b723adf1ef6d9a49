"""The ontology as the rules' external source: a query and the assertions of its input to certain answers.

    data    Flier ⊑ Winged
    in      &ask[:Flier += flies]{ X a :Winged },  with the assertion Flier(tweety)
    out     {(tweety,)};  or `Everything`, had the assertion contradicted the data

The `dl_reasoner` asks each query and keeps its answers. One with assertions goes to the `sandbox`.
"""
