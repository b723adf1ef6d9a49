"""An OWL 2 EL ontology of any size, with its class hierarchy known by construction.

Each primitive class has a parent or two, and half are a part of an earlier class. One class in twenty is
defined as the parts of some whole that are of some general kind.
"""

from collections import defaultdict
from dataclasses import dataclass
from random import Random

from bench.workloads.shapes import PREFIXES, some

_KINDS = 20


@dataclass(frozen=True)
class Anatomy:
    turtle: str
    above: dict[str, set[str]]  # each class's superclasses, itself left out


def anatomy(classes: int) -> Anatomy:
    random, defined = Random(classes), classes // 20
    primitive = classes - defined
    definitions = [(random.randrange(_KINDS), random.randrange(primitive)) for _ in range(defined)]
    by_whole = defaultdict(list)
    for index, (kind, whole) in enumerate(definitions):
        by_whole[whole].append((f"D{index}", kind))
    lines = [":partOf a owl:ObjectProperty , owl:TransitiveProperty ."]
    kinds: list[set[int]] = []  # of each primitive class, itself included
    wholes: list[set[int]] = []  # that it is a part of, among those that a definition names

    def around(whole: int) -> set[int]:
        return wholes[whole] | (kinds[whole] & by_whole.keys())

    def superclasses(name: str, kinds: set[int], wholes: set[int]) -> set[str]:
        met = (other for whole in wholes for other, kind in by_whole[whole] if kind in kinds)
        return {*(f"C{kind}" for kind in kinds), *met} - {name}

    for i in range(primitive):
        parents = {random.randrange(i) for _ in range(1 + (i % 20 == 0))} if i else set()
        kinds.append({i}.union(*(kinds[parent] for parent in parents)))
        wholes.append(set[int]().union(*(wholes[parent] for parent in parents)))
        lines += [f":C{i} a owl:Class .", *(f":C{i} rdfs:subClassOf :C{parent} ." for parent in parents)]
        if i % 2:
            whole = random.randrange(i)
            lines.append(f":C{i} rdfs:subClassOf {some(':partOf', f':C{whole}')} .")
            wholes[i] |= around(whole)
    above = {f"C{i}": superclasses(f"C{i}", kinds[i], wholes[i]) for i in range(primitive)}
    for i, (kind, whole) in enumerate(definitions):
        both = f"[ a owl:Class ; owl:intersectionOf ( :C{kind} {some(':partOf', f':C{whole}')} ) ]"
        lines.append(f":D{i} a owl:Class ; owl:equivalentClass {both} .")
        above[f"D{i}"] = superclasses(f"D{i}", kinds[kind], wholes[kind] | around(whole))
    return Anatomy(PREFIXES + "\n".join(lines), above)
