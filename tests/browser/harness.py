"""A server on loopback, and a Chromium that may talk to nothing else."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
NO_CHROMIUM = (
    "the browser tests were skipped, as no Chromium was found: install one (for example, "
    "`apt install chromium`), or set MFCORE_CHROMIUM to the path of Chromium or Chrome"
)
#: The seconds that a test waits for the page.
PATIENCE = float(os.environ.get("MFCORE_PATIENCE", 60))
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
    setting = os.environ.get("MFCORE_CHROMIUM")
    return next(filter(None, map(shutil.which, [setting] if setting else names)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        yield browser
        browser.close()


class Server:
    def __init__(self, process, port, log):
        self.process, self.origin, self._log = process, f"http://localhost:{port}", log
        self.url = f"{self.origin}/app"

    def log(self):
        return Path(self._log.name).read_text()


@contextmanager
def serving(*command, cwd=ROOT, env=None):
    """Run `panel serve app`, or another command that takes its options."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = command or (sys.executable, "-m", "panel", "serve", "app")
    with tempfile.NamedTemporaryFile(suffix=".log") as log:
        process = subprocess.Popen(
            [*map(str, command), "--address", "127.0.0.1", "--port", str(port)],
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdout=log,
            stderr=log,
        )
        server = Server(process, port, log)
        try:
            while "Starting Bokeh server with process id" not in server.log():
                assert process.poll() is None, server.log()
                time.sleep(0.1)
            yield server
        finally:
            process.terminate()
            process.wait()


# The document goes on listing the models of a closed view for a while, so the roots are asked.
_MODEL = """((name) => Bokeh.documents[0].roots()
    .flatMap((root) => [...root.references()]).find((model) => model.name == name))"""


class Tab:
    """A visitor. `problems` collects console errors, and requests that would leave the server."""

    def __init__(self, browser, origin, width=1366, height=768, **settings):
        self.origin, self.problems = origin, []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **settings)
        self.context.route(lambda url: not self._is_local(url), self._refuse)
        self.page = self.context.new_page()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))

    def _is_local(self, url):
        return urlsplit(url).scheme in ("blob", "data", "file") or url.startswith(self.origin + "/")

    def _refuse(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def open(self, query=""):
        self.page.goto(f"{self.origin}/app?{query}")
        return self.ready()

    def ready(self):
        self.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        self.until(lambda: "Solving…" not in self.status)
        return self

    def until(self, condition, seconds=PATIENCE):
        end = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < end, f"timed out; {self.notices}; {self.problems}"
            self.page.wait_for_timeout(40)
        return result

    def get(self, name, attribute):
        return self.page.evaluate(f"([n, a]) => {_MODEL}(n)?.[a]", [name, attribute])

    def column(self, source, column="y"):
        """The numbers that are plotted."""
        script = f"([n, c]) => Array.from({_MODEL}(n)?.data[c] ?? [])"
        return np.array(self.page.evaluate(script, [source, column]), dtype=float)

    def shows(self, source, expected, tolerance=1e-8):
        def matches():
            plotted = self.column(source)
            return plotted.shape == np.shape(expected) and abs(plotted - expected).max() < tolerance

        return self.until(matches)

    @property
    def status(self):
        return self.page.locator("[role=status] .bk-clearfix").inner_text()

    @property
    def notices(self):
        return " ".join(self.page.locator("p.notice").all_inner_texts())

    @property
    def query(self):
        return urlsplit(self.page.evaluate("location.href")).query

    def click(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()

    def go(self, view):
        """Open a view by its name, through the navigation."""
        for place in ("#groups", "#views", "#sidebar"):
            link = self.page.locator(f"{place} a[data-holds~={view}]")
            if link.count() and link.get_attribute("aria-current") != "true":
                link.click()
                self.page.locator(f"{place} a.current[data-holds~={view}]").wait_for()
        return self

    def pick(self, preset):
        self.go("models").page.locator("a[data-preset]").first.wait_for()
        card = self.page.locator(f"a[data-preset={preset}]")
        if not card.count():
            self.page.get_by_role("button", name="Show the other").click()
        card.click()
        self.page.locator("#models:not(.current)").wait_for()

    def box(self, label):
        group = self.page.locator(".bk-input-group", has=self.page.get_by_text(label, exact=True))
        return group.locator("input, select").first

    def type(self, label, text):
        self.box(label).fill(text)
        self.box(label).press("Enter")

    def choose(self, label, option):
        self.box(label).select_option(label=option)

    def drag_slider(self, key, fraction):
        handle = self.page.locator(f".key-{key} .noUi-handle").first
        track = self.page.locator(f".key-{key} .noUi-base").first.bounding_box()
        handle.hover()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=4)
        self.page.mouse.up()

    def point(self, plot, x, y):
        """Where on the screen a plot has these coordinates."""
        script = f"""([name, x, y]) => {{
            const model = {_MODEL}(name), view = model && Bokeh.index.find_one(model)
            if (!view?.has_finished()) return null
            const box = view.el.getBoundingClientRect()
            return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
        }}"""
        return self.until(lambda: self.page.evaluate(script, [plot, x, y]))

    def download(self, locator):
        with self.page.expect_download() as started:
            locator.click()
        return Path(started.value.path()).read_bytes()

    def upload(self, kind, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        self.page.locator(f"input[data-kind={kind}]").set_input_files(file)
