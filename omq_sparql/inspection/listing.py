"""The program for a query, as text that stock clingo or a plain SPARQL store runs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from pyoxigraph import NamedNode, Variable

from omq_sparql.answering.answerer import Answerer
from omq_sparql.answering.cases import Cases, splitter_for
from omq_sparql.answering.inference import Slice, infer, parts_of
from omq_sparql.answering.owl_patterns import Branch, read_patterns
from omq_sparql.answering.question import MODES, Question
from omq_sparql.answering.translation import Unknown, is_about_names, unknowns
from omq_sparql.answering.view import View
from omq_sparql.datalog.printing import comment
from omq_sparql.datalog.program import Program, Rule, constants_in
from omq_sparql.datalog.relations import Ids, distinct_rows
from omq_sparql.engines import FIXED_ENGINES, HORN, LAZY
from omq_sparql.engines.problem import Problem, Unsatisfiable
from omq_sparql.engines.running import given_facts
from omq_sparql.errors import InputError
from omq_sparql.inspection.update_script import update_script
from omq_sparql.knowledge.base import KnowledgeBase
from omq_sparql.knowledge.terminology import Terminology
from omq_sparql.limits import Limits
from omq_sparql.logic.caveats import Caveat, Reason
from omq_sparql.logic.conjunctive import ConjunctiveQuery
from omq_sparql.logic.notation import Listing
from omq_sparql.logic.symbols import NamedClass, NamedRole, Nominal, Symbols
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl import model as owl
from omq_sparql.owl.ontology import Closure
from omq_sparql.owl.rendering import Names
from omq_sparql.rdf.vocabulary import OWL, RDF
from omq_sparql.sparql.syntax import BasicPattern, Query, TriplePattern
from omq_sparql.store.export import Export
from omq_sparql.store.facts import Facts
from omq_sparql.store.merging import Merging

FORMATS = ("clingo", "sparql")
Computed = Sequence[tuple[int, Ids]]  # the rows of built-ins


@dataclass(frozen=True)
class _Task:
    problem: Problem
    answers: dict[int, list[Unknown]]  # one goal for each pattern and union, with its variables
    reasons: set[Reason]  # what is left out
    lists_names: bool  # whether its cases were made from names in the data


class _AnyFacts(Facts):
    """Facts that admit what other data could hold: a literal, wherever no declaration rules it out."""

    def has_facts(self, symbol: int) -> bool:
        meaning = self._symbols[symbol]
        if isinstance(meaning, NamedRole) and meaning.data and not super().has_facts(symbol):
            return self.terms.id(meaning.iri) not in self.export.members(OWL.ObjectProperty)
        return super().has_facts(symbol)


def listing(answerer: Answerer, question: Question, with_facts: bool, format: str = "clingo") -> str:
    query, engine = answerer.read_for_one_graph(question, "written as one program"), answerer.settings.engine
    view = answerer.view(answerer.dataset(question, query)[0])
    names, w3c = Names({**answerer.prefixes, **dict(query.prefixes)}), MODES[question.reasoning] == "w3c"
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r} for programs; choose {' or '.join(FORMATS)}")
    if format == "sparql" and engine != HORN:
        raise InputError("only plain Datalog can be written as SPARQL; choose the engine horn")
    if format == "sparql" and with_facts:
        raise InputError("SPARQL rules take their facts from the store that runs them, so none can be added")
    unmet = {Caveat("the ontology", each) for each in answerer.unmet_imports}
    if view.asserted.aliases.below and not with_facts:
        unmet.add(
            Caveat("the ontology", "the facts must state the triples of its aliases by the built-in property")
        )
    if engine == LAZY:
        write = partial(_lazy, query, view, names, answerer.settings.limits, w3c, with_facts, unmet)
    else:
        write = partial(_fixed, answerer, query, view, names, w3c, with_facts, format, unmet)
    return answerer.reasoning(view, write)


def _fixed(
    answerer: Answerer,
    query: Query,
    view: View,
    names: Names,
    w3c: bool,
    with_facts: bool,
    format: str,
    unmet: set[Caveat],
) -> str:
    engine, limits = answerer.settings.engine, answerer.settings.limits
    # A view of its own, as the given one would run the engine on the data to check it.
    opener = partial(_unchecked, answerer.terminology, with_facts)
    scratch = View(view.store, view.export.graphs, view.terms, opener, view.export.aliases)
    try:
        task = _task(query, scratch, limits, w3c, with_triples=format == "sparql")
    finally:
        scratch.clear()
    base = scratch.base
    program, caveats = FIXED_ENGINES[engine].rewrite(task.problem, limits)
    scope = "It does not depend on the data."
    if task.lists_names:
        scope = "The cases of the query list names from this data. The rest does not depend on it."
    task = _with_reasons(task, base, program, caveats | unmet)
    title = f"The {engine} rewriting. {scope}"
    entailed = [names.term(iri) for iri, how in base.ontology.closures.items() if how is Closure.ENTAILED]
    if entailed:
        title += f" The facts must list all entailed members of {', '.join(sorted(entailed))}."
    if format == "sparql":
        return update_script(title, program, task.answers, task.reasons, base, names)
    return _clingo(title, program, task, base, names, with_facts)


def _lazy(
    query: Query, view: View, names: Names, limits: Limits, w3c: bool, with_facts: bool, unmet: set[Caveat]
) -> str:
    task = _task(query, view, limits, w3c, with_triples=False)
    if task.problem.names_merge:
        raise InputError(
            "no program can be printed here without unique names: a limit, a key or a closure can make "
            "two names one thing. Leave out --no-unique-names (unique_names=False in Python)"
        )
    search = view.base.lazy.plain().search(task.problem)
    caveats = search.certain().caveats | unmet
    program = Program(tuple(search.rewriting.rules))
    task = replace(task, problem=replace(task.problem, statements=tuple(search.rewriting.program.statements)))
    title = "The lazy rewriting. Its lemmas hold for any data, but other data may need more of them."
    if view.withheld:
        title += f" It is for the facts that are not set aside; {view.withheld.count} are."
    task = _with_reasons(task, view.base, program, caveats)
    computed = [
        (call.predicate, search.rewriting.upper.matches(rule, rule.body).rows(call.atom.args))
        for rule in program.rules
        for call in rule.calls
    ]
    if computed:
        title += " The built-ins of SWRL rules are facts, which depend on the data."
    return _clingo(title, program, task, view.base, names, with_facts, computed)


def _unchecked(terminology: Terminology, with_facts: bool, export: Export, *_: object) -> KnowledgeBase:
    """Facts to be printed need their merged names and entailed closures, which the lazy engine finds."""
    ontology, symbols, options = terminology.ontology, terminology.theory.symbols, Optimisations()
    closed, merging, members, caveats = list(ontology.closures), Merging(), {}, set[Caveat]()
    if with_facts:
        with suppress(Unsatisfiable):  # then the program has no model, and is worth seeing all the same
            known = KnowledgeBase.open(terminology, export, options)
            closed = [iri for iri in closed if known.theory.is_closed(terminology.symbols_of(iri)[0])]
            members = {s: known.facts.asserted(s) for iri in closed for s in terminology.symbols_of(iri)}
            merging = known.facts.merging
            if len(closed) < len(ontology.closures):
                caveats = known.caveats
    facts = _AnyFacts(export, ontology, symbols, merging, members)
    base = KnowledgeBase(terminology, facts, closed, options, None)
    base.caveats = caveats
    return base


def _task(query: Query, view: View, limits: Limits, w3c: bool, with_triples: bool) -> _Task:
    """`with_triples` also asks for the classes and properties that only names are matched to."""
    base, reasons = view.base, set[Reason]()
    readings = read_patterns(query, view.store, limits.ontology_depth)
    theory, splitter = splitter_for(base, readings.values(), limits.splittings)
    cases = Cases(view, limits.splittings, w3c)
    unions: list[tuple[BasicPattern, ...]] = [(pattern,) for pattern in query.patterns]
    unions += (union.branches for union in query.unions if not w3c)
    rules: list[Rule] = []
    answers: dict[int, list[Unknown]] = {}
    plain: set[int] = set()
    lists_names = any(map(_ranges_over_names, (t for each in readings.values() for t in each.triples)))
    for patterns in unions:
        first = readings[patterns[0]]
        head = [
            each for each in unknowns(first.triples, first.expressions) if w3c or each in patterns[0].exposed
        ]
        branches: list[Branch] = [(readings[pattern].triples, readings[pattern]) for pattern in patterns]
        about_names = [triple for triples, _ in branches for triple in triples if is_about_names(triple)]
        if about_names or any(pattern.paths or pattern.opaque for pattern in patterns):
            reasons.add(
                Caveat("the query", "paths and schema patterns are answered by the store, not by the program")
            )
            inferred = infer(
                view,
                (
                    Slice(part)
                    for each in about_names
                    for part in parts_of(view, each.subject, each.predicate, each.object)
                ),
            )
            view.write(inferred)
        goal = theory.symbols.helper("answer", len(answers), arity=len(head))
        answers[goal] = head
        union = [each for branch in branches for each in cases.queries(branch, head)]
        rules += (own := splitter.rules(goal, union))
        # A join on something unnamed is split into a case for each member of a closed class.
        lists_names |= bool(base.ontology.closures or base.ontology.scoped) and bool(
            constants_in(own) - _terms(union)
        )
        if with_triples:
            plain.update(s for each in union if not each.existentials for s in _symbols(each, theory.symbols))

    def may_have_facts(symbol: int) -> bool:
        return theory.is_closed(symbol) or isinstance(theory.symbols[symbol], NamedClass | NamedRole)

    problem = base.problem(theory, {*answers, *plain}, rules, may_have_facts)
    return _Task(problem, answers, reasons | splitter.caveats | cases.reasons, lists_names)


def _ranges_over_names(triple: TriplePattern) -> bool:
    is_class = triple.predicate == RDF.type and isinstance(triple.object, Variable)
    return is_class or isinstance(triple.predicate, Variable) or is_about_names(triple)


def _terms(union: Iterable[ConjunctiveQuery]) -> set[object]:
    return {term for each in union for atom in (each.head, *each.classes, *each.edges) for term in atom}


def _symbols(query: ConjunctiveQuery, symbols: Symbols) -> Iterator[int]:
    for _, expression in query.classes:
        if isinstance(expression, owl.Class) and isinstance(expression.name, NamedNode):
            yield symbols.of(NamedClass(expression.name))
    yield from (symbols.of(NamedRole(iri, data)) for _, iri, _ in query.edges for data in (False, True))


def _with_reasons(task: _Task, base: KnowledgeBase, program: Program, caveats: set[Caveat]) -> _Task:
    asked = {atom.predicate for rule in program.rules for atom in rule.body}
    return replace(task, reasons=task.reasons | base.reasons(task.problem.theory, asked, caveats))


def _clingo(
    title: str,
    program: Program,
    task: _Task,
    base: KnowledgeBase,
    names: Names,
    with_facts: bool,
    computed: Computed = (),
) -> str:
    printer = Listing(base.symbols, names, base.facts.canonical if with_facts else None)
    shown = {goal: printer.predicate(goal) for goal in task.answers}
    rules = list(printer.program(program))
    facts = list(_facts(printer, program, task.problem, base.facts, with_facts, computed))
    lines = [
        comment(title),
        comment(
            "The certain answers are the last line of: clingo --enum-mode=cautious --quiet=1 --warn=none FILE"
        ),
        *(
            comment(f"{shown[goal]}: {' '.join(map(str, variables)) or 'whether the pattern holds'}")
            for goal, variables in task.answers.items()
        ),
        *sorted(comment(f"Incomplete: {reason.describe(names)}") for reason in task.reasons),
        "",
        *rules,
        *facts,
        "",
        *printer.legend(),
        "#show.",
        *(f"#show {name}/{base.symbols.arity(goal)}." for goal, name in shown.items()),
    ]
    return "\n".join(lines) + "\n"


def _facts(
    printer: Listing, program: Program, problem: Problem, facts: Facts, with_facts: bool, computed: Computed
) -> Iterator[str]:
    database, _ = facts.database(problem.statements, program.rules)

    def is_printed(predicate: int) -> bool:  # the members of an enumeration belong to the ontology
        return with_facts or isinstance(problem.theory.symbols[predicate], Nominal)

    results = [(predicate, distinct_rows(rows).tolist()) for predicate, rows in computed if with_facts]
    for predicate, rows in (*given_facts(program, problem, database, is_printed), *results):
        if rows:
            terms = iter(facts.terms.terms(term for row in rows for term in row))
            yield ""
            yield from (
                printer.fact(predicate, [printer.string(next(terms)) for _ in row]) + "." for row in rows
            )
