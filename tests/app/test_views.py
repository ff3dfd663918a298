import time

import numpy as np
import pytest

import mfcore
from app.session.options import VIEW_NAMES, Options
from app.session.solved import solving
from app.shell.exports import python_lines
from app.shell.stage import Stage
from app.views.base import Unsuited
from app.views.explore.sweep_axes import sweep_axis
from app.widgets.model_controls import main_keys, more_keys
from mfcore.presets import PRESETS
from tests.app.helpers import column, drawn, finish, state_of

AWKWARD = {
    "one site": "shape=[1]",
    "potts": "spin=potts&states=5&shape=[3,3]&coupling=nearest&periodic=true&field=0",
    "two ions": "spin=quantum&spin_s=[0.5,1.5]&moments=[1,3]&lattice=honeycomb&shape=[2,2]"
    "&coupling=nearest&strength=-1&periodic=true&images=all",
    "paramagnet": "shape=[5]&field=0&beta=0.1",
    "hot": "shape=[4]&beta=1e-9",
    "frozen": "shape=[4]&beta=1e9&d_boundary=1",
    "all vacant": "shape=[3]&d_bulk=0&d_boundary=0",
    "all pinned": "shape=[1,3]&pinned=aligned",
    "uncoupled": "shape=[3,1,2]&strength=0&spin=ising&pinned=uniform",
    "frames": "shape=[3]&spin=v32&coupling=nearest&field=-1",
    "own 3D": "positions=[[0,0,0],[1,0,0],[2,1,1]]&spin=heisenberg&pinned=gaussian",
    "own 1D": "positions=[0,1,3]&spin=clock&states=3",
}


@pytest.mark.parametrize("model", AWKWARD)
@pytest.mark.parametrize(
    "name", [v for v in VIEW_NAMES if v not in ("scaling", "lessons", "models", "files")]
)
@pytest.mark.thorough
def test_awkward_models_get_finite_axes_or_a_reason(name, model):
    quick = "samples=10&points=3&draws=2&monte_carlo_sweeps=10&truth=monte-carlo&site=0"
    try:
        view = drawn(state_of(f"view={name}&{quick}&{AWKWARD[model]}"), most=40)
    except Unsuited as refusal:
        assert name not in ("overview", "race", "theory", "sweeps")
        assert drawn(state_of(f"preset={refusal.preset}&view={name}"), most=0).grid.root.children
        return
    plots = [part for part in view.grid.root.references() if hasattr(part, "x_range")]
    assert plots
    for plot in plots:
        for axis in (plot.x_range, plot.y_range):
            assert -np.inf < axis.start < axis.end < np.inf, plot.name


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_draws_in_its_own_view_and_in_the_overview(name):
    for view in {PRESETS[name].page.get("view", "overview"), "overview"}:
        assert drawn(state_of(f"preset={name}&view={view}"), most=0).grid.root.children


@pytest.mark.parametrize(
    ("query", "ending"),
    [
        ("preset=chain-paper", "solved"),
        ("preset=clock-3-metastable", "higher"),
        ("field=0&shape=[5]&walk_from=uniform", "still"),
        ("preset=antiferro-square", "cycles"),
        ("d_boundary=1&field=1e-6&beta=0.42&shape=[20]", "solved"),
    ],
)
def test_the_overview_says_how_the_papers_walk_ends(query, ending):
    view = drawn(state_of(f"{query}&samples=10"))
    assert view._plots.take.ending == ending


def test_the_overviews_table_belongs_to_its_first_picture():
    view = drawn(state_of("beta=2"), most=0)
    assert view.rows[0]["error"] == next(mfcore.walk(mfcore.Scenario(beta=2))).error


def test_a_large_lattice_sends_no_more_than_can_be_seen():
    view = drawn(state_of("preset=large-square"), most=0)
    assert len(column(view, "lattice:arrows", "u")) <= 24 * 24
    assert column(view, "lattice:heat", "image")[0].size <= 129 * 129


