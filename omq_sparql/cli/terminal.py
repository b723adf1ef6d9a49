"""Results go to standard output; status, progress and errors to standard error."""

import os
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from threading import Event, Thread, current_thread, main_thread

from omq_sparql import progress
from omq_sparql.clock import supervised
from omq_sparql.errors import InconsistentError
from omq_sparql.inspection.profiling import COARSE, FINE, Profile
from omq_sparql.results.plain_text import printable

_ERASE = "\r\x1b[K"
_QUIET_SECONDS = 1.0


def complain(message: str) -> None:
    print(f"omq-sparql: {printable(message)}", file=sys.stderr, flush=True)


def write(output: str | bytes) -> None:
    """A file or a pipe gets the output as it is. A terminal gets no control character, in any format."""
    data = output.encode(errors="backslashreplace") if isinstance(output, str) else output
    if sys.stdout.isatty():
        data = printable(data.decode().replace("\r\n", "\n")).encode()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def show_status(status: str, reasons: Iterable[str], set_aside: int = 0) -> None:
    print(f"status: {status}", *(f"  {printable(each)}" for each in reasons), sep="\n", file=sys.stderr)
    if set_aside:
        show_set_aside(set_aside)


def show_set_aside(count: int, advice: bool = True) -> None:
    where = " (listed by omq-sparql set-aside)" * advice
    print(f"set aside: {count} fact{'s' * (count != 1)}{where}", file=sys.stderr)


@contextmanager
def working(time_limit: float | None = None, profiling: bool = False) -> Iterator[Profile]:
    """Show progress on a terminal, and end the process at the time limit or on Ctrl-C.

    Neither clingo's grounder nor the store can be interrupted in any gentler way.
    """
    done, start, on_terminal = Event(), time.monotonic(), sys.stderr.isatty()
    verdicts: list[Exception] = []
    profile = Profile()

    def watch() -> None:
        shown = False
        while not done.wait(0.1):
            elapsed = time.monotonic() - start
            if time_limit and elapsed > time_limit:
                sys.stderr.write(_ERASE * shown)
                stopped = f"stopped at the time limit of {time_limit:g} s"
                complain(str(verdicts[0]) if verdicts else f"{stopped}\n{profile}")
                os._exit(3 if verdicts else 1)
            if on_terminal and elapsed > _QUIET_SECONDS:
                print(
                    f"{_ERASE}{progress.current() or 'Working'}... {elapsed:.0f} s", end="", file=sys.stderr
                )
                sys.stderr.flush()
                shown = True
        print(_ERASE * shown, end="", file=sys.stderr, flush=True)

    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if current_thread() is main_thread() else None
    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        sampling = profile.sampling(FINE if profiling else COARSE)
        with supervised(time_limit, verdicts.append), sampling if profiling or time_limit else nullcontext():
            try:
                yield profile
            except InconsistentError as error:
                error.explanation  # noqa: B018 (it is worked out here, in the time that is left)
                raise
    finally:
        done.set()
        watcher.join()
        if profiling:
            print(printable(str(profile)), file=sys.stderr, flush=True)
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
