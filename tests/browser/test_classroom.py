"""A class that keeps going: lost connections, several processes and odd addresses."""

import json
import os
import sys
import time
from contextlib import closing, suppress

import numpy as np
import psutil
import pytest

import mfcore
from tests.browser.harness import Tab, serving
from tests.browser.relay import Relay

PANEL = sys.executable, "-m", "panel", "serve", "app"
CLOCK = """
    window.everySecond = []
    const repeat = setInterval
    setInterval = (act, time) => (time == 1000 && everySecond.push(act), repeat(act, time))
"""


def profile(**keys):
    return mfcore.solve(mfcore.Scenario(**keys)).polarization[:, 0]


def pass_time(tab, seconds):
    tab.page.evaluate("(n) => { while (n--) everySecond.forEach((act) => act()) }", seconds)


def test_the_page_comes_back_after_a_long_sleep_and_after_a_restart(browser):
    moments = np.random.default_rng(0).uniform(0.5, 1, 400).tolist()
    with closing(Relay()) as relay:
        allow = "--allow-websocket-origin", relay.host
        tab = Tab(browser, relay.origin)
        banner = tab.page.locator("#offline")
        with serving(*PANEL, *allow) as server:
            relay.lead_to(server)
            tab.page.add_init_script(CLOCK)
            tab.open("shape=[9]&site=2&theme=dark").type("Coldness β = 1/kT", "0.7")
            tab.shows("profile:X", profile(shape=[9], beta=0.7))
            tab.until(lambda: "beta=0.7" in tab.query)
            address = tab.query
            tab.page.evaluate("window.first = true")
            for _ in range(10):
                pass_time(tab, 2)
                tab.page.wait_for_timeout(300)
            assert tab.page.evaluate("window.first") and not banner.count()  # quiet is not lost

            relay.go_silent()
            pass_time(tab, 600)
            assert "comes back by itself" in banner.inner_text()
            with tab.page.expect_navigation():
                relay.lead_to(server)
            tab.ready().shows("profile:X", profile(shape=[9], beta=0.7))
            assert tab.query == address and not banner.count()

            tab.click("Share and files")
            big = {"shape": [400], "moments": moments}
            tab.upload("Scenario", "mine.json", json.dumps(big).encode())
            tab.until(lambda: "too big for a link" in tab.notices)
            tab.type("Coldness β = 1/kT", "2")
            tab.shows("profile:X", profile(**big, beta=2))
            tab.until(lambda: "beta=2" in tab.query)
            kept = "(name) => Bokeh.documents[0].get_model_by_name(name).tags[0] ?? ''"
            tab.until(lambda: '"beta": 2' in tab.page.evaluate(kept, "kept:rest"))
        banner.wait_for()
        with serving(*PANEL, *allow) as server:
            with tab.page.expect_navigation():
                relay.lead_to(server)
            tab.ready().shows("profile:X", profile(**big, beta=2))
            assert "leaves out lists" not in tab.notices
            assert "Traceback" not in server.log()
        assert [problem for problem in tab.problems if "net::ERR" not in problem] == []
        tab.context.close()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="Bokeh needs fork for several processes")
@pytest.mark.thorough
def test_two_processes_need_no_cdn_and_every_address_arrives(browser):
    with serving(sys.executable, "-m", "mfcore", "serve", "--num-procs", "2") as server:
        tab = Tab(browser, server.origin)
        tab.until(lambda: server.log().count("with process id") == 2)
        first, second = psutil.Process(server.process.pid).children()

        def hand_over(route):
            """One process sends the page, and the other takes its socket."""
            with suppress(psutil.NoSuchProcess):
                first.terminate()
                while first.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.05)
            second.resume()
            route.continue_()

        try:
            second.suspend()
            tab.page.route("**/static/**", hand_over)
            tab.open("shape=[9]").shows("profile:X", profile(shape=[9]))
            tab.page.unroute("**/static/**")
            tab.click("Share and files")
            tab.page.get_by_role("button", name="SVG").wait_for()

            tab.page.goto(f"{server.origin}/?beta=0.5")
            tab.ready().shows("profile:X", profile(beta=0.5))
            tab.open(f"moments=[{'1,' * 50_000}1]&beta=0.25").shows("profile:X", profile(beta=0.25))
            assert "This address is too long, so 'moments' is left out" in tab.notices
            assert tab.problems == []
        finally:
            tab.context.close()
            server.process.terminate()
            for child in (first, second):
                with suppress(psutil.NoSuchProcess):
                    child.kill()


_SLOW_TO_REPORT = """
const { send } = WebSocket.prototype, held = []
WebSocket.prototype.send = function (data) {
  if (window.released || (window.sent = (window.sent ?? 0) + 1) <= 3) send.call(this, data)
  else held.push(() => send.call(this, data))
}
window.release = () => { window.released = true; held.forEach((late) => late()) }
"""


@pytest.mark.thorough
def test_a_picture_that_is_finished_while_the_browser_builds_the_page_is_not_lost(tab):
    """The browser asks for the page, in three frames, and is then slow to say that it is ready."""
    tab.page.add_init_script(_SLOW_TO_REPORT)
    tab.page.goto(f"{tab.origin}/app?preset=honeycomb-dipoles&view=order")
    tab.page.wait_for_timeout(6000)
    tab.page.evaluate("release()")
    assert len(tab.ready().column("bands:top")) > 100
