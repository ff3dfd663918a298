from urllib.parse import parse_qs

import numpy as np
import pytest

import mfcore
from app.session.lessons import lesson_files


def test_a_click_on_the_landscape_starts_the_walk_there(tab):
    tab.open("preset=strong-field").page.mouse.click(*tab.point("landscape", 0.3, 0.6))
    tab.until(lambda: abs(tab.column("landscape:walk")[0] - 0.6) < 0.01)
    start = [tab.column("landscape:walk", axis)[0] for axis in "xy"]
    (first,) = mfcore.walk(mfcore.load("strong-field"), start=start, max_steps=1)
    assert abs(tab.column("landscape:walk")[1] - first.polarization[1, 0]) < 1e-9
    assert (tab.column("distance:gmf") <= tab.column("distance:2.1")).all()


def test_the_race_runs_to_its_end_and_changes_its_measure(tab):
    tab.open("view=race&shape=[10]&samples=30")
    tab.until(
        lambda: all(len(tab.column(f"race:{k}")) == 500 for k in ("gmf", "mcmc", "message-passing"))
    )
    scenario = mfcore.Scenario(shape=[10], samples=30)
    target = mfcore.solve(scenario).polarization
    tab.choose("Measure", "distance")
    tab.shows(
        "race:mcmc", [abs(s.polarization - target).max() for s in mfcore.walk(scenario, "mcmc")]
    )
    tab.choose("Against", "seconds")
    tab.until(lambda: tab.column("race:gmf", "x")[0] < 0.5)


@pytest.mark.thorough
def test_theory_follows_a_click_and_compares_the_ends(tab):
    tab.open("view=theory&shape=[10]").page.mouse.click(*tab.point("pair", 150, 20))
    tab.until(lambda: abs(tab.column("pair:reflected", "x")[0] - 30) <= 2)
    ring = mfcore.solve(mfcore.Scenario(shape=[10], periodic=True))
    tab.shows("ends:periodic", ring.polarization[:, 0])


@pytest.mark.thorough
def test_an_unsuited_view_offers_a_preset_whose_walls_stream_in(tab):
    tab.open("view=interface&shape=[2]").click("Open the preset “Disordered wall”")
    tab.page.get_by_text("This wall", exact=True).wait_for()
    tab.type("Draws", "20")
    tab.until(lambda: tab.column("histogram:gaussian").sum() == 2 * 20)
    tab.page.get_by_text("from the solver’s answer").wait_for()
    assert tab.column("annealing:annealing")[-1] < 1e-8 < tab.column("annealing:annealing")[0]


@pytest.mark.thorough
def test_scaling_fits_three_slopes(tab):
    tab.open("view=scaling&samples=10")
    tab.until(lambda: tab.page.locator(".key", has_text="slope").count() == 3)


@pytest.mark.thorough
def test_a_click_places_the_source_and_the_grid_is_refined(tab):
    tab.open("preset=gaussian-field&refine=0").page.mouse.click(*tab.point("field", 2.1, 0.5))
    tab.until(
        lambda: abs(tab.column("mean:mean", "x")[tab.column("mean:mean").argmax()] - 2.1) < 0.2
    )
    tab.type("Halvings of a", "2")
    tab.until(lambda: len(tab.column("mean:mean")) == 160)
    assert abs(tab.column("mean:mean").max() - 0.5) < 0.02


@pytest.mark.thorough
def test_the_ladder_streams_in_and_its_truth_can_be_sampled(tab):
    tab.open("preset=ising-chain&shape=[6]&monte_carlo_sweeps=200")
    tab.page.get_by_text("of mean field’s gap").wait_for()
    assert tab.column("truth-training:flow")[-1] < tab.column("truth-training:flow")[0]
    tab.until(lambda: len(tab.column("truth-energy:truth")) == 17)
    exact = tab.column("truth-energy:truth")
    tab.choose("Truth by", "Monte Carlo")
    tab.until(lambda: "±" in tab.status)
    tab.shows("truth-energy:truth", exact, 0.05)
    tab.choose("Plots", "pair")
    tab.until(lambda: len(tab.column("truth-pair:words", "x")) == 4 * 5)


