"""The command on a system that, like Windows, lacks the calls of Unix."""

import subprocess
import sys

from omq_sparql.cli import COMMANDS
from tests.cli.running import ATTENDS, CLOSED, OPEN

HIDING = """
import os, select, signal, socket, sys
import random, subprocess, uuid  # these have other ways on Windows
for module, names in (
    (os, "fork register_at_fork sysconf killpg setsid getuid WNOHANG"),
    (select, "poll epoll"),
    (signal, "SIGKILL SIGCHLD SIGALRM SIGPIPE SIGHUP setitimer"),
    (socket, "AF_UNIX send_fds recv_fds"),
):
    for name in names.split():
        vars(module).pop(name, None)
sys.modules.update(dict.fromkeys(["resource", "fcntl", "pwd", "grp", "termios"]))
"""
EACH_COMMAND = """
from omq_sparql.cli import main
for arguments in %r:
    try:
        code = main(arguments)
    except SystemExit as stop:
        code = stop.code
    print("exit", code, file=sys.stderr)
"""


def run(program):
    return subprocess.run(
        [sys.executable, "-c", HIDING + program], capture_output=True, text=True, timeout=120
    )


def test_every_help_and_every_command_but_serve_works(tmp_path):
    (program := tmp_path / "rules.lp").write_text("course(X) :- &ask{ :ann :attends X }.")
    files, query = [str(OPEN), str(CLOSED)], ["-f", str(ATTENDS)]
    calls = {
        "query": [*files, *query, "--time-limit", "100"],
        "check": files,
        "explain": [*files, *query],
        "materialize": files,
        "rewrite": [*files, *query],
        "set-aside": files,
        "rules": [str(program), *files, "--time-limit", "100"],
    }
    assert calls.keys() == COMMANDS.keys() - {"serve"}
    commands = [
        ["--help"],
        *([name, "--help"] for name in COMMANDS),
        *([name, *calls[name]] for name in calls),
    ]
    done = run(EACH_COMMAND % commands)
    assert done.stderr.count("exit 0") == len(commands), done.stderr
    assert "--require-consistent" in done.stdout
    assert "course(:databases)" in done.stdout


def test_the_server_says_what_it_needs():
    done = run(
        EACH_COMMAND % [["serve", str(OPEN), "--port", "0"]] + "import omq_sparql; omq_sparql.create_app()"
    )
    assert done.stderr.startswith("omq-sparql: the server needs a system that can fork")
    assert "exit 1" in done.stderr
    assert "OMQError: the server needs a system that can fork" in done.stderr
