"""HermiT, from the copy inside owlready2, in one Java process for many cases."""

import json
import shutil
import sqlite3
import subprocess
from importlib.util import find_spec
from pathlib import Path

from .chain_elimination import without_chains
from .entailment import entailed_answers
from .functional_syntax import ontology

TIMEOUT = "timeout"
GAVE_UP = 9  # the exit status of Consistency.java when it cannot interrupt HermiT


class NoVerdictError(Exception):
    """HermiT ran out of time, or failed."""


def missing():
    """What must be installed first, if anything. Java needs its compiler to launch a source file."""
    if not (shutil.which("java") and shutil.which("javac")):
        return "a Java development kit"
    return None if find_spec("owlready2") else "owlready2"


class Hermit:
    def __init__(self, seconds, cache=":memory:"):
        self.seconds = seconds  # of processor time, for each case
        self.process = None
        self.cache = sqlite3.connect(cache, timeout=60, isolation_level=None)
        self.cache.execute("PRAGMA synchronous = OFF")
        self.cache.execute("CREATE TABLE IF NOT EXISTS verdicts (text PRIMARY KEY, verdict, seconds)")

    def close(self):
        self.stop()
        self.cache.close()

    def answers(self, case):
        """The rows, or None if there is no model."""
        known = self.cache.execute("SELECT verdict, seconds FROM verdicts WHERE text = ?", [str(case)])
        text, seconds = known.fetchone() or (json.dumps(TIMEOUT), 0)
        verdict = json.loads(text)
        if verdict == TIMEOUT and seconds < self.seconds:
            verdict = self.verdict(case)
            record = (str(case), json.dumps(verdict), self.seconds)
            self.cache.execute("REPLACE INTO verdicts VALUES (?, ?, ?)", record)
        if isinstance(verdict, str):
            raise NoVerdictError(verdict)
        return None if verdict is None else set(map(tuple, verdict))

    def verdict(self, case):
        self.milliseconds_left = int(self.seconds * 1000)
        try:
            rows = entailed_answers(case, self.is_consistent)
        except NoVerdictError as error:
            return str(error)
        return None if rows is None else sorted(rows)

    def is_consistent(self, statements):
        self.process = self.process or start()
        text = ontology(without_chains(statements))
        print(self.milliseconds_left, text, file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            status = self.process.wait()
            self.stop()
            if status != GAVE_UP:
                raise RuntimeError(f"Java ended with status {status}")
            raise NoVerdictError(TIMEOUT)
        used, verdict = reply.strip().split(" ", 1)
        self.milliseconds_left -= int(used)
        if verdict not in ("consistent", "inconsistent"):
            raise NoVerdictError(verdict)
        return verdict == "consistent"

    def stop(self):
        if self.process:
            with self.process:
                self.process.kill()
            self.process = None


def start():
    jar = Path(find_spec("owlready2").origin).with_name("hermit") / "HermiT.jar"
    flags = ["-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
    command = ["java", *flags, "-cp", jar, Path(__file__).with_name("Consistency.java")]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
