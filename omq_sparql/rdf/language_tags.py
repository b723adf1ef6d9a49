"""The capitals of language tags. pyoxigraph drops them as it parses, so they are looked for in the text.

>>> note_tags(tags := {}, [b'<a> <b> "colour"@en-GB, "Farbe"@de, "@DE" .'])
>>> tags
{'en-gb': 'en-GB'}
"""

import re
from collections.abc import Iterable
from itertools import chain

CasedTags = dict[str, str]  # by their lower case

_TAG = rb"([A-Za-z]++(?:-[A-Za-z0-9]++)*+)"
_PLACES = [
    # Turtle and its kin, where a quote that opens a string such as "@name" must not count
    re.compile(rb"""@(?<=[^\s,(\[:=>]["']@)%b(?=[^\w"'-]|--)""" % _TAG),
    re.compile(rb"""xml:lang\s*+=\s*+["']%b["']""" % _TAG),
    re.compile(rb'"@language"\s*+:\s*+"%b"' % _TAG),
]
_OVERLAP = 100  # bytes, for a tag at the end of a block


def note_tags(tags: CasedTags, blocks: Iterable[bytes]) -> None:
    """Adds those of a document that have capitals. The first spelling of a tag stays."""
    tail = b""
    for block in chain(blocks, [b"\n"]):
        text = tail + block
        for tag in dict.fromkeys(tag for place in _PLACES for tag in place.findall(text)):
            if not tag.islower():
                tags.setdefault(tag.lower().decode(), tag.decode())
        tail = text[-_OVERLAP:]
