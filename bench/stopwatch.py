"""Runs a command, and prints its exit code, start, end and peak memory as JSON.

    stopwatch.py SECONDS LOG COMMAND...

This is a process of its own because the kernel's peak for a child starts at the size of its parent.
"""

import json
import os
import resource
import subprocess
import sys
import time
from threading import Timer


def peak_bytes(who: int) -> int:
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main(limit: float, log: str, command: list[str]) -> None:
    output = os.open(log, os.O_WRONLY | os.O_CREAT)
    start = time.clock_gettime(time.CLOCK_MONOTONIC)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) as child:
        timer = Timer(limit, child.kill)  # `wait(timeout)` polls, and would add up to 50 ms
        timer.start()
        try:
            code = child.wait()
        finally:
            timer.cancel()
            child.kill()
    end = time.clock_gettime(time.CLOCK_MONOTONIC)
    print(
        json.dumps({"code": code, "start": start, "end": end, "peak": peak_bytes(resource.RUSAGE_CHILDREN)})
    )


if __name__ == "__main__":
    main(float(sys.argv[1]), sys.argv[2], sys.argv[3:])
