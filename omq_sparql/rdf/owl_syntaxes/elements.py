"""The tree that OWL/XML and functional syntax share, with the names of OWL/XML."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from omq_sparql.errors import LimitError
from omq_sparql.rdf.decoding import Source
from omq_sparql.rdf.iris import is_absolute, resolved


class Unreadable(Exception):
    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(slots=True)
class Element:
    name: str  # without its prefix
    attributes: dict[str, str]
    base: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            raise Unreadable(f"{self.name} has no {name}", self.line)
        return self.attributes[name]

    def iri(self, reference: str) -> NamedNode:
        reference = reference.strip()
        iri = resolved(self.base, reference)
        # Protégé shortens an IRI by cutting off the base, whatever is left.
        if self.base and not is_absolute(reference):
            if self.base.endswith("#"):
                iri = self.base + reference.removeprefix("#")
            elif reference.startswith("/") or "/" not in self.base:
                iri = self.base + reference
        try:
            return NamedNode(iri)
        except ValueError as error:
            raise Unreadable(f"{iri!r} is not a valid IRI: {error}", self.line) from None

    def split(self) -> tuple[list["Element"], list["Element"]]:
        """Its annotations, and its other children."""
        annotations = [child for child in self.children if child.name == "Annotation"]
        return annotations, [child for child in self.children if child.name != "Annotation"]

    def is_no(self, kind: str) -> Unreadable:
        parts = " ".join("".join(part.text).strip() or part.name for part in self.split()[1])
        return Unreadable(f"{self.name}({parts[:100]}) is not an {kind} of OWL 2", self.line)


def check_depth(opened: Sequence[Element], source: Source) -> None:
    if len(opened) > (limit := source.limits.ontology_depth):
        raise LimitError(f"{source.name}: expressions are nested over {limit} deep (ontology_depth)")
