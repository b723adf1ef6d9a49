"""Why a row is an answer."""

from functools import partial

from omq_sparql.answering.view import View
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.explanation import Explanation, Statement
from omq_sparql.explaining.minimising.expansion import expand_and_contract
from omq_sparql.explaining.minimising.parts import Parts, Whole
from omq_sparql.explaining.minimising.trial import Trial
from omq_sparql.explaining.row.claims import all_hold
from omq_sparql.explaining.row.given import row_text
from omq_sparql.explaining.row.inquiry import Inquiry, Solution
from omq_sparql.explaining.why.evidence import Evidence, Fact
from omq_sparql.explaining.wording import Wording, triple_text
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import Node, Term


def why(inquiry: Inquiry, view: View, row: Solution, deadline: Deadline) -> Explanation:
    evidence = Evidence(inquiry, view, deadline)
    evidence.of_row(inquiry.top, row)
    statements, caveat = _justify(inquiry, view, evidence, deadline) if evidence.claims else ((), None)
    links = (Statement("axiom", triple_text(inquiry.names, *each)) for each in evidence.links)
    statements = (*(_quotation(inquiry.names, *each) for each in evidence.quoted), *statements, *links)
    notes = (*([caveat] if caveat else []), *evidence.notes)
    if inquiry.query.form == "ASK":
        summary = "The answer is true."
    else:
        summary = f"This row is an answer: {row_text(inquiry, row) or 'the empty one'}"
    if not statements and not notes:
        notes = ("it needs no fact and no axiom.",)
    return Explanation("answer", summary, tuple(dict.fromkeys(statements)), not caveat, notes=notes)


def _justify(
    inquiry: Inquiry, view: View, evidence: Evidence, deadline: Deadline
) -> tuple[tuple[Statement, ...], str | None]:
    """The statements, and why they may not be minimal."""
    whole, claims, terms = Whole(view.base), list(evidence.claims), view.terms
    constants = dict.fromkeys(each for claim in claims for each in claim.constants)
    goal = partial(all_hold, claims=claims, limit=inquiry.limits.splittings)
    trial = Trial(whole, goal, [each for each in constants if isinstance(each, Node)])
    names = set[Node]().union(*(claim.names for claim in claims))
    seeds = terms.ids(each for each in (*constants, *evidence.involved) if isinstance(each, Term))
    hints = terms.ids(term for fact in evidence.asserted for term in fact).reshape(-1, 3)
    found = expand_and_contract(whole, trial, names, whole.names_of(seeds), deadline, Parts(hints))
    if not found:
        cause = f" within {deadline}" if deadline.passed else ""
        return (), f"the statements that it follows from could not be singled out{cause}."
    caveat = f"these are the fewest found within {deadline}. They may not be minimal."
    return Wording(whole, inquiry.names).statements(found.parts), None if found.minimal else caveat


def _quotation(names: Names, fact: Fact, graph: Term | None) -> Statement:
    text = triple_text(names, *fact)
    return Statement("fact", text if graph is None else f"GRAPH {names.term(graph)} {{ {text} }}")
