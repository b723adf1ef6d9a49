"""The public face of the reasoner."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any

from pyoxigraph import Triple

from omq_sparql.answering.materializing import certain_triples
from omq_sparql.explaining import Explanation, explain
from omq_sparql.inspection.listing import listing
from omq_sparql.inspection.profiling import Profile
from omq_sparql.inspection.report import Report, report
from omq_sparql.options import Options, Settings
from omq_sparql.rdf.vocabulary import Term
from omq_sparql.results.result import Result
from omq_sparql.sources import Sources, load

if TYPE_CHECKING:
    from omq_sparql.rules import RulesResult

File = str | PathLike[str]


class Reasoner:
    """Certain answers over RDF files, which it holds in memory.

        reasoner = Reasoner("courses.ttl", closed=[":Course"])
        for student, course in reasoner.query("SELECT ?student ?course { ?student :attends ?course }"):
            ...

    `data` is more RDF, as text. `imports` maps the IRIs of `owl:imports` to files. The `options` are the
    fields of `Options`: `closed` and `closed_entailed`, for one, close classes and properties as
    `omq:closed true` and `omq:closed omq:entailed` do. Queries and names may use the prefixes of the files.
    Threads take turns.
    """

    def __init__(
        self,
        *files: File,
        data: str | bytes | None = None,
        imports: Mapping[str, File] | None = None,
        **options: Any,
    ) -> None:
        settings = Settings.extending(Options.of(options, "data and imports"))
        mapped = {iri: Path(file) for iri, file in (imports or {}).items()}
        self._answerer = load(Sources([Path(file) for file in files], data, mapped), settings)
        self._lock = RLock()

    def query(
        self,
        text: str,
        *,
        reasoning: str = "certain",
        base: str | None = None,
        prefixes: Mapping[str, str] | None = None,
    ) -> Result:
        """Answer a SPARQL query. `reasoning` is `certain`, `w3c` or `none`."""
        with self._lock:
            return self._answerer.answer(self._answerer.question(text, reasoning, base, prefixes))

    def update(self, text: str, *, base: str | None = None) -> None:
        """Apply a SPARQL update to the triples in memory."""
        with self._lock:
            answerer = self._answerer
            answerer.update(answerer.parse_update(text, base, answerer.prefixes), base, answerer.prefixes)

    def rewrite(
        self,
        text: str,
        *,
        facts: bool = False,
        format: str = "clingo",
        reasoning: str = "certain",
        base: str | None = None,
    ) -> str:
        """The clingo program for the patterns of a query, and with `facts` the data that it needs.

        The horn engine also has the `format` "sparql", which gives INSERT rules.
        """
        with self._lock:
            return listing(self._answerer, self._answerer.question(text, reasoning, base), facts, format)

    def check(self) -> Report:
        """Whether there is a model, each violation and merge, what is closed, and how axioms are used."""
        with self._lock:
            return report(self._answerer)

    def set_aside(self) -> list[Triple]:
        """The facts that `on_clash="set-aside"` leaves out of the answers. They stay in the data."""
        with self._lock:
            return self._answerer.set_aside()

    def explain(
        self,
        query: str | None = None,
        row: Mapping[str, str | Term] | None = None,
        *,
        reasoning: str = "certain",
        base: str | None = None,
    ) -> Explanation:
        """Why a row is an answer to the query, or why not; with no query, why there is no model.

        `row` maps names of variables to terms, or to their text in SPARQL, such as `":ann"`.
        """
        with self._lock:
            question = None if query is None else self._answerer.question(query, reasoning, base)
            return explain(self._answerer, question, row or {})

    def rules(
        self,
        program: str,
        *,
        models: int | None = None,
        consequences: str | None = None,
        show: Iterable[str] | None = None,
        optimize: bool = True,
        time_limit: float | None = None,
    ) -> RulesResult:
        """The answer sets of rules that query the ontology: all, or the first `models`.

        `consequences` is `cautious` or `brave`. `show` lists the predicates to report.
        """
        from omq_sparql.rules import run  # slow to import, and few use it

        with self._lock:  # for the whole run, so that all its atoms see one version of the data
            return run(
                self._answerer,
                program,
                models=models,
                consequences=consequences,
                show=show,
                optimize=optimize,
                time_limit=time_limit,
            )

    def profile(self) -> AbstractContextManager[object]:
        """Measure this thread's calls in a `with` block. Printing its value shows where the time went."""
        return Profile(self._answerer).sampling()

    def materialize(self, *, only_inferred: bool = False) -> Result:
        """All certain triples, the asserted ones included, unless they are set aside.

        With `only_inferred`, just those that the default graph does not assert.
        """
        with self._lock:
            return certain_triples(self._answerer, only_inferred)
