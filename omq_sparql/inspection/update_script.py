"""A Datalog program as one SPARQL update, with the instructions for running it."""

from collections.abc import Collection, Mapping, Sequence
from hashlib import sha256

from pyoxigraph import BlankNode, NamedNode, Variable

from omq_sparql.answering.translation import Unknown
from omq_sparql.datalog.program import Program
from omq_sparql.engines.horn.inserts import CLASH, Inserts, remark
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.logic.caveats import Reason
from omq_sparql.logic.symbols import THING, NamedClass, Nominal
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OMQ, RDFS

# Marks the lines of the queries among the comments, so that a script can cut them out.
QUERY_LINE = "#> "


def update_script(
    title: str,
    program: Program,
    answers: Mapping[int, Sequence[Unknown]],
    reasons: Collection[Reason],
    base: KnowledgeBase,
    names: Names,
) -> str:
    def script(graph: NamedNode) -> str:
        inserts = Inserts(base.symbols, names, graph)
        operations = _operations(inserts, program, answers, base)
        triples = f"{{ ?s ?p ?o }} UNION {{ GRAPH {graph} {{ ?s ?p ?o }} }}"
        lines = [
            remark(title),
            remark(
                "1. Run this whole update on the store, again and again, until this number stays the same:"
            ),
            f"{QUERY_LINE}SELECT (COUNT(*) AS ?triples) {{ {triples} }}",
            remark("2. If this has a row, the data contradicts the axioms, and no answer means anything:"),
            f"{QUERY_LINE}SELECT ?clash {{ GRAPH {graph} {{ {CLASH} {RDFS.comment} ?clash }} }}",
            remark(
                "3. Run your query as it is, if all its variables are selected and it spells out no class."
            ),
            remark("   In any case, these give the certain answers to each pattern, and then to each union:"),
        ]
        for goal, head in answers.items():
            rules = (rule for rule in program.rules if rule.head and rule.head[0].predicate == goal)
            lines += (*(QUERY_LINE + line for line in inserts.select(_variables(head), rules)), "#")
        lines += [
            remark("Entailed triples go to the default graph, and stay when their causes are deleted."),
            remark(f"To remove its helper triples: DROP SILENT GRAPH {graph}"),
            *sorted(remark(f"Incomplete: {each.describe(names)}") for each in {*reasons, *inserts.caveats}),
        ]
        return "\n".join([*lines, "", " ;\n".join(operations), ""])

    # Named after its rules, so that the helpers of two programs never mix in one store.
    digest = sha256(script(OMQ.rules).encode()).hexdigest()[:8]
    return script(NamedNode(f"{OMQ.iri}rules:{digest}"))


def _operations(
    inserts: Inserts, program: Program, answers: Collection[int], base: KnowledgeBase
) -> list[str]:
    rules = [rule for rule in program.rules if not (rule.head and rule.head[0].predicate == THING)]
    read = {atom.predicate for rule in rules for atom in rule.body}
    operations = [inserts.individuals(base.ontology)] if THING in read else []
    for symbol in sorted(read):
        match base.symbols[symbol]:
            case Nominal() | NamedClass(BlankNode()):
                operations += inserts.facts(symbol, sorted(base.facts.members(symbol), key=str))
    operations += inserts.operations(r for r in rules if not (r.head and r.head[0].predicate in answers))
    return operations + inserts.same_names()


def _variables(head: Sequence[Unknown]) -> list[str]:
    """Under the W3C regime, the blank nodes of a pattern are among them."""
    taken = {each.value for each in head}
    free = (name for number in range(2 * len(head)) if (name := f"blank{number}") not in taken)
    return [str(each if isinstance(each, Variable) else Variable(next(free))) for each in head]
