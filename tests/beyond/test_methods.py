"""What the three methods share, their refusals, and the pictures that the page draws from them."""

import numpy as np
import pytest

from mfcore import Scenario, beyond, solve, studies
from mfcore.beyond.onsager import is_onsager, onsager, onsager_beta
from mfcore.beyond.pairs import central_pair, pair
from mfcore.model import Model
from tests.beyond.cases import CRITICAL, ENDLESS, plain, torus, torus_free_energy

METHODS = ["tap", "bethe", "flow"]
FILM = {"shape": [3, 1, 1], "periodic": [False, True, True], "images": "all", "electrodes": True}


@pytest.mark.parametrize("method", METHODS)
def test_steps_stream_and_a_cut_run_says_so(method):
    steps = list(beyond.walk(torus(3, field=0.1), method, max_steps=3))
    result = getattr(beyond, method)(torus(3, field=0.1), max_steps=3)
    assert [step.iterations for step in steps[:3]] == [1, 2, 3]
    assert steps[-1].free_energy == result.free_energy
    assert not result.converged and result.message.startswith("Not converged")
    assert result.optimality == "none" and result.polarization.shape == (9, 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("spin", ["ising", "clock", "xy", "heisenberg"])
def test_free_spins_have_the_free_energy_of_solve(spin, method):
    scenario = plain(spin, shape=[3], strength=0, field=[0.7, 0, -2], beta=1.3)
    result = getattr(beyond, method)(scenario, max_steps=2)
    assert result.free_energy == pytest.approx(solve(scenario).free_energy, rel=1e-9)


@pytest.mark.parametrize(
    "methods, keys, reason",
    [
        (METHODS, {"spin": "quantum", "shape": [4]}, "quantum|classical"),
        (METHODS, {"spin": "o3", "shape": [4], "coupling": "nearest"}, "frame|classical"),
        (METHODS, {"spin": "heisenberg", **FILM}, "electrodes|endless"),
        (["bethe"], {"shape": [100]}, "sparse graph"),
        (["bethe", "flow"], {"shape": [4, 4], **ENDLESS}, "endless"),
        (["bethe"], {"shape": [3], "beta": 1e9}, "so cold"),
        (["flow"], {"shape": [401]}, "400 free spins"),
        (["flow"], {"shape": [4], "anisotropy": 1}, "anisotropy"),
        (
            ["tap"],
            {"spin": "ising", "shape": [2], "easy_axis": [[1, 0], [1, 1]], **ENDLESS},
            "every cell",
        ),
    ],
)
def test_a_refusal_gives_its_reason(methods, keys, reason):
    for method in methods:
        with pytest.raises(ValueError, match=f"^{method} cannot take this model: .*({reason})"):
            getattr(beyond, method)(Scenario(**keys))


@pytest.mark.parametrize(
    "method, options, word",
    [("bp", {}, "method"), ("tap", {"samples": 9}, "samples"), ("bethe", {"tol": -1}, "tol")],
)
def test_a_bad_option_is_named_at_once(method, options, word):
    with pytest.raises(ValueError, match=word):
        beyond.walk(torus(3), method, **options)


def test_a_pair_shows_the_correlation_that_mean_field_leaves_out():
    chain = plain(shape=[5], beta=0.4)
    sites = central_pair(Model.of(chain))
    exact = (1 + np.tanh(0.4) * np.array([[1, -1], [-1, 1]])) / 4
    np.testing.assert_allclose(pair(solve(chain), *sites).joint, 0.25)
    np.testing.assert_allclose(pair(beyond.bethe(chain), *sites).joint, exact)
    np.testing.assert_allclose(
        pair(beyond.flow(chain, max_steps=30), *sites).joint, exact, atol=0.01
    )
    assert pair(beyond.tap(chain), *sites) is None and pair(beyond.bethe(chain), 0, 2) is None


@pytest.mark.parametrize("spin", ["clock", "xy", "heisenberg"])
def test_a_pairs_margins_are_its_spins_means(spin):
    chain = plain(spin, shape=[3], field=[1, 0.3, -0.8])
    exact, (_, centres, joint) = studies.exact_equilibrium(chain), pair(beyond.bethe(chain), 2, 1)
    x = centres if spin == "heisenberg" else np.cos(np.radians(centres))
    means = [x @ joint.sum(axis=1), x @ joint.sum(axis=0)]
    np.testing.assert_allclose(means, exact.polarization[[2, 1], 0], atol=4e-3)


def test_onsagers_curve():
    model = Model.of(torus(4))
    free_energy, order = onsager(model, [0.15, CRITICAL, 0.6])
    catalan = 0.915965594177219
    assert onsager_beta(model) == pytest.approx(1 / 2.269185314)
    assert free_energy[0] == pytest.approx(torus_free_energy(8, 0.15) / 64, rel=1e-5)
    assert free_energy[1] == pytest.approx((np.log(2) / 2 - 2 * catalan / np.pi) / CRITICAL)
    np.testing.assert_allclose(order, [0, 0, (1 - np.sinh(1.2) ** -4) ** 0.125], atol=0.02)
    kelvin = Model.of(torus(1, images="all", units="magnetic", strength=2, d_bulk=5))
    assert is_onsager(model) and is_onsager(kelvin)
    assert onsager_beta(kelvin) == pytest.approx(CRITICAL / 2)


@pytest.mark.parametrize(
    "keys",
    [
        {"field": 0.1},
        {"strength": -1},
        {"spin_s": 1},
        {"spin": "xy"},
        {"dipolar": 0.1},
        {"lattice": "triangular"},
        {"d_boundary": 2},
        {"shape": [4, 4, 1], "images": "all"},
    ],
)
def test_onsagers_curve_is_for_his_model_alone(keys):
    assert not is_onsager(Model.of(torus(4, **keys)))
