"""Atoms to formulas over asserted triples, by putting the definitions in their place (as Ontop does).

Student(x)     with  Grad ⊑ Student,  Person ⊓ ∃takes.Course ⊑ Student,  takes has the domain Person
x a Student or Grad, or x takes y and y a Course
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pyoxigraph import BlankNode, Literal, NamedNode, Variable

from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.logic.symbols import (
    LITERAL,
    THING,
    Asserted,
    Concept,
    NamedClass,
    Nominal,
    Role,
    Subjects,
    ValuesIn,
)
from omq_sparql.upstream.pushdown import value_tests
from omq_sparql.upstream.pushdown.definitions import Definitions
from omq_sparql.upstream.pushdown.formulas import (
    FALSE,
    End,
    Formula,
    Kind,
    Lacks,
    Link,
    Member,
    Path,
    Test,
    Unfit,
    all_of,
    among,
    any_of,
    is_of_kind,
    link,
)
from omq_sparql.upstream.pushdown.role_paths import RolePaths

_MAX_WORK = 200_000  # for one query or constraint, in classes visited
_WORK_OF_RULE = 20
_MAX_DEPTH = 40  # of definitions within definitions; both Python and the stores recurse on them
VALUE = Variable("value")  # in a guard
Binding = Mapping[Argument, End | None]


@dataclass(frozen=True)
class _Context:
    """What is being unfolded further up."""

    assumed: frozenset[tuple[int, tuple[End | None, ...]]] = frozenset()  # no proof of these needs them
    roots: frozenset[int] = frozenset()


@dataclass
class Unfolder:
    """A formula is exact only while no `guards` have a match. `fresh` gives unused variables."""

    definitions: Definitions
    fresh: Callable[[], Variable]
    guards: dict[Formula, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._symbols, self._paths = self.definitions.symbols, RolePaths(self.definitions)
        self._shortest: dict[tuple[Atom, ...], tuple[Atom, ...]] = {}
        self.work = 0

    def _spend(self, work: int, context: _Context) -> None:
        self.work += work
        if self.work > _MAX_WORK or len(context.roots) > _MAX_DEPTH:
            raise Unfit("the rules unfold into too much")

    def body(self, rule: Rule, binding: Binding, context: _Context = _Context()) -> Formula:
        """The variables that the binding lacks are the formula's own. None in it stands for anything."""
        self._spend(_WORK_OF_RULE, context)
        for atom in rule.body:
            ends = tuple(binding.get(arg) if isinstance(arg, str) else arg for arg in atom.args)
            if (atom.predicate, ends) in context.assumed:
                return FALSE
        atoms = self.shortest(rule.body)
        uses = Counter(arg for atom in (*atoms, *rule.absent) for arg in atom.args)
        uses.update(arg for pair in rule.unequal for arg in pair)
        lone = {
            arg
            for atom in (*atoms, *rule.absent)
            if len(atom.args) == 2
            for arg in atom.args
            if uses[arg] == 1
        }
        own = {
            arg: self.fresh()
            for arg in uses
            if isinstance(arg, str) and not binding.get(arg) and arg not in lone
        }
        terms: dict[Argument, End | None] = {arg: _constant(arg) for arg in uses if not isinstance(arg, str)}
        terms |= {arg: own.get(arg) or binding.get(arg) for arg in uses if isinstance(arg, str)}
        parts = [self._atom(atom, terms, atoms, context) for atom in atoms]
        parts += (Lacks(self._atom(atom, terms, atoms, _Context())) for atom in rule.absent)
        for one, other in ((terms[left], terms[right]) for left, right in rule.unequal):
            variables = frozenset(each for each in (one, other) if isinstance(each, Variable))
            parts.append(Test(f"!sameTerm({one}, {other})", variables))
        return all_of(parts, own.values())

    def shortest(self, atoms: tuple[Atom, ...], also: Collection[Atom] = ()) -> tuple[Atom, ...]:
        """Without the classes that the other atoms imply, or that are `also` known."""
        if also or atoms not in self._shortest:
            kept = [each for each in atoms if each.predicate not in (THING, LITERAL)]
            if {arg for each in atoms for arg in each.args} != {arg for each in kept for arg in each.args}:
                raise Unfit("an axiom speaks of everything")
            for atom in [each for each in kept if len(each.args) == 1] if len(kept) + len(also) > 1 else ():
                others = [each for each in kept if each != atom]
                if atom in also or self.definitions.implies([*others, *also], atom):
                    kept = others
            if also:
                return tuple(kept)
            self._shortest[atoms] = tuple(kept)
        return self._shortest[atoms]

    def _atom(self, atom: Atom, terms: Binding, siblings: Sequence[Atom], context: _Context) -> Formula:
        ends = [terms[arg] for arg in atom.args]
        if len(ends) == 2:
            return self.edges(atom.predicate, ends[0], ends[1], context)
        if not isinstance(meaning := self._symbols[atom.predicate], ValuesIn):
            return self.members(atom.predicate, ends[0] if ends else None, context)
        value = ends[0]
        assert isinstance(value, Variable)
        (role,) = (each.predicate for each in siblings if each.args[1:] == atom.args)
        self.guard_values(role, value_tests.is_unusual(VALUE))
        return value_tests.is_in(meaning.range, value)

    def guard_values(self, role: Role, test: Test) -> None:
        for named, _ in map(self._paths.step, self.definitions.roles.below(role)):
            if named.data:
                self.guards[all_of([Link(None, named.iri, VALUE, Kind.VALUE), test])] = None

    def _applied(self, rule: Rule, ends: Sequence[End | None], context: _Context) -> Formula:
        """Where the head has these terms."""
        binding: dict[Argument, End | None] = {}
        parts = []
        for arg, end in zip(rule.head[0].args, ends, strict=True):
            if not isinstance(arg, str):
                parts += [among(end, [_constant(arg)])] if end else []
            elif end and (binding.get(arg) or end) != end:
                raise Unfit("a rule equates two variables")
            elif end:
                binding[arg] = end
        return all_of([*parts, self.body(rule, binding, context)])

    def any_rule(self, rules: Sequence[Rule], ends: Sequence[End]) -> Formula:
        return any_of(self._applied(each, ends, _Context()) for each in rules)

    def edges(
        self, role: Role, source: End | None, target: End | None, context: _Context = _Context()
    ) -> Formula:
        if role < 0:
            role, source, target = -role, target, source
        if self._paths.is_composite(role):
            path = self._paths.of(role, free=(source is None, target is None))
            return self._along(source, path, target, self._symbols.is_data(role))
        if role in context.roots:
            raise Unfit("the rules are recursive")
        included, found = self._paths.included(role), []
        ends = {each: (source, target) if each > 0 else (target, source) for each in included}
        assumed = context.assumed.union((abs(each), ends[each]) for each in included if source and target)
        for each in included:
            named, _ = self._paths.step(each)
            found.append(
                link(ends[each][0], named.iri, ends[each][1], Kind.VALUE if named.data else Kind.THING)
            )
            inner = _Context(assumed, context.roots | {role})
            found += (
                self._applied(rule, ends[each], inner) for rule in self.definitions.rules.get(abs(each), ())
            )
        return any_of(found)

    def _along(self, source: End | None, path: Path, target: End | None, is_data: bool = False) -> Formula:
        """A literal is no stop on a path, but SPARQL would go to one and back."""
        directions = {backwards for _, backwards in path.steps}
        if len(directions) > 1 and is_data:
            raise Unfit("a chain that ends in a value has an inverse")
        for iri in {iri for iri, _ in path.steps} if len(directions) > 1 else ():
            self.guards[Link(None, iri, VALUE, Kind.VALUE)] = None
        kind = Kind.VALUE if is_data else Kind.THING
        if directions != {True}:
            return link(source, path, target, kind)
        own = [] if source else [self.fresh()]
        start = source or own[0]
        tests = (
            [Test(is_of_kind(start, Kind.THING), frozenset([start]))] if isinstance(start, Variable) else []
        )
        return all_of([link(start, path, target, kind), *tests], own)

    def members(self, concept: Concept, term: End | None, context: _Context = _Context()) -> Formula:
        """`term` is None for a proposition."""
        if concept in context.roots:
            raise Unfit("the rules are recursive")
        if isinstance(term, Literal):
            return FALSE
        return any_of(
            self._ways(concept, term, replace(context, roots=context.roots | {concept}), frozenset())
        )

    def beyond_subclasses(self, concept: Concept, term: End, is_stated: bool) -> Formula:
        """The members that do not come from a subclass; and if it `is_stated`, not from being asserted."""
        if concept in self.definitions.cycles:
            return self.members(concept, term)
        given, context = self.given(concept, term), _Context(frozenset([(concept, (term,))]))
        moves = {rule: self.definitions.move(rule) for rule in self.definitions.rules.get(concept, ())}
        derived = (
            self._applied(rule, (term,), context) for rule, move in moves.items() if not move or move[0]
        )
        return any_of([FALSE if is_stated else given, *derived])

    def _ways(
        self, root: Concept, term: End | None, context: _Context, cycle: frozenset[Concept]
    ) -> Iterator[Formula]:
        """Through all subclasses at once, and by no move within the `cycle`."""
        definitions, below, seen = self.definitions, [root], {root}
        rules, ends = list[Rule](), (term,) if term else ()
        recursive = []
        for concept in below:
            if concept not in cycle and (concept, ends) in context.assumed:
                continue
            if concept in definitions.cycles and concept not in cycle:
                recursive.append(concept)
                continue
            yield self.given(concept, term)
            for rule in definitions.rules.get(concept, ()):
                role, target = definitions.move(rule) or (None, None)
                if target is None or (role and target not in cycle):
                    rules.append(rule)
                    if not cycle:  # or one of these could lead back into it, by a move that no path has
                        new = sorted(definitions.under_all(rule) - seen - definitions.cycles.keys())
                        below += new
                        seen.update(new)
                elif target not in cycle and target not in seen:
                    seen.add(target)
                    below.append(target)
        self._spend(len(below), context)
        # A proof that needs one of these for the same term has a shorter one inside it.
        context = replace(context, assumed=context.assumed.union((each, ends) for each in seen))
        yield from (self._applied(rule, ends, context) for rule in rules)
        for concept in recursive:
            assert term
            yield from self._around(concept, term, context)

    def _around(self, concept: Concept, term: End, context: _Context) -> Iterator[Formula]:
        cycle = self.definitions.cycles[concept]
        context = replace(context, roots=context.roots | cycle)
        ways = self._paths.between(cycle)
        for state in sorted(cycle):
            stays, path = ways[concept, state]
            if stays:
                yield from self._ways(state, term, context, cycle)
            if path:
                end = self.fresh()
                yield all_of(
                    [self._along(term, path, end), any_of(self._ways(state, end, context, cycle))], [end]
                )

    def given(self, concept: Concept, term: End | None) -> Formula:
        """The members that no rule derives."""
        if concept == THING:
            raise Unfit("an axiom speaks of everything")
        if concept in self.definitions.by_cases:
            raise Unfit("a class needs reasoning by cases, or about unnamed things")
        match self._symbols[concept]:
            case NamedClass(NamedNode() as name) if term:
                return Member(term, frozenset([name]))
            case NamedClass():
                raise Unfit("a class expression has asserted members, and no query can name it")
            case Nominal(individuals) if term:
                return among(term, set(map(_constant, individuals)))
            case Asserted(listed) if term:
                iri = self._symbols.name(listed)
                assert isinstance(iri, NamedNode)
                return Member(term, frozenset([iri]))
            case Subjects(role):
                return self.edges(role, term, None)
        return FALSE


def _constant(term: Argument) -> NamedNode | Literal:
    if isinstance(term, BlankNode | str):
        raise Unfit("no query can name a blank node")
    return term
