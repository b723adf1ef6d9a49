"""Python's cycle collector walks all that is alive, again and again, while a large structure is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENT = 50_000  # new objects between two collections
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


@contextmanager
def collector_slowed() -> Iterator[None]:
    """For long work that does make cycles. By default a seventh of its time would go to looking for them."""
    before = gc.get_threshold()
    if is_eager := 0 < before[0] < _PATIENT:
        gc.set_threshold(_PATIENT, *before[1:])
    try:
        yield
    finally:
        if is_eager:
            gc.set_threshold(*before)
