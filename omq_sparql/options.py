"""The options of reasoning. `Reasoner`, the command, the server and the plugin all take them from here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from pyoxigraph import NamedNode

from omq_sparql.engines import ENGINES, LAZY
from omq_sparql.errors import InputError
from omq_sparql.limits import Limits
from omq_sparql.optimisations import Optimisations
from omq_sparql.owl.closures import Scope
from omq_sparql.owl.ontology import Closure

T = TypeVar("T")
SET_ASIDE = "set-aside"
AS_WRITTEN = "as-written"


def _option(default: T, help: str, *, choices: tuple[str, ...] = (), metavar: str | None = None) -> T:
    return field(default=default, metadata={"help": help, "choices": choices, "metavar": metavar})


@dataclass(frozen=True)
class Options:
    """A field here is a keyword in Python, a key of the configuration, and a flag.

    The flag of a tuple can be repeated, and that of a boolean that is true by default starts with `--no-`.
    """

    closed: tuple[str, ...] = _option((), "close to the asserted members", metavar="IRI")
    closed_entailed: tuple[str, ...] = _option((), "close to the entailed members", metavar="IRI")
    closed_on: tuple[str, ...] = _option((), "close a name on the members of a class", metavar="'NAME CLASS'")
    complete: tuple[str, ...] = _option((), "close a name for one individual", metavar="'INDIVIDUAL NAME'")
    union_default_graph: bool = _option(False, "take the triples of all graphs as facts")
    reason_in_graphs: bool = _option(False, "reason inside GRAPH, with each graph's own triples as the facts")
    unique_names: bool = _option(True, "take two names to denote two things")
    on_clash: str = _option("fail", "what to do about facts that clash", choices=("fail", SET_ASIDE))
    literals: str = _option(
        "canonical", 'whether "01"^^xsd:int comes back as 1 or as it is', choices=("canonical", AS_WRITTEN)
    )
    assume_consistent: bool = _option(False, "skip the check that the facts fit the axioms")
    engine: str = _option(LAZY, "how to reason", choices=ENGINES)
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if not isinstance(self.limits, Limits):
            raise InputError("limits must be an omq_sparql.Limits, such as Limits(splittings=100)")
        for each in fields(Options):
            value, choices = getattr(self, each.name), each.metadata.get("choices")
            if choices and value not in choices:
                raise InputError(f"there is no {each.name} {value!r}; choose one of {', '.join(choices)}")
        if self.on_clash == SET_ASIDE and self.engine != LAZY:
            raise InputError(f"the {self.engine} engine cannot set facts aside; use the {LAZY} engine")
        if not self.unique_names and self.engine != LAZY:
            raise InputError(
                f"the {self.engine} engine needs unique names; without them, use the {LAZY} engine"
            )

    @property
    def skips_check(self) -> bool:
        """To set facts aside is to look for clashes. And the other engines' check finds what they lack."""
        return self.assume_consistent and self.on_clash != SET_ASIDE and self.engine == LAZY

    @property
    def as_written(self) -> bool:
        return self.literals == AS_WRITTEN

    @staticmethod
    def of(keywords: Mapping[str, Any], others: str) -> Options:
        """From the keywords of a call that also takes `others`. One name may stand for a list of them."""
        defaults = {each.name: each.default for each in fields(Options)}
        values: dict[str, Any] = {}
        for name, value in keywords.items():
            if name not in defaults:
                raise TypeError(
                    f"there is no option {name!r}; the options are {', '.join(defaults)}, {others}"
                )
            if value or (value is not None and isinstance(defaults[name], bool | str)):
                values[name] = _listed(value) if isinstance(defaults[name], tuple) else value
        return Options(**values)


def _listed(names: str | Iterable[str | tuple[str, str]]) -> tuple[str, ...]:
    """The two names of a scope can be given as a pair."""
    items = [names] if isinstance(names, str) else names
    return tuple(" ".join(each) if isinstance(each, tuple | list) else each for each in items)


@dataclass(frozen=True)
class Settings(Options):
    """The options, and what no user sets directly."""

    closures: Mapping[NamedNode, Closure] = field(default_factory=dict)  # `load` adds the options' own
    scopes: tuple[Scope, ...] = ()  # likewise
    optimisations: Optimisations = field(default_factory=Optimisations)
    services: frozenset[str] = frozenset()  # the IRIs that SERVICE may call
    loads: frozenset[str] = frozenset()  # the IRIs that LOAD may fetch

    @staticmethod
    def extending(options: Options, **more: Any) -> Settings:
        return Settings(**{each.name: getattr(options, each.name) for each in fields(Options)}, **more)
