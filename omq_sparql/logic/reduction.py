"""Fewer statements with the same certain answers, for a terminology that is large."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache

from omq_sparql.logic.forests import Forest
from omq_sparql.logic.normal_form import Clause, Exists, Statement, clause, signature
from omq_sparql.logic.saturation import Saturation
from omq_sparql.logic.symbols import NOTHING, THING, Concept, Given, Symbols
from omq_sparql.logic.theory import Theory

# With fewer statements to gain, the engine is faster on what it has already seen.
WORTHWHILE = 100

_MAX_VISITS = 32
_FOLDED = "a path of subclass axioms"


def without_witnesses(
    theory: Theory, statements: Sequence[Statement], asked: Collection[int], worthwhile: int | None = None
) -> Sequence[Statement]:
    """Replace each existential whose witness is the same below any parent by what it gives the parent.

    Finger ⊑ ∃partOf.Hand     ∃partOf.Hand ⊑ HandPart     gives     Finger ⊑ HandPart
    """
    existentials = [each for each in statements if isinstance(each, Exists)]
    if len(existentials) < (enough := worthwhile or WORTHWHILE):
        return statements
    forest = Forest(theory, statements, [each for each in asked if theory.symbols.arity(each) == 2])
    if sum(each.role in forest.detachable for each in existentials) < enough or not forest.is_regular:
        return statements
    saturation = Saturation(forest)
    found: list[Statement] = []
    replaced = 0
    head_of = cache(lambda concept: frozenset({concept} - {NOTHING}))
    for each in forest.statements:
        if (
            isinstance(each, Exists)
            and each.role in forest.detachable
            and (consequences := saturation.consequences(each)) is not None
        ):
            replaced += 1
            body = frozenset((each.trigger,))
            found += (Clause(body, head_of(concept), each.origin) for concept in sorted(consequences))
        else:
            found.append(each)
    return found if replaced >= enough else statements


def folded(theory: Theory, statements: Sequence[Statement], asked: Collection[int]) -> Sequence[Statement]:
    """Leave out the concepts that only pass members on to their superclasses.

    Thumb ⊑ Finger     Finger ⊑ HandPart     gives     (given as a Thumb or Finger) ⊑ HandPart
    """
    if len(statements) < WORTHWHILE:
        return statements
    children, others = _subclasses(theory, statements)
    kept = signature(others).union(asked)
    if len({child for each in children.values() for child in each} - kept) < WORTHWHILE:
        return statements
    symbols, todo, visits = theory.symbols, sorted(kept & children.keys()), Counter[Concept]()
    while todo:
        passing, nearest = _descend(children, concept := todo.pop(), kept)
        if passing:
            nearest.add(symbols.of(Given(frozenset(_unnested(symbols, passing)))))
        others += (clause([each], [concept], _FOLDED) for each in sorted(nearest - {concept}))
        visits.update(passing)
        # With multiple inheritance, many descents can lead through one concept.
        shared = sorted(each for each in passing if visits[each] == _MAX_VISITS and each in children)
        kept.update(shared)
        todo += shared
    return others


def _subclasses(
    theory: Theory, statements: Sequence[Statement]
) -> tuple[dict[Concept, list[Concept]], list[Statement]]:
    """The clauses A ⊑ B between open concepts, as each B's list of A; and the other statements."""
    children: dict[Concept, list[Concept]] = defaultdict(list)
    others = []
    fixed, arity = {THING, *theory.closed_among(range(len(theory.symbols)))}, theory.symbols.arity
    for each in statements:
        if isinstance(each, Clause) and len(each.body) == 1 == len(each.head):
            [sub], [sup] = each.body, each.head
            if sub not in fixed and sup not in fixed and arity(sup):
                children[sup].append(sub)
                continue
        others.append(each)
    return children, others


def _descend(
    children: dict[Concept, list[Concept]], start: Concept, kept: Collection[Concept]
) -> tuple[set[Concept], set[Concept]]:
    """The concepts below the start down to the nearest kept ones, and those."""
    passing, nearest, stack = set(), set(), list(children[start])
    while stack:
        if (concept := stack.pop()) in kept:
            nearest.add(concept)
        elif concept not in passing:
            passing.add(concept)
            stack += children.get(concept, ())
    return passing, nearest


def _unnested(symbols: Symbols, concepts: Iterable[Concept]) -> Iterator[Concept]:
    for concept in concepts:
        meaning = symbols[concept]
        yield from meaning.concepts if isinstance(meaning, Given) else (concept,)
