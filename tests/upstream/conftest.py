import pytest

from tests.upstream.mock import Mock
from tests.upstream.servers import JENA, OXIGRAPH, VIRTUOSO, Jena, Oxigraph, Virtuoso
from tests.upstream.support import dataset


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory):
    assert OXIGRAPH, "the Oxigraph server is missing: install the dev extra"
    with Oxigraph(tmp_path_factory.mktemp("oxigraph")) as server:
        yield server


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    """Capped at 1,000 rows."""
    if not VIRTUOSO:
        pytest.skip("Virtuoso is not installed (Debian: virtuoso-opensource-7-bin)")
    with Virtuoso(tmp_path_factory.mktemp("virtuoso")) as server:
        yield server


@pytest.fixture(scope="session")
def jena(tmp_path_factory):
    if not JENA:
        pytest.skip("Jena or a JDK is not installed (Debian: libapache-jena-java, default-jdk-headless)")
    with Jena(tmp_path_factory.mktemp("jena")) as server:
        yield server


@pytest.fixture(params=["oxigraph", "virtuoso", "jena"])
def server(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def mock():
    """Starts stores that misbehave on request."""
    started = []

    def start(trig="", **behaviour):
        started.append(Mock(dataset(trig), **behaviour))
        return started[-1]

    yield start
    for each in started:
        each.stop()
