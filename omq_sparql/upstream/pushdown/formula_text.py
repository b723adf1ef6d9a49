"""A formula as SPARQL. Patterns bind the variables, best anchored first, and the rest become filters.

A filter gives no repeats, and lets the store look up one individual where a union would have it list a class.
"""

from collections.abc import Callable, Collection, Set

from pyoxigraph import Literal, NamedNode, Variable

from omq_sparql.rdf.vocabulary import RDF
from omq_sparql.upstream.pushdown.formulas import (
    All,
    AnyOf,
    Formula,
    Kind,
    Lacks,
    Link,
    Member,
    Path,
    Rows,
    Test,
    Unfit,
    is_of_kind,
    knowing,
    leaves,
    variables_of,
)

JOINS_ONLY = "this store is trusted with one pattern of joins and unions, and no more"
_FEW_CLASSES = 8  # for a union, which stores plan better than a table
_MANY_CLASSES = 64  # for a list in an expression, which some stores nest
_NONE: Set[Variable] = frozenset()


class FormulaWriter:
    """`repeats` says whether what was written can give a solution twice, or binds further variables."""

    def __init__(self, fresh: Callable[[], Variable], joins_only: bool, is_outermost: bool = False) -> None:
        """With `joins_only`, it raises `Unfit` for what takes more than joins and unions of triples.

        It `is_outermost` if it writes outside any EXISTS, within which stores differ on subqueries.
        """
        self._fresh, self._joins_only, self._is_outermost = fresh, joins_only, is_outermost
        self.repeats = False

    def pattern(self, formula: Formula, bound: Set[Variable] = _NONE, near: Set[Variable] = _NONE) -> str:
        """The inside of a group, where the `bound` variables have values. The `near` ones are joined on."""
        if self._joins_only and not is_joins(formula):
            raise Unfit(JOINS_ONLY)
        patterns, filters = self._group(formula, bound, near)
        return " ".join(patterns + filters)

    def _group(
        self, formula: Formula, bound: Set[Variable], near: Set[Variable]
    ) -> tuple[list[str], list[str]]:
        formula = knowing(formula)
        todo = list(formula.parts) if isinstance(formula, All) else [formula]
        self.repeats |= isinstance(formula, All) and bool(formula.own)
        known, patterns, filters = set(bound), list[str](), list[str]()
        while todo:
            ready = [each for each in todo if variables_of(each) <= known and not _is_joined(each)]
            ready = [] if self._joins_only else ready
            filters += (f"FILTER({self._condition(each, known)})" for each in ready)
            todo = [each for each in todo if each not in ready]
            binding = [each for each in todo if not isinstance(each, Test | Lacks)]
            if todo and not binding:
                raise Unfit("an axiom speaks of everything")
            if binding:
                best = min(binding, key=lambda each: (not _is_anchored(each, known | near), _rank(each)))
                todo.remove(best)
                patterns.append(self._binding(best, known | near, filters))
                known |= variables_of(best)
        return patterns, list(dict.fromkeys(filters))

    def _beyond(self, formula: All, listed: Member) -> str:
        """For a branch beside `listed`, whose members are then spared its tests.

        The grouping keeps a store from moving the tests before the MINUS.
        """
        patterns, filters = self._group(formula, _NONE, _NONE)
        is_plain = all(_is_triple(e) or not variables_of(e) - _in_triples(formula) for e in formula.parts)
        if not (is_plain and any("EXISTS" in each for each in filters)):
            return " ".join(patterns + filters)
        columns = " ".join(sorted(map(str, variables_of(formula) | formula.own)))
        others = f"{' '.join(patterns)} MINUS {{ {self.pattern(listed)} }}"
        return f"{{ SELECT {columns} {{ {others} }} GROUP BY {columns} }} {' '.join(filters)}"

    def _binding(self, formula: Formula, near: Set[Variable], filters: list[str]) -> str:
        self.repeats |= not (_is_triple(formula) or isinstance(formula, Rows))
        match formula:
            case Link(subject, predicate, value, kind):
                subject, value = subject or self._fresh(), value or self._fresh()
                if kind != Kind.ANY:
                    filters.append(f"FILTER({is_of_kind(value, kind)})")
                return f"{subject} {predicate.text if isinstance(predicate, Path) else predicate} {value} ."
            case Member(term, classes) if len(classes) > _FEW_CLASSES and not self._joins_only:
                name = self._fresh()
                return f"VALUES {name} {{ {_listed(classes, ' ')} }} {term} a {name} ."
            case Member(term, classes):
                triples = [f"{term} a {each} ." for each in sorted(classes, key=str)]
                return _union(triples) if triples[1:] else triples[0]
            case Rows(variables, rows):
                return values_text(variables, rows)
        assert isinstance(formula, AnyOf)
        listed = formula.parts[0] if self._is_outermost and not _is_anchored(formula, near) else None
        return _union(
            [
                self._beyond(each, listed)
                if isinstance(listed, Member) and isinstance(each, All)
                else self.pattern(each, near=near)
                for each in formula.parts
            ]
        )

    def _condition(self, formula: Formula, bound: Set[Variable]) -> str:
        match formula:
            case Test(text):
                return text
            case Lacks(part):
                return f"!({self._condition(part, bound)})"
            case Rows((variable,), rows) if len(rows) <= _MANY_CLASSES:
                return " || ".join(f"sameTerm({variable}, {each})" for (each,) in rows) or "1 = 0"
            case AnyOf((Member() as listed, *others)) if others:
                # Most members are asserted ones, and a store may try the operands of || in any order.
                rest = self._condition(AnyOf(tuple(others)), bound)
                return f"IF({self._condition(listed, bound)}, true, {rest})"
            case AnyOf(parts):
                return " || ".join(f"({self._condition(each, bound)})" for each in parts) or "1 = 0"
            case All(parts, own) if not own:
                return " && ".join(f"({self._condition(each, bound)})" for each in parts) or "1 = 1"
            case Member(term, classes) if 1 < len(classes) <= _MANY_CLASSES:
                name = self._fresh()
                return f"EXISTS {{ {term} a {name} FILTER({name} IN ({_listed(classes, ', ')})) }}"
        inner, filters = FormulaWriter(self._fresh, False), list[str]()
        if isinstance(formula, All):
            return f"EXISTS {{ {inner.pattern(formula, bound)} }}"
        return f"EXISTS {{ {' '.join((inner._binding(formula, bound, filters), *filters))} }}"


