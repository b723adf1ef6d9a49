"""The rewriting of SHI into plain Datalog of Cuenca Grau, Motik, Stoilos and Horrocks.

    in   Student ⊑ Grad ⊔ Undergrad,  Grad ⊑ Person,  Undergrad ⊑ Person
    out  person(X) :- student(X).  person(X) :- grad(X).  person(X) :- undergrad(X).

`Fragment` eliminates transitivity (S1), `existentials` leaves disjunctive Datalog (S2), and
`compilation` replaces the disjunctions (S3).
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

from pyoxigraph import Literal

from omq_sparql.datalog.program import Argument, Atom, Program, Rule
from omq_sparql.engines.fragment import Fragment, safe, tidy
from omq_sparql.engines.horn import clauses
from omq_sparql.engines.horn.compilation import compile_horn
from omq_sparql.engines.horn.existentials import lemmas_of
from omq_sparql.engines.horn.step_limit import Budget
from omq_sparql.engines.problem import Problem, Solution
from omq_sparql.engines.running import least_model
from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Origin, conclusions, signature
from omq_sparql.logic.symbols import THING, Subjects
from omq_sparql.logic.theory import Theory
from omq_sparql.owl.datatypes import value_of
from omq_sparql.rdf.vocabulary import Term, is_built_in
from omq_sparql.store.facts import Facts

__all__ = ["rewrite", "solve"]


def solve(problem: Problem, facts: Facts, limits: Limits) -> Solution:
    program, caveats = rewrite(problem, limits)
    solution = least_model(program, problem, facts)
    return Solution(solution.certain, solution.caveats | caveats)


def rewrite(problem: Problem, limits: Limits) -> tuple[Program, set[Caveat]]:
    _refuse_closures(problem.theory)
    fragment, budget = Fragment(problem), Budget(limits.horn_steps)
    budget.enforced = not all(
        each.trigger == THING or fragment.listed(each.trigger) for each in fragment.universals
    )
    lemmas = [
        Rule(fragment.atoms(lemma.head), fragment.atoms(lemma.body), lemma.origin)
        for lemma in lemmas_of(fragment, budget)
    ]
    query = tidy(problem.rules)
    rules = [_without_empty_heads(fragment, rule) for rule in (*fragment.rules, *lemmas)] + query

    # These run on the result of the others, and need take no part in the compilation.
    heads = Counter(atom.predicate for rule in rules for atom in rule.head)
    apart = {rule: None for rule in query if _is_ground_query(rule, problem, heads)}
    wanted = {*problem.goals, *(atom.predicate for rule in apart for atom in rule.body)}
    if all(map(fragment.roles.is_transitivity, fragment.roles.chains)):
        apart |= {rule: None for rule in rules if _is_chain(fragment, rule)}

    codec = _Codec()
    given = {codec.clause(rule): rule.origin for rule in rules if rule not in apart}
    compiled = (codec.rule(*each) for each in compile_horn(given, wanted, budget).items())
    program = [safe(rule) for rule in (*compiled, *apart)]
    if any(atom.predicate == THING for rule in program for atom in rule.body):
        program[:0] = fragment.individuals()
    return Program(tuple(program)), fragment.caveats | set(_caveats(fragment))


def _refuse_closures(theory: Theory) -> None:
    names = {
        theory.symbols.name(symbol) for symbol in signature(theory.statements) if theory.is_closed(symbol)
    }
    if closed := sorted(str(name) for name in names if name and not is_built_in(name)):
        raise InputError(
            f"the horn engine cannot use the closure of {closed[0]}, as plain Datalog has no negation. "
            "Use the lazy engine, which is the default"
        )


def _caveats(fragment: Fragment) -> Iterator[Caveat]:
    for each in fragment.counting:
        yield Caveat(each.origin, "this engine does not count or merge individuals; the lazy engine does")
    # Taken as an open class, an enumeration is still sound. As a premise it is just a few facts.
    for statement in fragment.statements:
        if any(map(fragment.listed, conclusions(statement))):
            cause = "this engine uses only part of what follows for a listed individual; the lazy engine all"
            yield Caveat(statement.origin, cause)


def _without_empty_heads(fragment: Fragment, rule: Rule) -> Rule:
    """The only closed roles here are OWL's bottom properties."""

    def is_empty(symbol: int) -> bool:
        symbols = fragment.symbols
        return isinstance(symbols[symbol], Subjects) or (
            symbols.arity(symbol) == 2 and fragment.theory.is_closed(symbol)
        )

    return replace(rule, head=tuple(atom for atom in rule.head if not is_empty(atom.predicate)))


def _is_ground_query(rule: Rule, problem: Problem, heads: Counter[int]) -> bool:
    """Whether an answer is certain just if each atom of this one rule is."""
    (head,) = rule.head
    variables = {arg for atom in rule.body for arg in atom.args if isinstance(arg, str)}
    return head.predicate in problem.goals and heads[head.predicate] == 1 and variables <= set(head.args)


def _is_chain(fragment: Fragment, rule: Rule) -> bool:
    """Transitivity. Case distinctions only lead to loops, from which it derives nothing (theorem 14)."""
    atoms = (*rule.head, *rule.body)
    return (len(rule.head), len(rule.body)) == (1, 2) and all(
        len(atom.args) == 2 and fragment.symbols.name(atom.predicate) for atom in atoms
    )


class _Codec:
    """Between rules, and clauses over integers."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._constants: list[Term] = []

    def clause(self, rule: Rule) -> clauses.Clause:
        variables: dict[str, int] = {}

        def number(arg: Argument) -> int:
            return variables.setdefault(arg, len(variables)) if isinstance(arg, str) else self._constant(arg)

        def side(atoms: Iterable[Atom]) -> list[clauses.Atom]:
            return [(atom.predicate, tuple(map(number, atom.args))) for atom in atoms]

        return clauses.Clause.of(side(rule.head), side(rule.body))

    def _constant(self, term: Term) -> int:
        key = value_of(term) if isinstance(term, Literal) else term
        if key not in self._numbers:
            self._constants.append(term)
            self._numbers[key] = -len(self._constants)
        return self._numbers[key]

    def rule(self, clause: clauses.Clause, origin: Origin) -> Rule:
        def term(arg: int) -> Argument:
            return self._constants[~arg] if arg < 0 else "XYZ"[arg] if arg < 3 else f"V{arg}"

        head, body = (
            tuple(Atom(predicate, tuple(map(term, args))) for predicate, args in side)
            for side in (clause.head, clause.body)
        )
        return Rule(head, body, origin)
