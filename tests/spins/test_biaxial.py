"""Spins with three different axes, against sums over the sphere and matrix exponentials."""

import mpmath as mp
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mfcore import Scenario, solve, studies, theory
from mfcore.model import Model
from tests.spins.test_accuracy import matrix

CELL = {"periodic": True, "images": "all", "coupling": "nearest"}
TURN = Rotation.from_rotvec([0.3, -0.7, 1.1]).as_matrix()


def made(tensor, spin="heisenberg", **keys):
    keys = {"shape": [1], "coupling": "nearest", "anisotropy_tensor": tensor, **keys}
    return Model.of(Scenario(spin=spin, **keys)).spin


def turned(*values):
    return TURN @ np.diag(values) @ TURN.T


def on_the_sphere(t, tensor, points=500):
    """ln Z, mean, covariance, entropy, heat capacity and drift, by a fine product rule."""
    z, weights = np.polynomial.legendre.leggauss(points)
    angles, radii = np.arange(points) * 2 * np.pi / points, np.sqrt(1 - z * z)
    s = np.array([np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))])
    s = np.vstack([s.reshape(2, -1), z.repeat(points)])
    exponent = t @ s + (s * (tensor @ s)).sum(axis=0)
    shares = weights.repeat(points) / (2 * points) * np.exp(exponent - exponent.max())
    log_z, shares = exponent.max() + np.log(shares.sum()), shares / shares.sum()
    mean, energy = s @ shares, exponent @ shares
    ds, de = s - mean[:, None], exponent - energy
    return log_z, mean, ds * shares @ ds.T, log_z - energy, de**2 @ shares, ds * de @ shares


def found(spin, t):
    t = np.array(t, float)[:, None]
    heat = spin.heat(t)
    first = spin.log_partition(t)[0], spin.mean(t)[:, 0], matrix(spin, t)
    return *first, spin.entropy(t)[0], heat.capacity[0], heat.drift[:, 0]


@pytest.mark.parametrize("depth", [0.01, 1, 30, 300])
@pytest.mark.parametrize("t", [(0, 0, 0), (0.3, -1, 2), (0, 1.2, 0), (1e-3, 0, 2), (4, 5, -3)])
def test_the_classical_law(depth, t):
    """The third and fourth fields, times the depth, are those that just pull the spin over."""
    tensor, t = depth * turned(0.7, 0.1, -0.3), depth * TURN @ t
    for ours, theirs in zip(found(made(tensor), t), on_the_sphere(t, tensor), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=2e-10, atol=2e-12)


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1e3, 1e6, 1e12])
@pytest.mark.parametrize("depth", [1.0, -1.0])
def test_nearly_equal_axes_give_the_uniaxial_law_at_any_temperature(scale, depth):
    t = scale * np.array([[0.0, 0.5, 3.0, 0.0], [0.0, 0.2, 0.1, 0.7], [0.0, 0.1, -1.0, 0.0]])
    three = made(np.diag([depth, 0, 1e-13])).cooled(scale)
    one = made(None, anisotropy=depth).cooled(scale)
    assert type(three) is not type(one)
    np.testing.assert_allclose(three.log_partition(t), one.log_partition(t), 1e-11, 1e-13 * scale)
    np.testing.assert_allclose(three.mean(t), one.mean(t), rtol=1e-12 + 1e-13 * min(scale, 1e7))


def quantum_log_z(spin_s, t, tensor):
    count, s = round(2 * spin_s) + 1, mp.mpf(spin_s)
    up = mp.zeros(count)
    for k in range(1, count):
        up[k - 1, k] = mp.sqrt(s * (s + 1) - (s - k) * (s - k + 1)) / s
    parts = (up + up.T) / 2, (up - up.T) / 2j, mp.diag([(s - k) / s for k in range(count)])
    h = mp.zeros(count)
    for a in range(3):
        h += t[a] * parts[a]
        for b in range(3):
            h += tensor[a][b] * parts[a] * parts[b]
    return mp.log(mp.fsum(map(mp.exp, mp.eighe((h + h.H) / 2, eigvals_only=True))) / count)


