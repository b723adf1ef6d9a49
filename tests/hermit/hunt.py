"""Runs the reasoner on seeded cases, and reports where it is wrong, incomplete or slow."""

import multiprocessing
import time
from collections import Counter
from contextlib import suppress

from tests.comparison import Outcome, agrees, answer, at_any_size, shrink
from tests.oracle import certain_answers, generate, large_case

from .jvm import NoVerdictError

SLOW = 5  # seconds of processor time
SHRINKING = 20  # seconds for each disagreement
SPARES = (3, 6, 9)


def reasoner_outcome(case):
    start = time.process_time()
    return answer(case), time.process_time() - start


def shortcut_outcome(case):
    with at_any_size():
        return reasoner_outcome(case)


class Worker:
    """A process for calls that may never return."""

    def __init__(self, seconds):
        self.seconds = seconds
        self.pool = None

    def call(self, function, *arguments):
        self.pool = self.pool or multiprocessing.get_context("spawn").Pool(1)
        try:
            return self.pool.apply_async(function, arguments).get(self.seconds)
        except multiprocessing.TimeoutError:
            self.close()
            raise TimeoutError from None

    def close(self):
        if self.pool:
            self.pool.terminate()
            self.pool = None


class Hunt:
    def __init__(self, kind, hermit, worker, subject):
        self.kind, self.hermit, self.worker, self.subject = kind, hermit, worker, subject
        self.seeds = {}  # by result
        self.reasons = Counter()
        self.run = self.longest_run = 0

    def finite_rows(self, case, *claims):
        """The finite oracle's rows. It gets more elements while it has a row that some claim lacks."""
        rows = self.worker.call(certain_answers, case, SPARES[0])
        with suppress(TimeoutError):
            for spare in SPARES[1:]:
                if all(claim is None or (rows is not None and rows <= claim) for claim in claims):
                    break
                rows = self.worker.call(certain_answers, case, spare)
        return rows

    def outcome(self, case, expected):
        if self.subject == "oracle":
            return Outcome(self.finite_rows(case, expected)), 0
        return self.worker.call(shortcut_outcome if self.subject == "shortcuts" else reasoner_outcome, case)

    def compare(self, case, seed):
        """The outcome, the seconds it took, and the right rows."""
        if self.kind != "dl-cyclic":
            expected = large_case(seed)[1] if self.kind == "dl-large" else self.hermit.answers(case)
            return *self.outcome(case, expected), expected
        outcome, seconds = self.outcome(case, None)
        try:
            return outcome, seconds, self.finite_rows(case, None if outcome.reasons else outcome.rows)
        except TimeoutError:
            raise NoVerdictError("timeout of the finite oracle") from None

    def judge(self, seed):
        """The result for a seed, and what to print about it."""
        case = generate(self.kind, seed)
        try:
            outcome, seconds, expected = self.compare(case, seed)
        except NoVerdictError as error:
            return "skipped", str(error)[:150]
        except TimeoutError:
            return "UNFINISHED", f"after {self.worker.seconds} s"
        except Exception as error:
            return "ERROR", f"{error!r}\n{case}"
        if seconds > SLOW:
            self.note("slow", seed, f"{seconds:.1f} s")
        if not agrees(outcome, expected):
            return self.disagreement(case, seed)
        if outcome.reasons:
            self.reasons.update({each.rpartition(": ")[2] for each in outcome.reasons})
            return "incomplete", f"{'no' if outcome.rows == expected else 'some'} rows missing"
        return "agree", None

    def disagreement(self, case, seed):
        deadline = time.monotonic() + SHRINKING

        def is_bad(smaller):
            with suppress(Exception):  # another failure than the one being shrunk
                if time.monotonic() < deadline:
                    outcome, _, expected = self.compare(smaller, seed)
                    return not agrees(outcome, expected)
            return False

        if self.kind != "dl-large":
            case = shrink(case, is_bad)
        outcome, _, expected = self.compare(case, seed)
        text = f"got {shown(outcome.rows)}, expected {shown(expected)}"
        if self.kind not in ("dl-large", "dl-cyclic") and self.subject != "oracle":
            try:
                text += f", in small models {shown(self.finite_rows(case, outcome.rows, expected))}"
            except TimeoutError:
                text += ", and the finite oracle ran out of time"
        return "DISAGREE", f"{text}\n{case}"

    def note(self, result, seed, remark):
        self.seeds.setdefault(result, []).append(seed)
        if remark:
            print(f"--- {self.kind} {seed} {result}: {remark}", flush=True)

    def check(self, seed):
        result, remark = self.judge(seed)
        self.note(result, seed, remark)
        if result != "skipped":
            self.run = self.run + 1 if result == "agree" else 0
            self.longest_run = max(self.longest_run, self.run)

    def summary(self):
        counts = ", ".join(f"{len(seeds)} {result}" for result, seeds in sorted(self.seeds.items()))
        lines = [f"{self.kind}: {counts}; longest run of exact agreements, skips aside: {self.longest_run}"]
        return "\n".join(
            lines + [f"  {count} incomplete: {why}" for why, count in self.reasons.most_common()]
        )

    def failed(self):
        return any(result.isupper() for result in self.seeds)


def shown(rows):
    return "no model" if rows is None else str(sorted(map(" ".join, rows)))
