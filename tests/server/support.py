"""Real servers on loopback, and their processes."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from select import select
from tempfile import NamedTemporaryFile
from threading import Event, Semaphore, Thread
from urllib.parse import urlencode

import pytest

from omq_sparql.rdf.vocabulary import OWL, RDFS
from omq_sparql.server import create_app

ROOT = Path(__file__).resolve().parents[2]
COURSES, CLOSED = (ROOT / "examples/courses" / name for name in ("courses.ttl", "closed.ttl"))
EX = "http://example.org/"
ATTENDS = f"PREFIX : <{EX}> SELECT ?student ?course {{ ?student :attends ?course }}"
ANN = [("ann", "databases")]
RUNAWAY = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(12)) + " }"
COMMAND = [sys.executable, "-m", "omq_sparql", "serve"]
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def rows(response):
    assert response.status_code == 200, response.text
    results = json.loads(response.text)
    names = results["head"]["vars"]
    return sorted(
        tuple(row[name]["value"].removeprefix(EX) for name in names) for row in results["results"]["bindings"]
    )


def failure(response):
    return response.status_code, json.loads(response.text)["error"]


def until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value


class _Sparql:
    def query(self, text, headers=None, **parameters):
        headers = {"Accept": "application/json", **(headers or {})}
        return self.post("/sparql", data={"query": text, **parameters}, headers=headers)

    def update(self, text, headers=None, **parameters):
        headers = {"Accept": "application/json", **(headers or {})}
        return self.post("/sparql", data={"update": text, **parameters}, headers=headers)

    def metric(self, name):
        found = re.search(rf"^{re.escape(name)} (\S+)$", self.get("/metrics").text, re.MULTILINE)
        return float(found[1]) if found else 0


class App(_Sparql):
    """`create_app` under Flask's test client."""

    def __init__(self, *files, **options):
        self.app = create_app(*files, **options)

    def __getattr__(self, name):
        return getattr(self.app.test_client(), name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.app.extensions["omq"].close()


@dataclass
class Response:
    status_code: int
    headers: object
    text: str


class Server(_Sparql):
    """`omq-sparql serve`."""

    def __init__(self, *arguments, command=COMMAND, **environment):
        self._log = NamedTemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [*command, *map(str, arguments), "--port", "0"], stderr=self._log, env=os.environ | environment
        )
        self.port = int(until(self._port))
        self.url = f"http://127.0.0.1:{self.port}/sparql"

    def _port(self):
        assert self.process.poll() is None, self.log
        return next(iter(re.findall(r"serving http://[\d.]+:(\d+)/sparql", self.log)), None)

    @property
    def log(self):
        return Path(self._log.name).read_text()

    def request(self, method, path, data=None, headers=None):
        headers = dict(headers or {})
        if isinstance(data, dict):
            data, headers["Content-Type"] = urlencode(data), "application/x-www-form-urlencoded"
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, data, headers)
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read().decode())
        finally:
            connection.close()

    def get(self, path, **options):
        return self.request("GET", path, **options)

    def post(self, path, **options):
        return self.request("POST", path, **options)

    def descendants(self):
        return descendants(self.process.pid)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._log.close()


def processes():
    """From the id of each process to its state and parent."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        try:
            state, parent = (path / "stat").read_text().rpartition(")")[2].split()[:2]
        except (OSError, ValueError):
            continue
        found[int(path.name)] = state, int(parent)
    return found


def descendants(pid):
    """Parents before their children."""
    table, found = processes(), [pid]
    for each in found:
        found += (child for child, (_, parent) in table.items() if parent == each)
    return found[1:]


def have_ended(pids):
    table = processes()
    return all(pid not in table or table[pid][0] == "Z" for pid in pids)


@contextmanager
def gate():
    """An endpoint that answers only once it is opened, to keep a query at work until then."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.answer(
                "application/sparql-results+json", b'{"head":{"vars":[]},"results":{"bindings":[{}]}}'
            )

        def do_GET(self):
            self.answer("text/turtle", b"[] <urn:loaded> 1 .")

        def answer(self, media_type, body):
            server.calls += 1
            server.arrivals.release()
            while not server.opened.wait(0.01):
                if select([self.connection], [], [], 0)[0]:
                    server.departures.release()
                    return
            self.send_response(500 if server.is_broken else 200)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None  # a killed worker hangs up
    server.calls, server.arrivals, server.opened, server.is_broken = 0, Semaphore(0), Event(), False
    server.departures = Semaphore(0)  # of callers that have hung up
    server.url = f"http://127.0.0.1:{server.server_port}/"
    server.query = f"SELECT (1 AS ?one) {{ SERVICE <{server.url}> {{}} }}"
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield server
    finally:
        server.opened.set()
        server.shutdown()
        server.server_close()


def turtle(directory, text):
    path = directory / "data.ttl"
    prefixes = {"": EX, "owl": OWL.iri, "rdfs": RDFS.iri}
    path.write_text("".join(f"@prefix {name}: <{iri}> .\n" for name, iri in prefixes.items()) + text)
    return path
