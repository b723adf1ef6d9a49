"""The class hierarchy of large ontologies, asked for with `rdfs:subClassOf`."""

import subprocess
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

from bench.answers import Rows
from bench.contest import contest
from bench.conversion import OWL, write_owl_xml
from bench.outcomes import Outcome, Skipped, Target, ratio
from bench.systems import OURS, Konclude
from bench.tasks import Bench, Task
from bench.workloads.anatomy import anatomy

_UNDER = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
_GALEN = "http://www.co-ode.org/ontologies/galen#"
_EXAMPLE = "http://example.org/"


class Classifier(Konclude):
    """Konclude's own command for this, which writes only the direct superclasses."""

    def command(self, bench: Bench, task: Task, folder: Path) -> list[str]:
        ontology = bench.cached(f"{task.name}.owl.xml", partial(write_owl_xml, task.files))
        files = ["-i", str(ontology), "-o", str(folder / "classes.xml")]
        return ["Konclude", "classification", "-w", str(self.threads), *files]

    def answers(self, task: Task, folder: Path) -> dict[str, Rows]:
        parents = defaultdict(set)
        for axiom in ElementTree.parse(folder / "classes.xml").getroot():
            names = [name for each in axiom if not (name := each.get("IRI", OWL)).startswith(OWL)]
            if axiom.tag.endswith("}SubClassOf") and len(names) == 2:
                parents[names[0]].add(names[1])
            elif axiom.tag.endswith("}EquivalentClasses"):
                for name in names:
                    parents[name].update(names)
        return {"hierarchy": frozenset((sub, sup) for sub in parents for sup in _above(parents, sub))}


def _above(parents: Mapping[str, set[str]], name: str) -> set[str]:
    found, layer = {name}, {name}
    while layer := {parent for each in layer for parent in parents.get(each, ())} - found:
        found |= layer
    return found - {name}


def _task(name: str, file: Path, hierarchy: Rows, narrow: str, broad: str) -> Task:
    queries = {
        "hierarchy": f"SELECT ?a ?b {{ ?a {_UNDER} ?b FILTER(isIRI(?a) && isIRI(?b)) }}",
        "superclasses": f"SELECT ?b {{ <{narrow}> {_UNDER} ?b FILTER isIRI(?b) }}",
        "subclasses": f"SELECT ?a {{ ?a {_UNDER} <{broad}> FILTER isIRI(?a) }}",
    }
    expected = {
        "hierarchy": hierarchy,
        "superclasses": frozenset((sup,) for sub, sup in hierarchy if sub == narrow),
        "subclasses": frozenset((sub,) for sub, sup in hierarchy if sup == broad),
    }
    return Task(name, "", (file,), queries, expected)


def _outcome(bench: Bench, title: str, task: Task, at_most: float | None) -> Outcome:
    whole = replace(task.only("hierarchy"), work=f"the hierarchy, {len(task.expected['hierarchy']):,} pairs")
    parts = (replace(task.only(name), work=f"one class's {name}") for name in ("superclasses", "subclasses"))
    ours, peer, *others = contest(
        bench, (OURS, whole), (Classifier(), whole), *((OURS, each) for each in parts)
    )
    target = Target("our time / Konclude's", ratio(ours.time, peer.time), at_most=at_most)
    return Outcome(title, (ours, peer, *others), (target,))


def galen(bench: Bench) -> Outcome:
    """The answers are Konclude's."""
    file, peer = bench.public("corpus/ontologies/galen/galen.owl.gz"), Classifier()
    if missing := peer.missing():
        raise Skipped(f"{missing} is not installed")
    source = Task("galen", "", (file,), {}, {})
    with TemporaryDirectory() as scratch:
        command = peer.command(bench, source, Path(scratch))
        subprocess.run(command, check=True, capture_output=True, timeout=bench.limit)
        hierarchy = peer.answers(source, Path(scratch))["hierarchy"]
    task = _task("galen", file, hierarchy, f"{_GALEN}MitralValve", f"{_GALEN}BodyPart")
    return _outcome(bench, "GALEN", task, at_most=3)


def generated(bench: Bench, classes: int = 100_000) -> Outcome:
    ontology = anatomy(classes)
    file = bench.cached(f"anatomy{classes}.ttl", lambda path: path.write_text(ontology.turtle))
    hierarchy = frozenset(
        (_EXAMPLE + sub, _EXAMPLE + sup) for sub, sups in ontology.above.items() for sup in sups
    )
    task = _task(f"anatomy{classes}", file, hierarchy, f"{_EXAMPLE}C{classes // 2}", f"{_EXAMPLE}C17")
    return _outcome(bench, f"An EL ontology of {classes:,} classes", task, at_most=None)
