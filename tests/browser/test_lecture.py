"""The first lecture as a student and a lecturer meet it, on the page and in its hand-outs."""

import numpy as np
import pytest
from scipy.optimize import brentq

from mfcore import cli
from tests.browser.harness import Tab

FIVE = [
    "cooling-a-magnet",
    "landau-and-exponents",
    "jumps-and-hysteresis",
    "liquid-and-gas",
    "a-domain-wall",
]


def root(temperature):
    return brentq(lambda m: np.tanh(4 * m / temperature) - m, 1e-3, 1)


def test_one_click_and_a_drag_cool_a_magnet_and_show_its_critical_temperature(tab):
    tab.open().page.get_by_role("link", name="New to mean field? Start here").click()
    tab.page.get_by_text("m grows smoothly from 0 below Tc = 4").wait_for()
    tab.shows("magnetisation:dot", [0])
    tab.drag_slider("temperature", 0.3)
    tab.until(lambda: tab.column("magnetisation:dot", "x")[0] < 2.6)
    tab.until(
        lambda: (
            abs(tab.column("magnetisation:dot")[0] - root(tab.column("magnetisation:dot", "x")[0]))
            < 1e-6
        )
    )


def test_a_lattice_alone_is_large_enough_to_project(tab):
    tab.open("preset=textbook&view=live&only=lattice&controls=temperature&embed=true")
    tab.until(lambda: (tab.get("lattice", "inner_height") or 0) >= 550)
    assert not tab.page.locator("header").is_visible()


def test_live_spins_run_pause_and_step(tab):
    def sweep():
        words = tab.page.locator(".readout .bk-clearfix").inner_text().split()
        return int(words[1].replace(",", "")) if words else 0

    tab.open("preset=textbook&view=live&shape=[40,40]").until(lambda: sweep() > 20)
    tab.click("Play or pause (Space)")
    tab.page.wait_for_timeout(1000)
    paused = sweep()
    tab.page.wait_for_timeout(500)
    assert sweep() == paused
    tab.click("One frame on (→)")
    tab.until(lambda: sweep() == paused + 1)


@pytest.fixture
def student(browser):
    tab = Tab(browser, "no server", offline=True)
    yield tab
    tab.context.close()
    assert tab.problems == []


def plotted(tab, source):
    script = "(n) => Array.from(Bokeh.documents.at(-1).get_model_by_name(n)?.data.y ?? [])"
    return tab.page.evaluate(script, source)


def test_the_hand_out_of_basics_follows_its_slider(student, tmp_path):
    path = tmp_path / "a.html"
    assert cli.main(["handout", "--view", "basics", "--out", str(path)]) == 0
    student.page.goto(path.as_uri())
    student.page.wait_for_selector("#stage[data-scene]")
    student.page.locator("#sliders input").first.fill("5")
    expected = root(float(student.page.locator("#sliders b").first.inner_text()))
    student.until(lambda: plotted(student, "magnetisation:dot") == pytest.approx([expected]))


@pytest.mark.parametrize(
    "name", [FIVE[0], *(pytest.param(x, marks=pytest.mark.thorough) for x in FIVE[1:])]
)
def test_a_lessons_hand_out_asks_and_answers_with_no_server(student, tmp_path, name):
    path = tmp_path / "a.html"
    assert cli.main(["handout", "--lesson", name, "--out", str(path)]) == 0
    assert path.stat().st_size < 8e6
    page, answers = student.page, 0
    page.goto(path.as_uri())
    page.wait_for_selector("#words .math svg")
    while page.locator("#words button").count():
        page.locator("#stage canvas").first.wait_for()
        page.wait_for_timeout(300)
        assert "has no" not in " ".join(page.locator("p.notice").all_inner_texts())
        answers += page.locator(".answer").count()
        page.locator("#words button").first.click()
    assert answers >= 2