def test_a_sweep_shows_a_loop_and_keeps_a_ghost(tab):
    tab.open("preset=hysteresis&points=11")
    tab.until(lambda: len(tab.column("sweep-magnetisation:stable")) == 11)
    first = tab.column("sweep-magnetisation:stable")
    up, down = "sweep-magnetisation:rising", "sweep-magnetisation:falling"
    tab.until(lambda: len(tab.column(down)) == 11)
    assert tab.column(up)[5] < -0.7 < 0.7 < tab.column(down)[5]
    tab.click("Keep as ghost")
    tab.type("Coldness β = 1/kT", "0.1")
    tab.until(lambda: 0 < max(tab.column("sweep-magnetisation:stable"), default=0) < 0.5)
    tab.shows("sweep-magnetisation:ghost", first)
    tab.type("From", "1.5")
    tab.until(lambda: "two different ends" in tab.notices)
    assert len(tab.column("sweep-magnetisation:stable")) == 11
    tab.choose("Sweep", "Coldness β = 1/kT")
    tab.until(lambda: len(tab.column("sweep-magnetisation:critical", "at")))


def test_an_old_phase_map_opens_as_a_diagram_whose_dot_moves_the_model(tab):
    ends = "sweep_from=0.2&sweep_to=1&sweep2_from=0&sweep2_to=2"
    tab.open(f"view=sweeps&shape=[10]&sweep2=field&points=5&{ends}")
    tab.until(lambda: "5 × 5 points" in tab.status and "view=phases" in tab.query)
    tab.page.mouse.click(*tab.point("phases", 0.42, 1.4))
    field = tab.until(lambda: parse_qs(tab.query).get("field"))
    assert float(field[0]) == pytest.approx(1.4, abs=0.03)


def test_painting_and_undo(tab):
    tab.open("view=paint&shape=[6,5]&coupling=nearest")
    tab.page.mouse.move(*tab.point("canvas", 1, 2))
    tab.page.mouse.down()
    tab.page.mouse.move(*tab.point("canvas", 4, 2), steps=3)
    tab.page.mouse.up()
    tab.until(lambda: tab.column("result:vacant", "x").tolist() == [1, 2, 3, 4])
    tab.choose("Paint", "field")
    tab.page.get_by_text("Colour: field E").wait_for()
    tab.page.mouse.click(*tab.point("canvas", 0, 0))
    field = tab.until(lambda: parse_qs(tab.query).get("field"))
    assert field[0].startswith("[-1,0.2,")
    tab.click("Undo")
    tab.until(lambda: "field" not in parse_qs(tab.query))
    tab.click("Undo")
    tab.until(lambda: len(tab.column("result:vacant", "x")) == 0)


def test_a_lesson_sets_the_controls_and_hides_its_answer_until_the_prediction(tab):
    tab.open("view=lessons")
    tab.page.get_by_text("broken.md: in the step 'One', unknown key 'betta'").wait_for()
    tab.page.get_by_text("<img src=x onerror=window.hacked=1> & co").wait_for()
    tab.page.get_by_role("button", name="Start").nth(
        list(lesson_files()).index("self-consistency")
    ).click()
    tab.shows("profile:X", [1, 1])
    tab.click("Next")
    tab.page.get_by_text("They make a field").wait_for()
    tab.page.locator(".math.block svg").first.wait_for()
    answer = tab.page.get_by_text("It settles at 0.672")
    assert not answer.count()
    tab.click("Yes, to zero")
    answer.wait_for()
    tab.page.get_by_text("Not quite").wait_for()
    tab.shows("profile:X", np.full(2, 0.672), 1e-3)

    tab.open("lesson=self-consistency&lesson_step=5")
    tab.page.get_by_role("button", name="Next lesson").click()
    tab.until(lambda: "lesson=ends-and-screening" in tab.query)

    tab.open("lesson=own")
    tab.page.get_by_text("Step 1 of 1").wait_for()
    assert tab.page.locator("img").count() == 0
