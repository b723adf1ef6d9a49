"""The name that was probably meant.

>>> nearest(NamedNode("https://x.org/Studnet"), [NamedNode("https://x.org/Student")])
<NamedNode value=https://x.org/Student>
"""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from pyoxigraph import NamedNode

from omq_sparql.owl.rendering import Names

_INCIDENTAL = re.compile(r"^https?://(www\.)?|[#/]+$")
# How alike two local names must be. Two slips in one name, of spelling and of namespace, are rarer.
_IN_NAMESPACE, _ELSEWHERE = 0.75, 0.85


def nearest(name: NamedNode, known: Iterable[NamedNode]) -> NamedNode | None:
    """The local names that are most alike win, and then the namespaces. Of equals, the first does."""
    namespace, local = _split(name)
    matcher, letters = SequenceMatcher(b=local.casefold()), sorted(local.casefold())
    best, best_score = None, (0.0, False, False, False)
    for each in known:
        its_namespace, its_local = _split(each)
        is_beside = _loosely(its_namespace) == _loosely(namespace)
        least = max(_IN_NAMESPACE if is_beside else _ELSEWHERE, best_score[0])
        matcher.set_seq1(folded := its_local.casefold())
        if each == name or matcher.real_quick_ratio() < least or matcher.quick_ratio() < least:
            continue
        likeness = matcher.ratio()
        if len(local) == 3 and sorted(folded) == letters:  # too short for the ratio to forgive a swap
            likeness = max(likeness, _IN_NAMESPACE)
        score = likeness, is_beside, its_namespace == namespace, its_local == local
        if local and likeness >= least and score > best_score:
            best, best_score = each, score
    return best


def did_you_mean(name: NamedNode, known: Iterable[NamedNode], names: Names) -> str:
    """The end of a message about the name, or nothing."""
    meant = nearest(name, known)
    return f"; did you mean {names.term(meant)}?" if meant else ""


def is_same_locally(one: NamedNode, other: NamedNode) -> bool:
    return _split(one)[1] == _split(other)[1]


def _split(name: NamedNode) -> tuple[str, str]:
    iri = name.value
    start = max(map(iri.rfind, "#/:")) + 1
    return iri[:start], iri[start:]


@lru_cache(1024)
def _loosely(namespace: str) -> str:
    """The same for http and https, and for a closing # and /."""
    return _INCIDENTAL.sub("", namespace.casefold())
