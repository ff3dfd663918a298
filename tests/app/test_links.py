import base64
import zlib
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy.spatial import KDTree

import mfcore
from app.session import limits, links
from app.session.options import OPTIONS, VIEW_NAMES, Options
from app.session.state import preset_values, split
from app.views import VIEWS
from mfcore.presets import PRESETS
from mfcore.scenario import KEYS
from tests.files.test_crystals import MODELS


def read(query):
    return links.read(dict(parse_qsl(query)))


def test_the_pages_keys_are_apart_from_the_scenarios_and_name_every_view():
    assert not set(OPTIONS) & set(KEYS)
    assert tuple(VIEWS) == VIEW_NAMES


@pytest.mark.parametrize("name", PRESETS)
def test_a_presets_link_gives_the_same_state(name):
    model, page = split(preset_values(name))
    scenario, options = mfcore.Scenario(**model), Options(**page)
    query, whole = links.write(scenario, options)
    state = read(query)
    assert whole and state.notices == []
    assert state.scenario.to_dict() == scenario.to_dict()
    assert state.options.changed() == options.changed()


def test_numbers_survive_a_link_to_the_last_bit():
    rng = np.random.default_rng(0)
    for _ in range(30):
        field = rng.normal(size=3) * 10.0 ** rng.integers(-20, 14)
        scenario = mfcore.Scenario(shape=[3], beta=10 ** rng.uniform(-15, 15), field=field)
        assert read(links.write(scenario, Options())[0]).scenario.to_dict() == scenario.to_dict()


@pytest.mark.parametrize(
    ("bad", "named"),
    [
        ("field=nan", "field"),
        ("field=[1,2]", "field"),
        ("spacing=inf", "spacing"),
        ("shape=[0]", "shape"),
        ("shape=[100000,100000,100000]", "shape"),
        ("shape=[1000,1000]", "page's limit"),
        ("samples=1000000", "samples"),
        ("spin=so3", "dipolar"),
        ("coupling=graph", "edges"),
        ("view=nothing", "view"),
        ("step=-1", "step"),
        ("site=100", "site"),
        ("points=5000", "points"),
        ("start=[1]", "start"),
        ("preset=wal", "did you mean 'wall'"),
        ("SITES=1e9", "unknown key"),
        ("theme=pink", "theme"),
        ("only=<b>", "only"),
        ("embed=maybe", "embed"),
        ("moments=~1,0~Y2BkZA", "cut short"),
        ("moments=~1,0", "cut short"),
        ("field=~one~Y2BkZAAA", "field"),
    ],
)
def test_a_bad_key_is_named_and_the_good_ones_apply(bad, named):
    state = read(f"beta=0.5&{bad}&d_bulk=2&metric=distance")
    (notice,) = state.notices
    assert named in notice and "\n" not in notice
    assert state.scenario.to_dict(defaults=False) == {"beta": 0.5, "d_bulk": 2}
    assert state.options.changed() == {"metric": "distance"}


def test_keys_that_need_each_other_apply_together():
    state = read("spin=so3&coupling=nearest&field=[1,2]&shape=[2]")
    assert state.notices == []
    assert (state.scenario.spin, state.scenario.field) == ("so3", [1, 2])


def test_a_link_to_a_lesson_applies_its_step_unless_it_has_settings_of_its_own():
    assert read("lesson=critical-slowing&lesson_step=2").scenario.beta == 0.43
    answered = read("lesson=critical-slowing&lesson_step=2&guess=1")
    assert (answered.scenario.beta, answered.options.guess) == (0.43, 1)
    options = Options(lesson="critical-slowing", lesson_step=2)
    assert read(links.write(mfcore.Scenario(), options)[0]).scenario.beta == 1


def test_a_long_list_is_left_out_and_the_link_says_so():
    scenario = mfcore.Scenario(shape=[3000], beta=2, moments=np.linspace(1, 2, 3000))
    query, whole = links.write(scenario, Options())
    assert not whole and len(query) < limits.LINK_CHARACTERS
    state = read(query)
    assert state.scenario.beta == 2 and "leaves out" in state.notices[0]


def painted(rng, start, paints):
    """Ten winding strokes of 150 sites each on 128 × 128, with brushes of several widths."""
    sites, values = np.indices((128, 128)).reshape(2, -1).T, np.full(128 * 128, start)
    for _ in range(10):
        heading = rng.uniform(0, 7) + np.cumsum(rng.normal(0, 0.1, 300))
        way = 0.5 * np.cumsum([np.cos(heading), np.sin(heading)], axis=1).T + rng.uniform(30, 98, 2)
        reach = rng.choice([1, 3, 7]) / 2
        near = KDTree(way).query(sites, distance_upper_bound=4)[0] <= reach
        values[near] = rng.choice(paints)
    return values


@pytest.mark.parametrize("seed", range(3))
def test_twenty_strokes_on_a_large_lattice_fit_in_a_link(seed):
    rng = np.random.default_rng(seed)
    moments, field = painted(rng, 1.0, [0, 2.5]), painted(rng, 0.01, [-1, 1 / 3])
    scenario = mfcore.Scenario(shape=[128, 128], coupling="nearest", moments=moments, field=field)
    query, whole = links.write(scenario, Options(view="paint"))
    assert whole and len(query) <= limits.LINK_CHARACTERS
    assert read(query).scenario.to_dict() == scenario.to_dict()


def test_a_painting_opens_from_a_list_and_from_its_packed_text():
    moments = [1] * 60 + [0] * 4
    for text in (str(moments), "~1,0~Y2AgHzACAQA"):
        state = read(f"shape=[8,8]&moments={text}")
        assert (state.notices, state.scenario.moments) == ([], moments)


def test_a_packed_painting_cannot_unfold_past_the_pages_limit():
    text = base64.urlsafe_b64encode(zlib.compress(bytes(20_000_000), 9, -15)).decode()
    (notice,) = read(f"moments=~1~{text}").notices
    assert "at most 300,000 sites" in notice


@pytest.mark.parametrize("name", MODELS)
def test_a_crystal_survives_a_link(name):
    scenario = mfcore.Scenario(**MODELS[name])
    query, whole = links.write(scenario, Options())
    state = links.read(dict(parse_qsl(query)))
    assert whole and state.notices == []
    assert state.scenario.to_dict() == scenario.to_dict()


def test_a_preset_with_long_lists_keeps_a_whole_link_when_other_keys_change():
    scenario = mfcore.load("spin-glass").replace(beta=1, field=0.2, seed=3)
    query, whole = links.write(scenario, Options(view="race"))
    assert whole and len(query) < 100
    assert read(query).scenario.to_dict() == scenario.to_dict()
    assert not links.write(scenario.replace(edges=scenario.edges[1:]), Options())[1]
