"""Real stores on loopback, each with a folder and ports of its own."""

import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener
from zipfile import ZipFile

from pyoxigraph import RdfFormat, Store

OXIGRAPH = shutil.which("oxigraph", path=Path(sys.executable).parent) or shutil.which("oxigraph")
VIRTUOSO = shutil.which("virtuoso-t") if shutil.which("isql-vt") else None
_JARS = Path("/usr/share/java")
JENA = shutil.which("javac") and (_JARS / "jena-arq.jar").exists() and shutil.which("java")
GRAPH = "urn:test:facts"
_OPENER = build_opener(ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def call(url, data=None, headers=()):
    with _OPENER.open(Request(url, data, dict(headers)), timeout=300) as response:
        return response.read()


class Server:
    def start(self):
        self.process = subprocess.Popen(
            self.command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        for _ in range(2400):
            assert self.process.poll() is None, f"{self.command} ended"
            try:
                call(f"{self.url}?query=ASK%7B%7D")
                return self
            except OSError:
                time.sleep(0.05)
        self.stop()
        raise AssertionError(f"{self.command} did not start")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Standard(Server):
    """A store that takes queries, updates and quads over HTTP."""

    def __init__(self, folder, address, command):
        self.folder, self.command = folder, command
        self.url, update_url, store_url = (
            f"http://{address}/{path}" for path in ("query", "update", "store")
        )
        self.options = {"url": self.url, "update_url": update_url, "graph_store_url": store_url}

    def update(self, text):
        call(self.options["update_url"], urlencode({"update": text}).encode())

    def replace(self, store: Store):
        self.update("DROP ALL")
        quads = store.dump(format=RdfFormat.N_QUADS)
        call(self.options["graph_store_url"], quads, {"Content-Type": "application/n-quads"})


class Oxigraph(Standard):
    def __init__(self, folder, *options):
        address = f"127.0.0.1:{free_port()}"
        super().__init__(folder, address, [OXIGRAPH, "serve", "--bind", address, *options])


class Jena(Standard):
    """ARQ behind `JenaServer.java`. Its blank node labels last for one response."""

    LIBRARIES = """
        jena-arq jena-base jena-core jena-iri commons-codec commons-compress commons-csv commons-io
        commons-lang3 dexx.collection gson guava httpclient httpclient-cache httpcore jackson-annotations
        jackson-core jackson-databind jakarta.json-api jsonld-java protobuf slf4j-api slf4j-nop thrift
        titanium-json-ld"""

    def __init__(self, folder):
        port, source = free_port(), Path(__file__).with_name("JenaServer.java")
        # Debian's build looks for the messages of Xerces under another name than it gives them.
        with ZipFile(_JARS / "jena-core.jar") as jar:
            jar.extractall(folder, [name for name in jar.namelist() if name.endswith(".properties")])
        jars = (str(_JARS / f"{name}.jar") for name in self.LIBRARIES.split())
        path = ":".join([*jars, str(folder / "org/apache/jena/ext")])
        quick_start = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xss64m"]
        super().__init__(folder, f"127.0.0.1:{port}", [JENA, *quick_start, "-cp", path, source, str(port)])


class Virtuoso(Server):
    """It has no default graph of its own, so that of a test becomes the graph `GRAPH`."""

    def __init__(self, folder, max_rows=1000):
        self.folder, self.sql, address = folder, f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
        (folder / "virtuoso.ini").write_text(
            "[Database]\nDatabaseFile = virtuoso.db\nTransactionFile = virtuoso.trx\n"
            "ErrorLogFile = virtuoso.log\nLockFile = virtuoso.lck\nxa_persistent_file = virtuoso.pxa\n"
            "TempStorage = TempDatabase\n"
            "[TempDatabase]\nDatabaseFile = temp.db\nTransactionFile = temp.trx\n"
            f"[Parameters]\nServerPort = {self.sql}\nDisableUnixSocket = 1\nDirsAllowed = ., {folder}\n"
            "NumberOfBuffers = 20000\nMaxDirtyBuffers = 15000\nCheckpointInterval = 0\n"
            f"[HTTPServer]\nServerPort = {address}\nServerRoot = .\nServerThreads = 10\n"
            f"[SPARQL]\nResultSetMaxRows = {max_rows}\n"
        )
        self.command = [VIRTUOSO, "+foreground", "+configfile", "virtuoso.ini"]
        self.url = f"http://{address}/sparql"
        self.options = {"url": self.url, "default_graphs": (GRAPH,)}
        self._graphs = set()

    def execute(self, sql):
        """As the administrator of the new database, who has Virtuoso's documented first password."""
        done = subprocess.run(
            ["isql-vt", self.sql, "dba", "dba"], input=sql, capture_output=True, text=True, timeout=300
        )
        assert not done.returncode and "*** Error" not in done.stdout + done.stderr, done

    def update(self, text):
        self.execute(f"SPARQL {text};")

    def replace(self, store: Store):
        (self.folder / "data.nq").write_bytes(store.dump(format=RdfFormat.N_QUADS))
        drops = "".join(f"SPARQL CLEAR GRAPH <{graph}>;\n" for graph in self._graphs)
        self._graphs = {GRAPH, *(graph.value for graph in store.named_graphs())}
        self.execute(f"{drops}DB.DBA.TTLP(file_to_string_output('data.nq'), '', '{GRAPH}', 512);\n")
