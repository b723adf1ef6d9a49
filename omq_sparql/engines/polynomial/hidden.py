"""Edges between named individuals that follow although no core shows them.

The game picks witnesses by their type. It does not see that the witness is the nominal o, or that
a transitive role leads to a named individual by way of unnamed ones. A concept for "has an edge
to o" brings these edges back.

The members of a closed class are not known in advance. There the program guesses, for a column
of the answer, the one individual o that it is about. In that model it grants all other answers.
"""

from collections.abc import Iterator

from omq_sparql.datalog.program import Atom, Rule
from omq_sparql.engines.fragment import Fragment
from omq_sparql.engines.polynomial.forced import Forced
from omq_sparql.logic.caveats import Caveat
from omq_sparql.logic.normal_form import Exists, Forall, Loop, signature
from omq_sparql.logic.roles import edge
from omq_sparql.logic.symbols import THING, Concept, Nominal, Role
from omq_sparql.rdf.vocabulary import Node

_LISTED = "an edge to an individual that the ontology names"
_FOCUS = "an edge to the one individual that this model is about"
_MISSED = (
    "this engine may miss a path of a transitive property that leads through something unnamed to a member "
    "of a closed class; the lazy engine does not"
)


class HiddenEdges:
    """`outputs` gives the predicate to read in place of a goal."""

    def __init__(self, fragment: Fragment, forced: Forced, simple_cores: bool) -> None:
        self._fragment, self._forced, self._symbols = fragment, forced, fragment.symbols
        self.universals: dict[Forall, None] = {}
        self.rules: dict[Rule, None] = {}
        self.outputs: dict[int, int] = {}
        self.caveats: set[Caveat] = set()

        to_closed: dict[int, set[Exists]] = {}
        for role in sorted(fragment.watched):
            for existential in forced.existentials:
                if existential.role not in fragment.roles.below(role) or not forced.pins(existential):
                    continue
                if (simple_cores and fragment.value(existential) is None) or self._ends_path(
                    existential, role
                ):
                    for pin in sorted(forced.pins(existential)):
                        for member in fragment.listed(pin):
                            self._track(role, member)
                        if not fragment.listed(pin):
                            to_closed.setdefault(abs(role), set()).add(existential)
        for role, existentials in to_closed.items():
            if not self._focus_answers(role):
                self.caveats.update(Caveat(each.origin, _MISSED) for each in existentials)

    def _ends_path(self, last: Exists, role: Role) -> bool:
        """Whether its edge can be the last of a longer path, and so start at an unnamed element."""
        forced, roles = self._forced, self._fragment.roles
        for chain in roles.chains_below(role):
            steps = roles.below(chain.sup)
            for creator in forced.existentials if last.role in steps else ():
                middle = forced.unnamed(creator)
                if last.trigger in middle and (
                    creator.role in steps
                    or any(-each.role in steps and each.trigger in middle for each in forced.existentials)
                ):
                    return True
        return False

    def _add(self, rule: Rule) -> None:
        self.rules[rule] = None

    def _reaches(self, role: Role, target: Concept, origin: str) -> Atom:
        kind = "with {} to {}" if role > 0 else "with {} from {}"
        reaches = self._symbols.helper(kind, abs(role), target)
        self.universals[Forall(target, -role, reaches, origin)] = None
        return Atom(reaches, ("X",))

    def _track(self, role: Role, member: Node) -> None:
        reaches = self._reaches(role, self._symbols.of(Nominal(frozenset({member}))), _LISTED)
        self._add(Rule((edge(role, "X", member),), (reaches,), _LISTED))

    def _focus_answers(self, role: Role) -> bool:
        """Whether each use of the role has an end that is a column of the answer."""
        problem = self._fragment.problem
        rules = list(problem.rules)
        if role in problem.goals:
            self.outputs[role] = output = self._symbols.helper("certain {}", role, arity=2)
            rules.append(Rule((Atom(output, ("X", "Y")),), (edge(role, "X", "Y"),), _FOCUS))
            self._add(rules[-1])
        covered = not any(isinstance(each, Loop) and each.role == role for each in problem.statements)
        for rule in rules:
            (head,) = rule.head
            for source, target in (atom.args for atom in rule.body if atom.predicate == role):
                is_answer = head.predicate in {*problem.goals, *self.outputs.values()}
                if is_answer and target in head.args:
                    self._focus(head, head.args.index(target), role)
                elif is_answer and source in head.args:
                    self._focus(head, head.args.index(source), -role)
                else:
                    covered = False
        return covered

    def _focus(self, answer: Atom, column: int, role: Role) -> None:
        """The universal makes the focus a concept of the problem, so the core guesses it."""
        focus = self._symbols.helper("focus {} {}", answer.predicate, str(column + 1))
        x, y = Atom(focus, ("X",)), Atom(focus, ("Y",))
        self._add(Rule((), (x, y), _FOCUS, unequal=(("X", "Y"),)))
        self._add(Rule((edge(role, "X", "Y"),), (self._reaches(role, focus, _FOCUS), y), _FOCUS))
        term = self._symbols.helper("term")
        for rule in self._terms(term):
            self._add(rule)
        columns = tuple(f"X{index + 1}" for index in range(len(answer.args)))
        body = tuple(Atom(term, (each,)) for each in columns if each != columns[column])
        other = Atom(self._symbols.helper("not {}", focus), (columns[column],))
        self._add(Rule((Atom(answer.predicate, columns),), (*body, other), _FOCUS))

    def _terms(self, term: Concept) -> Iterator[Rule]:
        """Whatever can be in an answer, in any model: literals and vocabulary too."""
        fragment = self._fragment
        atoms = [atom for rule in (*fragment.rules, *fragment.problem.rules) for atom in rule.atoms()]
        for constant in dict.fromkeys(arg for atom in atoms for arg in atom.args if not isinstance(arg, str)):
            yield Rule((Atom(term, (constant,)),), (), _FOCUS)
        for symbol in sorted({THING, *signature(fragment.statements), *(atom.predicate for atom in atoms)}):
            if self._symbols.name(symbol) is not None or fragment.listed(symbol):
                ends = ("X", "Y")[: self._symbols.arity(symbol)]
                yield from (Rule((Atom(term, (end,)),), (Atom(symbol, ends),), _FOCUS) for end in ends)
