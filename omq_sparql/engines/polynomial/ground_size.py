"""How large the ground program would be. Grounding cannot be interrupted, so this comes first."""

from omq_sparql.datalog.program import Rule
from omq_sparql.engines.polynomial.cores import guessed
from omq_sparql.engines.polynomial.layout import Layout
from omq_sparql.errors import LimitError


def refuse_if_large(layout: Layout, individuals: int, limit: int) -> None:
    fragment, width, moves = layout.fragment, len(layout.game.vector), layout.game.moves
    predicates = guessed(layout)
    roles = {each for each in predicates if fragment.symbols.arity(each) == 2}
    types = 2**width if moves else 0
    fringe = 0 if layout.positive else sum(len(layout.forced.unnamed(e)) for e in layout.forced.existentials)
    rules = (*fragment.rules, *layout.hidden, *fragment.problem.rules)

    # Half of all types ask for a witness. Each is paired with every type, to test it and to step on.
    pairing = sum(types * types * (8 + len(move.forward) + len(move.backward)) // 8 for move in moves)
    joining = 2 * len(roles) * individuals**2 + sum(individuals ** _joined(rule, roles) for rule in rules)
    typing = individuals * (2 * types * (1 + len(moves)) + 2 * len(predicates) + 3 * fringe)
    if layout.positive:  # each bit of each type is compared with the members of enumerations
        typing += types * width * len({each for pin in layout.game.pins for each in fragment.listed(pin)})
    if (total := pairing + joining + typing) <= limit:
        return
    if pairing >= max(joining, typing):
        cause = f"it pairs each of the 2^{width} types over {width} classes with every other"
    elif joining >= typing:
        cause = f"it guesses every property between every two of {individuals:,} individuals"
    else:
        cause = f"it guesses every class and type for each of {individuals:,} individuals"
    size = f"{total:,}" if total < 10**12 else f"10^{int(total.bit_length() * 0.30103)}"
    raise LimitError(
        f"the polynomial engine would ground about {size} rules, as {cause}. The limit `ground_rules` "
        f"is {limit:,}. Use the lazy engine, which is the default; `rewrite` still prints this program"
    )


def _joined(rule: Rule, roles: set[int]) -> int:
    """How many of its variables range over all individuals at once."""
    free = [atom for atom in rule.body if atom.predicate in roles or len(atom.args) == 1]
    return len({arg for atom in free for arg in atom.args if isinstance(arg, str)})
