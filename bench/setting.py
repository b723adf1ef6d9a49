"""The hardware and the versions behind a figure."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from subprocess import PIPE, STDOUT

_PACKAGES = ("omq-sparql", "clingo", "pyoxigraph", "numpy", "rdflib", "owlready2", "owlrl", "reasonable")


def setting() -> dict[str, str]:
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    versions += _version("Konclude", ["Konclude", "-h"], r"Version v(\S+)")
    versions += _version("Java", ["java", "-version"], r'version "(.+?)"')
    found = {"Hardware": _hardware(), "Versions": ", ".join(versions)}
    if os.getloadavg()[0] > 1.5 * (os.cpu_count() or 1):
        found["Caution"] = "the machine was busy with other work, so the times are too long and uneven"
    return found


def _hardware() -> str:
    processor = platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return f"{processor}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB, {platform.system()}"


def _version(name: str, command: list[str], pattern: str) -> list[str]:
    try:
        output = subprocess.run(command, stdout=PIPE, stderr=STDOUT, timeout=5, check=False).stdout
    except subprocess.TimeoutExpired as error:  # Konclude does not always end after its help
        output = error.output or b""
    except OSError:
        return []
    found = re.search(pattern, output.decode(errors="replace"))
    return [f"{name} {found[1]}"] if found else []
