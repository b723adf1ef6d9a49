"""Programs for people to read: predicates named after classes, and each rule beside its axiom."""

import re
from collections.abc import Callable, Iterator

from pyoxigraph import NamedNode

from omq_sparql.datalog.printing import Printer, comment, identifier, unused
from omq_sparql.datalog.program import Program
from omq_sparql.logic.caveats import describe
from omq_sparql.logic.symbols import (
    Asserted,
    Has,
    Helper,
    Listed,
    More,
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
from omq_sparql.owl.rendering import Names, render
from omq_sparql.rdf.vocabulary import Term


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
                case NamedClass(term) | NamedRole(term) if name != identifier(_local(term)):
                    yield comment(f"{name}: {self._names.term(term)}")
                case Witnessed(count=count):
                    yield comment(f"{name}: {count} of a closed class can be the witness of an existential")

    def _name(self, symbol: int) -> str:
        if symbol not in self._taken:
            self._taken[symbol] = name = unused(identifier(self._stem(symbol)), self._used)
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
            case Asserted(listed):
                return f"asserted_{self._stem(listed)}"
            case Listed(role):
                return f"listed_{self._stem(role)}"
            case Has(role, _, count):
                return f"has_{count}_{self._stem(role)}"
            case More(role, _, count):
                return f"picks_{count}_{self._stem(role)}"
            case Helper(kind, parts) if "{}" in kind:  # a template, filled with symbols and plain text
                return kind.format(*(self._name(p) if isinstance(p, int) else p for p in parts))
            case Helper(kind):
                return kind
        return "witnessed"


def _local(term: Term) -> str:
    return re.split(r"[#/:]", term.value.rstrip("#/"))[-1] if isinstance(term, NamedNode) else "unnamed"
