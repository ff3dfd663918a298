"""Sweeps, ensembles and timings."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.optimize import brentq

from mfcore import Scenario, load, solve, studies
from mfcore.cli import main
from mfcore.studies.scaling import Timing, fitted_slope


def test_the_aligned_wall():
    response = studies.response_by_depth(solve(load("plaquette")))
    assert np.isnan(response[0])
    assert response[-1] / response[1] == pytest.approx(1.13094, abs=1e-5)


def test_uniform_walls():
    draws = list(studies.disorder_ensemble(load("wall"), 60))
    ratios = [draw.ratio for draw in draws]
    assert np.mean(ratios) == pytest.approx(1.119, abs=0.002)
    assert np.std(ratios) == pytest.approx(0.003, abs=0.001)
    again = studies.response_by_depth(solve(load("wall").replace(seed=draws[7].seed)))
    np.testing.assert_array_equal(draws[7].response, again)


def test_gaussian_walls_are_cut_to_the_range():
    wall = Scenario(shape=[2, 2000], coupling="nearest", pinned="gaussian", pinned_width=30)
    x, y = solve(wall, "gmf", max_steps=1).polarization[:2000].T
    angles = np.degrees(np.arctan2(y, x))
    assert 28 < np.abs(angles).max() <= 30
    assert angles.std() == pytest.approx(15 * 0.8796, rel=0.05)  # a normal cut at 2σ


def test_hysteresis_follows_the_curie_weiss_equation():
    rows = list(studies.sweep(load("hysteresis"), {"field": [-2.0, -0.3, 0.3]}))
    assert [row["branch"] for row in rows] == ["stable", *["stable", "metastable"] * 2]
    for row in rows:
        side = np.sign(row["field"]) * (1 if row["branch"] == "stable" else -1)
        m = brentq(lambda m, e=row["field"]: np.tanh(0.4 * (4 * m + e)) - m, 0.62 * side, side)
        assert row["magnetisation"] == pytest.approx(m)
        assert row["susceptibility"] == pytest.approx(1 / (1 / (0.4 * (1 - m * m)) - 4))


def test_a_first_order_transition_has_two_branches():
    rows = list(studies.sweep(load("clock-3-metastable"), {"beta": [0.3, 0.459, 0.48, 0.6]}))
    ordered = [(row["branch"], row["order"] > 0.2) for row in rows]
    assert ordered == [("stable", False), ("stable", False), ("metastable", True),
                       ("stable", True), ("metastable", False), ("stable", True)]  # fmt: skip


def results(executor):
    grid = {"beta": [0.2, 0.4, 0.8], "field": [-0.1, 0.0, 0.3]}
    draws = studies.disorder_ensemble(load("wall"), 4, executor=executor)
    return list(studies.sweep(load("hysteresis"), grid, executor=executor)), [
        d.ratio for d in draws
    ]


def test_threads_and_processes_give_the_same_numbers():
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        assert results(None) == results(threads) == results(processes)


def test_dask_gives_the_same_numbers(capsys):
    distributed = pytest.importorskip("dask.distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "scheduler_port": 0}
    with distributed.LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster:
        with distributed.Client(cluster) as client:
            assert results(client.get_executor()) == results(None)
        command = ["sweep", "chain-paper", "--over", "beta=0.1:1:4"]
        assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
    remote = capsys.readouterr().out
    assert main(command) == 0
    assert capsys.readouterr().out == remote


@pytest.mark.parametrize(
    "axes, cause",
    [
        ({"beta": range(1, 10**12)}, "100,000 points"),
        ({"beta": [1] * 400, "field": [1] * 400}, "100,000 points"),
        ({"beta": [1, -1]}, "beta = -1"),
        ({"spin": ["xy"]}, "one number"),
        ({"bta": [1]}, "beta"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_starts(axes, cause):
    with pytest.raises(ValueError, match=cause):
        studies.sweep(Scenario(), axes)


def test_timings_cover_each_method_and_size():
    timings = list(studies.step_times([2, 3], samples=10))
    assert {t[:2] for t in timings} == {(m, n) for m in ("mcmc", "dense", "fft") for n in (8, 27)}
    assert fitted_slope([Timing("dense", n, 3.0 * n * n) for n in (2, 5, 9)]) == pytest.approx(2)
