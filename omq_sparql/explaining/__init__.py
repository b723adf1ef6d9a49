"""Why a row is an answer, why it is not, and why there is no model.

>>> from omq_sparql import Reasoner
>>> reasoner = Reasoner(data='''
...     PREFIX : <urn:x:> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
...     :ann a :Student . :bob a :Person . :Student rdfs:subClassOf :Person .''')
>>> print(reasoner.explain("SELECT ?x { ?x a :Person }", {"x": ":ann"}))
This row is an answer: ?x = :ann
It follows from:
  fact     :ann a :Student
  axiom    :Student SubClassOf :Person

`row` finds the row in the query. Then `why` gives a justification, or `why_not` a countermodel. `clash` gives
a justification of an inconsistency, and repairs. The reasoner is a black box here: `minimising` runs it on
parts of the knowledge base until the `deadline`, and `what_if` on the whole with a change. `wording` makes
the text of an `explanation`.
"""

from collections.abc import Mapping
from dataclasses import replace

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.evaluation import evaluation_errors
from omq_sparql.answering.question import Question
from omq_sparql.errors import InconsistentError, InputError, LimitError
from omq_sparql.explaining.deadline import Deadline
from omq_sparql.explaining.explanation import Explanation, Statement
from omq_sparql.explaining.row.given import read_row
from omq_sparql.explaining.row.inquiry import Inquiry
from omq_sparql.explaining.why.justification import why
from omq_sparql.explaining.why_not.absence import why_not
from omq_sparql.progress import stage
from omq_sparql.rdf.vocabulary import Term

__all__ = ["Explanation", "Statement", "explain"]


def explain(answerer: Answerer, question: Question | None, row: Mapping[str, str | Term]) -> Explanation:
    """Why the row is an answer, or why not; with no question, whether there is a model.

    If there is no model, it is the clash that is explained, whatever the question.
    `row` maps names of variables to terms, or to their text in SPARQL. Those left out may have any value.
    """
    try:
        if question is not None:
            return _of_row(Inquiry(answerer, question), row)
        if row:
            raise InputError("a row can only be explained together with its query")
        caveats = answerer.verify(view := answerer.view())
        base = view.base
        reasons = answerer.describe([*caveats, *base.caveats, *base.ontology.skipped])
        notes = tuple(f"a clash may have been missed: {each}" for each in reasons)
        count = view.withheld.count if view.withheld else 0
        summary = "The axioms, facts and closures are consistent."
        if count:
            summary = "Without the facts that are set aside, the axioms, facts and closures are consistent."
        return Explanation("consistent", summary, notes=notes, set_aside=count)
    except InconsistentError as error:
        if isinstance(error.explanation, Explanation):
            return error.explanation
        raise
    except RecursionError:
        raise LimitError("the query or a class expression is nested too deeply to explain") from None


def _of_row(inquiry: Inquiry, row: Mapping[str, str | Term]) -> Explanation:
    wanted = read_row(inquiry, row)
    view = inquiry.answerer.view(inquiry.asserted_graphs)
    inquiry.plan()
    with stage("Explaining"), evaluation_errors():
        found = inquiry.row(inquiry.top, wanted)
        deadline = Deadline(inquiry.limits.explanation_seconds)
        told = (
            why_not(inquiry, view, wanted, deadline) if found is None else why(inquiry, view, found, deadline)
        )
        return replace(told, set_aside=inquiry.set_aside)
