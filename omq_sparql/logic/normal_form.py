"""The normal form: N1 to N4 of Ahmetaj, Ortiz and Šimkus, and one form for each OWL 2 extra."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from omq_sparql.datalog.program import Rule
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role
from omq_sparql.owl.model import Axiom

# The axiom that a statement comes from, or a phrase where it comes from none.
Origin = Axiom | str


@dataclass(frozen=True, slots=True)
class Clause:
    """N1: ⊓ body ⊑ ⊔ head. An empty body is owl:Thing. The head may hold propositions."""

    body: frozenset[Concept]
    head: frozenset[Concept]
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Exists:
    """N2: trigger ⊑ ≥count role.filler. The trigger is never owl:Thing."""

    trigger: Concept
    role: Role
    filler: Concept
    count: int
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Forall:
    """N3: trigger ⊑ ∀role.filler. A data role occurs only inverted, with a data range as trigger."""

    trigger: Concept
    role: Role
    filler: Concept
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Inclusion:
    """N4, or with a longer chain, a property chain. Transitivity is r∘r ⊑ r."""

    chain: tuple[Role, ...]
    sup: Role
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class AtMost:
    """guard ⊑ ≤count role.filler ⊔ otherwise, with a count of at least 1."""

    guard: Concept
    role: Role
    filler: Concept
    count: int
    otherwise: Concept
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Loop:
    """concept ≡ ∃role.Self."""

    concept: Concept
    role: Role
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Disjoint:
    left: Role
    right: Role
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Key:
    """No two named members of `owner` share a value of each role."""

    owner: Concept
    roles: tuple[Role, ...]
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Joint:
    """∃(⊓roles).trigger ⊑ filler. It is applied only to the edge from an element to its witness."""

    roles: frozenset[Role]
    trigger: Concept
    filler: Concept
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class Within:
    """Each edge of the role from a member of the guard is an edge of the bound, which is closed."""

    guard: Concept
    role: Role
    bound: Role
    origin: Origin = field(compare=False)


@dataclass(frozen=True, slots=True)
class SafeRule:
    """A rule that holds where its `individuals` have names. It may conclude that two of them are one."""

    rule: Rule
    individuals: tuple[str, ...]
    merges: tuple[str, str] | None
    origin: Origin = field(compare=False)

    @property
    def on_different_names(self) -> Rule:
        """What it says if no two names are one thing."""
        return replace(self.rule, unequal=(*self.rule.unequal, self.merges)) if self.merges else self.rule


Statement = Clause | Exists | Forall | Inclusion | AtMost | Loop | Disjoint | Key | Joint | Within | SafeRule


def clause(body: Iterable[Concept], head: Iterable[Concept], origin: Origin) -> Clause:
    left, right = frozenset(body), frozenset(head)
    return Clause(
        left - {THING} if THING in left else left, right - {NOTHING} if NOTHING in right else right, origin
    )


def premises(statement: Statement) -> Iterable[int]:
    """The predicates that must all have members for the statement to say anything."""
    if isinstance(statement, Clause):  # the common forms, without the cost of a pattern
        return statement.body
    if isinstance(statement, Exists):
        return (statement.trigger,)
    match statement:
        case Forall(trigger, role):
            return (trigger, abs(role))
        case Inclusion(chain):
            return [abs(role) for role in chain]
        case AtMost(guard, role, filler):
            return (guard, abs(role), filler)
        case Loop():
            return ()
        case Disjoint(left, right):
            return (abs(left), abs(right))
        case Key(owner, roles):
            return (owner, *map(abs, roles))
        case Within(guard, role):
            return (guard, abs(role))
        case Joint(joined, trigger):
            return (trigger, *map(abs, joined))
        case SafeRule(rule):
            return rule.premises


def conclusions(statement: Statement) -> Iterable[int]:
    """The predicates that the statement can give members."""
    if isinstance(statement, Clause):
        return statement.head
    if isinstance(statement, Exists):
        return (abs(statement.role), statement.filler)
    match statement:
        case Forall(filler=concept) | Joint(filler=concept) | AtMost(otherwise=concept):
            return (concept,)
        case Inclusion(sup=sup) | Within(bound=sup):
            return (abs(sup),)
        case Loop(concept, role):
            return (concept, abs(role))
        case SafeRule(rule):
            return [atom.predicate for atom in rule.head]
        case Disjoint() | Key():
            return ()


def signature(statements: Iterable[Statement]) -> set[int]:
    return {symbol for each in statements for symbol in (*premises(each), *conclusions(each))}
