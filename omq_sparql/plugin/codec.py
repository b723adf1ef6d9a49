"""rdflib's terms to pyoxigraph's and back. What pyoxigraph would refuse gets a stand-in."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from urllib.parse import quote, unquote

import pyoxigraph as ox
from rdflib import BNode, Literal, URIRef
from rdflib.term import Node

from omq_sparql.errors import QueryError
from omq_sparql.rdf.vocabulary import XSD, Term
from omq_sparql.rdf.written import unwrapped, wrapped

# Also the base of a query that has none, so that `<alice>` finds `URIRef("alice")`.
RELATIVE = "x-omq-relative:"
_FOREIGN = "x-omq-term:"
_LABEL = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")
_HEX = "omq-hex-"


def iri(text: str) -> ox.NamedNode:
    for candidate in (text, RELATIVE + quote(text, safe="/#?:@!$&'()*+,;=", errors="surrogatepass")):
        try:
            return ox.NamedNode(candidate)
        except ValueError:
            pass
    return ox.NamedNode(RELATIVE + quote(text, safe="", errors="surrogatepass"))


def iri_text(text: str) -> str:
    """Undoes `iri`."""
    return unquote(text[len(RELATIVE) :], errors="surrogatepass") if text.startswith(RELATIVE) else text


def _blank_node(label: str) -> ox.BlankNode:
    if _LABEL.fullmatch(label) and not label.startswith(_HEX):
        return ox.BlankNode(label)
    return ox.BlankNode(_HEX + label.encode(errors="surrogatepass").hex())


class Codec:
    """Remembers how one graph spells its literals, since the store keeps only their canonical forms."""

    def __init__(self, as_written: bool = False) -> None:
        self._as_written = as_written  # then the store tells all spellings apart, as they are wrapped
        self._foreign: dict[ox.NamedNode, Node] = {}
        self._stand_ins: dict[Node, ox.NamedNode] = {}
        self._canonical: dict[Literal, Term] = {}
        self._spellings: dict[Term, list[Literal]] = {}
        self._uses: Counter[Literal] = Counter()
        self.tags: Counter[str] = Counter()  # of the literals in use; the store has them in lower case

    def encode(self, term: Node) -> Term:
        if isinstance(term, URIRef):
            return iri(str(term))
        if isinstance(term, BNode):
            return _blank_node(str(term))
        if isinstance(term, Literal):
            datatype = None if term.datatype is None else iri(str(term.datatype))
            try:
                literal = ox.Literal(str(term), language=term.language, datatype=datatype)
                return wrapped(literal) if self._as_written else literal
            except ValueError:  # a language tag outside BCP 47, or half a surrogate pair
                return ox.Literal(str(term).encode(errors="replace").decode(), datatype=self.stand_in(term))
        return self.stand_in(term)

    def stand_in(self, term: Node) -> ox.NamedNode:
        """An IRI for a term that RDF lacks, such as a formula, or does not allow where it stands."""
        if term not in self._stand_ins:
            self._stand_ins[term] = ox.NamedNode(f"{_FOREIGN}{len(self._foreign)}")
            self._foreign[self._stand_ins[term]] = term
        return self._stand_ins[term]

    def use(self, literals: Collection[Literal]) -> None:
        """Note one more occurrence of each."""
        self._uses.update(literals)
        new = [each for each in dict.fromkeys(literals) if each not in self._canonical]
        for literal, canonical in zip(new, _as_stored(map(self.encode, new)), strict=True):
            self._canonical[literal] = canonical
            self.tags.update(filter(None, [literal.language]))
            self._spellings.setdefault(canonical, []).append(literal)

    def release(self, literals: Iterable[Literal]) -> None:
        for literal in literals:
            self._uses[literal] -= 1
            if not self._uses[literal]:
                del self._uses[literal]
                canonical = self._canonical.pop(literal)
                # An equal literal may have its language tag in another case.
                known = self._spellings[canonical].pop(self._spellings[canonical].index(literal))
                if known.language:
                    self.tags -= Counter([known.language])
                if not self._spellings[canonical]:
                    del self._spellings[canonical]

    def spellings(self, literal: Literal) -> list[Literal]:
        """The literals in use that the store cannot tell from this one, which is in use too."""
        return self._spellings[self._canonical[literal]]

    def is_spelled(self, term: ox.Literal) -> bool:
        """Whether the graph has it, in one way."""
        return len(self._spellings.get(term, ())) == 1

    def decode(self, term: Term | ox.Triple, respell: bool = True) -> Node:
        if isinstance(term, ox.Triple):
            raise QueryError(f"the result has the triple term <<( {term} )>>, which rdflib cannot hold")
        text = term.value
        if isinstance(term, ox.BlankNode):
            if text.startswith(_HEX) and re.fullmatch("(?:[0-9a-f]{2})*", digits := text[len(_HEX) :]):
                return BNode(bytes.fromhex(digits).decode(errors="surrogatepass"))
            return BNode(text)
        if isinstance(term, ox.NamedNode):
            return self._foreign[term] if term in self._foreign else URIRef(iri_text(text))
        if respell and self.is_spelled(term):
            return self._spellings[term][0]
        if term.language or term.datatype == XSD.string:
            return Literal(text, lang=term.language)
        datatype = self.decode(unwrapped(term).datatype)
        if isinstance(datatype, Literal):
            return datatype
        return Literal(text, datatype=str(datatype), normalize=False if self._as_written else None)


def _as_stored(terms: Iterable[Term]) -> list[Term]:
    """Only a store can tell which canonical form it gives a literal."""
    found, scratch, any_predicate = list(terms), ox.Store(), ox.NamedNode(_FOREIGN)
    scratch.bulk_extend(
        ox.Quad(ox.BlankNode(f"n{index}"), any_predicate, term)
        for index, term in enumerate(found)
        if isinstance(term, ox.Literal) and not term.language and term.datatype != XSD.string
    )
    for subject, _, value, _ in scratch:
        found[int(subject.value[1:])] = value
    return found
