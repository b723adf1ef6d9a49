"""Query results and iterators over a store are cursors. Only the thread that made one may free it."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import clear_frames


@contextmanager
def releasing_cursors() -> Iterator[None]:
    """On an error, free the variables of the functions that were called inside this block.

    The traceback would keep them for whichever thread drops the error, or collects a cycle that it is in.
    The function that has the block is still running, so it must not hold a cursor in a variable itself.
    """
    try:
        yield
    except BaseException as error:
        clear_frames(error.__traceback__)
        raise
