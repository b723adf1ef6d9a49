import pytest

from omq_sparql.explaining import explain
from tests.explaining.support import ZOO, knowing, question


@pytest.fixture(scope="module")
def zoo():
    answerer = knowing(ZOO)
    return lambda query, mode="certain", **row: explain(answerer, question(answerer, query, mode), row)
