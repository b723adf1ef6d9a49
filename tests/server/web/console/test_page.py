"""Who gets the console. These need no browser."""

import re

import pytest

from tests.server.support import COURSES, App

BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}


@pytest.fixture(scope="module")
def app():
    with App(COURSES, allowed_hosts=[]) as app:
        yield app


@pytest.mark.parametrize("path", ["/", "/sparql", "/sparql/"])
def test_a_browser_gets_the_console(app, path):
    response = app.get(path, headers=BROWSER)
    assert response.mimetype == "text/html"
    assert "Accept" in response.headers["Vary"]
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert not re.search(r"unsafe|\*|https?:|data:", policy)


@pytest.mark.parametrize(
    "accept",
    ["", "*/*", "text/*", "text/turtle, text/html;q=0.5", "text/html, image/gif, image/jpeg, */*; q=.2"],
)
def test_other_clients_do_not(app, accept):
    assert app.get("/", headers={"Accept": accept}).text.startswith("omq-sparql. The SPARQL endpoint is")
    assert "sd:Service" in app.get("/sparql", headers={"Accept": accept}).text


def test_a_browser_can_still_send_a_query(app):
    assert "<boolean>true</boolean>" in app.get("/sparql?query=ASK{}", headers=BROWSER).text
    assert app.post("/sparql", headers=BROWSER).status_code == 400
    assert app.get("/sparql?update=CLEAR+ALL", headers=BROWSER).status_code == 400


@pytest.mark.parametrize("path", ["/", "/sparql", "/console/context", "/console/static/main.js"])
def test_the_host_is_checked(app, path):
    assert app.get(path, headers={**BROWSER, "Host": "other.example"}).status_code == 403
