"""Ways to get a case's answers: from an engine, and from its printed program on other software."""

import re

import clingo
from pyoxigraph import QueryBoolean, RdfFormat, Store

from omq_sparql import InconsistentError, Reasoner
from omq_sparql.limits import Limits
from tests.comparison import Outcome

EXAMPLE = "http://example.org/"
PREFIXES = """
@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix omq: <urn:omq:> .
"""
# Keeps the few large random cases from taking seconds each.
SMALL = Limits(ground_rules=100_000, horn_steps=100_000)


def local(rows):
    return {tuple(term.value.removeprefix(EXAMPLE) for term in row) for row in rows}


def answer(engine, data, query, limits=None):
    try:
        result = Reasoner(data=data, engine=engine, limits=limits).query(query)
    except InconsistentError:
        return Outcome(None)
    return Outcome(local(result), result.reasons)


def solve(engine, case, limits=None):
    return answer(engine, case.turtle(), case.sparql(), limits)


def rewrite(engine, case, limits=None, **options):
    return Reasoner(data=case.turtle(), engine=engine, limits=limits).rewrite(case.sparql(), **options)


def rules_of(program):
    """The rules of a clingo program, without comments and directives."""
    lines = (line.partition("  %")[0] for line in program.splitlines())
    return [line for line in lines if line and line[0] not in "%#"]


def run_clingo(program, case):
    """The cautious rows of the last answer predicate, which is that of the whole query. None if no model."""
    name, columns = re.findall(r"% (answer\w*): (.*)", program)[-1]
    order = [columns.split().index(variable) for variable in case.query.variables]
    control = clingo.Control(["--enum-mode=cautious", "--models=0", "--warn=none"])
    control.add(program)
    control.ground()
    atoms = []
    if not control.solve(on_last=lambda model: atoms.extend(model.symbols(shown=True))).satisfiable:
        return None
    rows = (atom.arguments for atom in atoms if atom.name == name)
    return {tuple(row[column].string.removeprefix(":") for column in order) for row in rows}


def store_of(data):
    store = Store()
    store.load(data, RdfFormat.TURTLE)
    return store


def run_update(script, store, variables=None):
    """Do as the script says. The rows of its last query, or None if there is a clash."""
    text = "\n".join(line[3:] for line in script.split("\n") if line.startswith("#> "))
    count, clash, *answers = re.split(r"\n(?=SELECT|ASK)", text)
    before = None
    while (size := next(store.query(count))[0]) != before:
        before = size
        store.update(script)
    if list(store.query(clash)):
        return None
    found = store.query(answers[-1])
    if isinstance(found, QueryBoolean):
        return {()} if found else set()
    return local([row[each[1:]] for each in variables] if variables else row for row in found)