@pytest.mark.parametrize(
    "query",
    [
        "view=overview&shape=[4]&site=1",
        "preset=two-dipoles&start=[0.2,0.5]",
        "view=step&shape=[3]&walk_from=random",
        "view=race&shape=[3]",
        "view=theory&shape=[4]",
        "preset=wall&shape=[3,2]&draws=2",
        "preset=white-noise",
        "preset=wilson-cowan",
        "preset=ising-chain&shape=[4]",
        "preset=hysteresis&points=3",
        "preset=vacancies",
    ],
)
def test_the_python_lines_run_and_rebuild_the_scenario(query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state, names = state_of(f"{query}&samples=10"), {}
    exec(python_lines(state, drawn(state, most=30)), names)
    assert names["scenario"].to_dict() == state.scenario.to_dict()


def test_the_python_lines_of_a_sweep_give_its_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    state, names = state_of("preset=hysteresis&points=5"), {}
    view = drawn(state)
    exec(python_lines(state, view), names)
    assert names["rows"] == view.rows


@pytest.mark.parametrize(
    "query",
    [
        "view=sweeps&sweep2=field&points=101&shape=[5000]",
        "view=sweeps&sweep=samples&sweep_to=1e6",
        "view=interface&pinned=uniform&shape=[5000]&draws=5000",
        "view=continuum&shape=[20,20,20]&refine=6",
    ],
)
def test_a_study_past_the_pages_limit_is_refused_before_it_starts(query):
    with pytest.raises(ValueError, match="page's limit"):
        drawn(state_of(query), most=0)


def test_only_controls_that_apply_are_shown():
    def shown(name):
        return {*main_keys(mfcore.load(name)), *more_keys(mfcore.load(name))}

    assert not {"dim", "states", "exponent", "field_axes", "pinned_width"} & shown("chain-paper")
    assert {"exponent", "field_axes"} <= shown("frame-o3")
    assert "field_angle" not in shown("frame-o3")
    assert not {"axes", "spacing"} & shown("triangle")


def test_a_model_that_cannot_be_solved_brings_back_the_last_good_one():
    state = state_of("shape=[5]&coupling=power&exponent=50")
    stage = Stage(state)
    stage.jobs.wait(30)
    good = state.scenario
    state.change(spacing=1e-6)
    end = time.monotonic() + 30
    while not state.notices and time.monotonic() < end:
        time.sleep(0.02)
    stage.jobs.stop()
    assert "overflow" in state.notices[0]
    assert state.scenario is good


def test_a_notebook_view_arrives_solved():
    scenario = mfcore.Scenario(shape=[6], samples=10)
    root = mfcore.view(scenario, "overview").get_root()
    plotted = root.select_one({"name": "profile:X"}).data["y"]
    assert np.allclose(plotted, mfcore.solve(scenario).polarization[:, 0], atol=1e-8)
    with pytest.raises(ValueError, match="did you mean 'race'"):
        mfcore.view(scenario, "rase")


@pytest.mark.parametrize("start", ["saturated", "uniform", "random"])
def test_the_landscape_walks_the_overviews_walk_and_stops_at_rounding(start):
    view = drawn(state_of(f"view=landscape&walk_from={start}"))
    assert len(view.rows) == len(list(mfcore.walk(mfcore.Scenario(), start=start)))
    excess = np.array(column(view, "excess:gmf"))
    assert np.isnan(excess[-1]) and np.nanmin(excess) > 1e-13


def test_saturation_is_no_barrier():
    barriers = column(drawn(state_of("preset=hysteresis&view=landscape")), "wells:barriers", "x")
    assert len(barriers) == 1 and abs(barriers[0]) < 0.5


def test_a_method_that_starts_at_the_minimum_does_not_win():
    view = drawn(state_of("view=race&shape=[4]&field=0&beta=0.1&samples=10"))
    assert view._standings["message-passing"].verdict == "starts there"
    assert "message passing" not in view._result(0).partition(".")[0]


def test_a_crystal_has_ends_to_join():
    query = "view=theory&lattice=honeycomb&shape=[4,4]&coupling=nearest&spin=ising&d_boundary=1"
    view = drawn(state_of(query))
    assert np.ptp(column(view, "ends:periodic")) < 1e-8 < 0.01 < np.ptp(column(view, "ends:open"))


def test_a_liquid_is_swept_where_it_is_one():
    solved = finish(solving(mfcore.load("water"), None))
    axis = sweep_axis(solved, Options())
    assert 273 < axis.values[0] < solved.scenario.temperature < axis.values[-1]
