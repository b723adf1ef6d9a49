"""A clash of counting, told by the set that does not fit. Its justification would list every member."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from omq_sparql.datalog.relations import Ids
from omq_sparql.engines.problem import Shortage
from omq_sparql.explaining.explanation import Statement
from omq_sparql.explaining.minimising.scope_lists import closed_name, joined, scopes_in, split
from omq_sparql.explaining.wording import listing
from omq_sparql.logic.normal_form import Clause, Exists, Forall, Inclusion, Origin
from omq_sparql.logic.symbols import Listed
from omq_sparql.logic.theory import Theory
from omq_sparql.owl.model import ClosedOn
from omq_sparql.owl.ontology import Closure, Ontology
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import Node
from omq_sparql.store.export import Export

_NAMED = 3  # of the owners, and of the witnesses
_SMALL = 40  # individuals, whose facts can still be read one by one


class Misfit:
    """`theory` has the symbols of the shortage."""

    def __init__(
        self, shortage: Shortage, theory: Theory, ontology: Ontology, export: Export, names: Names
    ) -> None:
        self._shortage, self._theory, self._symbols = shortage, theory, theory.symbols
        self._closures, self._export, self._names = ontology.closures, export, names
        self._scoped = ontology.scoped
        self._origins = dict.fromkeys(
            [*(each.origin for each in shortage.existentials), shortage.limit.origin]
        )
        roles = self._above(
            {self._stated(each.role): () for each in shortage.existentials}, self._role_steps()
        )
        self._closed_roles = self._closed(roles)
        fillers: dict[int, tuple[Origin, ...]] = {
            each.filler: (*roles[each.role], each.origin)
            for each in theory.statements
            if isinstance(each, Forall) and each.role in roles
        }
        fillers.update((each.filler, ()) for each in shortage.existentials)
        concepts = self._above(fillers, self._class_steps())
        self._closed_classes = self._closed(concepts)
        reached = set(map(self._symbols.name, (*roles, *concepts)))
        self._scopes = [each for each in scopes_in(ontology.axioms) if closed_name(each) in reached]

    def _stated(self, role: int) -> int:
        """Within a scope, an existential is on the listed edges of the user's role."""
        meaning = self._symbols[role]
        return (meaning.role if role > 0 else -meaning.role) if isinstance(meaning, Listed) else role

    def _role_steps(self) -> Iterable[tuple[int, int, Origin]]:
        for each in self._theory.statements:
            if isinstance(each, Inclusion) and len(each.chain) == 1:
                yield from ((sign * each.chain[0], sign * each.sup, each.origin) for sign in (1, -1))

    def _class_steps(self) -> Iterable[tuple[int, int, Origin]]:
        for each in self._theory.statements:
            if isinstance(each, Clause) and len(each.body) == 1:
                yield from ((min(each.body), above, each.origin) for above in sorted(each.head))

    @staticmethod
    def _above(
        start: Mapping[int, tuple[Origin, ...]], steps: Iterable[tuple[int, int, Origin]]
    ) -> dict[int, tuple[Origin, ...]]:
        """Each symbol that the steps reach, with the axioms on a shortest way there."""
        following = defaultdict(list)
        for below, above, origin in steps:
            following[below].append((above, origin))
        ways = dict(start)
        for below in (queue := list(ways)):
            for above, origin in following[below]:
                if above not in ways:
                    ways[above] = (*ways[below], origin)
                    queue.append(above)
        return ways

    def _closed(self, ways: dict[int, tuple[Origin, ...]]) -> list[Node]:
        """The closed names among these. The axioms that lead to them, or to an enumeration, are noted."""
        found: dict[Node, None] = {}
        for symbol, way in ways.items():
            if (name := self._symbols.name(symbol)) and name in self._closures:
                found[name] = None
            if name in found or name in self._scoped or symbol in self._symbols.listed:
                self._origins.update(dict.fromkeys(way))
        return list(found)

    @property
    def individuals(self) -> Ids:
        return np.union1d(self._shortage.owners, self._shortage.witnesses)

    @property
    def is_small(self) -> bool:
        """A justification also has to show why each other member of a closed class cannot serve."""
        others = () if self._closed_roles else self._closed_classes
        return len(np.union1d(self.individuals, self._export.members(*others))) <= _SMALL

    def sentence(self) -> str:
        shortage, term = self._shortage, self._names.term
        count, places = len(shortage.owners), shortage.places
        classes = {self._symbols.name(each.trigger) for each in shortage.existentials}
        if len(classes) == 1 and (name := self._user_name(shortage.existentials[0].trigger)):
            who = f"{_counted(count, 'member')} of {name}"
        else:
            who = _counted(count, "individual")
        what = listing(sorted({self._property(each) for each in shortage.existentials}))
        if shortage.needed == count:
            need = f"{'needs' if count == 1 else 'each need'} one more {what}"
        else:
            need = f"{'needs' if count == 1 else 'together need'} {shortage.needed:,} more of {what}"
        left = f"only {_counted(places, 'place')}" if places else "no place"
        where = "".join(
            f" {word} the closed {listing(list(map(term, closed)))}"
            for word, closed in (("in", self._closed_classes), ("through", self._closed_roles))
            if closed
        )
        which = f" ({self._some(shortage.witnesses)})" if places else ""
        verb = "are" if places > 1 else "is"
        return f"{who} ({self._some(shortage.owners)}) {need}, and {left} {verb} left for that{where}{which}."

    def _user_name(self, symbol: int) -> str | None:
        text = (name := self._symbols.name(symbol)) and self._names.term(name)
        return text if text and not text.startswith(("_:", "[")) else None

    def _property(self, existential: Exists) -> str:
        if not self._symbols.name(role := self._stated(existential.role)):
            return "neighbour"
        return render(self._symbols.property(role), self._names)

    def _some(self, ids: Ids) -> str:
        texts = self._export.terms.texts
        first = sorted(ids.tolist(), key=lambda each: (len(texts[each]), texts[each]))[:_NAMED]
        return listing(list(map(self._names.term, self._export.terms.terms(first))), len(ids))

    def statements(self) -> tuple[Statement, ...]:
        axioms = (render(each, self._names) for each in self._origins if not isinstance(each, str | ClosedOn))
        involved = {
            each for each in self._export.terms.terms(self.individuals.tolist()) if isinstance(each, Node)
        }
        closures = (
            f"{self._names.term(iri)} is closed{' (omq:entailed)' * (kind is Closure.ENTAILED)}"
            for iri, kind in self._closures.items()
            if iri in (*self._closed_classes, *self._closed_roles)
        )
        return (
            *(Statement("axiom", text) for text in axioms),
            *(Statement("closure", text) for text in closures),
            *(
                Statement("closure", render(each, self._names))
                for each in joined(split(self._scopes, involved))
            ),
        )


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
