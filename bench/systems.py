"""How each system is called, and how its answers are read."""

import os
import shutil
import sys
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from pyoxigraph import QueryResultsFormat

from bench import hermit
from bench.answers import Rows, read_rows
from bench.conversion import write_ntriples, write_owl_xml
from bench.outcomes import US
from bench.tasks import EVERY_FACT, Bench, Task


class System(Protocol):
    @property
    def name(self) -> str: ...

    def missing(self) -> str | None:
        """What would have to be installed."""

    def command(self, bench: Bench, task: Task, folder: Path) -> list[str]:
        """Prepares the input. The command's output goes to `folder / "log"`."""

    def answers(self, task: Task, folder: Path) -> dict[str, Rows]: ...


@dataclass(frozen=True)
class Library:
    """One of `bench.drivers`."""

    name: str
    driver: str
    module: str
    wants_ntriples: bool = False

    def missing(self) -> str | None:
        return None if find_spec(self.module) else self.module

    def command(self, bench: Bench, task: Task, folder: Path) -> list[str]:
        for name, text in task.queries.items():
            (folder / f"{name}.rq").write_text(text)
        files = [_ntriples(bench, task)] if self.wants_ntriples else task.files
        return [sys.executable, "-m", "bench.drivers", self.driver, str(folder), *map(str, files)]

    def answers(self, task: Task, folder: Path) -> dict[str, Rows]:
        return {file.stem: read_rows(file.read_bytes()) for file in folder.glob("*.srj")}


class Konclude:
    name = "Konclude"
    threads = max(2, os.cpu_count() or 1)  # with one, it hangs

    def missing(self) -> str | None:
        if not shutil.which("Konclude"):
            return "konclude"
        return None if find_spec("pyhornedowl") else "py-horned-owl"

    def command(self, bench: Bench, task: Task, folder: Path) -> list[str]:
        # From RDF it gives wrong answers without a warning.
        ontology = bench.cached(f"{task.name}.owl.xml", partial(write_owl_xml, task.files))
        (folder / "queries.sparql").write_text("\n".join(task.queries.values()))
        files = ["-i", ontology, "-s", folder / "queries.sparql", "-o", folder / "answers.xml"]
        return ["Konclude", "sparqlfile", "-w", str(self.threads), *map(str, files)]

    def answers(self, task: Task, folder: Path) -> dict[str, Rows]:
        """It writes one XML document after another."""
        documents = (folder / "answers.xml").read_bytes().split(b"<?xml")[1:]
        return {
            name: read_rows(b"<?xml" + document, QueryResultsFormat.XML)
            for name, document in zip(task.queries, documents, strict=False)
        }


class HermiT:
    """It has no SPARQL, so it takes only the task of every fact."""

    name = "HermiT"

    def missing(self) -> str | None:
        if not find_spec("owlready2"):
            return "owlready2"
        return None if shutil.which("java") else "Java"

    def command(self, bench: Bench, task: Task, folder: Path) -> list[str]:
        return hermit.command(_ntriples(bench, task))

    def answers(self, task: Task, folder: Path) -> dict[str, Rows]:
        return {EVERY_FACT: hermit.facts((folder / "log").read_text())}


def _ntriples(bench: Bench, task: Task) -> Path:
    """N-Triples is also Turtle, and reasonable goes by the extension."""
    return bench.cached(f"{task.name}.nt.ttl", partial(write_ntriples, task.files))


OURS = Library(US, "omq", "omq_sparql")
PLUGIN = Library(US, "plugin", "omq_sparql", wants_ntriples=True)
PLAIN = Library("pyoxigraph", "plain", "pyoxigraph")
OWLRL = Library("owlrl", "owlrl", "owlrl", wants_ntriples=True)
REASONABLE = Library("reasonable", "reasonable", "reasonable", wants_ntriples=True)
KONCLUDE = Konclude()
HERMIT = HermiT()
