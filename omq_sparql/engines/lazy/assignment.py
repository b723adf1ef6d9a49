"""Giving owners their named witnesses within the limits on those, as a flow.

Owners and witnesses that nothing tells apart share a node, so no step lists all their pairs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from omq_sparql.datalog.relations import Flags, Ids, distinct, has, ids_of, spread
from omq_sparql.engines.lazy.admissible import Admissible, Need
from omq_sparql.engines.lazy.flows import PLENTY, Network

_FEW_PAIRS = 300_000  # up to here, pairs are listed where some must be left out


@dataclass(frozen=True)
class _Nodes:
    """Terms, in order of their nodes."""

    members: Ids
    starts: Ids
    sizes: Ids

    @classmethod
    def of(cls, terms: Ids, nodes: Ids) -> "_Nodes":
        sizes = np.bincount(nodes)
        return cls(terms[np.argsort(nodes, kind="stable")], np.cumsum(sizes) - sizes, sizes)

    def all_in(self, nodes: Ids) -> tuple[Ids, Ids]:
        """Each pair (place in `nodes`, member)."""
        places, positions = spread(self.starts[nodes], self.sizes[nodes])
        return places, self.members[positions]

    def in_turn(self, nodes: Ids, units: Ids) -> Ids:
        """A member for each unit, going round each node's members from one of its edges to the next."""
        order = np.argsort(nodes, kind="stable")
        before = np.empty_like(units)
        before[order] = np.cumsum(units[order]) - units[order]
        places, turns = spread(before, units)
        return self.members[self.starts[nodes][places] + turns % self.sizes[nodes][places]]


class Assignment:
    """No owner may be in two of the `needs`. `room` gives the spare places of some witnesses."""

    def __init__(
        self,
        needs: Sequence[Need],
        admissible: Admissible,
        room: Callable[[Ids], Ids],
        random: np.random.Generator | None = None,
    ) -> None:
        self.needs = needs
        listed = [self._listed(need, admissible) for need in needs]
        sets = {need.admissible for need, pairs in zip(needs, listed, strict=True) if pairs is None}
        alone = distinct(np.concatenate([np.zeros(0, np.int64), *(pairs[1] for pairs in listed if pairs)]))
        witnesses = distinct(np.concatenate([alone, *map(ids_of, sets)]))
        spare = room(witnesses)
        kinds = _refined(np.where(np.isin(witnesses, alone), -1 - witnesses, spare), sets, witnesses)
        order = random.permutation(len(witnesses)) if random else slice(None)
        self._witnesses = _Nodes.of(witnesses[order], kinds[order])
        leaders = self._witnesses.members[self._witnesses.starts]

        nodes, amounts, lefts, rights, which = [], [], [], [], []
        count = 0
        for number, (need, pairs) in enumerate(zip(needs, listed, strict=True)):
            if pairs is None:
                values, own = np.unique(need.amounts, return_inverse=True)
                fitting = np.flatnonzero(has(need.admissible, leaders))
                left, right = np.repeat(np.arange(len(values)), len(fitting)), np.tile(fitting, len(values))
            else:
                values, own = need.amounts, np.arange(len(need.owners))
                left, right = pairs[0], kinds[np.searchsorted(witnesses, pairs[1])]
            nodes.append(own + count)
            lefts.append(left + count)
            rights.append(right)
            amounts.append(values)
            which.append(np.full(len(values), number))
            count += len(values)
        self._owners = _Nodes.of(np.concatenate([need.owners for need in needs]), np.concatenate(nodes))
        self.need_of = np.concatenate(which)
        left, right = np.concatenate(lefts), np.concatenate(rights)
        self.network = Network(
            np.concatenate(amounts) * self._owners.sizes,
            np.minimum(spare[np.searchsorted(witnesses, leaders)] * self._witnesses.sizes, PLENTY),
            left,
            right,
            self._owners.sizes[left] * self._witnesses.sizes[right],
        )

    def _listed(self, need: Need, admissible: Admissible) -> tuple[Ids, Ids] | None:
        """Each pair (place of an owner, witness), unless all owners can have all admissible witnesses."""
        if need.closed or (need.have and len(need.owners) * need.admissible.bit_count() <= _FEW_PAIRS):
            return admissible.new_options(need)
        return None

    def leading_pairs(self) -> Ids:
        """For each edge, one of the pairs that it stands for."""
        owners, witnesses, network = self._owners, self._witnesses, self.network
        return np.stack(
            (owners.members[owners.starts[network.left]], witnesses.members[witnesses.starts[network.right]]),
            axis=1,
        )

    def pairs(self, flow: Ids) -> list[Ids]:
        """For each need, the different pairs of owner and witness that make up the flow."""
        used = np.flatnonzero(flow)
        left, right, units = self.network.left[used], self.network.right[used], flow[used]
        edges = np.repeat(np.arange(len(used)), units)
        owners = self._owners.in_turn(left, units)
        # With an owner's units side by side, going round the witnesses gives it different ones.
        rows = np.stack((owners[np.lexsort((owners, edges))], self._witnesses.in_turn(right, units)), axis=1)
        return [rows[self.need_of[left][edges] == number] for number in range(len(self.needs))]

    def confined(self, edges: Flags, witnesses: int) -> Flags:
        """For each node of owners, whether those edges take it only to these witnesses."""
        nodes, network = self._witnesses, self.network
        are_within = np.logical_and.reduceat(has(witnesses, nodes.members), nodes.starts)
        found = np.ones(len(network.needs), dtype=np.bool_)
        found[network.left[edges & ~are_within[network.right]]] = False
        return found

    def owners_in(self, nodes: Ids) -> Ids:
        return self._owners.all_in(nodes)[1]

    def witnesses_in(self, nodes: Ids) -> Ids:
        return self._witnesses.all_in(nodes)[1]


def _refined(labels: Ids, sets: set[int], terms: Ids) -> Ids:
    """Numbers from 0, the same for terms that agree in their label and in each set."""
    labels = np.unique(labels, return_inverse=True)[1]
    for bits in sets:
        labels = np.unique(2 * labels + has(bits, terms), return_inverse=True)[1]
    return labels
