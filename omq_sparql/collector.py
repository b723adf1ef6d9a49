"""Python's cycle collector walks all that is alive, again and again, while a large structure is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000  # new objects


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many objects and little garbage. It also serves as a decorator."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                gc.freeze()  # together, these put all objects in the oldest generation with no walk
                gc.unfreeze()
            gc.enable()
