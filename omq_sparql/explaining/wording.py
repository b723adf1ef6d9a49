"""Parts of a knowledge base in the user's terms."""

from collections.abc import Sequence

import numpy as np
from pyoxigraph import BlankNode

from omq_sparql.datalog.relations import Ids
from omq_sparql.explaining.as_stated import as_stated
from omq_sparql.explaining.explanation import Statement
from omq_sparql.explaining.minimising.parts import Closed, Parts, Whole
from omq_sparql.explaining.minimising.scope_lists import scopes_in
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import RDF, Term

_LISTED = 20  # members of a closure


def listing(items: Sequence[str], total: int | None = None) -> str:
    """Like "a, b and c", or where `items` are the first of a larger total, like "a and 7 more"."""
    if total is not None and total > len(items):
        items = [*items, f"{total - len(items):,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def triple_text(names: Names, subject: Term, predicate: Term, value: Term) -> str:
    verb = "a" if predicate == RDF.type else names.term(predicate)
    return f"{names.term(subject)} {verb} {names.term(value)}"


class Wording:
    def __init__(self, whole: Whole, names: Names) -> None:
        self._whole, self._terms, self.names = whole, whole.terms, names
        # `:a a [ ... ]` is read as a fact and an axiom about a blank class, but is one statement.
        self._definitions: dict[Term, owl.SubClassOf] = {
            axiom.sub.name: axiom
            for axiom in whole.ontology.axioms
            if isinstance(axiom, owl.SubClassOf)
            and isinstance(axiom.sub, owl.Class)
            and isinstance(axiom.sub.name, BlankNode)
            and not isinstance(axiom.sup, owl.Class)
        }

    def statements(self, parts: Parts) -> tuple[Statement, ...]:
        mentioned = self._whole.individuals(parts)
        _, links = as_stated(self._whole, parts.facts)
        for axiom in parts.axioms:
            links += self._whole.ontology.stated_by_alias.get(axiom, ())
        return (
            *(Statement("fact", text) for text in self.facts(parts.facts)),
            *(Statement("axiom", triple_text(self.names, *each)) for each in dict.fromkeys(links)),
            *(Statement("axiom", render(each, self.names)) for each in self.axioms(parts)),
            *(Statement("closure", self._closure(each, mentioned)) for each in parts.closures),
            *(Statement("closure", self._scope(each, mentioned)) for each in scopes_in(parts.axioms)),
        )

    def axioms(self, parts: Parts) -> list[owl.Axiom]:
        """Those that are no part of a fact, and no closure with a scope."""
        folded = {self._definitions.get(each) for each in self._terms.terms(parts.facts[:, 2].tolist())}
        return [each for each in parts.axioms if each not in folded and not isinstance(each, owl.ClosedOn)]

    def facts(self, facts: Ids) -> list[str]:
        terms = self._terms.terms(as_stated(self._whole, facts)[0].ravel().tolist())
        return [self._fact(*terms[start : start + 3]) for start in range(0, len(terms), 3)]

    def _fact(self, subject: Term, predicate: Term, value: Term) -> str:
        if predicate == RDF.type and (definition := self._definitions.get(value)):
            return f"{self.names.term(subject)} a ({render(definition.sup, self.names)})"
        return triple_text(self.names, subject, predicate, value)

    def words(self, ids: Ids) -> list[str]:
        return list(map(self.names.term, self._terms.terms(ids.ravel().tolist())))

    def _closure(self, closed: Closed, mentioned: Ids) -> str:
        """A long list of members gives way to those that the other statements mention."""
        name = self.names.term(closed.iri)
        entailed = " (omq:entailed)" if closed.kind is Closure.ENTAILED else ""
        members = closed.pairs if len(closed.pairs) else closed.individuals[:, None]
        if not len(members):
            return f"{name} is closed{entailed} and empty"
        return f"{name} is closed{entailed} to {self._extension(members, mentioned)}"

    def _scope(self, scope: owl.ClosedOn, mentioned: Ids) -> str:
        closed, stated = self._whole.listed_within(scope), render(scope, self.names)
        is_of_one = isinstance(scope.scope, owl.OneOf) and self._whole.ontology.unique_names
        if isinstance(scope.closed, owl.Class):
            members = closed.individuals[:, None]
            if is_of_one and not len(members):
                return f"{stated}, which is not listed as one"
        elif is_of_one:
            values = np.unique(closed.pairs[:, int(not scope.closed.inverse)])[:, None]
            return f"{stated}, which has {f'only {self._members(values)}' if len(values) else 'none'}"
        else:
            members = closed.pairs
        if not len(members):
            return f"{stated}, and nothing is listed"
        return f"{stated}, where it allows only {self._extension(members, mentioned)}"

    def _extension(self, members: Ids, mentioned: Ids) -> str:
        if len(members) <= _LISTED:
            return self._members(members)
        near = members[np.isin(members, mentioned).any(axis=1)]
        if members.shape[1] == 2:
            which = f"only {self._members(near)}" if len(near) else "none"
            return f"{len(members):,} pairs; with a term from above: {which}"
        others = np.setdiff1d(mentioned[~self._terms.is_literal(mentioned)], members)[:, None]
        among = f", among them {self._members(near)}" if len(near) else ""
        outside = f", but not to {self._members(others)}" if len(others) else ""
        return f"{len(members):,} members{among}{outside}"

    def _members(self, rows: Ids) -> str:
        texts = (" ".join(self.words(row)) for row in rows[:_LISTED])
        return listing(sorted(f"({text})" if rows.shape[1] == 2 else text for text in texts), len(rows))
