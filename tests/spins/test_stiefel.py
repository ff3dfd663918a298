"""Stiefel frames against spheres, the frames of R³, determinants and Haar sampling."""

import mpmath as mp
import numpy as np
import pytest
from scipy.stats import ortho_group

from mfcore import Scenario, solve, theory
from mfcore.spins import spin_space
from mfcore.spins.stiefel import Stiefel
from mfcore.spins.trace import reference
from mfcore.studies import sampled_equilibrium

FIELDS = np.geomspace(1e-6, 1e6, 61)


def along_identity(spin, t):
    """ln Z and its first two derivatives in the field t·I."""
    ones = np.ones((spin.components, len(t)))
    slope = spin.susceptibility(ones * t)(ones)
    return spin.log_partition(ones * t), spin.mean(ones * t).sum(axis=0), slope.sum(axis=0)


def frames(p, k, **keys):
    usual = {"shape": [6], "coupling": "power", "beta": 0.3 * p, "field": 0.3}
    return Scenario(spin="stiefel", dim=p, columns=k, **usual | keys)


@pytest.mark.parametrize("p", [2, 3, 10])
def test_the_series_give_the_sphere(p):
    log_z, mean, slope = along_identity(spin_space("stiefel", p, columns=1), FIELDS)
    np.testing.assert_allclose(reference(p, 1, FIELDS), [log_z, mean / FIELDS, slope], rtol=1e-11)


@pytest.mark.parametrize("k, name", [(2, "v32"), (3, "o3")])
def test_the_series_give_the_frames_of_three_dimensions(k, name):
    ours, theirs = (along_identity(spin, FIELDS) for spin in (Stiefel(3, k), spin_space(name)))
    np.testing.assert_allclose(ours, theirs, rtol=1e-9)


