"""What the server needs of the operating system. Check it before `web` or `workers` is imported."""

import os

from omq_sparql.errors import OMQError


def require_fork() -> None:
    if not hasattr(os, "fork"):
        raise OMQError(
            "the server needs a system that can fork processes, such as Linux or macOS; "
            "on Windows, run it in WSL or in a container"
        )
