"""The evaluation tests that the W3C's manifests list."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from pyoxigraph import NamedNode, Store

PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "mf": "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#",
    "qt": "http://www.w3.org/2001/sw/DataAccess/tests/test-query#",
    "sd": "http://www.w3.org/ns/sparql-service-description#",
}


@dataclass(frozen=True)
class Evaluation:
    name: str
    query: Path
    data: tuple[Path, ...]
    graphs: tuple[Path, ...]  # each is named by its own IRI
    result: Path
    regimes: frozenset[str]


def path_of(iri):
    return Path(url2pathname(urlsplit(iri).path))


def evaluations(manifest, root):
    store = Store()
    store.load(path=manifest, base_iri=manifest.as_uri())

    def values(subject, path):
        rows = store.query(f"SELECT ?x {{ {subject} {path} ?x }}", prefixes=PREFIXES)
        return sorted(row[0].value for row in rows if isinstance(row[0], NamedNode))

    def files(subject, path):
        return tuple(map(path_of, values(subject, path)))

    for iri in values("[]", "mf:entries/rdf:rest*/rdf:first"):
        test = NamedNode(iri)
        if PREFIXES["mf"] + "QueryEvaluationTest" in values(test, "a"):
            regimes = values(test, "mf:action/sd:entailmentRegime/(rdf:rest*/rdf:first)?")
            yield Evaluation(
                name=f"{manifest.parent.relative_to(root).as_posix()}/{iri.rpartition('#')[2]}",
                query=files(test, "mf:action/qt:query")[0],
                data=files(test, "mf:action/qt:data"),
                graphs=files(test, "mf:action/qt:graphData"),
                result=files(test, "mf:result")[0],
                regimes=frozenset(each.rpartition("/")[2] for each in regimes),
            )
