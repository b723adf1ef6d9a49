"""Fewer statements with the same certain answers, for a terminology that is large."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from omq_sparql.logic.forests import Forest
from omq_sparql.logic.normal_form import Clause, Exists, Statement, clause, signature
from omq_sparql.logic.saturation import Saturation
from omq_sparql.logic.symbols import THING, Concept, Given
from omq_sparql.logic.theory import Theory

# With fewer statements to gain, the engine is faster on what it has already seen.
WORTHWHILE = 100

_FOLDED = "a path of subclass axioms"


def without_witnesses(
    theory: Theory, statements: Sequence[Statement], asked: Collection[int]
) -> Sequence[Statement]:
    """Replace each existential whose witness is the same below any parent by what it gives the parent.

    Finger ⊑ ∃partOf.Hand     ∃partOf.Hand ⊑ HandPart     gives     Finger ⊑ HandPart
    """
    existentials = [each for each in statements if isinstance(each, Exists)]
    if len(existentials) < WORTHWHILE:
        return statements
    forest = Forest(theory, statements, [each for each in asked if theory.symbols.arity(each) == 2])
    if sum(each.role in forest.detachable for each in existentials) < WORTHWHILE or not forest.is_regular:
        return statements
    saturation = Saturation(forest)
    found: list[Statement] = []
    replaced = 0
    for each in forest.statements:
        if (
            isinstance(each, Exists)
            and each.role in forest.detachable
            and (consequences := saturation.consequences(each)) is not None
        ):
            replaced += 1
            found += (clause([each.trigger], [concept], each.origin) for concept in sorted(consequences))
        else:
            found.append(each)
    return found if replaced >= WORTHWHILE else statements


def folded(theory: Theory, statements: Sequence[Statement], asked: Collection[int]) -> Sequence[Statement]:
    """Leave out the concepts that only pass members on to their superclasses.

    Thumb ⊑ Finger     Finger ⊑ HandPart     gives     (given as a Thumb or Finger) ⊑ HandPart
    """
    if len(statements) < WORTHWHILE:
        return statements
    children, others = subclasses(theory, statements)
    kept = signature(others).union(asked)
    if len({child for each in children.values() for child in each} - kept) < WORTHWHILE:
        return statements
    for concept in sorted(kept & children.keys()):
        passing, nearest = _descend(children, concept, kept)
        if passing:
            nearest.add(theory.symbols.of(Given(frozenset(passing))))
        others += (clause([each], [concept], _FOLDED) for each in sorted(nearest - {concept}))
    return others


def subclasses(
    theory: Theory, statements: Sequence[Statement]
) -> tuple[dict[Concept, list[Concept]], list[Statement]]:
    """The clauses A ⊑ B between open concepts, as each B's list of A; and the other statements."""
    children: dict[Concept, list[Concept]] = defaultdict(list)
    others = []
    is_closed, arity = theory.is_closed, theory.symbols.arity
    for each in statements:
        if isinstance(each, Clause) and len(each.body) == 1 == len(each.head):
            [sub], [sup] = each.body, each.head
            if sup != THING and not is_closed(sub) and not is_closed(sup) and arity(sub) == 1 == arity(sup):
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
