"""The part of a model that bears on a row, in plain words."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

import numpy as np
from pyoxigraph import Literal

from omq_sparql.explaining.minimising.parts import Whole, names_in
from omq_sparql.explaining.why_not.interpretation import Interpretation, Thing, Unnamed, Witness
from omq_sparql.explaining.wording import Wording, listing
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.logic.symbols import Role
from omq_sparql.owl import model as owl
from omq_sparql.rdf.vocabulary import Node, Term
from omq_sparql.store.dictionary import ANYONE

_LINES = 16
_LISTED = 3  # neighbours of one thing over one property, and its witnesses
_CLASSES = 6
_DEPTH = 3


class Narrator:
    """Walks out from some things, along the properties that are near the query's own."""

    def __init__(
        self,
        whole: Whole,
        model: Interpretation,
        wording: Wording,
        names: Collection[Node],
        queries: Collection[ConjunctiveQuery],
    ) -> None:
        self._model, self._wording, self._symbols = model, wording, model.symbols
        self._steps = max([1, *(len(each.edges) for each in queries)])
        self._pattern = [edge for each in queries for edge in each.edges]
        self._restricted, self._entangled = _constrained(whole.ontology.axioms)
        self._asked, self._near = set(names), _near(whole, names)
        self._labels: dict[Thing, str] = {}
        self._mentioned: dict[int, None] = {}
        self._facts, self._preferred = whole.base.facts, dict[int, str]()
        self._own_words: dict[int, str] = {}  # as `_preferred`, but before this model's merges
        # The classes and properties that have a member here which the facts do not force on them.
        self.guessed: dict[Node, None] = {}

    def prefer(self, terms: Iterable[Term]) -> None:
        """Of the several names of one thing, use these."""
        for each in terms:
            self._preferred[self._constant(each)] = self._own_words[self._facts.constant(each)] = (
                self._wording.names.term(each)
            )

    def _constant(self, term: Term) -> int:
        return self._first(self._facts.constant(term))

    def _first(self, term: int) -> int:
        return int(self._model.first(np.array([term]))[0])

    def describe(self, things: Iterable[Thing]) -> list[str]:
        start = [each if isinstance(each, Unnamed) else self._first(each) for each in things]
        self._mentioned.update((each, None) for each in start if isinstance(each, int))
        lines = list(islice(self._walk(start), _LINES + 1))
        lines = lines if len(lines) <= _LINES else [*lines[:_LINES], "... and more"]
        return [*islice(self._merges(), _LISTED), *lines]

    def _merges(self) -> Iterator[str]:
        """The names that are one thing in this model alone. Those of the row come first."""
        for thing in self._mentioned:
            if others := self._model.aliases.successors(np.array([thing]))[1].tolist():
                terms = sorted([thing, *others], key=lambda each: each not in self._own_words)
                words = (self._own_words.get(each) or self._term(each) for each in terms[:_CLASSES])
                yield f"{listing(sorted(words), len(terms))} could be one thing"

    def _walk(self, things: Iterable[Thing]) -> Iterator[str]:
        todo = deque((thing, 0) for thing in dict.fromkeys(things))
        seen = {thing for thing, _ in todo}
        while todo:
            thing, depth = todo.popleft()
            if self._is_nameless(thing):
                if thing not in self._labels:
                    yield f"there is {self._introduce(thing, labelled=True)}"
            elif classes := self._classes(thing):
                yield f"{self.name(thing)} is {listing([f'a {each}' for each in classes])}"
            reached: list[Thing] = []
            if not isinstance(thing, Unnamed) and depth < self._reach(thing):
                yield from self._edges(thing, depth, reached)
            for witness in self._witnesses(thing, depth):
                yield self._witness(thing, witness, depth + 1)
                if isinstance(witness.target, int) or witness.target in self._labels:
                    reached.append(witness.target)  # type: ignore[arg-type]
            todo += ((each, depth + 1) for each in reached if each not in seen)
            seen.update(reached)

    def _is_nameless(self, thing: Thing) -> bool:
        return isinstance(thing, Unnamed) or self._model.is_placed(thing)

    def _reach(self, thing: int) -> int:
        """The depth up to which its explicit edges are told."""
        return max(self._steps, _DEPTH) if self._model.is_placed(thing) else self._steps

    def name(self, thing: Thing) -> str:
        if isinstance(thing, Unnamed) or self._model.is_placed(thing):
            return self._labels.get(thing) or self._introduce(thing, labelled=True)
        self._mentioned[thing] = None
        return "something" if thing == ANYONE else self._preferred.get(thing) or self._term(thing)

    def _term(self, term: int) -> str:
        return self._wording.words(np.array([term]))[0]

    def _word(self, predicate: int) -> str:
        name = self._symbols.name(predicate)
        assert name is not None
        return self._wording.names.term(name)

    def _guess(self, predicates: Iterable[int]) -> None:
        self.guessed.update({name: None for each in predicates if (name := self._symbols.name(each))})

    def _classes(self, thing: Thing) -> list[str]:
        every = self._model.classes(thing)
        chosen = every
        if not isinstance(thing, Unnamed):
            chosen = [each for each in every if not self._model.settled(each).holds(np.array([thing]))[0]]
        near = [each for each in every if self._symbols.name(each) in self._near]
        self._guess(each for each in chosen if each in near or self._is_nameless(thing))
        shown = near or chosen
        if len(shown) > _LISTED:
            shown = self._model.narrowest(shown)
        shown = sorted(shown, key=lambda each: (each not in chosen, self._word(each)))
        return list(map(self._word, shown[:_CLASSES]))

    def _edges(self, individual: int, depth: int, reached: list[Thing]) -> Iterator[str]:
        """Those that the model has chosen, and those of the data that bear on the row."""
        model, symbols = self._model, self._symbols
        roles = [each for each in model.predicates if symbols.arity(each) == 2]
        asked = [each for each in roles if symbols.name(each) in self._asked]
        near = [each for each in roles if symbols.name(each) in self._near and each not in asked]
        inwards = [-each for each in asked if not symbols.is_data(each)]
        further = near if model.is_placed(individual) else []
        for role in (*asked, *(further if depth else (*near, *inwards))):
            others = model.neighbours(individual, role)
            settled = model.settled(abs(role))
            given = (settled if role > 0 else settled.inverse).successors(np.array([individual]))[1]
            if is_chosen := len(others) > len(given):
                self._guess([role])
            if is_chosen or (len(others) and self._bears(individual, role, depth)):
                words = listing(list(map(self.name, others[:_LISTED].tolist())), len(others))
                yield self._edge(self.name(individual), role, words)
                if role in asked and not symbols.is_data(role):
                    reached += others[:_LISTED].tolist()
                reached += filter(model.is_placed, others[:_LISTED].tolist())

    def _bears(self, individual: int, role: Role, depth: int) -> bool:
        """Whether the query follows such edges from here, or an axiom can make them matter."""
        name = self._symbols.name(role)
        edges = [each for each in self._pattern if each[1] == name]
        if name in self._entangled:
            return True
        if not edges:
            return role > 0 and (name in self._asked or name in self._restricted)
        for edge in edges:
            start, end = edge[::2] if role > 0 else edge[::-2]
            if isinstance(start, str):
                is_here = bool(depth) or individual not in self._preferred
            else:
                is_here = self._constant(start) == individual
            if is_here and (role > 0 or isinstance(end, str) or name in self._restricted):
                return True
        return False

    def _edge(self, source: str, role: Role, target: str) -> str:
        return (
            f"{source} {self._word(role)} {target}" if role > 0 else f"{target} {self._word(role)} {source}"
        )

    def _witnesses(self, thing: Thing, depth: int) -> list[Witness]:
        def rank(witness: Witness) -> int:
            names = set(map(self._symbols.name, witness.roles))
            return 0 if names & self._asked else 1 if names & self._near else 2

        found = sorted(self._model.witnesses(thing), key=rank) if depth < _DEPTH else []
        return [each for each in found if rank(each) < 2][:_LISTED]

    def _witness(self, thing: Thing, witness: Witness, depth: int) -> str:
        self._guess([witness.role, *sorted(witness.roles)])
        match target := witness.target:
            case None:
                words = "a value that is not in the data"
            case Literal():
                words = self._wording.names.term(target)
            case Unnamed(repeats=Unnamed() as earlier) if earlier in self._labels:
                words = f"another thing like {self.name(earlier)}"
                return f"{self._edge(self.name(thing), witness.role, words)}, and so on without end"
            case Unnamed():
                words = self._introduce(target, labelled=bool(self._witnesses(target, depth)))
            case _:
                words = self.name(target)
        return self._edge(self.name(thing), witness.role, words)

    def _introduce(self, thing: Thing, labelled: bool) -> str:
        classes = self._classes(thing)
        text = f"{f'a {listing(classes)}' if classes else 'something'} that has no name"
        if labelled:
            self._labels[thing] = f"#{len(self._labels) + 1}"
        return f"{text} ({self._labels[thing]})" if labelled else text


def _constrained(axioms: Iterable[owl.Axiom]) -> tuple[set[Node], set[Node]]:
    """The properties in restrictions, and those of which one edge can imply or forbid a different one."""
    restricted, entangled = set[Node](), set[Node]()
    for axiom in axioms:
        is_chain = isinstance(axiom, owl.SubPropertyOf) and len(axiom.chain) > 1
        if is_chain or isinstance(axiom, owl.Characteristic | owl.Rule):
            entangled |= names_in(axiom)
        for each in owl.parts(axiom):
            if isinstance(each, owl.Some | owl.Only | owl.AtLeast | owl.AtMost | owl.PropertyAtom):
                restricted |= names_in(each.property)
    return restricted, entangled


def _near(whole: Whole, names: Collection[Node]) -> set[Node]:
    """The names that share an axiom with these, and then with those in an axiom that can derive them."""
    near = set(names)
    for axioms in (whole.ontology.axioms, whole.cone(names)):
        near = near.union(*(each for each in map(names_in, axioms) if each & near))
    return near