@pytest.mark.parametrize("spin_s", [0.5, 1, 2.5])
@pytest.mark.parametrize("size, depth", [(1e-7, 1e-6), (1e-5, 3), (1, 1), (40, 25)])
def test_the_quantum_law(spin_s, size, depth):
    tensor, t = depth * turned(0.7, 0.1, -0.3), size * np.array([0.3, -1, 0.6])
    log_z, mean, covariance, entropy, capacity, _ = found(made(tensor, "quantum", spin_s=spin_s), t)
    with mp.workdps(60):
        h, exact, field = mp.mpf(10) ** -18, mp.matrix(tensor.tolist()), mp.matrix(t.tolist())

        def f(move=(0, 0, 0), scale=1):
            moved = scale * field + h * mp.matrix(list(move))
            return quantum_log_z(spin_s, moved, (scale * exact).tolist())

        slopes = [float((f(e) - f(-e)) / (2 * h)) for e in np.eye(3)]
        u = np.array([1.0, 2.0, -1.0])
        curvature = float((f(u) + f(-u) - 2 * f()) / h**2)
        up, down = f(scale=1 + h), f(scale=1 - h)
        heat = float(f() - (up - down) / (2 * h)), float((up + down - 2 * f()) / h**2)
        assert log_z == pytest.approx(float(f()), rel=1e-12)
    np.testing.assert_allclose(mean, slopes, rtol=1e-11)
    assert u @ covariance @ u == pytest.approx(curvature, rel=1e-10)
    np.testing.assert_allclose([entropy, capacity], heat, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize(
    "keys", [{}, {"spin": "quantum", "spin_s": 1}, {"spin": "quantum", "spin_s": 3.5}]
)
def test_what_the_proofs_assume_of_the_easiest_axis(keys):
    rng, sizes = np.random.default_rng(1), np.geomspace(1e-3, 300, 60)
    for depth in (0.3, 4, 40):
        spin = made(turned(*depth * np.sort(rng.normal(size=3))[::-1]), **keys)
        easy, other = TURN[:, [0]] * sizes, rng.normal(size=(3, len(sizes)))
        other *= sizes / np.linalg.norm(other, axis=0)
        assert (spin.log_partition(other) <= spin.log_partition(easy) + 1e-12).all()
        mean = TURN[:, 0] @ spin.mean(easy)
        assert (np.diff(mean / sizes) < 0).all()
        if not keys:
            assert (np.diff(np.diff(mean) / np.diff(sizes)) < 1e-10).all()


@pytest.mark.parametrize("spin", [{"spin": "heisenberg"}, {"spin": "quantum", "spin_s": 1.5}])
def test_a_cold_magnet_is_proved_along_its_easiest_axis_alone(spin):
    magnet = Scenario(**spin, **CELL, shape=[2, 2], beta=20, anisotropy_tensor=turned(1, 0.4, 0))
    for field in (0, 0.1):
        along = solve(magnet.replace(field=field, field_direction=TURN[:, 0]))
        assert along.converged and along.optimality == "global"
        np.testing.assert_allclose(along.polarization @ TURN[:, 1:], 0, atol=1e-9)
    across = solve(magnet.replace(field=0.1, field_direction=TURN[:, 1]))
    assert across.optimality == "local" and across.error_bound is None


@pytest.mark.parametrize(
    "spin",
    [
        {"spin": "heisenberg"},
        {"spin": "xy"},
        {"spin": "quantum", "spin_s": 2},
        {"spin": "ising", "spin_s": 1},
    ],
)
def test_a_tensor_with_one_special_axis_is_k_and_a_constant(spin):
    axis = np.array([0.6, 0.8, 0])
    base = Scenario(**spin, shape=[3], coupling="nearest", easy_axis=axis, field=0.3, beta=0.7)
    by_k = solve(base.replace(anisotropy=0.9))
    tensor = 0.5 * np.outer(axis, axis) + 0.25 * np.eye(3)
    by_tensor = solve(base.replace(anisotropy=0.4, anisotropy_tensor=tensor))
    if spin["spin"] == "ising":
        by_k, shift = solve(base.replace(anisotropy=1.15)), 0
    else:
        shift = 3 * 0.25 * (1.5 if spin["spin"] == "quantum" else 1)
    assert by_tensor.free_energy == pytest.approx(by_k.free_energy - shift, abs=1e-11)
    np.testing.assert_allclose(by_tensor.polarization, by_k.polarization, atol=1e-9)


@pytest.mark.parametrize("spin", [{"spin": "heisenberg"}, {"spin": "quantum", "spin_s": 1.5}])
def test_uncoupled_spins_are_exact(spin):
    tensors = [turned(1, 0.4, -0.2), np.diag([0.0, 0.8, 0.3])]
    keys = {"shape": [2], "coupling": "nearest", "strength": 0, "field_direction": [1, -2, 1]}
    pair = Scenario(**spin, **keys, anisotropy_tensor=tensors, field=0.7)
    solution, truth = solve(pair), studies.exact_equilibrium(pair)
    assert solution.free_energy == pytest.approx(truth.free_energy, abs=1e-9)
    np.testing.assert_allclose(solution.polarization, truth.polarization, atol=1e-9)
    assert theory.marginal(solution, 1).density.min() > 0


def test_husimis_density_has_the_spins_mean():
    spin, t = made(turned(2, 0.5, -1), "quantum", spin_s=1.5), np.array([[0.4], [-1.0], [0.7]])
    states, weights = made(None).quadrature(24)
    density = np.exp(spin.log_density(t, states)[0]) * weights
    assert density.sum() == pytest.approx(1)
    np.testing.assert_allclose(states @ density * 2.5 / 1.5, spin.mean(t)[:, 0], atol=1e-12)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"anisotropy_tensor": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}, "symmetric"),
        ({"anisotropy_tensor": [1, 2, 3]}, "3×3"),
        ({"anisotropy_tensor": [np.eye(3)] * 3}, "each of 100 sites"),
        ({"anisotropy_tensor": np.eye(3), "spin": "clock"}, "clock"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(ValueError, match=f"anisotropy_tensor.*{words}"):
        Scenario(**keys)
