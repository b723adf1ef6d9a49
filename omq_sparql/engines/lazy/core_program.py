"""The core program: what the statements say about named individuals.

Existentials on open roles are left out. The type game checks them against each model, and
answers with lemmas, which are further clauses.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from omq_sparql.datalog.program import Atom, Count, Rule
from omq_sparql.engines.lazy.counting import Counting, picking_rules
from omq_sparql.engines.lazy.detail import Detail
from omq_sparql.engines.lazy.excursions import Excursions
from omq_sparql.engines.lazy.optional_facts import optional_rule
from omq_sparql.engines.lazy.seeded import along_automaton, seeded_role
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.caveats import Doubt
from omq_sparql.logic.completion import Completion, closed_above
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
    Within,
    conclusions,
)
from omq_sparql.logic.roles import Roles, edge, neighbours
from omq_sparql.logic.scopes import Scopes
from omq_sparql.logic.symbols import (
    LITERAL,
    NOTHING,
    THING,
    Concept,
    Has,
    More,
    Nominal,
    Role,
    ValuesIn,
    Witnessed,
    singleton,
)
from omq_sparql.owl import model as owl
from omq_sparql.progress import profiled
from omq_sparql.rdf.vocabulary import Term

_TRACKING = "an edge to a witness that has a name"


class CoreProgram:
    """`is_large` says that the data calls for propagation and guesses."""

    @profiled("turning axioms into rules")
    def __init__(self, problem: Problem, detail: Detail = Detail(), is_large: bool = False) -> None:  # noqa: B008
        self.theory = problem.theory
        self.symbols = problem.theory.symbols
        # If terms may be one thing, `equality_rules` sees to closed predicates, keys and safe rules.
        self.has_equality = problem.names_merge or bool(detail.placement)
        self._translations = {} if self.has_equality else self.theory.translations
        statements = list(problem.statements)
        self.scopes = Scopes(self.theory, statements)
        statements += self.scopes.statements
        self.roles = Roles(statements)
        # Roles whose edges are answers, and roles whose edges rules look at.
        self.asked = _both_ways(goal for goal in problem.goals if self._is_role(goal))
        seeded = {rule: role for rule in problem.rules if (role := seeded_role(self.symbols, rule))}
        self.joined = self._joined(problem.statements, problem.rules)
        read = self.asked | self._joined(problem.statements, set(problem.rules) - seeded.keys())

        explicit = [
            *self.scopes.rules,
            *(optional_rule(self.symbols, each) for each in sorted(problem.optional or ())),
        ]
        self.reaching: dict[tuple[Role, Concept], Concept] = {}  # for each tracked role and target
        for role, target in detail.tracked:
            named = self.symbols.of(singleton(target))
            reaches = self.reaching[role, named] = self.symbols.helper("reaches", role, target)
            statements.append(Forall(named, -role, reaches, _TRACKING))
            explicit.append(Rule((edge(role, "X", target),), (Atom(reaches, ("X",)),), _TRACKING))
        self.counting = Counting(self.theory, self.roles, statements, detail.steps)
        statements += self.counting.statements()
        self._unread = self._unread_roles(statements, read, seeded.values())
        completion = Completion(self.theory, self.roles, statements, self.asked | self.joined, self._unread)
        self.statements = completion.statements
        self.doubts = {each for each in completion.caveats if isinstance(each, Doubt)}
        self.caveats = completion.caveats - self.doubts
        routes = [
            Excursions(self.theory, self.roles, self.statements, *each) for each in detail.routes.items()
        ]
        self.statements += dict.fromkeys(each for route in routes for each in route.statements)
        explicit += (each for route in routes for each in route.rules)

        self.contested = self._contested()
        self.assignable = self._assignable() if is_large or self.contested else []
        placed = detail.placement.links if detail.placement else ()
        self.counted = dict.fromkeys(
            (*filter(self.is_open, self.assignable), *placed, *self.scopes.existentials)
        )

        rules = [rule for statement in self.statements for rule in self._rules_of(statement)]
        self.asking = self.tidy(
            each
            for rule in problem.rules
            for each in along_automaton(self.theory, self.roles, rule, self._unread)
        )
        rules += self.tidy([*self.counting.rules(self._is_explicit, self.counted), *explicit])
        self.rules = list(dict.fromkeys((*rules, *self.asking)))

    def _rules_of(self, statement: Statement) -> list[Rule]:
        if isinstance(statement, Exists | Inclusion):  # theirs depend on the other statements
            return self.tidy(self._translate(statement))
        if (rules := self._translations.get(statement)) is None:
            rules = self._translations[statement] = self.tidy(self._translate(statement))
        return rules

    def choices(self, existential: Exists) -> list[Rule]:
        """The rule that lets an existential on a closed role choose its witnesses, if there is one."""
        return [rule for rule in self._rules_of(existential) if rule.choice]

    def _is_role(self, symbol: int) -> bool:
        return self.symbols.arity(symbol) == 2 and self.symbols.name(symbol) is not None

    def _joined(self, statements: Iterable[Statement], rules: Iterable[Rule]) -> set[Role]:
        roles = [atom.predicate for rule in rules for atom in rule.body if self._is_role(atom.predicate)]
        incoming = set()
        for statement in statements:
            match statement:
                case Disjoint(left, right):
                    roles += (left, right)
                case Loop(_, role):
                    roles.append(role)
                case Key(_, key):
                    roles += key
                case SafeRule(rule):
                    roles += filter(self._is_role, rule.premises)
                case AtMost(_, role) if self.roles.is_simple(role):
                    incoming.add(-role)
                case AtMost(_, role):
                    roles.append(role)
                case Within(_, role) if not self.roles.is_simple(role):
                    roles.append(role)
                case Inclusion(_, sup) if self.theory.is_closed(sup) and not self.roles.is_simple(sup):
                    roles.append(sup)
        return _both_ways(roles) | incoming

    def _unread_roles(
        self, statements: Iterable[Statement], read: set[Role], seeded: Iterable[Role]
    ) -> set[Role]:
        """Recursive and seeded roles whose edges nothing else looks at.

        Their chains, which can give a quadratic number of edges, are not applied. Automata follow them.
        """
        roles = self.roles
        followed = _both_ways(part for role in seeded for part in roles.below(role))
        read = read | {
            chain.sup
            for chain in roles.chains
            if self.symbols.is_data(chain.sup)
            or not roles.is_regular(chain)
            or not (chain.sup in followed or roles.is_recursive(chain.sup))
        }
        for statement in statements:
            match statement:
                case AtMost(role=role) | Within(role=role):
                    read.add(role)
                case Inclusion(sup=role) | Exists(role=role) if closed_above(self.theory, roles, role):
                    read.add(role)
        return {chain.sup for chain in roles.chains} - _both_ways(
            part for role in read for part in roles.below(role)
        )

    @cached_property
    def _with_named_witnesses(self) -> list[Exists]:
        """The existentials that may have to choose among named individuals."""
        is_closed, symbols = self.theory.is_closed, self.symbols
        has_lists = any(
            symbol != NOTHING and is_closed(symbol) and not isinstance(symbols[symbol], ValuesIn)
            for each in self.statements
            for symbol in conclusions(each)
        )
        return [
            each
            for each in self.statements
            if has_lists
            and isinstance(each, Exists)
            and not symbols.is_data(each.role)
            and self.value(each) is None
        ]

    def _contested(self) -> dict[AtMost, list[Exists]]:
        """The limits on how many may have one witness, each with the existentials that compete under it."""
        limits = [each for each in self.counting.limits if not self.theory.is_closed(each.role)]
        found = {
            limit: [each for each in self._with_named_witnesses if -limit.role in self.roles.above(each.role)]
            for limit in limits
        }
        return {limit: existentials for limit, existentials in found.items() if existentials}

    def _assignable(self) -> list[Exists]:
        """The existentials for which it can matter to the rules who the witness is."""
        chains = (chain for role in self.asked | self.joined for chain in self.roles.chains_below(role))
        read = self.joined.union(*(self.roles.below(part) for chain in chains for part in chain.chain))
        return [
            each
            for each in self._with_named_witnesses
            if not self.is_open(each) or not read.isdisjoint(self.roles.above(each.role))
        ]

    def value(self, existential: Exists) -> Term | None:
        """The witness, if the existential names it (`owl:hasValue`)."""
        match self.symbols[existential.filler]:
            case Nominal(individuals) if len(individuals) == 1 == existential.count:
                return next(iter(individuals))
            case ValuesIn(owl.Values((literal,))) if existential.count == 1:
                return literal
        return None

    def is_open(self, existential: Exists) -> bool:
        return not closed_above(self.theory, self.roles, existential.role)

    def _is_explicit(self, existential: Exists) -> bool:
        return not self.is_open(existential) or self.value(existential) is not None

    def _translate(self, statement: Statement) -> Iterator[Rule]:
        origin = statement.origin
        match statement:
            case Clause():
                yield self.rule_of(statement)
            case Forall(trigger, role, filler):
                yield Rule((Atom(filler, ("Y",)),), (Atom(trigger, ("X",)), edge(role, "X", "Y")), origin)
            case Inclusion(chain, sup) if len(chain) == 1 or sup not in self._unread:
                stops = ["X", *(f"Y{index}" for index in range(1, len(chain))), "Z"]
                path = tuple(edge(role, *step) for role, step in zip(chain, pairwise(stops), strict=True))
                yield Rule((edge(sup, "X", "Z"),), path, origin)
            case Exists(trigger, role, _, count):
                holds = (Atom(trigger, ("X",)),)
                if (value := self.value(statement)) is not None:
                    yield Rule((edge(role, "X", value),), holds, origin)
                elif closed := closed_above(self.theory, self.roles, role):
                    witnesses = neighbours(count, statement)
                    yield Rule(witnesses.atoms, (*holds, edge(closed, "X", "Y")), origin, choice=True)
                    yield Rule((), holds, origin, too_few=witnesses)
            case AtMost(guard, _, _, count, otherwise):
                crowd = neighbours(count + 1, statement)
                yield Rule((Atom(otherwise, ("X",)),), (Atom(guard, ("X",)),), origin, enough=crowd)
            case Loop(concept, role):
                yield Rule((edge(role, "X", "X"),), (Atom(concept, ("X",)),), origin)
                yield Rule((Atom(concept, ("X",)),), (edge(role, "X", "X"),), origin)
            case Disjoint(left, right):
                yield Rule((), (edge(left, "X", "Y"), edge(right, "X", "Y")), origin)
            case Within(guard, role, bound):
                yield Rule((edge(bound, "X", "Y"),), (Atom(guard, ("X",)), edge(role, "X", "Y")), origin)
            case Key() if not self.has_equality:
                yield Rule((), key_atoms(statement), origin, unequal=(("X", "Y"),))
            case SafeRule() if not self.has_equality:
                yield statement.on_different_names

    def _atoms(self, concepts: Iterable[Concept]) -> tuple[Atom, ...]:
        return tuple(Atom(each, ("X",) * self.symbols.arity(each)) for each in sorted(concepts))

    def rule_of(self, clause: Clause) -> Rule:
        return Rule(self._atoms(clause.head), self._atoms(clause.body), clause.origin)

    def holds_of_all(self, lemma: Clause) -> bool:
        """Rather than of a demand, or of the elements of the core alone."""
        return all(map(self.symbols.arity, lemma.body)) and not any(
            isinstance(self.symbols[each], Has | More) for each in lemma.body | lemma.head
        )

    def lemma_rules(self, lemma: Clause) -> list[Rule]:
        if (known := self._translations.get(lemma)) is not None:
            return known
        rules = [self.rule_of(lemma)]
        for concept in lemma.head:
            if isinstance(meaning := self.symbols[concept], Witnessed):
                rules += self._witness_rules(concept, meaning, lemma.origin)
            elif isinstance(meaning, More):
                rules += picking_rules(concept, meaning, lemma.origin)
        rules = self._translations[lemma] = self.tidy(rules)
        return rules

    def _witness_rules(self, proposition: Concept, wanted: Witnessed, origin: Origin) -> Iterator[Rule]:
        holds, picked = Atom(proposition), Atom(self.symbols.helper("witness", proposition), ("X",))
        for member in self._atoms(wanted.closed):
            yield Rule((picked,), (holds, member), origin, choice=True)
        for atom in self._atoms(wanted.need):
            yield Rule((atom,), (picked,), origin)
        for atom in self._atoms(wanted.shun):
            yield Rule((), (picked, atom), origin)
        yield Rule((), (holds,), origin, too_few=Count(wanted.count, "X", (picked,)))

    def tidy(self, rules: Iterable[Rule], placing: bool = False) -> list[Rule]:
        """Move closed predicates from heads to under `not`, and name owl:Thing only where it binds.

        Rules for `placing` witnesses may derive it.
        """
        tidied: dict[Rule, None] = {}
        for rule in rules:
            heads = [atom for atom in rule.head if atom.predicate != NOTHING]
            if placing and any(atom.predicate == THING for atom in heads):
                tidied[rule] = None
                continue
            given = [atom for atom in heads if self._is_given(atom.predicate)]
            head = tuple(atom for atom in heads if atom not in given)
            if (not head) if rule.choice else any(atom.predicate == THING for atom in given):
                continue
            absent = rule.absent if rule.choice else (*rule.absent, *given)
            body = _without_top(rule.body)
            enough, too_few = (
                count and replace(count, atoms=_without_top(count.atoms))
                for count in (rule.enough, rule.too_few)
            )
            bound = {arg for atom in (*body, *(enough.atoms if enough else ())) for arg in atom.args}
            bound.update(output for call in rule.calls for output in call.outputs)
            free = {arg for atom in (*head, *absent, *rule.body) for arg in atom.args if isinstance(arg, str)}
            body += tuple(Atom(THING, (variable,)) for variable in sorted(free - bound))
            tidied[
                Rule(
                    head,
                    body,
                    rule.origin,
                    absent,
                    rule.unequal,
                    enough,
                    too_few,
                    rule.choice,
                    calls=rule.calls,
                )
            ] = None
        return list(tidied)

    def _is_given(self, predicate: int) -> bool:
        if self.has_equality:
            return predicate == THING or isinstance(self.symbols[predicate], ValuesIn)
        return predicate == THING or self.theory.is_closed(predicate)


def key_atoms(key: Key) -> tuple[Atom, ...]:
    """That X and Y have the same key."""
    atoms = []
    for index, role in enumerate(key.roles):
        atoms += [edge(role, "X", f"V{index}"), edge(role, "Y", f"V{index}")]
    return (*atoms, Atom(key.owner, ("X",)), Atom(key.owner, ("Y",)))


def _without_top(atoms: Sequence[Atom]) -> tuple[Atom, ...]:
    return tuple(dict.fromkeys(atom for atom in atoms if atom.predicate not in (THING, LITERAL)))


def _both_ways(roles: Iterable[Role]) -> set[Role]:
    return {direction for role in roles for direction in (role, -role)}
