from urllib.parse import parse_qs

import numpy as np
import pytest

import mfcore


def x_of(**keys):
    return mfcore.solve(mfcore.Scenario(**keys)).polarization[:, 0]


def test_it_opens_solved_and_fits_the_screen(tab):
    tab.open()
    assert "Lowest free energy, proved" in tab.status and "error" not in tab.status
    tab.page.locator(".verdict summary").click()
    assert "error ≤" in tab.status
    assert "F/n = −0.9547" in tab.status
    tab.click("To the end (End)")
    tab.shows("profile:X", x_of())
    sampled = mfcore.walk(mfcore.Scenario(), "mcmc", max_steps=30)
    tab.shows("error:mcmc", [step.error for step in sampled])
    for part in ("main", "#sidebar", "html"):
        assert tab.page.locator(part).evaluate("e => e.scrollHeight <= e.clientHeight")


def test_a_slider_draws_the_solvers_numbers_in_its_own_tab_alone(new_tab):
    first, second = new_tab().open("view=overview"), new_tab().open("field=1")
    first.drag_slider("beta", 0.5)
    beta = first.until(
        lambda: 0.25 < (b := float(first.box("Coldness β = 1/kT").input_value())) < 0.35 and b
    )
    first.until(lambda: parse_qs(first.query) == {"beta": [str(beta)]})
    first.shows("profile:X", x_of(beta=beta))
    second.shows("profile:X", x_of(field=1))
    assert second.query == "field=1"


def test_the_player_moves_every_plot_and_a_reload_keeps_the_step(tab):
    steps = list(mfcore.walk(mfcore.Scenario()))
    tab.open("view=overview").click("To the start (Home)")
    tab.shows("profile:X", [2] + [1] * 98 + [2])
    tab.click("One step on (→)")
    tab.page.keyboard.press("ArrowRight")
    tab.shows("profile:X", steps[1].polarization[:, 0])
    tab.shows("error:now", [steps[1].error])
    tab.shows("energy:now", [steps[1].free_energy / 100])
    assert abs(tab.column("near:arrows", "u")[0] - steps[1].polarization[0, 0] / 2) < 1e-6
    tab.until(lambda: tab.query == "step=2")

    tab.page.reload()
    tab.ready().shows("profile:X", steps[1].polarization[:, 0])
    tab.page.keyboard.press("Space")
    tab.until(lambda: tab.get("scrub", "value") >= 4)
    tab.page.keyboard.press("Space")
    tab.until(lambda: tab.page.locator(".pause").count() == 0)
    tab.until(lambda: tab.query == f"step={tab.get('scrub', 'value')}")


@pytest.mark.thorough
def test_a_slider_answers_while_mcmc_runs_and_stop_ends_it(tab):
    tab.open("view=race&samples=50000")
    tab.until(lambda: len(tab.column("race:mcmc")))
    tab.type("Field E", "1.5")
    tab.shows("race-x:newton", x_of(field=1.5))
    tab.click("Stop")
    tab.page.get_by_role("button", name="Run again").wait_for()
    steps = len(tab.column("race:mcmc"))
    tab.page.wait_for_timeout(1500)
    assert len(tab.column("race:mcmc")) == steps < 500


def test_a_bad_value_is_named_and_the_picture_stays(tab):
    tab.open("shape=[20]")
    for label, text, named in [("Coldness β = 1/kT", "nan", "beta"), ("Size", "0", "shape")]:
        tab.type(label, text)
        tab.until(lambda named=named: tab.notices.startswith(named))
    tab.until(lambda: tab.box("Size").input_value() == "20")
    tab.click("More of the model")
    tab.choose("Spin", "SO(3) frame")
    tab.until(lambda: "a dipole is a vector" in tab.notices)
    tab.shows("profile:X", x_of(shape=[20]))
    tab.choose("Spin", "Heisenberg")
    tab.shows("profile:X", x_of(shape=[20], spin="heisenberg"))
    assert tab.notices == ""


def test_a_link_applies_its_good_keys_and_its_text_stays_text(tab):
    tab.open("beta=0.5&shape=[40]&feild=1&spin=<img src=x onerror=window.hacked=1>&theme=dark")
    tab.shows("profile:X", x_of(beta=0.5, shape=[40]))
    assert "did you mean 'field'" in tab.notices
    assert "<img src=x" in tab.notices
    assert tab.page.evaluate("[window.hacked, document.documentElement.dataset.theme]") == [
        None,
        "dark",
    ]


@pytest.mark.thorough
def test_a_picked_site_is_marked_everywhere_and_a_ghost_stays(tab):
    solution = mfcore.solve(mfcore.Scenario(shape=[12]))
    tab.open("shape=[12]").page.mouse.click(*tab.point("near", 3, 0))
    tab.shows("profile:picked", solution.polarization[[3], 0])
    tab.shows("pmf:picked", mfcore.theory.marginal(solution, 3).pmf)
    tab.page.get_by_text("ν at site 3").wait_for()
    tab.click("Keep as ghost")
    tab.type("Field E", "2")
    tab.shows("profile:X", x_of(shape=[12], field=2))
    tab.until(lambda: "field=2" in tab.query)
    tab.page.reload()
    tab.ready().shows("profile:ghost", solution.polarization[:, 0])


@pytest.mark.thorough
def test_a_slab_turns_and_is_sliced(tab):
    m = mfcore.solve(mfcore.load("slab")).polarization.reshape(6, 4, 4, 3)
    tab.open("preset=slab&view=overview")
    strokes = "Bokeh.documents[0].get_model_by_name('solid:strokes').data.xs.flat()"
    before = tab.until(lambda: tab.page.evaluate(strokes))
    x, y = tab.point("solid", 0, 0)
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 60, y + 10, steps=5)
    tab.page.mouse.up()
    tab.until(lambda: tab.page.evaluate(strokes) != before)
    tab.type("Layer", "1")
    shares = (m[:, :, 1, 0] / np.array([2, 1, 1, 1, 1, 2])[:, None]).ravel()
    tab.until(lambda: np.allclose(tab.column("lattice:arrows", "u"), shares))


@pytest.mark.thorough
def test_a_lattice_is_drawn_again_when_its_tab_is_opened_again(tab):
    tab.open("preset=slab&view=overview&samples=10")
    tab.until(lambda: len(tab.column("error:mcmc")) == 30)
    for _ in range(2):
        tab.go("theory")
        tab.page.get_by_text("Activation q(t)").wait_for()
        tab.go("overview")
        tab.page.get_by_text("Dipole profile").wait_for()
        tab.page.wait_for_timeout(500)
        assert len(tab.column("solid:strokes", "site")) == 96
        assert len(tab.column("lattice:strokes", "site")) == 24


@pytest.mark.thorough
def test_a_slow_solve_is_admitted_and_other_tabs_do_not_wait_for_it(tab):
    tab.open("preset=spin-glass&effort=10000&beta=0.05").type("Coldness β = 1/kT", "3")
    tab.until(lambda: "the best state so far" in tab.status)
    tab.go("lessons")
    tab.page.get_by_text("Ends and screening").wait_for()
