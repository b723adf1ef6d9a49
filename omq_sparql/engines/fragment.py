"""A problem as the data-independent engines take it: ALCHOI, and rules for named individuals.

Transitivity is compiled away for unnamed elements and stays a rule for named ones. The rest of
OWL 2 holds of named individuals only, which is all there is to it unless an existential shares
the property. Otherwise there is a caveat.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.engines.data_values import named_value, subject_clauses
from omq_sparql.engines.problem import Problem
from omq_sparql.errors import InputError
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.completion import Completion, closed_above, looping_roles
from omq_sparql.logic.normal_form import (
    AtMost,
    Clause,
    Disjoint,
    Exists,
    Forall,
    Inclusion,
    Key,
    Loop,
    Origin,
    SafeRule,
    Statement,
    clause,
    conclusions,
    premises,
    signature,
)
from omq_sparql.logic.roles import Roles, edge
from omq_sparql.logic.symbols import LITERAL, NOTHING, THING, Concept, NamedRole, Nominal, Role, Subjects
from omq_sparql.rdf.vocabulary import Node, Term

_NAMED_ONLY = "this engine applies it to named individuals only; the lazy engine goes further"
_NO_RULES = "this engine does not apply SWRL rules; the lazy engine does"
_INDIVIDUALS = "the individuals"


class Fragment:
    """`clauses`, `universals` and `existentials` hold of every element, `rules` of named ones.

    The rules include the clauses and universals. Their heads may be closed, and owl:Thing is in
    none of them. `counting` has no rules here, as those need inequality.
    """

    def __init__(self, problem: Problem, extra: Sequence[Statement] = ()) -> None:
        self.problem, self.theory, self.symbols = problem, problem.theory, problem.theory.symbols
        given: list[Statement] = [
            each for each in (*problem.statements, *extra) if not isinstance(each, SafeRule)
        ]
        if any(self.symbols.is_of_scope(each) and self.theory.is_closed(each) for each in signature(given)):
            raise InputError("only the lazy engine takes a closure that has a scope")
        self.roles = Roles(given)
        self.watched = self._watched()
        self.caveats = {
            Caveat(each.origin, _NO_RULES) for each in problem.statements if isinstance(each, SafeRule)
        }
        self.statements = self._completed(given)

        is_data = self.symbols.is_data
        existentials = [each for each in self.statements if isinstance(each, Exists)]
        universals = [each for each in self.statements if isinstance(each, Forall)]
        self._implicit = {abs(each.role) for each in existentials if self.is_open(each)}
        self._implicit |= looping_roles(given)
        for existential in existentials:
            if existential.filler == NOTHING:
                self.statements.append(clause([existential.trigger], [], existential.origin))
            elif is_data(existential.role):
                self.statements += self._about_subject(existential, universals)

        self.clauses = [each for each in self.statements if isinstance(each, Clause)]
        self.universals = [each for each in universals if not is_data(each.role)]
        self.existentials = [
            each for each in existentials if not is_data(each.role) and each.filler != NOTHING
        ]
        self.counting = [each for each in self.statements if isinstance(each, AtMost | Key)]
        self.rules = tidy(rule for each in self.statements for rule in self._translate(each))
        self.caveats.update(Caveat(each.origin, _NAMED_ONLY) for each in given if self._is_beyond(each))

    def _watched(self) -> set[Role]:
        """The roles whose edges between named individuals are looked at, in both directions."""
        problem = self.problem
        read = {*problem.goals, *(atom.predicate for rule in problem.rules for atom in rule.body)}
        read.update(each.role for each in problem.statements if isinstance(each, Loop))
        return {way * role for role in read if isinstance(self.symbols[role], NamedRole) for way in (1, -1)}

    def _completed(self, given: list[Statement]) -> list[Statement]:
        # A domain or range holds at the ends of a transitive path if it holds of each step.
        is_plain = all(map(self.roles.is_transitivity, self.roles.chains)) and not looping_roles(given)
        ranges: dict[Statement, None] = {
            each: None for each in given if is_plain and isinstance(each, Forall) and each.trigger == THING
        }
        rest = [each for each in given if each not in ranges]
        completion = Completion(self.theory, self.roles, rest, self.watched)
        self.caveats |= completion.caveats
        return list(dict.fromkeys([*ranges, *completion.statements]))

    def _about_subject(self, existential: Exists, universals: Iterable[Forall]) -> list[Clause]:
        above = self.roles.above(existential.role)
        tests = [each for each in universals if -each.role in above]
        watched = not (self.watched.isdisjoint(above) and self.is_open(existential))
        clauses, exact = subject_clauses(self.symbols, existential, tests, watched)
        if not exact or not (self.is_open(existential) or self.value(existential) is not None):
            cause = "this engine does not try the values that it leaves open; the lazy engine does"
            self.caveats.add(Caveat(existential.origin, cause))
        return clauses

    def _is_beyond(self, statement: Statement) -> bool:
        match statement:
            case Inclusion(roles) if len(roles) > 1 and not self.roles.is_transitivity(statement):
                pass
            case AtMost(role=role):
                roles = (role,)
            case Disjoint(left, right):
                roles = (left, right)
            case Key(_, roles):
                pass
            case _:
                return False
        return any(abs(part) in self._implicit for role in roles for part in self.roles.below(role))

    def is_open(self, existential: Exists) -> bool:
        return not closed_above(self.theory, self.roles, existential.role)

    def listed(self, concept: Concept) -> list[Node]:
        """The members of an enumeration, and none for any other concept."""
        meaning = self.symbols[concept]
        return sorted(meaning.individuals, key=str) if isinstance(meaning, Nominal) else []

    def value(self, existential: Exists) -> Term | None:
        """The witness, if the existential names it (`owl:hasValue`)."""
        if self.symbols.is_data(existential.role):
            return named_value(self.symbols, existential)
        members = self.listed(existential.filler)
        return members[0] if len(members) == 1 else None

    def atoms(self, concepts: Iterable[Concept]) -> tuple[Atom, ...]:
        return tuple(Atom(each, ("X",) * self.symbols.arity(each)) for each in sorted(concepts))

    def _translate(self, statement: Statement) -> Iterator[Rule]:
        origin = statement.origin
        match statement:
            case Clause(body, head):
                yield Rule(self.atoms(head), self.atoms(body), origin)
            case Forall(trigger, role, filler):
                yield Rule((Atom(filler, ("Y",)),), (Atom(trigger, ("X",)), edge(role, "X", "Y")), origin)
            case Inclusion(chain, sup):
                stops = ["X", *(f"Y{index}" for index in range(1, len(chain))), "Z"]
                path = tuple(edge(role, *step) for role, step in zip(chain, pairwise(stops), strict=True))
                yield Rule((edge(sup, "X", "Z"),), path, origin)
            case Exists(trigger, role) if (value := self.value(statement)) is not None:
                yield Rule((edge(role, "X", value),), self.atoms([trigger]), origin)
            case Loop(concept, role):
                yield Rule((edge(role, "X", "X"),), self.atoms([concept]), origin)
                yield Rule(self.atoms([concept]), (edge(role, "X", "X"),), origin)
            case Disjoint(left, right):
                yield Rule((), (edge(left, "X", "Y"), edge(right, "X", "Y")), origin)

    def individuals(self) -> Iterator[Rule]:
        """Rules that collect in owl:Thing whatever the ontology's own predicates mention."""
        axioms = (each for each in self.problem.statements if not isinstance(each.origin, str))
        mentioned = {symbol for each in axioms for symbol in (*premises(each), *conclusions(each))}
        mentioned.update(filter(self.listed, (c for each in self.statements for c in conclusions(each))))
        for symbol in sorted(mentioned - {THING, NOTHING}):
            if self.symbols.name(symbol) is None and not self.listed(symbol):
                continue
            atom = Atom(symbol, ("X", "Y")[: self.symbols.arity(symbol)])
            for end in atom.args[:1] if self.symbols.is_data(symbol) else atom.args:
                yield Rule((Atom(THING, (end,)),), (atom,), _INDIVIDUALS)

    def subjects(self, concept: Concept, origin: Origin) -> Iterator[Rule]:
        """The definition of a concept that stands for the subjects of a closed role."""
        if isinstance(meaning := self.symbols[concept], Subjects):
            yield Rule(self.atoms([concept]), (edge(meaning.role, "X", "Y"),), origin)


def tidy(rules: Iterable[Rule]) -> list[Rule]:
    """Without the atoms and rules that say nothing."""
    tidied: dict[Rule, None] = {}
    for rule in rules:
        head = tuple(atom for atom in rule.head if atom.predicate != NOTHING)
        body = tuple(dict.fromkeys(atom for atom in rule.body if atom.predicate not in (THING, LITERAL)))
        if not any(atom.predicate == THING or atom in body for atom in head):
            tidied.setdefault(replace(rule, head=head, body=body))
    return list(tidied)


def safe(rule: Rule) -> Rule:
    """The rule with owl:Thing to bind each variable that its body does not."""
    bound = {arg for atom in (*rule.body, *(rule.enough.atoms if rule.enough else ())) for arg in atom.args}
    used = [*(arg for atom in (*rule.head, *rule.absent) for arg in atom.args), *sum(rule.unequal, ())]
    free = sorted({arg for arg in used if isinstance(arg, str)} - bound)
    return replace(rule, body=(*rule.body, *(Atom(THING, (each,)) for each in free))) if free else rule
