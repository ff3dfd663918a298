"""Plots and captions on models that they were not made for."""

import re

import numpy as np
import pytest

pytestmark = pytest.mark.thorough


def test_a_sweep_plots_the_order_that_the_model_has_and_marks_the_present(tab):
    tab.open("preset=dipolar-square&view=sweeps&points=5")
    tab.until(lambda: len(tab.column("sweep-magnetisation:stable")) == 5)
    assert tab.column("sweep-magnetisation:stable")[-1] > 0.5
    assert list(tab.column("sweep-magnetisation:now", "at")) == [2]


def test_a_first_order_transition_lies_between_its_spinodals(tab):
    tab.open("preset=clock-3-metastable&view=sweeps&points=5&field=0")
    tab.until(lambda: len(tab.column("sweep-magnetisation:jump", "at")))
    melting, freezing = tab.column("sweep-magnetisation:spinodals", "at")
    (jump,) = tab.column("sweep-magnetisation:jump", "at")
    assert (jump, freezing) == pytest.approx((2 * np.log(2) / 3, 0.5), abs=1e-4)
    assert melting < jump and not len(tab.column("sweep-magnetisation:critical", "at"))


def test_a_method_that_is_stuck_does_not_win_the_race(tab):
    tab.open("preset=dipolar-square&view=race&samples=10")
    tab.page.get_by_text("message passing stuck at m = 0").wait_for()
    result = tab.page.locator(".caption", has_text="lowest F").inner_text()
    assert "message passing" not in result.partition(".")[0]


def test_a_graph_has_no_layers_or_ends(tab):
    tab.open("preset=petersen&view=overview")
    script = "Bokeh.documents[0].get_model_by_name('profile').below[0].axis_label"
    assert tab.page.evaluate(script) == "site"
    assert not tab.page.get_by_text("End moment").count()


def test_the_views_of_one_walk_count_the_same_steps(tab):
    def counts():
        return tab.page.get_by_text(re.compile(r"^step \d+ of \d+$")).all_inner_texts()

    tab.open("walk_from=random")
    overview = tab.until(counts)
    tab.go("landscape").point("landscape", 0.5, 0.5)
    assert tab.until(counts) == overview and len(overview) == 1


def test_small_and_large_ticks_are_powers_of_ten(tab):
    script = """(ticks) => new (Bokeh.Models.get("BasicTickFormatter"))().doFormat(ticks, {})"""
    labels = tab.open("beta=1").page.evaluate(script, [-1.5e-7, 0, 1e-7])
    assert labels == ["−1.5×10⁻⁷", "0", "1×10⁻⁷"]
    assert tab.page.evaluate(script, [0, 1e10, 2e10]) == ["0", "1×10¹⁰", "2×10¹⁰"]
