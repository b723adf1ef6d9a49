import pytest

from tests.server.web.console.support import BUILDING, CHROMIUM, DRIVER, Console, chromium, serving


@pytest.fixture(scope="package")
def browser():
    if not (CHROMIUM and DRIVER):
        pytest.skip("Chromium is not installed (Debian: chromium and chromium-driver)")
    with chromium() as driver:
        yield Console(driver)


@pytest.fixture(scope="package")
def building():
    with serving(*BUILDING) as site:
        yield site


@pytest.fixture
def console(browser):
    """A test also fails on any exception in the page, or any breach of its Content-Security-Policy."""
    yield browser
    assert browser.complaints() == []
