"""The systems that are Python libraries, each as a command that imports only what it needs.

    python -m bench.drivers NAME FOLDER FILE...

The queries are `FOLDER/*.rq`. Each answer goes beside its query, as SPARQL JSON.
"""

import json
import resource
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bench.stopwatch import peak_bytes

REPEATS = 25
_SHAPE_BYTES = 8 << 30  # so that a runaway grounding fails before the machine does
_REASONING = ("clingo", *(f"omq_sparql.{each}" for each in ("datalog", "logic", "engines", "knowledge")))


def omq(folder: Path, files: list[str]) -> None:
    from omq_sparql import Reasoner

    reasoner = Reasoner(*files)
    for query in sorted(folder.glob("*.rq")):
        result = reasoner.query(query.read_text())
        query.with_suffix(".srj").write_bytes(result.serialize("json"))
        if result.status != "exact":
            query.with_suffix(".incomplete").touch()


def shape(folder: Path, files: list[str]) -> None:
    """One query, under `FOLDER/options.json`. Its rows, its status and the CPU time go to one file."""
    from omq_sparql import InconsistentError, Reasoner

    with suppress(ValueError):  # a lower limit is in force
        resource.setrlimit(resource.RLIMIT_AS, (_SHAPE_BYTES, _SHAPE_BYTES))
    options, query = json.loads((folder / "options.json").read_text()), (folder / "query.rq").read_text()
    start = _cpu_seconds()
    try:
        result = Reasoner(*files, **options).query(query)
        found = {"rows": [[term.value for term in row] for row in result], "status": result.status}
    except InconsistentError:
        found = {"rows": None, "status": "inconsistent"}
    (folder / "found.json").write_text(json.dumps({**found, "seconds": _cpu_seconds() - start}))


def loading(folder: Path, files: list[str]) -> None:
    """The CPU time that pyoxigraph takes to load the file."""
    from pyoxigraph import Store

    start = _cpu_seconds()
    Store().load(path=files[0])
    (folder / "loading.json").write_text(json.dumps(_cpu_seconds() - start))


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def owlrl(folder: Path, files: list[str]) -> None:
    from owlrl import DeductiveClosure, OWLRL_Semantics  # type: ignore[import-untyped]
    from rdflib import Graph

    graph = Graph().parse(files[0], format="nt")
    DeductiveClosure(OWLRL_Semantics).expand(graph)
    _answer_off_the_clock(folder, graph)


def reasonable(folder: Path, files: list[str]) -> None:
    from reasonable import PyReasoner  # type: ignore[import-untyped]

    reasoner = PyReasoner()
    reasoner.load_file(files[0])
    _answer_off_the_clock(folder, reasoner.reason())


def _answer_off_the_clock(folder: Path, closure: Iterable[tuple[Any, Any, Any]]) -> None:
    """The rule engines have no SPARQL of their own, so they are timed only up to their closure."""
    stop = {"end": time.clock_gettime(time.CLOCK_MONOTONIC), "peak": peak_bytes(resource.RUSAGE_SELF)}
    (folder / "stop.json").write_text(json.dumps(stop))

    import pyoxigraph as ox
    from rdflib import URIRef

    # Both derive triples about literals, which RDF does not allow. No query here asks for blank nodes.
    store = ox.Store()
    store.bulk_extend(
        ox.Quad(
            ox.NamedNode(s), ox.NamedNode(p), ox.NamedNode(o) if isinstance(o, URIRef) else ox.Literal(str(o))
        )
        for s, p, o in closure
        if isinstance(s, URIRef) and isinstance(p, URIRef)
    )
    for query in folder.glob("*.rq"):
        query.with_suffix(".srj").write_bytes(_select(store, query.read_text()))


def plain(folder: Path, files: list[str]) -> None:
    """No reasoning. Also times each query, again and again."""
    import pyoxigraph as ox

    store = ox.Store()
    store.bulk_load(path=files[0])
    times = {}
    for query in sorted(folder.glob("*.rq")):
        text = query.read_text()
        query.with_suffix(".srj").write_bytes(_select(store, text))
        times[query.stem] = [_seconds(lambda text=text: _select(store, text)) for _ in range(REPEATS)]
    (folder / "figures.json").write_text(json.dumps(times))


def plugin(folder: Path, files: list[str]) -> None:
    """Asks an rdflib graph again and again, and counts the calls into the reasoning on the way."""
    import rdflib

    graph = rdflib.Graph().parse(files[0], format="nt")
    texts = {query: query.read_text() for query in sorted(folder.glob("*.rq"))}

    def ask() -> dict[Path, rdflib.query.Result]:
        results = {query: graph.query(text, processor="omq") for query, text in texts.items()}
        for result in results.values():
            len(result)  # rdflib's results are lazy
        return results

    first, repeated = _seconds(ask), _seconds(ask)
    for query, result in ask().items():
        query.with_suffix(".srj").write_bytes(result.serialize(format="json") or b"")
    unchanged = _reasoning_calls(ask)
    # The control: the count must notice reasoning where there is some.
    kind = min(
        graph.objects(None, rdflib.RDFS.subClassOf), key=lambda each: (type(each) is rdflib.BNode, each)
    )
    graph.add((rdflib.URIRef("urn:example:subclass"), rdflib.RDFS.subClassOf, kind))
    graph.add((rdflib.URIRef("urn:example:member"), rdflib.RDF.type, rdflib.URIRef("urn:example:subclass")))
    figures = {"first": [first], "repeated": [repeated], "calls": [unchanged, _reasoning_calls(ask)]}
    (folder / "figures.json").write_text(json.dumps(figures))


def _reasoning_calls(work: Any) -> int:
    calls = 0

    def count(frame: Any, event: str, _: object) -> None:
        nonlocal calls
        # Each query builds a value of options, which is no reasoning.
        if event == "call" and frame.f_code.co_name != "__init__":
            calls += str(frame.f_globals.get("__name__")).startswith(_REASONING)

    sys.setprofile(count)
    try:
        work()
    finally:
        sys.setprofile(None)
    return calls


def _select(store: Any, text: str) -> bytes:
    from pyoxigraph import QueryResultsFormat

    return bytes(store.query(text).serialize(format=QueryResultsFormat.JSON))


def _seconds(work: Any) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


if __name__ == "__main__":
    drivers = {each.__name__: each for each in (omq, shape, loading, owlrl, reasonable, plain, plugin)}
    drivers[sys.argv[1]](Path(sys.argv[2]), sys.argv[3:])
