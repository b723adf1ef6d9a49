"""LUBM through a new proxy for each query, in front of an Oxigraph server.

    python -m bench.proxying COPIES [NUMBER...] [--assume-consistent]

The store's own time is that of a query in which the axioms are written out. Every answer is checked.
"""

import shutil
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from threading import Thread

from pyoxigraph import Quad, QueryResultsFormat, Store

from bench import report
from bench.answers import read_rows
from bench.conversion import read_triples
from bench.server import Server, serving
from bench.tasks import STANDARD, Bench, Task, lubm
from bench.workloads.lubm_expanded import EXPANDED

COLUMNS = (
    "query",
    "rows",
    "moved",
    "of the data",
    "first",
    "anew",
    "again",
    "store",
    "anew ÷ store",
    "memory",
)


class Relay:
    """Counts the bytes that pass between a proxy and the store, in both directions."""

    def __init__(self, target: int) -> None:
        self._target, self._listener, self.sizes = target, socket.create_server(("127.0.0.1", 0)), list[int]()
        self.port = self._listener.getsockname()[1]
        Thread(target=self._accept, daemon=True).start()

    def _accept(self) -> None:
        while True:
            near, far = self._listener.accept()[0], socket.create_connection(("127.0.0.1", self._target))
            for source, target in ((near, far), (far, near)):
                target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                Thread(target=self._pump, args=(source, target), daemon=True).start()

    def _pump(self, source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            while chunk := source.recv(2**20):
                self.sizes.append(len(chunk))
                target.sendall(chunk)
            target.shutdown(socket.SHUT_WR)


def main(arguments: Sequence[str]) -> int:
    parser = ArgumentParser(prog="python -m bench.proxying", description="Time the proxy on LUBM.")
    parser.add_argument("copies", type=int, metavar="COPIES", help="of the one university")
    parser.add_argument(
        "numbers", type=int, nargs="*", metavar="NUMBER", help="of the queries; default: 1 to 14"
    )
    parser.add_argument("--assume-consistent", action="store_true")
    options, bench = parser.parse_intermixed_args(arguments), Bench()
    task = lubm(bench, options.copies, options.numbers or STANDARD)
    folder = bench.cached(f"{task.name}-oxigraph", partial(_load, task))
    size, flags = int((folder / "size").read_text()), ["--assume-consistent"] * options.assume_consistent
    print(f"| {' | '.join(COLUMNS)} |\n|{' --- |' * len(COLUMNS)}")
    with _store(folder / "store") as port:
        relay = Relay(port)
        for name in task.queries:
            print(f"| {' | '.join(_cells(bench, task, name, port, relay, size, flags))} |", flush=True)
    return 0


def _cells(
    bench: Bench, task: Task, name: str, port: int, relay: Relay, size: int, flags: list[str]
) -> list[str]:
    def timed(server: Server, text: str) -> float:
        seconds, body = server.query(text)
        if read_rows(body, QueryResultsFormat.JSON) != task.expected[name]:
            raise SystemExit(f"the rows of {name} are wrong")
        return seconds

    text, bare = task.queries[name], replace(task, files=())
    with closing(HTTPConnection("127.0.0.1", port, timeout=bench.limit)) as connection:
        own = min(timed(Server(connection, 0, 0, [], "/query"), EXPANDED[name]) for _ in range(bench.runs))
    relay.sizes.clear()
    with serving(bench, bare, "--upstream", f"http://127.0.0.1:{relay.port}/query", *flags) as proxy:
        timed(proxy, text)
        moved, peak = sum(relay.sizes), proxy.peak()
    with serving(bench, bare, "--upstream", f"http://127.0.0.1:{port}/query", *flags) as proxy:
        first = timed(proxy, text)
        # A comment makes it a query that the proxy has not seen.
        anew = min(timed(proxy, f"{text}\n# {run}") for run in range(bench.runs))
        again = min(timed(proxy, text) for _ in range(bench.runs))
    times = map(report.duration, (first, anew, again, own))
    rows = f"{len(task.expected[name]):,}"
    return [
        name,
        rows,
        f"{moved / 1000:,.0f} kB",
        f"{moved / size:.2%}",
        *times,
        report.number(anew / own),
        report.size(peak),
    ]


def _load(task: Task, folder: Path) -> None:
    folder.mkdir()
    store = Store(folder / "store")
    for start in range(0, len(task.files), 30):
        store.bulk_extend(Quad(*each) for each in read_triples(task.files[start : start + 30]))
    store.optimize()
    (folder / "size").write_text(str(sum(len(f"{quad.triple} .\n".encode()) for quad in store)))


@contextmanager
def _store(folder: Path) -> Iterator[int]:
    command = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    arguments = [command, "serve-read-only", "--location", str(folder), "--bind", f"127.0.0.1:{port}"]
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield port
        finally:
            process.kill()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
