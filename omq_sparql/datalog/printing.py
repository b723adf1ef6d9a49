"""Rules as clingo text."""

import re
from collections.abc import Callable, Iterable

from pyoxigraph import BlankNode

from omq_sparql.datalog.program import Argument, Atom, Count, Rule
from omq_sparql.rdf.vocabulary import Term

# The two constants that bit vectors are spelled with. No graph has these nodes.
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
            return variables.setdefault(arg, unused("V_" + identifier(arg), variables.values()))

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
        body += (atom(each.atom) for each in rule.calls)
        body += (f"not {atom(each)}" for each in rule.absent)
        body += (f"{term(left)} != {term(right)}" for left, right in rule.unequal)
        body += [count(rule.enough)] if rule.enough else []
        body += [f"not {count(rule.too_few)}"] if rule.too_few else []
        return f"{head} :- {', '.join(body) or '#true'}.".strip() if body or not head else f"{head}."

    def fact(self, predicate: int, terms: Iterable[str]) -> str:
        arguments = ", ".join(terms)
        return f"{self.predicate(predicate)}({arguments})" if arguments else self.predicate(predicate)


def comment(text: str) -> str:
    return "% " + re.sub(r"[\x00-\x1f]", " ", text)


def identifier(text: str) -> str:
    word = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
    return word[0].lower() + word[1:] if word[:1].isalpha() else f"p{word}"


def unused(name: str, used: Iterable[str]) -> str:
    used = used if isinstance(used, set) else set(used)
    candidate, number = name, 1
    while candidate in used:
        number += 1
        candidate = f"{name}_{number}"
    return candidate
