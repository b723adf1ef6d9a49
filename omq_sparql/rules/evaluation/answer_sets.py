"""Searches for the answer sets of a program."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from clingo import Control, HeuristicType, Symbol

from omq_sparql.progress import profiled, stage
from omq_sparql.rules.evaluation.checking import Checker
from omq_sparql.rules.evaluation.grounding import Grounder
from omq_sparql.rules.evaluation.guesses import Guess
from omq_sparql.rules.evaluation.loops import Loops, Recorder
from omq_sparql.rules.evaluation.strata import find_bounds
from omq_sparql.rules.evaluation.supply import resupplied, supply_rules
from omq_sparql.rules.language import trees

_ROUNDS = 10  # a recursive rule can supply new terms without end


@dataclass(frozen=True)
class Found:
    """With consequences, there is one set of them, or none if there is no answer set."""

    sets: list[list[Symbol]]
    costs: tuple[int, ...]
    is_exhaustive: bool


@profiled("running the answer-set rules")
def solve(grounder: Grounder, limit: int | None, consequences: str | None) -> Found:
    control, looping, recorder = _ground(grounder, consequences)
    guesses = dict(_guesses(grounder, control))
    on_loops = [guess for number, guess in guesses.items() if number in looping]
    checker = Checker(list(guesses.values()), Loops(recorder.rules, on_loops) if recorder else None)
    if guesses:
        control.register_propagator(checker)
        _prefer_no_answer(control, guesses.values())
    try:
        with stage("Searching for answer sets"):
            return _search(control, limit, consequences is not None)
    except RuntimeError as error:
        raise (checker.error or error) from None


def _ground(grounder: Grounder, consequences: str | None) -> tuple[Control, set[int], Recorder | None]:
    """Again and again, until the rules supply their query atoms with no new term."""
    program = grounder.program
    statements = (*program.statements, *supply_rules(program))
    # With no atom to project on, clingo would list answer sets that look alike.
    directives = "#show. __some. #project __some/0." + "".join(
        f" #show {each}. #project {each}." for each in sorted(program.shown)
    )
    queries = program.queries
    for _ in range(_ROUNDS):
        grounder.program, grounder.bounds = replace(program, queries=queries), {}
        looping = find_bounds(grounder)
        recorder = Recorder() if looping else None
        control = grounder.ground(statements, _options(grounder, looping, consequences), directives, recorder)
        if (queries := resupplied(grounder, control)) == grounder.program.queries:
            break
    grounder.reasons.update(
        f"the query atom on line {old.line}: its rule still gives it new terms after {_ROUNDS} rounds"
        for old, new in zip(grounder.program.queries, queries, strict=True)
        if old != new
    )
    return control, looping, recorder


def _options(grounder: Grounder, looping: set[int], consequences: str | None) -> list[str]:
    options = ["--models=0", "--opt-mode=optN"]
    options.append(f"--enum-mode={consequences}" if consequences else "--project=project")
    if not all(each.is_exact for each in grounder.bounds.values()):
        options.append("--heuristic=Domain")
    if looping:
        options.append("--eq=0")  # the loop check reads atoms that the preprocessor may do away with
    return options


def _guesses(grounder: Grounder, control: Control) -> Iterator[tuple[int, Guess]]:
    for number, query in grounder.program.asked().items():
        if grounder.bounds[number].is_exact:
            continue
        found = grounder.atoms(control, trees.query_predicate(number, query.arity))
        if atoms := {row: literal for row, literal in found.items() if literal is not None}:
            yield number, Guess(grounder.reasoner, query, grounder.input(control, query), atoms)


def _prefer_no_answer(control: Control, guesses: Iterable[Guess]) -> None:
    """An answer that is missed teaches a short clause, and one that is wrongly assumed a long one."""
    with control.backend() as backend:
        for guess in guesses:
            for literal in guess.atoms.values():
                backend.add_heuristic(literal, HeuristicType.False_, 1, 0, [])


def _search(control: Control, limit: int | None, keep_last: bool) -> Found:
    sets: list[list[Symbol]] = []
    costs: tuple[int, ...] = ()
    with control.solve(yield_=True) as models:
        for model in models:
            if model.cost and not model.optimality_proven:
                continue
            costs = tuple(model.cost)
            if keep_last:
                sets.clear()
            sets.append(list(model.symbols(shown=True)))
            if len(sets) == limit:
                return Found(sets, costs, is_exhaustive=False)
    return Found(sets, costs, is_exhaustive=True)
