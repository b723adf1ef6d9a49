"""Base IRIs, and references resolved against them."""

import os
import re
from pathlib import Path
from urllib.parse import urljoin

_SCHEME = re.compile(r"[A-Za-z][\w+.-]*:")


def file_iri(path: Path) -> str:
    """Without `.gz`, so that compressing a file does not rename what it describes."""
    uri = Path(os.path.normpath(path.absolute())).as_uri()
    return uri[:-3] if uri.lower().endswith(".gz") else uri


def resolved(base: str, reference: str) -> str:
    """`urljoin` would respell an absolute IRI, and raises on some that pyoxigraph reports better."""
    try:
        return reference if _SCHEME.match(reference) else urljoin(base, reference)
    except ValueError:
        return reference
