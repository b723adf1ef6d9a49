"""The console in Chromium, and real servers for it on loopback."""

import os
import shutil
from contextlib import contextmanager
from threading import Event, Thread
from urllib.parse import urlencode

from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.by import By
from werkzeug.serving import make_server

from omq_sparql import create_app
from tests.server.support import ROOT, until

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
BUILDING = [ROOT / "examples/building" / name for name in ("rules.ttl", "site.ttl", "closed.ttl")]
OUTAGE = "SELECT ?room WHERE { ?room :cooledBy [ :poweredBy :panelB ] } ORDER BY ?room"
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1200,800"
)


def chromium():
    options = ChromeOptions()
    options.binary_location = CHROMIUM
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in _FLAGS.split():
        options.add_argument(flag)
    if os.geteuid() == 0:  # Chromium refuses to start as root otherwise
        options.add_argument("--no-sandbox")
    return Chrome(options, ChromeService(DRIVER))


class Site:
    """The application behind a proxy that strips a path prefix. `before` may delay or act on a request."""

    def __init__(self, app, prefix):
        self.app, self.prefix, self.before = app, prefix, None

    def __call__(self, environ, start_response):
        if not environ["PATH_INFO"].startswith(f"{self.prefix}/"):
            start_response("404 Not Found", [])
            return []
        environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(self.prefix)
        if self.before:
            self.before(environ["PATH_INFO"])
        return self.app(environ, start_response)

    def update(self, text):
        response = self.app.test_client().post("/sparql", data={"update": text})
        assert response.status_code == 204, response.text


@contextmanager
def serving(*files, prefix="/team/graph", **options):
    site = Site(create_app(*files, log_requests=False, **options), prefix)
    server = make_server("127.0.0.1", 0, site, threaded=True)
    site.url = f"http://127.0.0.1:{server.server_port}{prefix}/"
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield site
    finally:
        server.shutdown()
        server.server_close()
        site.app.extensions["omq"].close()


class Console:
    def __init__(self, driver):
        self.driver, self.script = driver, driver.execute_script

    def open(self, url):
        self.driver.get("about:blank")
        self.driver.get(url)
        until(lambda: "Loading" not in self.text("#closed"))
        return self

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText)", selector
        )

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def press(self, *keys, holding=None):
        actions = ActionChains(self.driver, duration=0)
        if holding:
            actions.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            actions.send_keys(*keys).perform()

    def start(self, query, reasoning="certain"):
        """Follows a link to the query, which is quicker than typing it, and runs it."""
        self.driver.execute_async_script(
            """const [fragment, done] = arguments;
            history.replaceState(null, "", "#");
            addEventListener("hashchange", () => done(document.getElementById("run").click()), {once: true});
            location.hash = fragment;""",
            urlencode({"query": query, "reasoning": reasoning}),
        )

    def settle(self):
        until(lambda: self.script("return document.getElementById('output').ariaBusy == 'false'"))
        return self.rows()

    def run(self, query, reasoning="certain"):
        self.start(query, reasoning)
        return self.settle()

    def rows(self):
        """Each is its cells and its mark, with spaces between."""
        return self.script(
            """return [...document.querySelectorAll("tbody tr")].map(row =>
                [...row.querySelectorAll("td:not(.origin), .badge")].map(e => e.textContent).join(" "))"""
        )

    def why(self, row):
        self.find(f"tbody tr:nth-child({self.rows().index(row) + 1}) button").click()
        return self.explanation()

    def why_not(self, **terms):
        if not self.find("#why-not").get_property("open"):
            self.find("#why-not summary").click()
        for variable, term in terms.items():
            field = self.find(f"input[data-variable={variable}]")
            field.clear()
            field.send_keys(term)
        self.press(Keys.ENTER)
        return self.explanation()

    def explanation(self):
        until(lambda: "Looking for" not in self.text("#explanation"))
        return " ".join(self.text("#explanation-body").split())

    def saved(self, label, path):
        """Clicks a download button. `path` is where the file will be."""
        behaviour = {"behavior": "allow", "downloadPath": str(path.parent)}
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        self.find(f"[aria-label='Download {label}']").click()
        until(lambda: path.exists() and not list(path.parent.glob("*.crdownload")))
        return until(path.read_bytes).decode()

    def emulate(self, width=1200, height=800, scheme="light"):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def complaints(self):
        """Exceptions, and whatever the Content-Security-Policy has blocked, since the last call."""
        return [each["message"] for each in self.driver.get_log("browser") if each["source"] != "network"]


@contextmanager
def held(site, path):
    """The next request for the path waits until the block ends. Gives an event that tells of its arrival."""
    arrived, released = Event(), Event()

    def before(asked):
        if asked == path and not arrived.is_set():
            arrived.set()
            released.wait(60)

    site.before = before
    try:
        yield arrived
    finally:
        site.before = None
        released.set()
