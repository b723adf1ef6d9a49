"""The replicas of an rdflib store. They hang on the store, so they live just as long as it does."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Lock, RLock
from typing import Any

from rdflib.store import Store, StoreCreatedEvent, TripleAddedEvent, TripleRemovedEvent

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import OMQError
from omq_sparql.plugin.graphs import Graphs
from omq_sparql.plugin.replica import Replica

_KEPT_REPLICAS = 8
_ATTRIBUTE = "_omq_replicas"
_creation = Lock()


class _Replicas:
    """Also the handler of the store's events."""

    def __init__(self) -> None:
        self.lock = RLock()
        self.by_key: dict[Hashable, Replica] = {}

    def __call__(self, event: Any) -> None:
        if isinstance(event, TripleAddedEvent):
            context, triple = vars(event)["context"], tuple(vars(event)["triple"])
            for replica in list(self.by_key.values()):
                replica.note_addition(getattr(context, "identifier", context), triple)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled or copied store gets a handler that does nothing, and needs no omq-sparql to load."""
        return partial, (id,)


def _replicas_of(store: Store) -> _Replicas:
    with _creation:
        replicas = vars(store).get(_ATTRIBUTE)
        if not isinstance(replicas, _Replicas):
            replicas = vars(store)[_ATTRIBUTE] = _Replicas()
            # Once it has a handler, a dispatcher raises on each kind of event that has none.
            if hasattr(store, "dispatcher"):
                for kind in (TripleAddedEvent, TripleRemovedEvent, StoreCreatedEvent):
                    store.dispatcher.subscribe(kind, replicas)  # type: ignore[no-untyped-call]
    return replicas


@contextmanager
def replicated(graphs: Graphs, options: Hashable, create: Callable[[], Answerer]) -> Iterator[Replica]:
    """An up-to-date replica, for one thread at a time."""
    replicas, key = _replicas_of(graphs.store), (graphs.key, options)
    with replicas.lock:
        replica = replicas.by_key.get(key) or Replica(create())
        # Replaced in one step, so that an addition on another thread never misses a replica.
        others = [each for each in replicas.by_key.items() if each[0] != key]
        replicas.by_key = dict([*others[1 - _KEPT_REPLICAS :], (key, replica)])
        is_current = False
        try:
            replica.update(graphs)
            is_current = True
            yield replica
        except BaseException as error:
            if not (is_current and isinstance(error, OMQError)):  # Ctrl-C may leave it half updated
                replicas.by_key.pop(key, None)
            raise
