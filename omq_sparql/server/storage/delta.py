"""What an update did to a store, in a form that does the same to a copy of that store."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, Store, parse, serialize

Graph = NamedNode | BlankNode


def read_quads(source: bytes | IO[bytes]) -> Iterator[Quad]:
    """From N-Quads that a store wrote. Unlike loading, this keeps the labels of blank nodes."""
    return parse(source, RdfFormat.N_QUADS, lenient=True)


def write_quads(quads: Iterable[Quad]) -> bytes:
    return serialize(quads, format=RdfFormat.N_QUADS) or b""


@dataclass(frozen=True)
class Delta:
    """No quad is both removed and added. Graphs are listed since an empty one exists too."""

    removed: bytes = b""
    added: bytes = b""
    created: tuple[Graph, ...] = ()
    dropped: tuple[Graph, ...] = ()
    tags: tuple[str, ...] = ()  # new language tags with capitals, which the quads cannot hold

    def __bool__(self) -> bool:
        return bool(self.removed or self.added or self.created or self.dropped or self.tags)

    def apply(self, store: Store) -> None:
        """In one transaction.

        The only transaction that can both remove and add is an update, and its text cannot name a
        blank node. So the text holds just numbers, and functions turn them into the terms.
        """
        quads = list(read_quads(self.removed))
        removed = range(len(quads))
        quads += read_quads(self.added)
        if not (removed or self.dropped) and {quad.graph_name for quad in quads} >= set(self.created):
            store.extend(quads)  # twice as fast
            return
        operations = [f"CREATE SILENT GRAPH {each}" for each in self.created if isinstance(each, NamedNode)]
        for verb, numbers in (("DELETE", removed), ("INSERT", range(len(removed), len(quads)))):
            named = {number for number in numbers if isinstance(quads[number].graph_name, Graph)}
            for template, names, chosen in (
                ("?s ?p ?o", "spo", set(numbers) - named),
                ("GRAPH ?g { ?s ?p ?o }", "spog", named),
            ):
                if chosen:
                    values = " ".join(map(str, chosen))
                    binds = " ".join(f"BIND(<urn:omq:{name}>(?n) AS ?{name})" for name in names)
                    operations.append(f"{verb} {{ {template} }} WHERE {{ VALUES ?n {{ {values} }} {binds} }}")
        operations += [f"DROP SILENT GRAPH {each}" for each in self.dropped if isinstance(each, NamedNode)]
        functions = {
            NamedNode(f"urn:omq:{name}"): lambda number, place=place: quads[int(number.value)][place]
            for place, name in enumerate("spog")
        }
        store.update(" ; ".join(operations), custom_functions=functions)
        # SPARQL cannot name these graphs. Their quads are already right.
        for graphs, change in ((self.created, store.add_graph), (self.dropped, store.remove_graph)):
            for graph in graphs:
                if isinstance(graph, BlankNode):
                    change(graph)