def values_text(variables: Collection[Variable], rows: Collection[Collection[object]]) -> str:
    table = " ".join(f"({' '.join(map(str, row))})" for row in rows)
    if not rows:  # some stores refuse an empty table, and `*` must still find its columns
        return f"{{ {values_text(variables, [[RDF.nil] * len(variables)])} FILTER(1 = 0) }}"
    return f"VALUES ({' '.join(map(str, variables))}) {{ {table} }}" if variables else ""


def _union(branches: list[str]) -> str:
    return " UNION ".join(f"{{ {each} }}" for each in branches)


def _listed(terms: Collection[object], separator: str) -> str:
    return separator.join(sorted(map(str, terms)))


def _is_triple(formula: Formula) -> bool:
    if isinstance(formula, Link):
        return not isinstance(formula.predicate, Path) and None not in (formula.subject, formula.object)
    return isinstance(formula, Member) and len(formula.classes) == 1


def is_joins(formula: Formula) -> bool:
    """Whether it is made of triples that each have a variable, and none twice."""
    match formula:
        case All(parts) | AnyOf(parts):
            return bool(parts) and all(map(is_joins, parts))
        case Link(subject, NamedNode(), value):
            return subject != value and not all(
                isinstance(each, NamedNode | Literal) for each in (subject, value)
            )
    return isinstance(formula, Member) and isinstance(formula.term, Variable)


def _in_triples(formula: All) -> set[Variable]:
    return {variable for each in formula.parts if _is_triple(each) for variable in variables_of(each)}


def _is_joined(formula: Formula) -> bool:
    """Stores join edges faster than they test for them."""
    if isinstance(formula, AnyOf):
        return len(variables_of(formula)) > 1 and all(isinstance(each, Link) for each in formula.parts)
    return _is_triple(formula) or (isinstance(formula, Link) and len(variables_of(formula)) > 1)


def _is_anchored(formula: Formula, near: Set[Variable]) -> bool:
    """Whether it starts from given terms."""
    match formula:
        case Link(subject, _, value):
            return any(each in near if isinstance(each, Variable) else each for each in (subject, value))
        case Member(term):
            return term in near or not isinstance(term, Variable)
        case All(parts):
            return any(_is_anchored(each, near) for each in parts)
        case AnyOf(parts):
            return all(_is_anchored(each, near) for each in parts)
    return isinstance(formula, Rows)


def _rank(formula: Formula) -> tuple[int, int]:
    """A union of edges binds two variables at once. One of classes is best left as a filter."""
    if isinstance(formula, Rows) or _is_triple(formula):
        return 0, 0
    kind = 1 if len(variables_of(formula)) > 1 else 2 if isinstance(formula, Member | Link) else 3
    return kind, sum(1 for _ in leaves(formula))
