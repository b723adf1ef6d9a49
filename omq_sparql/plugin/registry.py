"""The mirrors of an rdflib store. They hang on the store, so they live just as long as it does."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Lock, RLock
from typing import Any

from rdflib.store import StoreCreatedEvent, TripleAddedEvent, TripleRemovedEvent

from omq_sparql.answering.answerer import Answerer
from omq_sparql.errors import OMQError
from omq_sparql.plugin.graphs import Selection
from omq_sparql.plugin.replica import Mirror

_KEPT_MIRRORS = 8
_ATTRIBUTE = "_omq_mirrors"
_creation = Lock()


class _Mirrors:
    """Also the handler of the store's events."""

    def __init__(self) -> None:
        self.lock = RLock()
        self.by_key: dict[Hashable, Mirror] = {}

    def __call__(self, event: Any) -> None:
        if isinstance(event, TripleAddedEvent):
            context, triple = vars(event)["context"], tuple(vars(event)["triple"])
            for mirror in list(self.by_key.values()):
                mirror.note_addition(getattr(context, "identifier", context), triple)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled or copied store gets a handler that does nothing, and needs no omq-sparql to load."""
        return partial, (id,)


def _mirrors_of(selection: Selection) -> _Mirrors:
    store = selection.store
    with _creation:
        mirrors = vars(store).get(_ATTRIBUTE)
        if not isinstance(mirrors, _Mirrors):
            mirrors = vars(store)[_ATTRIBUTE] = _Mirrors()
            # Once it has a handler, a dispatcher raises on each kind of event that has none.
            for kind in (TripleAddedEvent, TripleRemovedEvent, StoreCreatedEvent):
                if hasattr(store, "dispatcher"):
                    store.dispatcher.subscribe(kind, mirrors)  # type: ignore[no-untyped-call]
    return mirrors


@contextmanager
def mirrored(selection: Selection, options: Hashable, create: Callable[[], Answerer]) -> Iterator[Mirror]:
    """An up-to-date mirror, for one thread at a time."""
    mirrors, key = _mirrors_of(selection), (selection.key, options)
    with mirrors.lock:
        mirror = mirrors.by_key.get(key) or Mirror(create())
        # Replaced in one step, so that an addition on another thread never misses a mirror.
        others = [each for each in mirrors.by_key.items() if each[0] != key]
        mirrors.by_key = dict([*others[1 - _KEPT_MIRRORS :], (key, mirror)])
        is_current = False
        try:
            mirror.update(selection)
            is_current = True
            yield mirror
        except BaseException as error:
            if not (is_current and isinstance(error, OMQError)):  # Ctrl-C may leave it half updated
                mirrors.by_key.pop(key, None)
            raise
