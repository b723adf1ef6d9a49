"""The instances of the constraints that fail in the sure facts, as the user's axioms would have them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from omq_sparql.auditing.sure_facts import SureFacts
from omq_sparql.datalog.database import Table
from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.datalog.provenance import is_constraint
from omq_sparql.logic.symbols import Helper, Meaning, Stronger, Weaker
from omq_sparql.owl import model as owl

_DEPTH = 4  # of the helper concepts that are unfolded


@dataclass(frozen=True, eq=False)
class Breach:
    rule: Rule
    table: Table  # the instances
    is_lemma: bool  # it says that an existential cannot be met


def breaches(sure: SureFacts) -> Iterator[Breach]:
    for rule in filter(is_constraint, sure.rules):
        if (table := sure.provenance.failing(rule)).size:
            yield from _unfolded(sure, Breach(rule, table, rule in sure.lemmas), _DEPTH)


def _unfolded(sure: SureFacts, breach: Breach, depth: int) -> Iterator[Breach]:
    """Put the rules for a helper concept in its place.

    Axioms share the helper for an expression, so only those rules tell which axiom is broken. They also
    have the edge, and so the value, that a restriction is about.
    """
    rule, table = breach.rule, breach.table
    takes_edge = not (breach.is_lemma or rule.enough or rule.too_few or _has_edge(rule))
    left = np.ones(table.size, dtype=np.bool_)
    for atom in rule.body if depth else ():
        meaning = sure.symbols[atom.predicate]
        is_duty = _is_duty(meaning)
        if atom.args != ("X",) or not (is_duty or (takes_edge and _stands_for_edge(meaning))):
            continue
        rest = tuple(each for each in rule.body if each != atom)
        for source in sure.deriving.get(atom.predicate, ()):
            if source.enough or source.absent or source.unequal or source.calls or source in sure.lemmas:
                continue
            body = _about_x(source, f"Z{depth}")
            found = sure.lower.join(body, table.at(places := np.arange(table.size), place=places))
            if found.size:
                left[found.columns["place"]] = False
                origin = source.origin if is_duty else rule.origin
                wider = replace(rule, body=(*rest, *body), origin=origin)
                yield from _unfolded(sure, replace(breach, rule=wider, table=found), depth - 1)
        if not left.all():
            break
    if left.any():
        yield replace(breach, table=table.where(left))


def _has_edge(rule: Rule) -> bool:
    return any(len(atom.args) == 2 for atom in (*rule.body, *rule.absent))


def _is_duty(meaning: Meaning) -> bool:
    return isinstance(meaning, Stronger) or (isinstance(meaning, Helper) and meaning.kind == "inside")


def _stands_for_edge(meaning: Meaning) -> bool:
    if isinstance(meaning, Weaker):
        return isinstance(meaning.expression, owl.Some)
    return isinstance(meaning, Helper) and meaning.kind == "other value"


def _about_x(rule: Rule, fresh: str) -> tuple[Atom, ...]:
    """The body, with X for the variable of the head."""
    (own,) = rule.head[0].args
    return tuple(
        Atom(
            atom.predicate,
            tuple("X" if arg == own else fresh + arg if isinstance(arg, str) else arg for arg in atom.args),
        )
        for atom in rule.body
    )
