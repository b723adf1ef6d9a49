"""A core in which several terms may be one thing: placed witnesses, and names if they are not unique.

Terms are ranked, names first. A term is the *first* of its thing, or an *alias* that hands what is given of
it to the first. The model consists of the first terms, so only those are counted and checked:

    in   :- 3 <= #count { Y : r(X, Y) }.
    out  :- first(X), 3 <= #count { Y : r(X, Y), first(Y) }.         r(X, Z) :- r(X, Y), to(Y, Z).

Terms are merged only where a limit, a key or a closure could ask for it. *Probes* find those pairs in the
upper bound, and are never ground. A term with no such pair is surely first, so it costs nothing.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from omq_sparql.clock import TooHard
from omq_sparql.datalog.database import EVERYONE, Database
from omq_sparql.datalog.fixpoint import Fixpoint
from omq_sparql.datalog.program import Argument, Atom, Count, Rule
from omq_sparql.datalog.relations import SHIFT, Extension, Ids, Relation, bits_of, has
from omq_sparql.engines.lazy.core_program import CoreProgram, key_atoms
from omq_sparql.engines.lazy.placement import Placement, Tree
from omq_sparql.engines.problem import Problem
from omq_sparql.logic.completion import closed_above
from omq_sparql.logic.normal_form import Exists, Key, Origin, SafeRule, signature
from omq_sparql.logic.roles import edge
from omq_sparql.logic.symbols import THING, Has, NamedRole, Symbols, ValuesIn, singleton
from omq_sparql.logic.theory import Naming
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import OWL
from omq_sparql.store.facts import Facts

_ORIGIN = "two terms for one thing"
# Placed witnesses are given up where their merges would take more rules than these, and a few for each.
_MAX_MOVES = 300_000
_UNLISTED = 2**30  # a tier of rank


def same_names(symbols: Symbols) -> int:
    """A goal whose rows are the pairs of two names of one thing."""
    return symbols.helper("same", arity=2)


class Equality:
    """It puts its given facts into `lower`. `loose` are the terms that need not be first."""

    def __init__(
        self,
        problem: Problem,
        program: CoreProgram,
        placement: Placement | None,
        facts: Facts,
        lower: Database,
        loose: int,
    ) -> None:
        self._problem, self._program, self._placement = problem, program, placement
        self._symbols, self._facts, self._lower, self.loose = program.symbols, facts, lower, loose
        self.own: set[int] = set()  # the predicates that say nothing of a thing
        self._probes: dict[Rule, None] = {}
        self._wanted: dict[int, int] = {}
        self.banned: dict[int, int] = {}  # by concept, once the pairs are found
        self._lists: set[int] = set()  # the terms that closures have in one place
        self._moved: set[int] = set()
        self._first, self.alias = self._own("first"), self._symbols.helper("alias")
        self._to, self._pairs, self._asked = (self._own(each, arity=2) for each in ("to", "pair", "asked"))
        self.placed = bits_of(facts.terms.placeholders(placement.size if placement else 0))
        self._is_placed = self._given("placed", self.placed)
        self._is_free = problem.names_merge and program.theory.naming is not Naming.UNIQUE
        self._apart = sorted(facts.different_groups, key=int.bit_count) if problem.names_merge else []
        names = bits_of(problem.mergeable.aliases.rows.ravel()) if problem.mergeable else 0
        if self._is_free:  # the longest list of different names ranks lowest, so it needs no rule
            self._fixed = self._apart.pop() if self._apart else 0
        else:
            self._fixed = ~(self.placed | names)
            self._apart = [each & names for each in self._apart if (each & names).bit_count() > 1]
        self._movable = ~self._fixed & (EVERYONE if isinstance(placement, Tree) else ~self.placed)
        self._if_movable = () if self._is_free else (self._given("movable", self._movable),)
        for predicate, extension in placement.given(self._symbols, facts.terms).items() if placement else ():
            self.own.add(predicate)
            lower.extensions[predicate] = extension

    def _own(self, kind: str, *parts: object, arity: int = 1) -> int:
        self.own.add(predicate := self._symbols.helper(kind, *parts, arity=arity))
        return predicate

    def _given(self, kind: str, extension: Extension, *parts: object) -> int:
        predicate = self._own(kind, *parts, arity=1 if isinstance(extension, int) else 2)
        self._lower.extensions[predicate] = extension
        return predicate

    def rules(self) -> Iterator[Rule]:
        """The whole program, but for lemmas."""
        to, first, alias = self._to, Atom(self._first, ("X",)), Atom(self.alias, ("X",))
        loose = (Atom(self._given("loose", self.loose), ("X",)), Atom(THING, ("X",)))
        possible = (
            Atom(self._pairs, ("Y", "Z")),
            Atom(THING, ("Y",)),
            Atom(THING, ("Z",)),
            Atom(self._first, ("Z",)),
        )
        self._ask("X", "Z", (Atom(self._pairs, ("X", "Y")), Atom(self._pairs, ("Y", "Z"))))
        yield Rule((Atom(to, ("Y", "Z")),), possible, _ORIGIN, choice=True)
        yield Rule((alias,), (Atom(to, ("X", "Y")),), _ORIGIN)
        yield Rule((first,), loose, _ORIGIN, choice=True)
        yield Rule((first, alias), loose, _ORIGIN, checks=True)
        yield Rule((), (first, alias), _ORIGIN)
        yield Rule((), loose, _ORIGIN, enough=Count(2, "Y", (Atom(to, ("X", "Y")),)))
        yield from (rules := self.guarded(map(self._without_constants, self._program.rules)))
        yield from self._keys()
        yield from self._safe_rules()
        if self._placement:
            placing = self._program.tidy(self._placement.rules(self._symbols, self._first), placing=True)
            yield from (placing := self.guarded(placing))
            if self._movable:
                yield from self._moves(rule.head[0].predicate for rule in placing if rule.is_definite)
        if self._problem.names_merge:
            yield from self._among_names(rules)

    def settle_firsts(self) -> None:
        """To be called once all terms of the program are known."""
        self._lower.extensions[self._first] = (1 << len(self._facts.terms)) - 1 & ~self.loose

    def guarded(self, rules: Iterable[Rule]) -> list[Rule]:
        """The rules for first terms. A closed predicate in a head is only wanted, until a merge gives it."""
        found: list[Rule] = []
        for rule in rules:
            self._probe_counts(rule)
            head = []
            for atom in rule.head:
                if self._program.theory.is_closed(atom.predicate):
                    found += self._closure(atom.predicate) if atom.predicate not in self._wanted else ()
                    atom = Atom(self._wanted[atom.predicate], atom.args)
                head.append(atom)
            body, counts = rule.body, [rule.enough, rule.too_few]
            for place, count in enumerate(counts):
                if count and count.variable != "X":
                    body += (Atom(self._first, ("X",)),)
                if count and not self._symbols.is_data(count.atoms[0].predicate):
                    counts[place] = replace(count, atoms=(*count.atoms, Atom(self._first, (count.variable,))))
            found.append(replace(rule, head=tuple(head), body=body, enough=counts[0], too_few=counts[1]))
        return found

    def _ask(self, one: str, other: str, body: Sequence[Atom], absent: Sequence[Atom] = ()) -> None:
        self._ask_where(one, other, Rule((), tuple(body), _ORIGIN, tuple(absent)))

    def _ask_where(self, one: Argument, other: Argument, rule: Rule) -> None:
        body = (*rule.body, *(Atom(each, (one,)) for each in self._if_movable))
        self._probes[replace(rule, head=(Atom(self._asked, (one, other)),), body=body)] = None

    def _probe_counts(self, rule: Rule) -> None:
        """Where it takes several neighbours for the rule to apply, they may be fewer."""
        if rule.head and isinstance(self._symbols[rule.head[0].predicate], Has):
            return
        counts, body = [rule.enough] if rule.enough else [], []
        for atom in rule.body:
            if isinstance(step := self._symbols[atom.predicate], Has):
                filler = [Atom(step.filler, ("Y",))] if step.filler != THING else []
                counts.append(Count(step.count, "Y", (edge(step.role, "X", "Y"), *filler)))
            else:
                body.append(atom)
        for count in counts:
            if count.bound > 1 and not self._symbols.is_data(count.atoms[0].predicate):
                crowded = Atom(self._own("crowded", count.atoms), ("X",))
                self._probes[Rule((crowded,), tuple(body), _ORIGIN, enough=count)] = None
                others = (Atom(p, tuple("Z" if a == "Y" else a for a in args)) for p, args in count.atoms)
                self._ask("Y", "Z", (crowded, *count.atoms, *others))

    def _closure(self, closed: int) -> Iterator[Rule]:
        listed = self._facts.asserted(closed)
        args = ("X", "Y")[: self._symbols.arity(closed)]
        ends = args[:1] if self._symbols.is_data(closed) else args
        wanted = self._wanted[closed] = self._given("wanted", listed, closed)
        is_listed = Atom(self._given("listed", listed, closed), args)
        for place, end in enumerate(ends):
            yield from self._ask_for_listed(end, Atom(wanted, args), closed, place, [is_listed])
        firsts = (Atom(self._first, (end,)) for end in ends)
        yield Rule((Atom(closed, args),), (Atom(wanted, args), *firsts), "a closure", checks=True)

    def _ask_for_listed(
        self, term: str, premise: Atom, closed: int, place: int, absent: Sequence[Atom] = ()
    ) -> Iterator[Rule]:
        """The term may be any thing that the closed predicate has in this place."""
        listed = self._facts.asserted(closed)
        self._lists.add(members := listed if isinstance(listed, int) else bits_of(listed.rows[:, place]))
        ends = self._given("ends", members, closed, place)
        self._ask(term, "Z", (premise, Atom(ends, ("Z",))), absent)
        return self._moves([ends] if self._problem.names_merge else ())

    def _keys(self) -> Iterator[Rule]:
        """Unlike a key, an inverse-functional property holds of unnamed things too."""
        for key in self._program.statements:
            if isinstance(key, Key):
                atoms = tuple(each for each in key_atoms(key) if each.predicate != THING)
                atoms = atoms or (Atom(THING, ("X",)), Atom(THING, ("Y",)))
                terms = sorted({arg for each in atoms for arg in each.args}, key=str)
                is_key = not isinstance(key.origin, owl.Characteristic)
                absent = tuple(Atom(self._is_placed, (each,)) for each in terms if is_key)
                yield from self._one_thing(atoms, absent, key.origin)

    def _safe_rules(self) -> Iterator[Rule]:
        """They pass over placed witnesses, and two terms differ only if both are first."""
        for statement in self._program.statements:
            if isinstance(statement, SafeRule):
                unnamed = tuple(Atom(self._is_placed, (each,)) for each in statement.individuals)
                for rule in self._program.tidy([replace(statement.on_different_names, absent=unnamed)]):
                    for pair in rule.unequal:
                        self._ask_where(*pair, rule)
                        self._ask_where(*pair[::-1], rule)
                    firsts = dict.fromkeys(
                        Atom(self._first, (each,)) for pair in rule.unequal for each in pair
                    )
                    yield from self.guarded([replace(rule, body=(*rule.body, *firsts))])

    def _one_thing(self, body: tuple[Atom, ...], absent: tuple[Atom, ...], origin: Origin) -> Iterator[Rule]:
        """X and Y are."""
        self._ask("X", "Y", body, absent)
        firsts = (Atom(self._first, (each,)) for each in "XY")
        yield Rule((), (*body, *firsts), origin, absent, unequal=(("X", "Y"),))

    def _without_constants(self, rule: Rule) -> Rule:
        """A name in the head of a query's rule stands for all names of its thing."""
        if not self._problem.names_merge or not rule.head or rule not in self._program.asking:
            return rule
        (goal, args), more = rule.head[0], {}
        for place, arg in enumerate(args):
            if not isinstance(arg, str) and not isinstance(
                self._symbols[c := self._symbols.of(singleton(arg))], ValuesIn
            ):
                more[place] = Atom(c, (f"N{place}",))
        args = tuple(more[place].args[0] if place in more else arg for place, arg in enumerate(args))
        return replace(rule, head=(Atom(goal, args),), body=(*rule.body, *more.values()))

    def _among_names(self, rules: Iterable[Rule]) -> Iterator[Rule]:
        program, lower = self._program, self._lower
        different, stated = (self._symbols.of(NamedRole(each)) for each in (OWL.differentFrom, OWL.sameAs))
        yield from self._one_thing((Atom(stated, ("X", "Y")),), (), "owl:sameAs")
        yield Rule((), (Atom(different, ("X", "X")),), "owl:differentFrom")
        groups = [self._given("all different", each, place) for place, each in enumerate(self._apart)]
        for group, members in zip(groups, self._apart, strict=True):
            count = Count(members.bit_count(), "X", (Atom(group, ("X",)), Atom(self._first, ("X",))))
            yield Rule((), (), "owl:AllDifferent", too_few=count)
        for each in program.statements:  # the edges of another name may give the witnesses
            if isinstance(each, Exists) and (
                closed := closed_above(program.theory, program.roles, each.role)
            ):
                yield from self._ask_for_listed("X", Atom(each.trigger, ("X",)), abs(closed), int(closed < 0))
        if (same := same_names(self._symbols)) in self._problem.goals:
            self._moved.add(same)
            to, also = Atom(self._to, ("X", "Z")), Atom(self._to, ("Y", "Z"))
            placed = tuple(Atom(self._is_placed, (each,)) for each in "XY")
            yield from (
                Rule((Atom(same, ends),), (to,), _ORIGIN, placed[:1]) for ends in (to.args, to.args[::-1])
            )
            yield Rule((Atom(same, ("X", "Y")),), (to, also), _ORIGIN, placed, unequal=(("X", "Y"),))
        asking = [self._without_constants(rule) for rule in program.asking]
        optional = self._problem.optional
        goals = self._problem.goals if optional is None else ()  # a dropped fact is dropped under one name
        read = {*goals, *(atom.predicate for rule in asking for atom in rule.body)}
        given = (each for each in sorted(signature(program.statements) | read) if lower[each])
        named = (
            a.predicate for rule in rules for a in rule.head if not all(isinstance(x, str) for x in a.args)
        )
        yield from self._moves([*given, *named, *goals, *sorted(optional or ()), different, stated, *groups])
        for predicate in sorted(filter(self._can_move, read - {same})):
            yield from self._copies(predicate, "Z", "Y", (Atom(self._is_placed, ("Y",)),))

    def _can_move(self, predicate: int) -> bool:
        is_range = isinstance(self._symbols[predicate], ValuesIn)
        return predicate != THING and not is_range and self._symbols.arity(predicate) in (1, 2)

    def _moves(self, predicates: Iterable[int]) -> Iterator[Rule]:
        """Only what is given has to move. The first term derives the rest anew."""
        for predicate in predicates:
            if predicate not in self._moved and self._can_move(predicate):
                self._moved.add(predicate)
                yield from self._copies(predicate, "Y", "Z")

    def _copies(
        self, predicate: int, source: str, target: str, absent: tuple[Atom, ...] = ()
    ) -> Iterator[Rule]:
        shapes = ["*"] if self._symbols.arity(predicate) == 1 else ["*X", "X*"]
        for shape in shapes[: 1 if self._symbols.is_data(predicate) else 2]:
            old, new = (Atom(predicate, tuple(shape.replace("*", each))) for each in (source, target))
            yield Rule((new,), (old, Atom(self._to, ("Y", "Z"))), _ORIGIN, absent)

    def find_pairs(self, rules: Sequence[Rule], saturated: bool) -> int:
        """Returns the terms that have one. Unless all those are `loose`, the lower bound is not one.

        Nothing is ruled out by the lower bound here, as that may rest on a merge not being possible.
        """
        lower = self._lower
        lower.extensions[self._pairs] = Relation.empty(2)
        banned = {
            wanted: ~listed & ~self.placed
            for closed, wanted in self._wanted.items()
            if not self._problem.names_merge and isinstance(listed := self._facts.asserted(closed), int)
        }
        upper = Fixpoint(lower.copy(), lower, banned)
        upper.add(rules, saturated)
        upper.add(self._probes if self._movable else ())
        while new := self._ranked(upper.facts.relation(self._asked).rows) - upper.facts.relation(self._pairs):
            if self._placement:
                self._check_size(upper.facts, upper.facts.relation(self._pairs) | new)
            upper.assume({self._pairs: new})
        pairs = lower.extensions[self._pairs] = upper.facts.relation(self._pairs)
        unary = (each for each in self._wanted if self._symbols.arity(each) == 1)
        self.banned = banned | {each: ~upper.facts.bits(each) for each in unary}
        return bits_of(pairs.rows[:, 0])

    def _ranked(self, pairs: Ids) -> Relation:
        """Each from the higher rank to the lower. Members of short lists rank low, as many may be them."""
        tiers = _UNLISTED + has(self.placed, pairs)
        for members in sorted(self._lists, key=int.bit_count, reverse=True):
            tiers[has(members, pairs)] = members.bit_count()
        ranks = pairs + (np.where(has(self._fixed, pairs), 0, tiers) << SHIFT)
        pairs = np.where(ranks[:, :1] > ranks[:, 1:], pairs, pairs[:, ::-1])
        keep = (pairs[:, 0] != pairs[:, 1]) & has(self._movable, pairs[:, 0])
        if self._problem.mergeable and not self._is_free:
            keep &= np.equal(*self._problem.mergeable.canonical(pairs).T) | has(self.placed, pairs[:, 0])
        return Relation.of(pairs[keep])

    def _check_size(self, upper: Database, pairs: Relation) -> None:
        sources = pairs.rows[has(self.placed, pairs.rows[:, 0]), 0]
        edges = (each for predicate in self._moved if isinstance(each := upper[predicate], Relation))
        moves = sum(int(way.ranges(sources)[1].sum()) for each in edges for way in (each, each.inverse))
        if 3 * len(sources) + moves > _MAX_MOVES + 50 * self.placed.bit_count():
            raise TooHard
