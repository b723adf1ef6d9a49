"""The polynomial rewriting of Ahmetaj, Ortiz and Šimkus (section 6).

Its stable models are the cores that extend to a model: `cores` guesses and checks one, and
`marking` rules out those with a type from which the spoiler wins. `layout` says what both are about.
"""

from omq_sparql.rewriting.datalog import Program
from omq_sparql.rewriting.polynomial.cores import Cores
from omq_sparql.rewriting.polynomial.grounding import refuse_if_large
from omq_sparql.rewriting.polynomial.layout import Layout, layout_of
from omq_sparql.rewriting.polynomial.marking import Marking

__all__ = ["layout_of", "program_of", "refuse_if_large"]


def program_of(layout: Layout) -> Program:
    cores = Cores(layout)
    rules = dict.fromkeys([*cores.rules(), *Marking(layout, cores).rules(), *cores.query()])
    return Program(tuple(rules), disjunctive=layout.positive)
