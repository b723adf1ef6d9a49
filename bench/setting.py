"""The hardware and the versions behind a figure."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_PACKAGES = ("omq-sparql", "clingo", "pyoxigraph", "numpy", "rdflib", "owlready2", "owlrl", "reasonable")


def setting() -> dict[str, str]:
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    versions += _version("Konclude", ["Konclude", "-h"], r"Version v(\S+)")
    versions += _version("Java", ["java", "-version"], r'version "(.+?)"')
    return {"Hardware": _hardware(), "Versions": ", ".join(versions)}


def _hardware() -> str:
    processor = platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return f"{processor}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB, {platform.system()}"


def _version(name: str, command: list[str], pattern: str) -> list[str]:
    with suppress(OSError, subprocess.TimeoutExpired):
        output = subprocess.run(command, capture_output=True, text=True, timeout=20, check=False)
        if found := re.search(pattern, output.stdout + output.stderr):
            return [f"{name} {found[1]}"]
    return []
