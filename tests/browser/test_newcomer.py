"""The idea on the first screen, and finding the way by mouse, finger and keyboard."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from scipy.special import i0

import mfcore
from app.session.options import VIEW_NAMES
from mfcore.presets import PRESETS

CHAIN = mfcore.Scenario()


def test_a_bare_address_plays_once_from_the_uniform_distribution(new_tab):
    steps = list(mfcore.walk(CHAIN, start="uniform"))
    tab = new_tab().open()
    tab.until(lambda: 0 < tab.get("scrub", "value") < len(steps))
    tab.page.get_by_text(f"step {len(steps)} of {len(steps)}").wait_for()
    tab.until(lambda: tab.page.locator(".pause").count() == 0)
    assert tab.query == ""
    tab.click("To the start (Home)")
    tab.shows("profile:X", np.zeros(100))
    assert set(tab.column("distribution:now").round(6)) <= {0, 1}

    still = new_tab(reduced_motion="reduce").open()
    first = still.get("scrub", "value")
    still.page.wait_for_timeout(1500)
    assert still.get("scrub", "value") == first


@pytest.mark.thorough
def test_the_picked_site_shows_its_boltzmann_weight_and_one_step_adds_up(tab):
    before = next(mfcore.walk(CHAIN))
    distances = np.abs(np.arange(100) - 1.0) + np.where(np.arange(100) == 1, np.inf, 0)
    field = 0.2 + 2 / distances**3 @ before.polarization[:, 0]
    tab.open("site=1&step=2").until(lambda: len(tab.column("distribution:mcmc")))
    angles, density = (tab.column("distribution:now", axis) for axis in "xy")
    weight = np.exp(field * np.cos(np.radians(angles))) / i0(field)
    np.testing.assert_allclose(density[density > 0], weight[density > 0], rtol=1e-5)

    tab.go("step").until(lambda: len(tab.column("field:sum", "right")))
    parts = sum(
        (tab.column(bars, "right") - tab.column(bars, "left")).sum()
        for bars in ("field:applied", "field:others")
    )
    np.testing.assert_allclose([parts, *tab.column("field:sum", "right")], field, rtol=1e-5)
    tab.go("overview").page.get_by_text("Dipole profile").wait_for()
    tab.choose("Start", "random")
    tab.until(lambda: "walk_from=random" in tab.query and tab.get("scrub", "value") == 0)
    tab.click("One step on (→)")
    tab.shows("profile:X", next(mfcore.walk(CHAIN, start="random")).polarization[:, 0])


@pytest.mark.thorough
def test_back_and_forward_move_between_views_and_presets(tab):
    def at(view, title):
        tab.page.locator(f"a.current[data-view={view}]").first.wait_for()
        tab.until(lambda: tab.page.inner_text("#model-title") == title)

    tab.open("shape=[9]")
    assert tab.page.locator("#groups a").count() == 5
    tab.go("theory").go("models")
    tab.page.get_by_role("button", name="Show the other").click()
    tab.until(lambda: tab.page.locator("a[data-preset=petersen] svg").count())
    tab.page.locator("a[data-preset=petersen]").click()
    at("overview", PRESETS["petersen"].title)
    tab.until(lambda: len(tab.column("lattice:edges", "x0")) == 15)
    for view in ("models", "theory", "overview"):
        tab.page.go_back()
        at(view, "Your own settings")
    tab.shows("profile:X", mfcore.solve(CHAIN.replace(shape=[9])).polarization[:, 0])
    tab.page.go_forward()
    at("theory", "Your own settings")


@pytest.mark.thorough
def test_a_plot_fills_the_window_the_sidebar_hides_and_a_projector_gets_tall_plots(tab):
    heading = tab.open("shape=[9]").page.locator(".heading", has_text="Potential of mean force")
    heading.locator("button.fill").click()
    tab.until(lambda: tab.get("pmf", "inner_height") > 500)
    tab.page.keyboard.press("Escape")
    tab.until(lambda: tab.get("profile", "inner_width") and tab.get("pmf", "inner_height") < 300)
    width = tab.get("profile", "inner_width")
    tab.click("Show or hide the controls")
    tab.until(lambda: tab.get("profile", "inner_width") > width + 50)

    tab.open("lesson=self-consistency&projector=true")
    size = tab.page.locator(".heading b").first.evaluate("e => getComputedStyle(e).fontSize")
    assert float(size.removesuffix("px")) >= 18
    tab.until(lambda: tab.get("distribution", "inner_height") > 220)


@pytest.mark.thorough
def test_a_phone_reaches_every_view_with_no_sideways_scroll(new_tab):
    phone = new_tab(width=390, height=800, has_touch=True).open("shape=[6]&samples=10")
    assert phone.get("profile", "inner_width") > 250
    assert phone.get("profile", "inner_height") > 100
    for view in VIEW_NAMES:
        phone.go(view).until(lambda view=view: view == "overview" or f"view={view}" in phone.query)
        assert phone.ready().page.evaluate("document.documentElement.scrollWidth") <= 390, view


def test_axe_finds_nothing_serious(tab):
    def faults():
        tab.page.wait_for_timeout(500)
        found = Axe().run(tab.page).response["violations"]
        serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
        return [(fault["id"], fault["nodes"][0]["html"][:200]) for fault in serious]

    tab.open("preset=water&shape=[3,1,1]&samples=10&points=3").click("More of the model")
    tab.click("Share and files")
    assert faults() == []
    tab.click("Light or dark")
    assert faults() == []
    for query in (
        "",
        "view=lessons",
        "view=files",
        "preset=textbook",
        "preset=ising-phases",
        "view=live",
    ):
        tab.open(query)
        assert faults() == [], query
    tab.open("lesson=self-consistency&lesson_step=2").page.locator(".math svg").first.wait_for()
    assert faults() == []


def test_the_keyboard_reaches_a_control_and_its_help(tab):
    focused = """() => {
        let part = document.activeElement
        while (part.shadowRoot?.activeElement) part = part.shadowRoot.activeElement
        return part.getAttribute("aria-label")
    }"""

    def tab_to(name):
        for _ in range(40):
            tab.page.keyboard.press("Tab")
            if tab.page.evaluate(focused) == name:
                return
        raise AssertionError(f"Tab never reaches {name}")

    tab.open("shape=[9]")
    tab_to("About Field E")
    shown = "e => getComputedStyle(e, '::after').content"
    assert "field" in tab.page.get_by_label("About Field E").evaluate(shown)
    tab_to("Field E")
    tab.page.keyboard.press("ArrowRight")
    tab.until(lambda: "field=" in tab.query)
