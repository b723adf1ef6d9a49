from pathlib import Path

from omq_sparql import Reasoner

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "rules"
PREFIXES = """
@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix omq: <urn:omq:> .
"""


def reasoner(turtle="", **options):
    return Reasoner(data=PREFIXES + turtle, **options)


def texts(result):
    """Each answer set as one line, with no spaces inside an atom."""
    sets = []
    for line in result.serialize().decode().splitlines():
        if line.startswith("  "):
            sets[-1].append(line.strip().replace(", ", ","))
        elif line.endswith(":"):
            sets.append([])
    return sorted(map(" ".join, sets))


def solve(turtle, program, **options):
    """The answer sets, which must be exact, and the same with and without the optimiser."""
    source = reasoner(turtle)
    plain, optimised = (source.rules(program, optimize=each, **options) for each in (False, True))
    assert (plain.reasons, optimised.reasons) == ((), ())
    assert texts(plain) == texts(optimised)
    return texts(plain)
