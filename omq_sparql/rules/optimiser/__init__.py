"""Rewrites a program so that the store does more of the work. The shown answer sets stay the same.

>>> from omq_sparql import Reasoner
>>> from omq_sparql.rules import rewritten
>>> answerer = Reasoner(data="@prefix : <urn:x:> . :cain :parent :adam . :abel a :Child .")._answerer
>>> program = "child(X) :- &ask{ X a :Child }. p(X) :- child(X), &ask{ X :parent Y }, Y = :adam."
>>> print(rewritten(answerer, program, show=["p"]), end="")
#prefix : <urn:x:>.
p(X) :- &ask{ X a :Child . X :parent :adam }.

`unfolding` comes first. The `rule_optimiser` then eliminates variables, and moves joins, inequalities and
facts into query atoms by `pushing`; a join, only if the `costs` say that it pays.
"""

from dataclasses import replace

from omq_sparql.rules.external.dl_reasoner import DLReasoner
from omq_sparql.rules.language.constants import SymbolMap
from omq_sparql.rules.language.cq_program import CQProgram
from omq_sparql.rules.optimiser.rule_optimiser import RuleOptimiser
from omq_sparql.rules.optimiser.unfolding import unfold


def optimise(program: CQProgram, reasoner: DLReasoner, symbols: SymbolMap) -> CQProgram:
    program = unfold(program)
    optimiser = RuleOptimiser(program, reasoner, symbols)
    statements = tuple(map(optimiser.rewrite, program.statements))
    return replace(program, statements=statements, queries=tuple(optimiser.queries))
