"""A composite role followed from a few individuals, the *seeds*, without building the role.

    in   goal(X, Y) :- seed(X, X), before(X, Y).                         with  before ∘ before ⊑ before
    out  after(S, Y) :- seed(S, X), before(X, Y).
         after(S, Y) :- after(S, X), before(X, Y).                       goal(S, X) :- after(S, X).

These are the states of the role's automaton, each paired with the seed from which it is reached.
"""

from collections.abc import Collection, Hashable, Iterator

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.logic.completion import Completion
from omq_sparql.logic.normal_form import Clause, Forall
from omq_sparql.logic.roles import Roles, edge
from omq_sparql.logic.symbols import Concept, Helper, Role, Symbols
from omq_sparql.logic.theory import Theory

_SEEDS = "seeds"


def seeded_rule(symbols: Symbols, role: Role, key: Hashable) -> Rule:
    """Its first premise is to be given each seed paired with itself. `key` tells these seeds from others."""
    seeds, goal = symbols.helper(_SEEDS, role, key, arity=2), symbols.helper("from seeds", role, arity=2)
    return Rule((Atom(goal, ("X", "Y")),), (Atom(seeds, ("X", "X")), edge(role, "X", "Y")), "the query")


def seeded_role(symbols: Symbols, rule: Rule) -> Role | None:
    """The role, if this is a `seeded_rule`."""
    match symbols[rule.body[0].predicate] if rule.body else None:
        case Helper(kind, (int(role), _)) if kind == _SEEDS:
            return role
    return None


def along_automaton(theory: Theory, roles: Roles, rule: Rule, unread: Collection[Role]) -> Iterator[Rule]:
    """Rules that give the head the same members without the chains of the `unread` roles."""
    symbols, origin = theory.symbols, rule.origin
    if (role := seeded_role(symbols, rule)) is None or roles.below(role).isdisjoint(unread):
        yield rule
        return
    start, end = symbols.helper("start", role), symbols.helper("end", role)
    own = {start: rule.body[0].predicate, end: rule.head[0].predicate}

    def state(concept: Concept, term: str) -> tuple[Atom]:
        return (Atom(own.get(concept) or symbols.helper("paired", concept, arity=2), ("S", term)),)

    for move in Completion(theory, roles, [Forall(start, role, end, origin)], (), unread).statements:
        if isinstance(move, Forall):
            yield Rule(
                state(move.filler, "Y"), (*state(move.trigger, "X"), edge(move.role, "X", "Y")), origin
            )
        else:
            assert isinstance(move, Clause)
            yield Rule(state(min(move.head), "X"), state(min(move.body), "X"), origin)