def orthogonal_log_z(p, t):
    """Weyl's integral over both halves of O(2n), as Toeplitz ± Hankel determinants."""
    bessels = [mp.besseli(order, 2 * t) for order in range(p + 1)]

    def determinant(size, sign, shift):
        rows = [
            [bessels[abs(i - j)] + sign * bessels[i + j + shift] for j in range(size)]
            for i in range(size)
        ]
        return mp.det(rows) if size else 1

    return mp.log((determinant(p // 2, 1, 0) / 2 + determinant(p // 2 - 1, -1, 2)) / 2)


@pytest.mark.parametrize("p", [2, 4, 10, 20])
def test_square_frames_against_determinants(p):
    spin = spin_space("stiefel", p, columns=p)
    fields = np.array([1e-5, 0.7, 0.45 * p, 0.53 * p, p, 2 * p + 21, 2 * p + 23, 1e4])
    with mp.workdps(160):
        h = mp.mpf(10) ** -20
        values = [[orthogonal_log_z(p, t + k * h) for k in (-1, 0, 1)] for t in fields]
        expected = [[b, (c - a) / (2 * h), (a + c - 2 * b) / h**2] for a, b, c in values]
    errors = np.abs(np.array(along_identity(spin, fields)) / np.array(expected, float).T - 1)
    assert (errors.max(axis=1) < [1e-13, spin.rounding, 1e-10]).all()


@pytest.mark.parametrize("p, k", [(4, 2), (5, 3), (7, 6), (10, 4)])
def test_against_haar_sampling(p, k):
    spin, rng = spin_space("stiefel", p, columns=k), np.random.default_rng(p)
    haar = ortho_group.rvs(p, 20_000, random_state=rng)
    traces = np.einsum("nii->n", haar[:, :k, :k])
    weights = np.exp(1.3 * traces)
    log_z, mean, _ = (x[0] for x in along_identity(spin, np.array([1.3])))
    for values in (weights - np.exp(log_z), weights * (traces - mean)):
        assert abs(values.mean()) < 4 * values.std() / len(values) ** 0.5 < 0.15


@pytest.mark.parametrize("p", range(2, 21))
def test_the_activation_is_concave(p):
    for k in {2, p // 2, p - 1, p}:
        t = np.geomspace(0.1, 1e3, 150) * k
        slope = reference(p, k, t)[2]
        assert np.diff(slope).max() < 1e-11 * slope[0]


@pytest.mark.parametrize("name", ["v32", "o3"])
def test_no_field_of_the_same_norm_beats_the_identity(name):
    spin = spin_space(name)
    t = np.random.default_rng(0).normal(size=(spin.components, 300)) * np.geomspace(0.1, 50, 300)
    even = np.sqrt((t * t).mean(axis=0)) + 0 * t
    assert (spin.log_partition(t) <= spin.log_partition(even)).all()


@pytest.mark.parametrize("p", [1, 2, 3, 7, 50])
def test_one_column_is_the_sphere(p):
    scenario = frames(p, 1)
    frame, sphere = solve(scenario), solve(scenario.replace(spin="sphere"))
    assert frame.free_energy == pytest.approx(sphere.free_energy, rel=1e-13)
    np.testing.assert_allclose(frame.polarization, sphere.polarization[:, :1], atol=1e-10)


@pytest.mark.parametrize("k, name", [(2, "v32"), (3, "o3")])
def test_three_dimensions_are_the_named_frames(k, name):
    frame, named = solve(frames(3, k)), solve(frames(3, k).replace(spin=name))
    assert frame.free_energy == named.free_energy and frame.optimality == "global"


@pytest.mark.parametrize("p, k", [(2, 2), (5, 3), (10, 10)])
@pytest.mark.parametrize("keys", [{}, {"field": -0.2}, {"strength": -1, "coupling": "nearest"}])
def test_ferromagnets_are_proved(p, k, keys):
    scenario = frames(p, k, **keys | ({"field": 0} if "strength" in keys else {}))
    solution = solve(scenario)
    assert solution.optimality == "global"
    assert solution.polarization.shape == (6, k)
    assert np.abs(solve(scenario, "newton").polarization - solution.polarization).max() < 1e-9
    assert solve(scenario, "relax", start=solution).optimality == "global"
    ring = frames(p, k, coupling="nearest", periodic=True, d_boundary=1)
    assert theory.critical_beta(ring) == pytest.approx(p / 2)


def test_a_state_that_turned_frames_would_beat_is_no_minimum():
    cold = frames(4, 1, shape=[3], exponent=0, strength=-1, d_boundary=1, beta=10)
    frame, sphere = solve(cold), solve(cold.replace(spin="sphere"))
    assert frame.free_energy > sphere.free_energy + 0.01
    assert frame.optimality == "none" and "turning the frames" in frame.message
    assert solve(cold.replace(columns=3)).optimality == "none"
    assert solve(cold.replace(columns=3, beta=1)).optimality == "global"


@pytest.mark.parametrize("p, k", [(2, 2), (5, 3), (10, 10)])
def test_the_sampler_finds_the_mean_field(p, k):
    scenario = frames(p, k, shape=[3], samples=1000 if p > 5 else 8000)
    sampled = solve(scenario, "mcmc", max_steps=60)
    assert np.abs(sampled.polarization - solve(scenario).polarization).max() < 0.08


def test_the_true_pair_is_one_frame_in_a_field():
    run = sampled_equilibrium(frames(5, 3, shape=[2], field=0, d_boundary=1, beta=3), 800)
    log_z = spin_space("stiefel", 5, columns=3).log_partition(np.full((3, 1), 3.0))[0]
    assert abs(run.free_energy + log_z / 3) < 4 * run.free_energy_error < 0.05


@pytest.mark.parametrize(
    "keys, name",
    [
        ({"dim": 2, "columns": 3}, "columns"),
        ({"dim": 21}, "dim"),
        ({"dim": 5, "field_axes": [1, 2, 3]}, "field_axes"),
        ({"dim": 5, "coupling": "dipolar"}, "coupling"),
        ({"dim": 5, "anisotropy": 1}, "anisotropy"),
    ],
)
def test_bad_keys_are_named(keys, name):
    with pytest.raises(ValueError, match=f"^{name}"):
        Scenario(spin="stiefel", **{"coupling": "nearest"} | keys)
