"""The hand-out, opened from disk with no network."""

import numpy as np
import pytest

import mfcore
from mfcore import cli
from tests.browser.harness import Tab

FLOAT32 = 1e-6


@pytest.fixture
def student(browser):
    tab = Tab(browser, "no server", offline=True, reduced_motion="reduce")
    yield tab
    tab.context.close()
    assert tab.problems == []


def opened(tab, path):
    tab.page.goto(path.as_uri())
    tab.until(lambda: "Unpacking" not in tab.page.inner_text("#status"))
    return tab.page


def stop(page, place):
    page.fill("#stop", str(place))
    return float(page.inner_text("#value").replace("−", "-"))


@pytest.mark.thorough
def test_the_papers_chain_goes_through_its_critical_point(student, tmp_path):
    path, scenario = tmp_path / "chain.html", mfcore.load("chain-paper")
    assert cli.main(["handout", "chain-paper", "--out", str(path)]) == 0
    assert path.stat().st_size < 5e6
    page = opened(student, path)
    assert page.inner_text("#value") == "1" and "proved" in page.inner_text("#status")

    betas = []
    for place in (0, int(page.get_attribute("#stop", "max"))):
        betas.append(stop(page, place))
        here = scenario.replace(beta=betas[-1])
        m = mfcore.solve(here).polarization[:, 0]
        student.shows("profile:X", m, FLOAT32)
    assert betas[0] < mfcore.theory.critical_beta(scenario) < betas[1]

    page.mouse.click(*student.point("profile", 70, m[70]))
    student.until(lambda: page.input_value("#site") == "70")
    page.get_by_text("ν at site 70").wait_for()
    assert student.column("near:arrows", "site").tolist() == list(range(65, 76))

    page.keyboard.press("Home")
    for step in list(mfcore.walk(here, method="gmf", start="uniform"))[:2]:
        page.keyboard.press("ArrowRight")
        student.shows("profile:X", step.polarization[:, 0], FLOAT32)


@pytest.mark.thorough
def test_the_button_gives_a_lattice_with_a_slider_over_the_chosen_key(tab, student, tmp_path):
    tab.open("shape=[2,2]&coupling=nearest&beta=0.4&samples=50").click("Share and files")
    assert "β" in tab.box("With a slider over").input_value()
    tab.choose("With a slider over", str(mfcore.Scenario.param.field.label))
    with tab.page.expect_download() as started:
        tab.click("Make the hand-out")
    assert started.value.suggested_filename.startswith("xy_2x2_nearest_beta0.4_")
    started.value.save_as(tmp_path / "square.html")

    page = opened(student, tmp_path / "square.html")
    scenario = mfcore.Scenario(shape=[2, 2], coupling="nearest", beta=0.4, field=stop(page, 0))
    assert scenario.field < 0
    layers = mfcore.solve(scenario).polarization[:, 0].reshape(2, 2).mean(axis=1)
    student.shows("profile:X", layers, FLOAT32)
    for site, place in enumerate(np.ndindex(2, 2)):
        page.mouse.click(*student.point("lattice", *place))
        page.get_by_text(f"ν at site {site}").wait_for()
        page.wait_for_timeout(350)  # or two clicks are a double click
