"""Flows from what is needed to where there is room, and what all of them have in common (Régin)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from omq_sparql.datalog.relations import Flags, Ids

PLENTY = 2**30  # SciPy's capacities have 32 bits


@dataclass(frozen=True)
class Network:
    """Each left node needs so many units, and each right node has room for so many. No edge occurs twice."""

    needs: Ids
    room: Ids
    left: Ids
    right: Ids
    capacities: Ids

    def maximum_flow(self, avoided: Flags | None = None) -> Ids:
        """The units on each edge. The `avoided` edges take only what the others cannot."""
        flow = np.zeros_like(self.capacities)
        if avoided is not None and avoided.any():
            flow = self._augmented(flow, self.capacities * ~avoided)
        return flow if self.is_met(flow) else self._augmented(flow, self.capacities)

    def is_met(self, flow: Ids) -> bool:
        return bool(flow.sum() == self.needs.sum())

    def invariants(self, flow: Ids) -> tuple[Flags, Flags]:
        """Over all flows that meet the needs: the edges that never vary, and the right nodes always full."""
        from scipy.sparse.csgraph import connected_components

        _, labels = connected_components(self._residual(flow, self.capacities), connection="strong")
        lefts, rights, sink = labels[: len(self.needs)], labels[len(self.needs) : -2], labels[-1]
        is_full = self._totals(flow)[1] == self.room
        return lefts[self.left] != rights[self.right], is_full & (rights != sink)

    def hall_set(self, flow: Ids) -> tuple[Ids, Ids]:
        """For a maximum flow that falls short: left nodes that need more than their right nodes can give."""
        from scipy.sparse.csgraph import breadth_first_order

        short = int(np.flatnonzero(self._totals(flow)[0] < self.needs)[0])
        nodes = len(self.needs) + len(self.room)
        graph = self._residual(flow, self.capacities)[:nodes, :nodes]
        reached = breadth_first_order(graph, short, return_predecessors=False).astype(np.int64)
        lefts = reached[reached < len(self.needs)]
        return lefts, np.unique(self.right[np.isin(self.left, lefts)])

    def _totals(self, flow: Ids) -> tuple[Ids, Ids]:
        sent, received = (
            np.bincount(ends, flow, len(nodes)).astype(np.int64)
            for ends, nodes in ((self.left, self.needs), (self.right, self.room))
        )
        return sent, received

    def _residual(self, flow: Ids, capacities: Ids) -> Any:
        """The left nodes come first, then the right ones, the source and the sink."""
        from scipy.sparse import csr_array  # slow to import

        lefts, rights = np.arange(len(self.needs)), np.arange(len(self.room)) + len(self.needs)
        size = len(lefts) + len(rights) + 2
        source, sink = np.full_like(lefts, size - 2), np.full_like(rights, size - 1)
        sent, received = self._totals(flow)
        arcs = (
            (self.left, rights[self.right], capacities - flow),
            (rights[self.right], self.left, flow),
            (source, lefts, self.needs - sent),
            (rights, sink, self.room - received),
            (sink, rights, received),
        )
        tails, heads, spare = (np.concatenate(each) for each in zip(*arcs, strict=True))
        tails, heads, spare = (
            np.minimum(each[spare > 0], PLENTY).astype(np.int32) for each in (tails, heads, spare)
        )
        return csr_array((spare, (tails, heads)), shape=(size, size))

    def _augmented(self, flow: Ids, capacities: Ids) -> Ids:
        from scipy.sparse.csgraph import maximum_flow

        if not len(flow):
            return flow
        graph = self._residual(flow, capacities)
        more = maximum_flow(graph, graph.shape[0] - 2, graph.shape[0] - 1).flow
        return flow + np.asarray(more[self.left, self.right + len(self.needs)], dtype=np.int64).ravel()
