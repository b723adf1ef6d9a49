"""Plain Datalog as SPARQL `INSERT` operations, for a store to repeat until nothing changes.

Classes and properties are the user's own triples, in the default graph. All other predicates
live in one named graph, so that no query sees them and one `DROP` removes them.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.datalog.program import Argument, Atom, Rule
from omq_sparql.logic.caveats import Caveat, describe
from omq_sparql.logic.notation import Listing
from omq_sparql.logic.symbols import THING, Helper, NamedClass, NamedRole, Symbols, ValuesIn
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Ontology
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OMQ, OWL, PREFIXES, RDF, RDFS, SWRL, XSD, Term

_HOLDS = NamedNode(OMQ.iri + "holds")
CLASH = NamedNode(OMQ.iri + "clash")


class _Inexpressible(Exception):
    """The rule must be left out, for this reason."""


class Inserts:
    """`graph` takes the helper predicates. `caveats` collects what SPARQL cannot say."""

    def __init__(self, symbols: Symbols, names: Names, graph: NamedNode) -> None:
        self._symbols, self._names, self._graph = symbols, names, graph
        self.predicates = Listing(symbols, names)
        self.caveats: set[Caveat] = set()

    def operations(self, rules: Iterable[Rule]) -> Iterator[str]:
        """Each under its axiom. A constraint records its axiom as a clash."""
        for rule in rules:
            axiom = describe(rule.origin, self._names)
            if (body := self._body(rule, "?{}".format)) is None:
                continue
            if not rule.head:
                head = self._aside(f"{CLASH} {RDFS.comment} {literal(Literal(axiom))} .")
            elif any(isinstance(arg, BlankNode) for arg in rule.head[0].args):
                self.caveats.add(Caveat(rule.origin, "SPARQL cannot name its blank node"))
                continue
            else:
                head = self._triple(rule.head[0], _terms(rule.head[0], _variables(rule, "?{}".format)))
            if head not in body:
                yield f"{remark(axiom)}\nINSERT {{ {head} }} WHERE {{ {' '.join(body)} }}"

    def facts(self, concept: int, members: Sequence[Term]) -> Iterator[str]:
        """The members of an enumeration, or of a class expression that the data asserts."""
        named = [each for each in members if isinstance(each, NamedNode)]
        if len(named) < len(members):
            self.caveats.add(Caveat("a class expression with blank members", "SPARQL cannot name them"))
        if named:
            triples = " ".join(f"{each} a {self._helper(concept)} ." for each in named)
            yield f"{remark('members that the ontology lists')}\nINSERT DATA {{ {self._aside(triples)} }}"

    def select(self, variables: Sequence[str], rules: Iterable[Rule]) -> list[str]:
        """The lines of a query for what the rules conclude. An answer can be too wide for a triple."""
        branches = []
        for rule in rules:
            unused = (name for number in count() if (name := f"?v{number}") not in variables)
            pairs = list(zip(variables, rule.head[0].args, strict=True))
            own = {arg: variable for variable, arg in reversed(pairs) if isinstance(arg, str)}
            known = _variables(rule, lambda _: "") | own
            known = {arg: name or next(unused) for arg, name in known.items()}
            if (body := self._body(rule, known.__getitem__)) is not None:
                values = zip(variables, _terms(rule.head[0], known), strict=True)
                body += (f"BIND({value} AS {variable})" for variable, value in values if value != variable)
                branches.append(f"{{ {' '.join(body)} }}")
        lines = [
            f"  {'UNION ' * bool(index)}{each}" for index, each in enumerate(branches or ["FILTER(false)"])
        ]
        return [f"SELECT DISTINCT {' '.join(variables)} WHERE {{" if variables else "ASK {", *lines, "}"]

    def individuals(self, ontology: Ontology) -> str:
        """The members of owl:Thing: what the data treats as a thing, rather than only as vocabulary."""

        def built_in(variable: str) -> str:
            tests = (f"STRSTARTS(STR({variable}), {Literal(iri)})" for iri in (*PREFIXES.values(), SWRL.iri))
            return f"isIRI({variable}) && ({' || '.join(tests)})"

        def among(variable: str, iris: Iterable[NamedNode]) -> str:
            listed = ", ".join(sorted(map(str, iris)))
            return f"{variable} IN ({listed})" if listed else "false"  # Oxigraph cannot negate `IN ()`

        def is_kind(variable: str) -> str:
            plain = among(variable, (OWL.Thing, OWL.NamedIndividual, OWL.Nothing, RDFS.Resource))
            return f"{built_in(variable)} && !({plain})"

        used = {part.iri for part in owl.parts(ontology.axioms) if isinstance(part, owl.Property)}
        listed = sorted(str(each) for each in ontology.individuals if isinstance(each, NamedNode))
        vocabulary = among("?X", ontology.classes | ontology.properties)
        ways = [
            f"VALUES ?X {{ {' '.join(listed)} }}",
            f"?X a ?C FILTER(!({is_kind('?C')}))",
            "{ ?X ?P ?Y } UNION { ?Y ?P ?X } FILTER(!isLiteral(?X))\n"
            f"    FILTER({among('?P', {*used, OWL.sameAs, OWL.differentFrom})}\n"
            f"      || !({built_in('?P')} || {among('?P', ontology.annotation_properties)} || {vocabulary}\n"
            f"        || EXISTS {{ ?X a ?C FILTER({is_kind('?C')}) }}))",
        ]
        where = "\n  UNION ".join(f"{{ {each} }}" for each in ways[not listed :])
        head = self._triple(Atom(THING, ("X",)), ["?X"])
        return f"{remark('the individuals')}\nINSERT {{ {head} }} WHERE {{\n  {where}\n}}"

    def same_names(self) -> list[str]:
        same = f"?X {OWL.sameAs}|^{OWL.sameAs} ?Y FILTER(!isLiteral(?X) && !isLiteral(?Y))"
        copied = f"FILTER(?P != {OWL.sameAs} && ?P != {RDF.type})"
        members = self._aside("?Y a ?C ."), self._aside("?X a ?C .")
        clash = self._aside(f"{CLASH} {RDFS.comment} ?X .")
        return [
            f"{remark('names of one thing')}\nINSERT {{ ?Y a ?C }} WHERE {{ {same} ?X a ?C }}",
            f"INSERT {{ ?Y ?P ?Z }} WHERE {{ {same} ?X ?P ?Z {copied} }}",
            f"INSERT {{ ?Z ?P ?Y }} WHERE {{ {same} ?Z ?P ?X {copied} }}",
            f"INSERT {{ {members[0]} }} WHERE {{ {same} {members[1]} }}",
            f"INSERT {{ {clash} }} WHERE {{ ?X {OWL.differentFrom} ?X }}",
        ]

    def _body(self, rule: Rule, variable: Callable[[str], str]) -> list[str] | None:
        known, triples, filters = _variables(rule, variable), [], []
        try:
            for atom in rule.body:
                if any(isinstance(arg, BlankNode) for arg in atom.args):
                    raise _Inexpressible("SPARQL cannot name its blank node")
                terms = _terms(atom, known)
                match self._symbols[atom.predicate]:
                    case ValuesIn(values):
                        filters.append(self._test(terms[0], values, rule))
                        continue
                    case NamedRole(data=data) if isinstance(atom.args[1], str):
                        filters.append(f"{'' if data else '!'}isLiteral({terms[1]})")
                triples.append(self._triple(atom, terms))
        except _Inexpressible as error:
            self.caveats.add(Caveat(rule.origin, str(error)))
            return None
        return [*triples, *(f"FILTER({each})" for each in dict.fromkeys(filters))]

    def _test(self, term: str, values: owl.DataRange, rule: Rule) -> str:
        if not isinstance(values, owl.Values):
            raise _Inexpressible("SPARQL does not compare literals with data ranges as OWL does")
        if any(each.datatype not in (XSD.string, RDF.langString) for each in values.literals):
            self.caveats.add(Caveat(rule.origin, "in SPARQL, other spellings of its literals do not match"))
        return " || ".join(f"sameTerm({term}, {literal(each)})" for each in values.literals) or "false"

    def _triple(self, atom: Atom, terms: Sequence[str]) -> str:
        match self._symbols[atom.predicate]:
            case NamedClass(NamedNode() as name) if atom.predicate != THING:
                return f"{terms[0]} a {name} ."
            case NamedRole(iri) | Helper("edge", (NamedNode() as iri,)):
                return f"{terms[0]} {iri} {terms[1]} ."
        helper = self._helper(atom.predicate)
        if len(terms) == 2:
            return self._aside(f"{terms[0]} {helper} {terms[1]} .")
        return self._aside(f"{terms[0]} a {helper} ." if terms else f"{helper} {_HOLDS} true .")

    def _helper(self, symbol: int) -> NamedNode:
        return NamedNode(f"{OMQ.iri}helper:{self.predicates.predicate(symbol)}")

    def _aside(self, triples: str) -> str:
        return f"GRAPH {self._graph} {{ {triples} }}"


def _variables(rule: Rule, name: Callable[[str], str]) -> dict[str, str]:
    return {arg: name(arg) for atom in rule.atoms() for arg in atom.args if isinstance(arg, str)}


def _terms(atom: Atom, variables: dict[str, str]) -> list[str]:
    def text(arg: Argument) -> str:
        return (
            variables[arg] if isinstance(arg, str) else literal(arg) if isinstance(arg, Literal) else str(arg)
        )

    return list(map(text, atom.args))


def literal(value: Literal) -> str:
    """SPARQL 1.1 expands escapes before it reads strings, so no backslash of the text may precede a u.

    Escapes get eight digits, as rdflib reads on after four.
    """

    def escape(found: re.Match[str]) -> str:
        if found["code"]:
            return f"\\U0000{found['code']}"
        return "\\\\" + (found["letter"] and f"\\U{ord(found['letter']):08X}")

    return re.sub(r"\\\\(?P<letter>[uU]?)|\\u(?P<code>\w{4})", escape, str(value))


def remark(text: str) -> str:
    """A comment that no text can end early, not even by an escaped line break."""
    return "# " + re.sub(r"\\(?=[uU])", r"\\ ", re.sub(r"[\x00-\x1f]", " ", text))
