"""The inputs: files, queries and the answers that they must give."""

import gzip
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from pyoxigraph import QueryResultsFormat, RdfFormat, parse

from bench.answers import Row, Rows, read_rows
from bench.conversion import read_triples
from bench.outcomes import Skipped
from bench.workloads.registrar import write as write_registrar

ROOT = Path(__file__).resolve().parents[1]
UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
STANDARD = range(1, 15)
EXISTENTIAL = range(25, 36)
EVERY_FACT = "facts"
_BUILT_IN = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2000/01/rdf-schema#")


@dataclass(frozen=True)
class Bench:
    """Where the data is, and how patient to be."""

    shared: Path = ROOT.parent / "shared"
    cache: Path = ROOT / "build" / "bench"
    runs: int = 3
    slow: float = 40  # a run that takes longer is not repeated
    limit: float = 300  # a run that takes longer is stopped

    def public(self, name: str) -> Path:
        if not (self.shared / name).exists():
            raise Skipped(f"{self.shared / name} is absent")
        return self.shared / name

    def cached(self, name: str, write: Callable[[Path], object]) -> Path:
        """A generated file or folder. It appears whole or not at all."""
        path = self.cache / "data" / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=path.parent) as scratch:
                write(Path(scratch, name))
                Path(scratch, name).rename(path)
        return path


@dataclass(frozen=True)
class Task:
    name: str  # also of the files converted from it
    work: str
    files: tuple[Path, ...]
    queries: Mapping[str, str]
    expected: Mapping[str, Rows] = field(repr=False)
    compared: Callable[[Row], bool] | None = None  # which rows the expected answers speak of

    def only(self, *names: str) -> "Task":
        return replace(
            self,
            queries={name: self.queries[name] for name in names},
            expected={name: self.expected[name] for name in names},
        )


def uobm(bench: Bench) -> Task:
    folder = bench.public("corpus/uobm")
    files = (*folder.glob("*.owl"), *sorted(folder.glob("data/*")))
    return Task("uobm", "14 queries", files, *_questions(folder, STANDARD))


def lubm(bench: Bench, copies: int, numbers: Iterable[int] = STANDARD) -> Task:
    """The one university, copied with `University0.` renamed."""
    folder = bench.public("corpus/lubm")
    originals = sorted(folder.glob("data/*"))

    def write(target: Path, copy: int) -> None:
        target.mkdir()
        for file in originals:
            text = _renamed(gzip.decompress(file.read_bytes()).decode(), copy)
            (target / file.name).write_bytes(gzip.compress(text.encode(), 6))

    files = [*folder.glob("*.owl")]
    for copy in range(copies):
        files += sorted(bench.cached(f"university{copy}", partial(write, copy=copy)).iterdir())
    queries, answers = _questions(folder, numbers)
    expected = {}
    for name, rows in answers.items():
        if name in ("q02", "q25"):
            rows = _graduates_who_stayed(originals, copies)
        elif "University0." not in queries[name]:
            rows = frozenset(tuple(_renamed(cell, i) for cell in row) for row in rows for i in range(copies))
        expected[name] = rows
    return Task(f"lubm{copies}", f"×{copies}, {len(queries)} queries", tuple(files), queries, expected)


def _renamed(text: str, copy: int) -> str:
    return text.replace("University0.", f"University{copy}.")


def _graduates_who_stayed(originals: Iterable[Path], copies: int) -> Rows:
    """The only answers that copying adds: a degree from university i is, in copy i, from one's own."""
    triples = read_triples(originals)
    graduates = {each.subject for each in triples if str(each.object) == f"<{UB}GraduateStudent>"}
    degrees = [
        (str(student)[1:-1], str(university)[1:-1])
        for student, predicate, university in triples
        if str(predicate) == f"<{UB}undergraduateDegreeFrom>" and student in graduates
    ]
    return frozenset(
        (_renamed(student, copy), f"http://www.University{copy}.edu")
        for student, university in degrees
        for copy in range(copies)
        if _renamed(university, copy) == f"http://www.University{copy}.edu"
    )


def _questions(folder: Path, numbers: Iterable[int]) -> tuple[dict[str, str], dict[str, Rows]]:
    names = [f"q{number:02}" for number in numbers]
    tables = {name: gzip.decompress((folder / f"answers/{name}.tsv.gz").read_bytes()) for name in names}
    return (
        {name: (folder / f"queries/{name}.rq").read_text() for name in names},
        {name: read_rows(table, QueryResultsFormat.TSV) for name, table in tables.items()},
    )


def registrar(bench: Bench, students: int, form: str = "closed") -> Task:
    """In the form `nominals`, the closures are spelled out for a plain OWL reasoner."""
    folder = bench.cached(f"registrar{students}", partial(write_registrar, students))
    queries = {file.stem: file.read_text() for file in sorted(folder.glob("*.rq"))}
    expected = {
        name: frozenset(
            tuple(f"http://example.org/registrar#{cell}" for cell in line.split())
            for line in (folder / f"{name}.tsv").read_text().splitlines()
        )
        for name in queries
    }
    work = f"{students:,} students, {len(queries)} queries"
    return Task(f"registrar{students}-{form}", work, (folder / f"{form}.ttl",), queries, expected)


def every_fact(bench: Bench, name: str, with_schema: bool = True) -> Task:
    """The class and object-property facts about the named individuals of an ontology.

    `?s ?p ?o` gives the inferred schema as well. Without it, the query names each property.
    """
    folder = bench.public("corpus/ontologies")
    reference = parse(gzip.decompress((folder / f"answers/{name}.nt.gz").read_bytes()), RdfFormat.N_TRIPLES)
    facts = frozenset(tuple(str(term)[1:-1] for term in quad.triple) for quad in reference)
    subjects, predicates = {fact[0] for fact in facts}, {fact[1] for fact in facts}
    pattern = (
        "?a ?b ?c"
        if with_schema
        else " UNION ".join(f"{{ ?a <{each}> ?c BIND(<{each}> AS ?b) }}" for each in sorted(predicates))
    )
    return Task(
        name,
        "every fact, and the schema" if with_schema else "every fact",
        tuple(sorted((folder / name).iterdir())),
        # The variables sort as subject, predicate, object.
        {EVERY_FACT: f"SELECT ?a ?b ?c {{ {pattern} FILTER(isIRI(?a) && isIRI(?c)) }}"},
        {EVERY_FACT: facts},
        lambda row: row[0] in subjects and row[1] in predicates and not row[2].startswith(_BUILT_IN),
    )
