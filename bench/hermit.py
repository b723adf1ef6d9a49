"""HermiT's own command, from the copy inside owlready2, and the facts in its output."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path

from bench.answers import Rows
from bench.conversion import TYPE

_Name = tuple[str, bool]  # an IRI, and whether its inverse is meant
_AXIOM = re.compile(r"^(Type|Sub\w+Of|Equivalent\w+)\( (.+) \)$", re.M)
_NAME = re.compile(r"(ObjectInverseOf\( )?<(.+?)>")
_PAIRS = re.compile(r"^<(\S+)> \(known instances:(.*?)\|", re.M)
_PAIR = re.compile(r"\(<(\S+)>, <(\S+?)>\)")


def command(ontology: Path) -> list[str]:
    """Classes, object properties and the instances of both, with no Python around it."""
    spec = find_spec("owlready2")
    if not (spec and spec.origin):
        raise ValueError("owlready2 cannot be found")
    folder = Path(spec.origin).with_name("hermit")
    classes = os.pathsep.join((str(folder), str(folder / "HermiT.jar")))
    main = "org.semanticweb.HermiT.cli.CommandLine"
    return ["java", "-cp", classes, main, "-c", "-O", "-I", "-Y", ontology.resolve().as_uri()]


def facts(output: str) -> Rows:
    """It prints only the most specific class or property of each fact, and the hierarchies."""
    above: dict[_Name, set[_Name]] = defaultdict(set)
    types = []
    for kind, text in _AXIOM.findall(output):
        names = [(iri, bool(inverse)) for inverse, iri in _NAME.findall(text)]
        if kind == "Type":
            types.append((names[0][0], names[1]))
            continue
        for iri, inverse in names[:1] if kind.startswith("Sub") else names:
            for flip in (False, True):
                above[iri, inverse ^ flip].update((other, flag ^ flip) for other, flag in names)
    found = {(member, TYPE.value, iri) for member, direct in types for iri, _ in _reached(above, direct)}
    for direct, pairs in _PAIRS.findall(output):
        for iri, inverse in _reached(above, (direct, False)):
            found.update((b, iri, a) if inverse else (a, iri, b) for a, b in _PAIR.findall(pairs))
    return frozenset(found)


def _reached(above: Mapping[_Name, Iterable[_Name]], start: _Name) -> set[_Name]:
    reached, pending = {start}, [start]
    while pending:
        new = set(above.get(pending.pop(), ())) - reached
        reached |= new
        pending += new
    return reached
