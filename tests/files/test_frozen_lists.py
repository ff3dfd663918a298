"""An upload's long lists are checked once, and mean what plain lists mean."""

import json
import pickle

import numpy as np
import pytest

import mfcore
from mfcore import Scenario
from mfcore.files.reading import Source
from mfcore.files.scenarios import scenario_bytes
from mfcore.files.uploads import handed_back, uploaded
from mfcore.scenario import freeze, with_frozen_lists
from mfcore.scenario.parameters import Edges, Positions

COUNT = 5000


@pytest.fixture(scope="module")
def plain():
    rng = np.random.default_rng(0)
    return Scenario(
        positions=rng.random((COUNT, 2)),
        moments=rng.uniform(0.5, 1, COUNT),
        labels=[f"s{k}" for k in range(COUNT)],
        coupling="graph",
        edges=[[k, k + 1, rng.random()] for k in range(COUNT - 1)],
    )


def test_a_scenario_with_frozen_lists_is_the_plain_one(plain):
    shared = pickle.loads(pickle.dumps(with_frozen_lists(plain)))
    assert shared.to_dict() == plain.to_dict() == shared.to_dict()
    assert freeze(shared) == freeze(plain)
    assert hash(freeze(shared)) == hash(freeze(plain))
    assert shared.edges != [*plain.edges[:-1], [0, 2, 1.0]]
    assert np.array_equal(np.array(freeze(shared).edges), plain.edges)
    assert mfcore.solve(shared).free_energy == mfcore.solve(plain).free_energy
    for kind in "toml", "json":
        assert scenario_bytes(shared, kind) == scenario_bytes(plain, kind)


def test_a_slider_reads_no_long_list_of_a_file(plain, monkeypatch):
    saved = scenario_bytes(plain, "json")
    loaded, _ = uploaded("scenario", Source("big.json", saved), Scenario())
    back, rest = handed_back([json.dumps(plain.to_dict()), '{"view": "race"}'], {"view"})
    assert rest == {"view": "race"}
    for kind in Edges, Positions:
        monkeypatch.setattr(kind, "clean", None)
    for scenario in loaded, back:
        moved = scenario.replace(beta=2)
        assert moved.beta == 2
        assert freeze(moved).edges is freeze(scenario).edges


def test_the_rules_still_hold_and_nothing_changes_in_place(plain):
    shared = with_frozen_lists(plain)
    with pytest.raises(ValueError, match=r"edges\[9\].*between sites 0 to 9"):
        shared.replace(positions=plain.positions[:10], moments=None, labels=None)
    with pytest.raises(ValueError, match="moments"):
        shared.replace(moments=shared.labels)
    with pytest.raises(TypeError, match="give moments a new one"):
        shared.moments[0] = 2
