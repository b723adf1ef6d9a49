"""Answer-set rules whose bodies query the ontology: the cq-programs of Eiter et al.

>>> from omq_sparql import Reasoner
>>> birds = Reasoner(data="@prefix : <urn:x:> . :tweety a :Bird . :pingu a :Bird, :Penguin .")
>>> result = birds.rules("flies(X) :- &ask{ X a :Bird }, not &ask{ X a :Penguin }.")
>>> print(result.serialize().decode(), end="")
Answer set 1:
  flies(:tweety)

`run` has the steps: `language` parses the program, the `optimiser` rewrites it, `evaluation` finds its answer
sets, and `answers` holds them. They reach the ontology only through `external`.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import InputError, LimitError
from omq_sparql.rules.answers import Atom, RulesResult, read_sets
from omq_sparql.rules.evaluation.answer_sets import solve
from omq_sparql.rules.evaluation.grounding import Grounder
from omq_sparql.rules.evaluation.time_limit import within
from omq_sparql.rules.external.dl_reasoner import DLReasoner, datatypes_of
from omq_sparql.rules.external.sandbox import with_canonical_literals
from omq_sparql.rules.language.constants import SymbolMap
from omq_sparql.rules.language.cq_program import parse_program
from omq_sparql.rules.language.equalities import settle_equalities
from omq_sparql.rules.language.unparsing import program_text
from omq_sparql.rules.optimiser import optimise

__all__ = ["Atom", "RulesResult", "rewritten", "run"]


def run(
    answerer: Answerer,
    program: str,
    *,
    models: int | None = None,
    consequences: str | None = None,
    show: Iterable[str] | None = None,
    optimize: bool = True,
    time_limit: float | None = None,
    name: str = "program",
) -> RulesResult:
    """The answer sets: all, or the first `models`; or their `cautious` or `brave` consequences.

    `show` lists the predicates to report, as `p`, `p/2` or `-p`, and overrules `#show`.
    `name` is what errors call the program.
    """
    if consequences not in (None, "cautious", "brave"):
        raise InputError(f"consequences are cautious or brave, not {consequences!r}")
    if models is not None and (not isinstance(models, int) or models < 0):
        raise InputError(f"{models!r} is not a number of answer sets")
    if models and consequences:
        raise InputError("consequences are those of all answer sets, so their number cannot be limited")
    if time_limit is not None and not 0 < time_limit < 1e9:
        raise InputError(f"{time_limit!r} is not a positive number of seconds")

    def work() -> RulesResult:
        grounder = _prepare(answerer, program, show, optimize, name)
        found = solve(grounder, models or None, consequences)
        return RulesResult(
            read_sets(found.sets, grounder.symbols),
            consequences,
            found.is_exhaustive,
            found.costs,
            tuple(sorted(grounder.reasoner.reasons | grounder.reasons)),
            grounder.program.prefixes,
            grounder.reasoner.set_aside,
        )

    with _bounded_recursion():
        return work() if time_limit is None else within(time_limit, work)


def rewritten(
    answerer: Answerer,
    program: str,
    *,
    show: Iterable[str] | None = None,
    optimize: bool = True,
    name: str = "program",
) -> str:
    """The program that `run` evaluates for the present data."""
    with _bounded_recursion():
        grounder = _prepare(answerer, program, show, optimize, name)
        return program_text(grounder.program, grounder.symbols)


@contextmanager
def _bounded_recursion() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError("a term of the program or of an answer set is nested too deeply") from None


def _prepare(
    answerer: Answerer, text: str, show: Iterable[str] | None, optimize: bool, name: str
) -> Grounder:
    answerer, symbols = with_canonical_literals(answerer), SymbolMap()
    shown = None if show is None else [show] if isinstance(show, str) else list(show)
    program = parse_program(text, name, dict(answerer.prefixes), symbols, shown)
    datatypes = partial(datatypes_of, answerer)
    program = replace(program, queries=tuple(settle_equalities(each, datatypes) for each in program.queries))
    reasoner = DLReasoner(answerer, program, symbols)
    return Grounder(optimise(program, reasoner, symbols) if optimize else program, reasoner, symbols)
