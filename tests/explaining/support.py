"""Asking for explanations, and reading them back as statements of the oracle."""

import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from omq_sparql import Limits
from omq_sparql.answering.question import Question
from omq_sparql.explaining import explain
from omq_sparql.options import Settings
from omq_sparql.owl.rendering import render
from omq_sparql.sources import Sources, load
from tests.oracle import Case, Closure, Query, certain_answers, fix_closures
from tests.oracle.chase import merge_names
from tests.oracle.render import node, statement
from tests.oracle.terms import (
    DATA_PROPERTIES,
    OBJECT_PROPERTIES,
    SCOPE_TAGS,
    TOP,
    is_class,
    scope_parts,
    substitute,
)

PREFIXES = """
@prefix : <http://example.org/> . @prefix omq: <urn:omq:> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
COURSES = (Path(__file__).parents[2] / "examples/courses/courses.ttl").read_text()
ZOO = """
:Lion rdfs:subClassOf :Cat . :Cat rdfs:subClassOf :Animal .
:Animal rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :eats ; owl:someValuesFrom :Food ] .
:Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] .
:Cat owl:disjointWith :Dog .
:feeds rdfs:subPropertyOf :knows ; rdfs:domain :Keeper .
:weight rdfs:subPropertyOf :measure .
:leo a :Lion ; :weight 190 ; :in :pen . :tom a :Cat ; :weight 4 . :rex a :Pet .
:kim :feeds :leo, :tom . :pen :in :north . :north :in :zoo .
:g { :kim :signed :form }
"""
SEMINAR = ":Seminar rdfs:subClassOf :Course . :s a :Seminar . :c a :Course . :Course omq:closed true ."
ATTENDS = "SELECT * { ?student :attends ?course }"


def knowing(turtle, seconds=600, **options):
    return load(
        Sources(data=PREFIXES + turtle), Settings(limits=Limits(explanation_seconds=seconds), **options)
    )


def question(answerer, text, reasoning="certain"):
    return Question(text, reasoning, prefixes=tuple(answerer.prefixes.items()))


def ask(turtle, query=None, reasoning="certain", **row):
    answerer = knowing(turtle)
    return explain(answerer, query and question(answerer, query, reasoning), row)


def texts(explanation):
    return {each.text for each in explanation.statements}


def one_axiom_each(case):
    """A disjoint union is several axioms to the reasoner."""
    axioms = []
    for axiom in case.axioms:
        if axiom[0] == "disjoint-union":
            axioms.append(("equivalent", axiom[1], ("or", *axiom[2:])))
            axioms += (("disjoint", *pair) for pair in combinations(axiom[2:], 2))
        elif axiom[0] == "closed-on" and axiom[2][0] == "one":
            axioms += (("complete", each, axiom[1]) for each in axiom[2][1:])
        elif axiom[0] == "closed-on" and axiom[2] == TOP and isinstance(axiom[1], str):
            others = (each for each in case.closures if each.predicate != axiom[1])
            case = replace(case, closures=(*others, Closure(axiom[1])))
        else:
            axioms.append(axiom)
    return replace(case, axioms=tuple(dict.fromkeys(axioms)))


def as_row(case, values):
    return {
        variable: value if value.lstrip("-").isdigit() else f":{value}"
        for variable, value in zip(case.query.variables, values, strict=True)
    }


def with_row(case, values):
    """The case with its query made boolean."""
    terms = [int(value) if value.lstrip("-").isdigit() else value for value in values]
    mapping = dict(zip(case.query.variables, terms, strict=True))
    branches = tuple(tuple(substitute(atom, mapping) for atom in branch) for branch in case.query.branches)
    branches = tuple(tuple(map(as_membership, branch)) for branch in branches)
    return replace(case, query=Query((), branches))


def as_membership(atom):
    match atom:
        case ("same", one, other):
            return ("type", one, ("one", other))
        case ("different", one, other):
            return ("type", one, ("not", ("one", other)))
    return atom


def wording(term):
    """How an explanation writes an axiom or a fact of the oracle."""
    is_pair = term[0] in ("same", "different") and len(term) == 3
    if is_pair or term[0] == "edge" or (term[0] == "type" and not node(term[2]).startswith("[")):
        return statement(term)
    answerer = knowing(Case(axioms=(term,)).turtle())
    (axiom,) = answerer.terminology.ontology.axioms
    if term[0] == "type":
        return f":{term[1]} a ({render(axiom.sup, answerer.names)})"
    return render(axiom, answerer.names)


def read_back(case, explanation):
    """The statements of the case that the explanation lists. The closures get their members fixed."""
    known = {wording(term): term for term in case.axioms + case.facts}
    known |= {f":{name} a owl:NamedIndividual": ("type", name, ("top",)) for name in case.individuals}
    closures = {f":{each.predicate}": each for each in fix_closures(case).closures}

    def closure(text):
        stated = re.sub(", (which|where|and nothing) .*", "", text)
        return known[stated] if stated != text else closures[text.split()[0]]

    found = [
        closure(each.text) if each.kind == "closure" else known[each.text] for each in explanation.statements
    ]
    assert not [
        each for each in explanation.statements if each.kind == "axiom" and known[each.text] in case.scopes
    ]
    return found


def case_of(case, parts):
    """A closure says "nothing but these", so its predicate goes under one that has just those members."""
    statements, closures, taken = [], [], case.symbols()
    for part in parts:
        if not isinstance(part, Closure):
            statements.append(part)
        elif is_class(part.predicate):
            statements.append(("sub", part.predicate, f"Listed{part.predicate}"))
            closures.append(Closure(f"Listed{part.predicate}", part.members))
        else:
            sort = DATA_PROPERTIES if part.predicate in DATA_PROPERTIES else OBJECT_PROPERTIES
            taken.add(spare := next(name for name in sort if name not in taken))
            statements.append(("subproperty", part.predicate, spare))
            closures.append(Closure(spare, part.members))
    facts = tuple(each for each in statements if each in case.facts or each[0] == "type")
    axioms = tuple(each for each in statements if each not in facts)
    scoped = {scope_parts(each)[0] for each in axioms if each[0] in SCOPE_TAGS}
    scoped = {each if isinstance(each, str) else each[1] for each in scoped}
    # What a scope allows stays the same when facts are dropped.
    listed = (each for each in case.facts + case.doubted if each[0] in ("type", "edge") and each[2] in scoped)
    doubted = tuple(each for each in listed if each not in facts)
    return Case(axioms, facts, tuple(closures), case.query, unique_names=case.unique_names, doubted=doubted)


def gives(case, parts, expected, spare=3):
    """Whether the parts have these answers, both alone and with the names merged as in the whole case."""
    alone = case_of(case, parts)
    merged = tuple(
        ("same", *pair)
        for pair in merge_names(case)[1].items()
        if pair[0] != pair[1] and pair[0] in alone.individuals
    )
    variants = {alone, replace(alone, facts=alone.facts + merged)}
    return all(certain_answers(each, spare) == expected for each in variants)


def assert_minimal(case, parts, expected):
    # More unnamed elements can only take answers away, so a failure to drop a part is tried again with more.
    assert gives(case, parts, expected) or gives(case, parts, expected, spare=6), f"not enough: {parts}"
    for part in parts:
        rest = [each for each in parts if each != part]
        assert not (gives(case, rest, expected) and gives(case, rest, expected, spare=6)), (
            f"{part} is idle in {parts}"
        )
