"""The first process that the front starts. It leads a process group, and outlives all in it."""

import ctypes
import os
import signal
import socket
import sys

from omq_sparql.server.workers.worker import serve

_PR_SET_CHILD_SUBREAPER = 36


def main(channel: int) -> None:
    # Workers outlive the templates that forked them, and a container may have no init to reap them.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if os.fork() == 0:
        os.close(lifeline)
        serve(socket.socket(fileno=channel))
    os.close(channel)
    os.read(lifeline, 1)  # the front never writes, so this returns when it ends, however it does
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main(int(sys.argv[1]))
