"""Where Virtuoso's results differ from the standard, or from what it was given."""

import re
from typing import Any

from omq_sparql.rdf.vocabulary import XSD
from omq_sparql.upstream.transport import Reply

# Its own configuration, some of which is written with RDFS and OWL.
SYSTEM_GRAPHS = (
    "http://www.openlinksw.com/schemas/virtrdf#",
    "http://www.w3.org/ns/ldp#",
    "http://localuriqaserver/sparql",
    "http://localhost:8890/sparql",
    "http://localhost:8890/DAV/",
    "urn:activitystreams-owl:map",
    "urn:core:services:sparql",
)
# It prints these with six digits, though STR() gives all that it keeps.
ROUNDED = (XSD.double, XSD.float)
_DURATIONS = (XSD.duration.value, XSD.dayTimeDuration.value, XSD.yearMonthDuration.value)
_NUMBER = re.compile(r"(-?)(\d+)(\.\d+)?")
_ASK_VARIABLE = "__ASK_RETVAL"


def is_author_of(reply: Reply) -> bool:
    """A gateway may replace the Server header, but not the way that the JSON begins."""
    start = reply.body.read(40)
    reply.body.seek(0)
    return reply.headers.get("Server", "").startswith("Virtuoso") or start.startswith(
        b'\n{ "head": { "link": []'
    )


def repair(results: dict[str, Any]) -> dict[str, Any]:
    """Standard SPARQL JSON results from Virtuoso's."""
    rows = results.get("results", {}).get("bindings", [])
    if results["head"].get("vars") == [_ASK_VARIABLE]:
        return {"head": {}, "boolean": any(row[_ASK_VARIABLE]["value"] != "0" for row in rows)}
    for term in (term for row in rows for term in row.values() if "datatype" in term):
        if term["datatype"] == XSD.boolean.value:
            term["value"] = {"1": "true", "0": "false"}.get(term["value"], term["value"])
        elif term["datatype"] in _DURATIONS and (number := _NUMBER.fullmatch(term["value"])):
            sign, whole, fraction = number.groups()  # an integer is months, and a float is seconds
            term["value"] = f"{sign}PT{whole}{fraction}S" if fraction else f"{sign}P{whole}M"
    return results
