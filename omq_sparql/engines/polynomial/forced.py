"""The concepts that the witness of each existential can be forced to have.

Take any model, and a witness in it. Cut its type down to these concepts. Unless one of those left
is for named individuals only, a fresh element of that type serves as well. So no other concept
needs a guess on a fringe element, or a bit in a type.
"""

from collections import defaultdict

from omq_sparql.engines.fragment import Fragment
from omq_sparql.logic.normal_form import Clause, Exists, Forall
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Role

_Kind = tuple[Role, Concept]  # existentials with the same role and filler have the same witnesses


class Forced:
    def __init__(self, fragment: Fragment) -> None:
        self._fragment = fragment
        self.existentials = [each for each in fragment.existentials if fragment.is_open(each)]
        self._closed_triggers = {each.trigger for each in fragment.existentials if not fragment.is_open(each)}
        self._universals: dict[Role, list[Forall]] = defaultdict(list)
        for universal in fragment.universals:
            self._universals[universal.role].append(universal)
        self._readers: dict[Concept, list[Clause]] = defaultdict(list)
        for each in fragment.clauses:
            for concept in each.body or (THING,):
                self._readers[concept].append(each)
        self._triggered: dict[Concept, set[_Kind]] = defaultdict(set)
        for existential in self.existentials:
            self._triggered[existential.trigger].add(_kind(existential))
        self._along: dict[Role, list[Forall]] = {}
        self._concepts: dict[_Kind, set[Concept]] = {_kind(each): set() for each in self.existentials}
        self._saturate()
        self._pins = {kind: set(filter(self.is_named_only, each)) for kind, each in self._concepts.items()}
        self._unnamed = {kind: each - self._pins[kind] for kind, each in self._concepts.items()}

    def is_named_only(self, concept: Concept) -> bool:
        """Whether it makes a type a c-type: it is closed, or needs an edge of a closed role."""
        return self._fragment.theory.is_closed(concept) or concept in self._closed_triggers

    def is_concept(self, symbol: int) -> bool:
        """Rather than a proposition."""
        return self._fragment.symbols.arity(symbol) == 1

    def along(self, role: Role) -> list[Forall]:
        """The universals that apply from the source of an edge to its target."""
        if role not in self._along:
            above = sorted(self._fragment.roles.above(role))
            self._along[role] = [each for sup in above for each in self._universals.get(sup, ())]
        return self._along[role]

    def unnamed(self, existential: Exists) -> set[Concept]:
        """The concepts that a witness without a name can be forced to have, with owl:Thing."""
        return self._unnamed[_kind(existential)]

    def pins(self, existential: Exists) -> set[Concept]:
        """Those that can make the witness a named individual."""
        return self._pins[_kind(existential)]

    def clauses(self, concepts: set[Concept]) -> list[Clause]:
        """The clauses that can apply to an element with no other concepts."""
        readers = (each for concept in sorted(concepts) for each in self._readers.get(concept, ()))
        return list(dict.fromkeys(each for each in readers if each.body <= concepts))

    def _saturate(self) -> None:
        parents: dict[_Kind, set[_Kind]] = defaultdict(set)
        returned: dict[_Kind, set[Concept]] = defaultdict(set)  # what a witness can push to its parent
        backwards: dict[Role, dict[Concept, set[Concept]]] = {}
        todo: list[tuple[_Kind, Concept]] = []
        for kind in self._concepts:
            role, filler = kind
            todo += ((kind, each) for each in (THING, filler, *(each.filler for each in self.along(role))))
            if role not in backwards:
                backwards[role] = defaultdict(set)
                for universal in self.along(-role):
                    backwards[role][universal.trigger].add(universal.filler)
        while todo:
            kind, concept = todo.pop()
            known = self._concepts[kind]
            if concept in known or concept == NOTHING or not self.is_concept(concept):
                continue
            known.add(concept)
            if self.is_named_only(concept):  # a named witness can have any type
                pushed = set[Concept]().union(*backwards[kind[0]].values())
            else:
                pushed = backwards[kind[0]].get(concept, set())
                for each in self._readers.get(concept, ()):
                    if each.body <= known and not any(map(self.is_named_only, each.body)):
                        todo += ((kind, head) for head in each.head)
                for child in self._triggered.get(concept, ()):
                    parents[child].add(kind)
                    todo += ((kind, each) for each in returned[child])
            if new := pushed - returned[kind]:
                returned[kind] |= new
                todo += ((parent, each) for parent in parents[kind] for each in new)


def _kind(existential: Exists) -> _Kind:
    return existential.role, existential.filler
