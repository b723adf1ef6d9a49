"""Rules as clingo text. This is the only place that writes any."""

import re
from collections.abc import Callable, Iterable, Iterator

from pyoxigraph import BlankNode, NamedNode

from omq_sparql.owl.manchester import Names, render
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.rewriting.datalog import Argument, Atom, Count, Program, Rule
from omq_sparql.rewriting.problem import describe
from omq_sparql.rewriting.symbols import (
    Helper,
    NamedClass,
    NamedRole,
    Nominal,
    Stronger,
    Subjects,
    Symbols,
    ValuesIn,
    Weaker,
    Witnessed,
)

# The two constants that types are spelled with. No graph has these nodes.
ZERO, ONE = BlankNode(), BlankNode()
_BITS: dict[Term, str] = {ZERO: "0", ONE: "1"}
_is_plain = re.compile(r"[A-Z][0-9]*").fullmatch  # a variable that a rewriting made up


class Printer:
    """Users' text reaches a program only through `predicate` and `constant`."""

    def __init__(self, predicate: Callable[[int], str], constant: Callable[[Term], str]) -> None:
        self.predicate, self._constant = predicate, constant

    def rule(self, rule: Rule, disjunctive: bool = False) -> str:
        variables: dict[str, str] = {}

        def term(arg: Argument) -> str:
            if not isinstance(arg, str):
                return _BITS.get(arg) or self._constant(arg)
            if _is_plain(arg):
                return arg
            return variables.setdefault(arg, _unused("V_" + _identifier(arg), variables.values()))

        def atom(each: Atom) -> str:
            return self.fact(each.predicate, map(term, each.args))

        def count(each: Count) -> str:
            return f"{each.bound} <= #count {{ {each.variable} : {', '.join(map(atom, each.atoms))} }}"

        head = "; ".join(map(atom, rule.head))
        if rule.choice or (len(rule.head) > 1 and not disjunctive):
            head = f"{'' if rule.choice else '1 '}{{ {head} }}"
        body = list(map(atom, rule.body))
        if rule.enough and not any("X" in each.args for each in rule.body):
            link = rule.enough.atoms[0]  # binds X, which the count alone does not
            body.append(self.fact(link.predicate, ("X" if arg == "X" else "_" for arg in link.args)))
        body += (f"not {atom(each)}" for each in rule.absent)
        body += (f"{term(left)} != {term(right)}" for left, right in rule.unequal)
        body += [count(rule.enough)] if rule.enough else []
        body += [f"not {count(rule.too_few)}"] if rule.too_few else []
        return f"{head} :- {', '.join(body) or '#true'}.".strip() if body or not head else f"{head}."

    def fact(self, predicate: int, terms: Iterable[str]) -> str:
        arguments = ", ".join(terms)
        return f"{self.predicate(predicate)}({arguments})" if arguments else self.predicate(predicate)


class Listing(Printer):
    """For people: predicates named after classes and properties, and terms as strings.

    `canonical` gives the constants of rules the one name or spelling that the facts use.
    """

    def __init__(
        self, symbols: Symbols, names: Names, canonical: Callable[[Term], Term] | None = None
    ) -> None:
        super().__init__(self._name, lambda term: self.string(canonical(term) if canonical else term))
        self._symbols, self._names = symbols, names
        self._taken: dict[int, str] = {}
        self._used = {"not"}

    def string(self, term: Term) -> str:
        text = re.sub(r"[\x00-\x1f]", lambda found: f"\\u{ord(found[0]):04X}", self._names.term(term))
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    def program(self, program: Program) -> Iterator[str]:
        """The rules, each with its axiom beside it."""
        for rule in program.rules:
            yield f"{self.rule(rule, program.disjunctive)}  {comment(describe(rule.origin, self._names))}"

    def legend(self) -> Iterator[str]:
        """What the predicates printed so far stand for, where the name does not say."""
        for symbol, name in list(self._taken.items()):
            match self._symbols[symbol]:
                case Stronger(expression) | Weaker(expression) | ValuesIn(expression):
                    yield comment(f"{name}: {render(expression, self._names)}")
                case NamedClass(term) | NamedRole(term) if name != _identifier(_local(term)):
                    yield comment(f"{name}: {self._names.term(term)}")
                case Witnessed(count=count):
                    yield comment(f"{name}: {count} of a closed class can be the witness of an existential")

    def _name(self, symbol: int) -> str:
        if symbol not in self._taken:
            self._taken[symbol] = name = _unused(_identifier(self._stem(symbol)), self._used)
            self._used.add(name)
        return self._taken[symbol]

    def _stem(self, symbol: int) -> str:
        match self._symbols[symbol]:
            case NamedClass(term) | NamedRole(term, False):
                return _local(term)
            case NamedRole(term):
                return _local(term) + "_value"
            case Stronger(expression) | Weaker(expression) | ValuesIn(expression):
                words = re.findall(r"\w+(?![\w/#.-]*[:/#])", render(expression, self._names))
                return "_".join(words[:5])
            case Nominal(individuals):
                return "is_" + _local(next(iter(individuals))) if len(individuals) == 1 else "one_of"
            case Subjects(role):
                return ("has_" if role > 0 else "is_value_of_") + self._stem(role)
            case Helper(kind, parts) if "{}" in kind:  # a template, filled with symbols and plain text
                return kind.format(*(self._name(p) if isinstance(p, int) else p for p in parts))
            case Helper(kind):
                return kind
        return "witnessed"


def comment(text: str) -> str:
    return "% " + re.sub(r"[\x00-\x1f]", " ", text)


def _local(term: Term) -> str:
    return re.split(r"[#/:]", term.value.rstrip("#/"))[-1] if isinstance(term, NamedNode) else "unnamed"


def _identifier(text: str) -> str:
    word = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
    return word[0].lower() + word[1:] if word[:1].isalpha() else f"p{word}"


def _unused(name: str, used: Iterable[str]) -> str:
    used = used if isinstance(used, set) else set(used)
    candidate, number = name, 1
    while candidate in used:
        number += 1
        candidate = f"{name}_{number}"
    return candidate
