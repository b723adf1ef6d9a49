"""The example files, and the command as the installed script."""

import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

SCRIPT = Path(sys.executable).with_name("omq-sparql")
EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "courses"
OPEN, CLOSED, ATTENDS = (EXAMPLE / name for name in ("courses.ttl", "closed.ttl", "attends.rq"))
PROLOGUE = """@prefix : <http://example.org/> . @prefix omq: <urn:omq:> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def written(name, turtle):
    Path(name).write_text(PROLOGUE + turtle, encoding="utf-8")
    return name


def script(*arguments, **options):
    return subprocess.run([SCRIPT, *arguments], capture_output=True, text=True, timeout=120, **options)


def on_terminal(*arguments, when=None, then=None):
    """The exit code and the screen. Calls `then(process)` once the screen shows `when`."""
    screen, (master, slave) = b"", pty.openpty()
    with subprocess.Popen([SCRIPT, *arguments], stdout=slave, stderr=slave) as process:
        os.close(slave)
        with suppress(OSError):  # how Linux says that the terminal is closed
            while block := os.read(master, 4096):
                screen += block
                if when and when.encode() in screen:
                    when = None
                    then(process)
    os.close(master)
    return process.returncode, screen.decode().replace("\r\n", "\n")
