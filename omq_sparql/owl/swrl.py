"""SWRL rules, read from their RDF form, and the order in which their built-ins get their arguments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pyoxigraph import BlankNode, Literal, NamedNode

from omq_sparql.owl import built_ins
from omq_sparql.owl import model as owl
from omq_sparql.owl.constructs import Expressions
from omq_sparql.owl.kinds import is_about_value
from omq_sparql.owl.nodes import Nodes, Unreadable
from omq_sparql.rdf.vocabulary import OWL, RDF, RDFS, SQWRL, SWRL, SWRLA, SWRLB, Node, Term

_OF_VARIABLES = ("urn:swrl#", "urn:swrl:var#")  # Protégé's namespaces for them
_OF_BUILT_INS = (SWRLB.iri, SQWRL.iri, "http://swrl.stanford.edu/ontologies/built-ins/")
_IDENTITIES = {
    **dict.fromkeys((SWRL.SameIndividualAtom, OWL.sameAs), True),
    **dict.fromkeys((SWRL.DifferentIndividualsAtom, OWL.differentFrom), False),
}


def read_rule(nodes: Expressions, node: Node) -> Iterator[owl.Rule]:
    """Nothing for a rule that is switched off, or for a SQWRL query, which Protégé saves like a rule."""
    about = nodes.describe(node)
    if any(each.value.strip() in ("false", "0") for each in about.get(SWRLA.isRuleEnabled, ())):
        return
    head, body = (nodes.items(nodes.one(node, side), lambda each: each) for side in (SWRL.head, SWRL.body))
    if head and all(_is_of_query(nodes, each) for each in head):
        return
    atoms = _Atoms(nodes)
    label = min((each.value for each in about.get(RDFS.label, ())), default="")
    rule = owl.Rule(tuple(map(atoms.read, body)), tuple(map(atoms.read, head)), label)
    if any(isinstance(each, owl.BuiltInAtom) for each in rule.head):
        raise Unreadable("a built-in in the head of a rule")
    steps(rule)
    yield rule


def _is_of_query(nodes: Expressions, atom: Term) -> bool:
    return _built_in(nodes, atom) in SQWRL


def _built_in(nodes: Expressions, atom: Term) -> Term | None:
    """In Manchester syntax, one with one or two arguments looks like a class or a property."""
    about = nodes.describe(atom)
    if SWRL.builtin in about:
        return nodes.one(atom, SWRL.builtin)
    named = (*about.get(SWRL.classPredicate, ()), *about.get(SWRL.propertyPredicate, ()))
    return next((each for each in named if each.value.startswith(_OF_BUILT_INS)), None)


def is_variable(nodes: Nodes, term: Term) -> bool:
    if isinstance(term, NamedNode) and term.value.startswith(_OF_VARIABLES):
        return True
    return SWRL.Variable in nodes.describe(term).get(RDF.type, ())


def may_be_built_in(iri: NamedNode) -> bool:
    """Manchester syntax also has them by their bare names, which a parser puts in the default namespace."""
    return iri.value.startswith(_OF_BUILT_INS) or built_ins.is_known(NamedNode(SWRLB.iri + _local_name(iri)))


def _local_name(iri: Term) -> str:
    return re.split("[#/:]", iri.value)[-1]


class _Atoms:
    """Those of one rule."""

    def __init__(self, nodes: Expressions) -> None:
        self._nodes = nodes
        self._variables: dict[Term, owl.Variable] = {}
        self._is_value: dict[owl.Variable, bool] = {}

    def read(self, node: Term) -> owl.RuleAtom:
        nodes = self._nodes
        about = nodes.describe(node)
        kinds = about.get(RDF.type, ())
        if iri := _built_in(nodes, node):
            return self._call(node, iri)
        first = nodes.one(node, SWRL.argument1)
        if SWRL.dataRange in about:
            values = nodes.data_range(nodes.one(node, SWRL.dataRange))
            return owl.MemberAtom(values, self._argument(first, is_value=True))
        if SWRL.classPredicate in about:
            kind = nodes.one(node, SWRL.classPredicate)
            is_range = nodes.is_data_range(kind)
            expression = nodes.data_range(kind) if is_range else nodes.class_expression(kind)
            return owl.MemberAtom(expression, self._argument(first, is_range))
        subject, second = self._argument(first, is_value=False), nodes.one(node, SWRL.argument2)
        for kind in (*kinds, *about.get(SWRL.propertyPredicate, ())):
            if kind in _IDENTITIES:
                return owl.IdentityAtom(_IDENTITIES[kind], subject, self._argument(second, is_value=False))
        prop = nodes.property_expression(nodes.one(node, SWRL.propertyPredicate))
        is_data = is_about_value(about) or (not prop.inverse and prop.iri in nodes.data_properties)
        if is_data and prop.inverse:
            raise Unreadable("literals as the values of an inverse property")
        return owl.PropertyAtom(prop, subject, self._argument(second, is_data), is_data)

    def _call(self, node: Term, iri: Term) -> owl.BuiltInAtom:
        nodes, about = self._nodes, self._nodes.describe(node)
        if not (isinstance(iri, NamedNode) and built_ins.is_known(iri)):
            raise Unreadable(f"the built-in {iri} is not known")
        arguments = (*about.get(SWRL.argument1, ()), *about.get(SWRL.argument2, ()))
        arguments = arguments or nodes.items(nodes.one(node, SWRL.arguments), lambda each: each)
        return owl.BuiltInAtom(iri, tuple(self._argument(each, is_value=True) for each in arguments))

    def _argument(self, term: Term, is_value: bool) -> owl.Argument:
        if not is_variable(self._nodes, term):
            if is_value and not isinstance(term, Literal):
                raise Unreadable(f"{term} is no swrl:Variable, and a literal is needed there")
            return owl.Values((term,)) if is_value else owl.OneOf((self._nodes.individual(term),))  # type: ignore[arg-type]
        if term not in self._variables:
            name = "v" if isinstance(term, BlankNode) else _local_name(term)
            while owl.Variable(name) in self._is_value:
                name += "_"
            self._variables[term] = owl.Variable(name)
        variable = self._variables[term]
        if self._is_value.setdefault(variable, is_value) != is_value:
            raise Unreadable(f"?{variable.name} stands both for an individual and for a literal")
        return variable


@dataclass(frozen=True)
class Step:
    """A built-in or a data range at work. With neither, the output is a copy of the input."""

    function: built_ins.Way | owl.DataRange | None
    inputs: tuple[owl.Argument, ...]
    outputs: tuple[owl.Argument, ...] = ()


def given_values(rule: owl.Rule) -> set[owl.Argument]:
    """The values of the properties in the body."""
    return {each.object for each in rule.body if isinstance(each, owl.PropertyAtom) and each.is_data}


def steps(rule: owl.Rule) -> list[Step]:
    """Each has its inputs from properties and earlier steps. Raises `Unreadable` if no order gives that."""
    known, found = given_values(rule), []
    waiting = [ways for ways in map(_ways, rule.body) if ways]

    def lacking(arguments: tuple[owl.Argument, ...]) -> list[str]:
        return [each.name for each in arguments if isinstance(each, owl.Variable) and each not in known]

    while ready := [(ways, step) for ways in waiting for step in ways if not lacking(step.inputs)]:
        ways, step = min(ready, key=lambda each: each[0].index(each[1]))  # a way that comes first is better
        waiting.remove(ways)
        found.append(step)
        known.update(step.outputs)
    concluded = (each.object for each in rule.head if isinstance(each, owl.PropertyAtom) and each.is_data)
    tested = (step.inputs for ways in (*waiting, *map(_ways, rule.head)) for step in ways[-1:])
    if unknown := lacking((*(argument for each in tested for argument in each), *concluded)):
        raise Unreadable(f"no property or built-in gives ?{unknown[0]} its value")
    return found


def _ways(atom: owl.RuleAtom) -> list[Step]:
    if isinstance(atom, owl.MemberAtom) and isinstance(atom.kind, owl.DataRange):
        return [Step(atom.kind, (atom.member,))]
    if not isinstance(atom, owl.BuiltInAtom):
        return []
    arguments = atom.arguments
    found = [
        Step(way, *(tuple(arguments[each] for each in places) for places in (way.inputs, way.outputs)))
        for way in built_ins.ways(atom.iri, len(arguments))
    ]
    if not found:
        raise Unreadable(f"the built-in {atom.iri} does not take {len(arguments)} arguments")
    if found[0].function == built_ins.EQUAL:
        found += Step(None, arguments[:1], arguments[1:]), Step(None, arguments[1:], arguments[:1])
    return found
