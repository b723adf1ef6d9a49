import pytest


@pytest.fixture(scope="package", autouse=True)
def bytecode_cache(tmp_path_factory):
    """These tests start some sixty interpreters, which should not each compile the package."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield
