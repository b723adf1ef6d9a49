"""The package works once installed in a clean environment, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow
ROOT = Path(__file__).resolve().parents[1]
PLUGINS = """
import rdflib
for graph, options in ((rdflib.Graph(), {"processor": "omq"}), (rdflib.Graph(store="OMQ"), {})):
    graph.parse("courses.ttl").parse("closed.ttl")
    print(*(row.course for row in graph.query(open("attends.rq").read(), **options)))
import omq_sparql
print(omq_sparql.__file__)
"""


def run(*arguments, cwd, check=True):
    clean = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    done = subprocess.run(arguments, cwd=cwd, env=clean, capture_output=True, text=True, timeout=900)
    assert not (check and done.returncode), done.stdout + done.stderr
    return done


@pytest.fixture
def repository(tmp_path):
    """The project's files as they are now, in a repository of their own, so a build leaves nothing here."""
    copy = tmp_path / "repository"
    for name in run("git", "ls-files", "-coz", "--exclude-standard", cwd=ROOT).stdout.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "Copy"]):
        run(*git, *arguments, cwd=copy)
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_and_the_plugins_work(repository, tmp_path, source):
    work, programs = (
        shutil.copytree(ROOT / "examples" / "courses", tmp_path / "work"),
        tmp_path / "venv" / "bin",
    )
    run(sys.executable, "-m", "venv", programs.parent, cwd=work)
    if source == "wheel":
        run(programs / "pip", "wheel", "--no-deps", "--wheel-dir", work, repository, cwd=work)
        (requirement,) = work.glob("*.whl")
    else:
        requirement = f"git+{repository.as_uri()}"
    run(programs / "pip", "install", "--no-compile", requirement, cwd=work)
    shutil.rmtree(repository)

    query = programs / "omq-sparql", "query", "courses.ttl", "-f", "attends.rq", "--format", "table"
    assert ":ann     :databases" in run(*query, "closed.ttl", cwd=work).stdout
    *courses, location = run(programs / "python", "-c", PLUGINS, cwd=work).stdout.splitlines()
    assert courses == ["http://example.org/databases"] * 2
    assert Path(location).is_relative_to(programs.parent)
    for name in ("serve", "check", "explain", "materialize", "rewrite", "rules"):
        assert name in run(programs / "omq-sparql", name, "--help", cwd=work).stdout

    (work / "closed.omn").write_text("Class: <http://example.org/Course> Annotations: omq:closed true")
    assert "omq-sparql[owl]" in run(*query, "closed.omn", cwd=work, check=False).stderr
    if source == "wheel":
        run(programs / "pip", "install", "--no-compile", f"{requirement}[owl]", cwd=work)
        assert ":databases" in run(*query, "closed.omn", cwd=work).stdout
