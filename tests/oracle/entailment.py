"""Whether an axiom or a fact holds in every model over a small domain."""

from .chase import merge_names
from .search import Encoding
from .terms import substitute


def entails(case, statement, spare=3):
    """Where a counterexample needs more than `spare` unnamed elements, it is wrongly true."""
    merged, stand_in = merge_names(case)
    encoding = Encoding(merged, spare)
    for violation in encoding.violations(substitute(statement, stand_in)):
        encoding.add("violated", violation)
    encoding.rules.append(":- not violated.")
    return not encoding.grounded().solve().satisfiable
