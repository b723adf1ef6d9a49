"""The outline of a query as an explanation sees it: each group is a list of things that a row needs."""

from collections.abc import Iterator

from pyoxigraph import Variable

from omq_sparql.sparql.outline import (
    Bind,
    Filter,
    Group,
    Minus,
    Optional,
    Part,
    Select,
    Service,
    Triples,
    Union,
    Values,
    walk,
)

Condition = Filter | Minus | Service  # it takes solutions away; only a FILTER EXISTS is explained further
Assignment = Bind | Values
Conjunct = Triples | Union | Optional | Select | Condition


def conjuncts(part: Part) -> list[Conjunct]:
    """Those inside the part. Braces, GRAPH and LATERAL are looked through; BIND and VALUES need nothing."""
    return [each for each in walk(part, outside=Conjunct | Bind) if isinstance(each, Conjunct)]


def all_conjuncts(part: Part) -> list[Conjunct]:
    """Also those inside each UNION and OPTIONAL, of which a solution may have no match."""
    return [each for each in walk(part, outside=Select | Condition | Bind) if isinstance(each, Conjunct)]


def assignments(part: Part) -> list[Assignment]:
    """Those that each solution of the part goes through."""
    return [each for each in walk(part, outside=Conjunct | Bind) if isinstance(each, Assignment)]


def exists(part: Part) -> Select | None:
    """The ASK that a plain FILTER EXISTS amounts to."""
    if isinstance(part, Filter) and (group := part.exists):
        return Select(group.span, (group,), where=group)
    return None


def computed(select: Select) -> set[Variable]:
    return {each.variable for each in select.computed}


def assigned(select: Select) -> set[Variable]:
    """The variables that BIND, VALUES or SERVICE give a value."""
    found = set(select.values.variables if select.values else ())
    for part in _own_parts(select):
        if isinstance(part, Bind):
            found.add(part.variable)
        elif isinstance(part, Values | Service):
            found.update(part.variables)
    return found


def computes_exists(select: Select) -> bool:
    """Whether it has an EXISTS outside a FILTER."""
    in_modifiers = any(isinstance(each, Group) and each is not select.where for each in select.inner)
    binds = (each for each in (*select.computed, *_own_parts(select)) if isinstance(each, Bind))
    return in_modifiers or any(each.inner for each in binds)


def _own_parts(select: Select) -> Iterator[Part]:
    """Those of the WHERE clause that are in no subquery and no EXISTS."""
    return walk(select.where, outside=Select | Filter | Bind)
