"""The commands and settings in `deploy/`, run without Docker or systemd, and on loopback."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.server.support import ANN, ATTENDS, CLOSED, COURSES, ROOT, Server, rows, until
from tests.upstream.servers import OXIGRAPH, Oxigraph

BIN = Path(sys.executable).parent


def text(name):
    return (ROOT / "deploy" / name).read_text()


def command(name, instruction):
    program, *arguments = json.loads(re.search(rf"(?m)^{instruction} .*?(\[.*\])$", text(name))[1])
    return [str(BIN / program), *arguments]


@pytest.mark.skipif(not OXIGRAPH, reason="the Oxigraph server is not installed")
def test_compose(tmp_path):
    store = Oxigraph(tmp_path)
    address = store.url.split("/")[2]
    local = {"/data": str(tmp_path), "0.0.0.0:7878": address}
    store.command = [local.get(word, word) for word in command("store.Dockerfile", "ENTRYPOINT")]
    settings = re.findall(r'(?m)^ +(OMQ_\w+): "?([^"\n]*)', text("compose.yaml"))
    environment = {name: value.replace("store:7878", address) for name, value in settings}
    environment |= {"OMQ_TOKEN": "t", "command": command("Dockerfile", "ENTRYPOINT")}
    token = {"Authorization": "Bearer t"}

    def health(port):
        return subprocess.run(command("Dockerfile", "HEALTHCHECK"), env=os.environ | {"OMQ_PORT": str(port)})

    with store, Server(**environment) as first, Server(**environment) as second:
        assert health(first.port).returncode == 0
        assert first.get("/health?upstream").status_code == 200
        for file in (COURSES, CLOSED):
            assert first.post("/store?default", data=file.read_bytes(), headers=token).status_code < 300
        assert rows(first.query(ATTENDS)) == rows(second.query(ATTENDS)) == ANN
        update = "INSERT DATA { <http://example.org/art> a <http://example.org/Course> }"
        assert first.update(update, token).status_code < 300
        assert rows(first.query(ATTENDS)) == []
        assert second.post("/refresh", headers=token).status_code == 204
        assert rows(second.query(ATTENDS)) == []
    assert health(first.port).returncode == 1


@pytest.mark.skipif(not shutil.which("docker"), reason="the Docker client is not installed")
def test_the_docker_client_reads_the_compose_file(tmp_path):
    """`stack config` needs no engine and no plugin, but its format has no name for the project."""
    file = re.sub("(?m)^name: .*", "", text("compose.yaml"))
    environment = {"DOCKER_HOST": f"unix://{tmp_path}/none", "DOCKER_CONFIG": str(tmp_path)}
    for token, is_read in (({"OMQ_TOKEN": "t"}, True), ({}, False)):
        done = subprocess.run(
            [shutil.which("docker"), "stack", "config", "--compose-file", "-"],
            input=file,
            env=environment | token,
            capture_output=True,
            text=True,
        )
        assert (done.returncode == 0, "choose a token" in done.stderr) == (is_read, not is_read), done.stderr


def test_the_systemd_unit(tmp_path):
    unit = text("omq-sparql.service").replace("/opt/omq-sparql/bin", str(BIN))
    unit = unit.replace("/etc/omq-sparql", str(ROOT / "config"))
    with Server(command=shlex.split(re.search("(?m)^ExecStart=(.*)", unit)[1])) as server:
        assert server.get("/health").status_code == 200
        server.process.terminate()
        until(lambda: server.process.poll() == 0)
    if shutil.which("systemd-analyze"):
        (file := tmp_path / "omq-sparql.service").write_text(unit)
        done = subprocess.run(["systemd-analyze", "verify", file], capture_output=True, text=True)
        assert (done.returncode, "omq-sparql.service" in done.stderr) == (0, False), done.stderr
