"""What the searches on one version of the facts share, and which of its lemmas a program can use."""

from dataclasses import dataclass, field

from omq_sparql.datalog.instances import Memo
from omq_sparql.datalog.maintenance import Materialisation
from omq_sparql.logic.normal_form import Clause
from omq_sparql.logic.symbols import Symbols, Witnessed
from omq_sparql.optimisations import Optimisations
from omq_sparql.store.facts import Facts


@dataclass
class Workspace:
    facts: Facts
    optimisations: Optimisations
    lemmas: dict[Clause, None]  # these outlive the facts: they hold under the same axioms and closures
    known: Materialisation = field(default_factory=Materialisation)  # a lower bound to start from
    memo: Memo = field(default_factory=dict)
    places: bool = True  # whether witnesses may be placed


def fits(lemma: Clause, known: set[int], symbols: Symbols) -> bool:
    """Whether it speaks of the `known` concepts alone."""
    for concept in lemma.head - known:
        wanted = symbols[concept]
        if not (isinstance(wanted, Witnessed) and wanted.closed | wanted.need | wanted.shun <= known):
            return False
    return lemma.body <= known
