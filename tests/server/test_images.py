"""The images of `deploy/`, built and run as their files say, in a folder and with no container engine."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.server.support import ANN, ATTENDS, CLOSED, COURSES, ROOT, Server, failure, rows, until
from tests.upstream.servers import free_port

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux" or os.geteuid(), reason="only root can be the images' user"),
]
PYTHON = "/usr/bin/python3"  # the tests' own may be where that user cannot read it
PATH = "/usr/bin:/bin"
TOKEN = {"Authorization": "Bearer t"}
ART = "INSERT DATA { <http://example.org/art> a <http://example.org/Course> }"


def instructions(name, keyword):
    return re.findall(rf"(?m)^{keyword} (.*)$", (ROOT / "deploy" / name).read_text())


class Image:
    """Its /opt and /data are under `root`. A new virtual environment stands for the base image."""

    def __init__(self, name, root):
        self.name, self.root = name, root
        (self.user,) = instructions(name, "USER")
        for folder in ("src", "data", "tmp"):
            (root / folder).mkdir(parents=True)
        for folder in ("data", "tmp"):
            os.chown(root / folder, *map(int, self.user.split(":")))
        subprocess.run([PYTHON, "-m", "venv", root / "base"], check=True)
        path = f"{root}/base/bin:{PATH}"
        for line in instructions(name, "COPY"):
            if not line.startswith("--from"):
                self._copy(*line.split())
        for line in instructions(name, "RUN"):
            if "pip install" in line:  # the other one makes the user and its folder
                environment = os.environ | {"PATH": path, "PYTHONPATH": ""}
                subprocess.run(self.placed(line), shell=True, check=True, cwd=root / "src", env=environment)
        shutil.rmtree(root / "src")
        settings = (each for line in instructions(name, "ENV") for each in self.placed(line).split())
        self.environment = {"PATH": path, "TMPDIR": f"{root}/tmp"}
        self.environment |= dict(each.replace("$PATH", path).split("=") for each in settings)

    def _copy(self, *names):
        *sources, target = names
        rules = (ROOT / "deploy" / f"{self.name}.dockerignore").read_text().split()
        ignored = shutil.ignore_patterns(*(rule[3:] for rule in rules if rule.startswith("**/")))
        for source in sources:
            assert f"!{source}" in rules
            if (ROOT / source).is_dir():
                shutil.copytree(ROOT / source, self.root / "src" / target, ignore=ignored)
            else:
                shutil.copy(ROOT / source, self.root / "src" / target)

    def placed(self, text):
        return re.sub(r"/(opt|data)\b", rf"{self.root}/\1", text)

    def command(self, keyword, **settings):
        (line,) = instructions(self.name, keyword)
        return self.unprivileged(json.loads(self.placed(line[line.index("[") :])), **settings)

    def unprivileged(self, words, **settings):
        """With the image's environment alone, and on loopback."""
        user, group = self.user.split(":")
        drop = [
            f"--reuid={user}",
            f"--regid={group}",
            "--clear-groups",
            "--no-new-privs",
            "--bounding-set=-all",
        ]
        environment = (f"{name}={value}" for name, value in (self.environment | settings).items())
        words = ["setpriv", *drop, "env", "-i", f"--chdir={self.root}/data", *environment, *words]
        return [word.replace("0.0.0.0", "127.0.0.1") for word in words]

    def is_healthy(self, server):
        return not subprocess.run(self.command("HEALTHCHECK", OMQ_PORT=server.port)).returncode


@pytest.fixture(scope="module")
def folder():
    if subprocess.run([PYTHON, "-c", "import ensurepip, tomllib"], capture_output=True).returncode:
        pytest.skip("needs the system's Python 3.11 with venv (Debian: python3-venv)")
    with TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture(scope="module")
def image(folder):
    return Image("Dockerfile", folder / "proxy")


def stop(server):
    server.process.terminate()
    assert server.process.wait(30) == 0, server.log


def test_the_image_serves_files(image):
    for file in (COURSES, CLOSED):
        shutil.copy(file, image.root / "data")
    with Server(COURSES.name, CLOSED.name, command=image.command("ENTRYPOINT")) as server:
        assert Path(f"/proc/{server.process.pid}").stat().st_uid == 10001
        assert image.is_healthy(server)
        assert rows(server.query(ATTENDS)) == ANN
        page = server.get("/", headers={"Accept": "text/html"}).text
        files = re.findall(r'(?:src|href)="([^"]+\.(?:js|css))', page)
        assert {server.get(f"/{file.lstrip('./')}").status_code for file in files} == {200}
        stop(server)
    assert not image.is_healthy(server)


def test_the_unit_keeps_its_store_over_a_restart(image):
    """The manual installs it with the same commands as the image has."""
    (line,) = re.findall("(?m)^ExecStart=(.*)", (ROOT / "deploy/omq-sparql.service").read_text())
    words = shlex.split(image.placed(line).replace("/etc/omq-sparql", str(image.root)))
    example = (ROOT / "config/omq-sparql.toml").read_text()
    (image.root / "omq-sparql.toml").write_text(f'store = "data/store"\nupdates = true\n{example}')
    command = image.unprivileged(words, PATH=PATH, OMQ_TOKEN="t")
    with Server(command=command) as server:
        assert server.update(ART).status_code == 401
        for file in (COURSES, CLOSED):
            assert server.post("/store?default", data=file.read_bytes(), headers=TOKEN).status_code < 300
        stop(server)
    with Server(command=command) as server:
        assert rows(server.query(ATTENDS)) == ANN
        stop(server)


def test_two_replicas_in_front_of_the_store(image, folder):
    address = f"127.0.0.1:{free_port()}"
    words = Image("store.Dockerfile", folder / "store").command("ENTRYPOINT")
    found = re.findall(r'(?m)^ +(OMQ_\w+): "?([^"\n]*)', (ROOT / "deploy/compose.yaml").read_text())
    settings = {name: value.replace("store:7878", address) for name, value in found} | {"OMQ_TOKEN": "t"}

    @contextmanager
    def store():
        with subprocess.Popen([word.replace("127.0.0.1:7878", address) for word in words]) as process:
            try:
                until(lambda: first.get("/health?upstream").status_code == 200)
                yield
            finally:
                process.terminate()

    with ExitStack() as stack:
        # Compose does not wait for the store to listen.
        command = image.command("ENTRYPOINT", **settings)
        first, second = (stack.enter_context(Server(command=command)) for _ in range(2))
        assert image.is_healthy(first)
        assert failure(first.query(ATTENDS))[0] == 502
        with store():
            for file in (COURSES, CLOSED):
                assert first.post("/store?default", data=file.read_bytes(), headers=TOKEN).status_code < 300
            assert rows(first.query(ATTENDS)) == rows(second.query(ATTENDS)) == ANN
            assert first.update(ART, TOKEN).status_code < 300
            assert rows(first.query(ATTENDS)) == []
            until(lambda: rows(second.query(ATTENDS)) == [])  # with no refresh
        with store():
            assert second.update(ART.replace("INSERT", "DELETE"), TOKEN).status_code < 300
            assert rows(second.query(ATTENDS)) == ANN
            until(lambda: rows(first.query(ATTENDS)) == ANN)
        stop(first)
        stop(second)
