import pytest

from omq_sparql.cli import main


@pytest.fixture
def command(capfdbinary, tmp_path, monkeypatch):
    """Returns the exit code, standard output and standard error. It runs in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
        return code, *(stream.decode() for stream in capfdbinary.readouterr())

    return run
