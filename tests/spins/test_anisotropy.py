"""The laws of spin-S Ising, uniaxial and quantum spins against mpmath, and what proofs assume."""

import mpmath as mp
import numpy as np
import pytest

from mfcore import Scenario
from mfcore.scenario import freeze
from mfcore.scenario.ions import ions_of
from tests.spins.test_accuracy import matrix


def made(name, a, spin_s=0.5, count=1, **keys):
    keys = Scenario(spin=name, anisotropy=a, spin_s=spin_s, shape=[count], **keys)
    return ions_of(freeze(keys), count)


def ising_log_z(spin_s, z, x, a):
    levels = mp.linspace(-1, 1, round(2 * spin_s) + 1)
    return mp.log(mp.fsum(mp.exp(a * u * u + z * u) for u in levels) / len(levels))


def quantum_log_z(spin_s, z, x, a):
    s, count = mp.mpf(spin_s), round(2 * spin_s) + 1
    h = mp.zeros(count)
    for k in range(count):
        m = s - k
        h[k, k] = a * (m / s) ** 2 + z * m / s
        if k:
            h[k, k - 1] = h[k - 1, k] = x * mp.sqrt(s * (s + 1) - m * (m + 1)) / (2 * s)
    return mp.log(mp.fsum(map(mp.exp, mp.eigsy(h, eigvals_only=True))) / count)


def derivatives(log_z, z, x, a):
    """ln Z, the mean, the covariance, the entropy and the heat capacity, by differences."""
    h = mp.mpf(10) ** -25
    z, x, a = map(mp.mpf, (z, x, a))
    f = {(i, j): log_z(z + i * h, x + j * h, a) for i in (-1, 0, 1) for j in (-1, 0, 1)}
    up, down = (log_z(z * k, x * k, a * k) for k in (1 + h, 1 - h))
    mixed = (f[1, 1] + f[-1, -1] - f[1, -1] - f[-1, 1]) / 4
    level = f[0, 0]
    second = [[f[1, 0] + f[-1, 0] - 2 * level, mixed], [mixed, f[0, 1] + f[0, -1] - 2 * level]]
    return (
        float(level),
        np.array([f[1, 0] - f[-1, 0], f[0, 1] - f[0, -1]], float) / float(2 * h),
        np.array(second, float) / float(h * h),
        float(level - (up - down) / (2 * h)),
        float((up + down - 2 * level) / h**2),
    )


def classical(p, z, x, a):
    """The same five, by integrals over the whole polar angle, with its peaks found on a grid."""
    grid = np.linspace(0, np.pi, 200_001)
    exponent = a * np.cos(grid) ** 2 + z * np.cos(grid) + x * np.sin(grid)
    alive = np.flatnonzero(exponent > exponent.max() - 60)
    nodes = mp.calculus.quadrature.GaussLegendre(mp.mp).get_nodes(-1, 1, 4, mp.mp.prec)
    sums = mp.zeros(8, 1)
    for run in np.split(alive, np.flatnonzero(np.diff(alive) > 1) + 1):
        low, high = (mp.pi * int(k) / 200_000 for k in np.clip([run[0] - 1, run[-1] + 1], 0, 2e5))
        width = (high - low) / 8
        for angle, weight in ((low + (k + u) * width, w) for k in (1, 3, 5, 7) for u, w in nodes):
            c, s = mp.cos(angle), mp.sin(angle)
            y = x * s
            if p == 2:
                ring = [mp.cosh(y), mp.sinh(y), mp.cosh(y)]
            else:
                i0, i1 = mp.besseli(0, y), mp.besseli(1, y)
                ring = [i0, i1, i0 - i1 / y if y else i0 / 2]
            e = a * c * c + z * c
            zero, one, two = (
                r * s**k * weight * width * mp.exp(e) * (s / 2 if p == 3 else 1 / mp.pi)
                for k, r in enumerate(ring)
            )
            squared = e * e * zero + 2 * e * x * one + x * x * two
            sums += mp.matrix(
                [zero, c * zero, one, c * c * zero, c * one, two, e * zero + x * one, squared]
            )
    _, u, v, uu, uv, vv, e, ee = sums / sums[0]
    covariance = np.array([[uu - u * u, uv - u * v], [uv - u * v, vv - v * v]], float)
    log_z = mp.log(sums[0])
    return float(log_z), np.array([u, v], float), covariance, float(log_z - e), float(ee - e * e)


def compare(spin, z, x, expected, tolerance):
    log_z, mean, covariance, entropy, capacity = expected
    kept = min(spin.components, 2)
    t = np.array([[z], [x], [0.0]])[: spin.components]
    assert spin.log_partition(t) == pytest.approx(
        log_z, rel=1e-13, abs=1e-24 + 1e-15 * min(spin.depth, 1)
    )
    assert np.abs(spin.mean(t)[:kept, 0] - mean[:kept]).max() <= tolerance * mean.max() + 1e-25
    miss = matrix(spin, t)[:kept, :kept] - covariance[:kept, :kept]
    assert np.abs(miss).max() <= 1e-9 * covariance.max() + 1e-25
    assert spin.entropy(t) == pytest.approx(entropy, abs=1e-8)
    assert spin.heat(t).capacity == pytest.approx(capacity, rel=1e-7, abs=1e-13)


POINTS = [
    (0, 0, 1e-6),
    (1e-9, 2e-9, 0.7),
    (1e-5, 0, -0.4),
    (9e-4, 0.3, 2.0),
    (0.9, 1.1, -0.99),
    (3, 5, 15.9),
    (0, 23.5, 0.4),
    (0.5, 0.2, -23),
    (20, 3, 2),
    (0, 2, -40),
    (30, 0, -40),
    (1, 150, 100),
    (0, 2e3, 1e3),  # the tip of the astroid
    (1e3, 2, -500),
    (0.3, 2e5, 3e5),
    (2e6, 1e6, -3e6),
]


@pytest.mark.parametrize("name, p", [("xy", 2), ("heisenberg", 3)])
@pytest.mark.parametrize("z, x, a", POINTS)
def test_classical_spins(name, p, z, x, a):
    with mp.workdps(40):
        expected = classical(p, z, x, a)
    spin = made(name, a)
    compare(spin, z, x, expected, spin.rounding)


@pytest.mark.parametrize("spin_s", [0.5, 1, 1.5, 10])
def test_levels(spin_s):
    for z, _, a in [*POINTS, (1e-12, 0, 0), (2, 0, 0), (1e6, 0, 0), (3e12, 0, -1e12)]:
        with mp.workdps(120):
            expected = derivatives(lambda *v: ising_log_z(spin_s, *v), z, 0, a)
        spin = made("ising", a, spin_s)
        compare(spin, z, 0, expected, spin.rounding)


@pytest.mark.parametrize(
    "spin_s, points",
    [(0.5, POINTS[::3]), (1, POINTS), (1.5, POINTS), (3.5, POINTS[4::5]), (10, POINTS[5:6])],
)
def test_quantum_spins(spin_s, points):
    for z, x, a in [*points, *([(1e-9, 0, 0), (0.3, 0.4, 0), (3e5, 4e5, 0)] * (spin_s < 4))]:
        with mp.workdps(100):
            expected = derivatives(lambda *v: quantum_log_z(spin_s, *v), z, x, a)
        spin = made("quantum", a, spin_s)
        compare(spin, z, x, expected, 1e-12 if x and z else spin.rounding)


KINDS = [("ising", 1), ("ising", 2.5), ("xy", 0.5), ("heisenberg", 0.5)] + [
    ("quantum", s) for s in (0.5, 1, 1.5, 4)
]


@pytest.mark.parametrize("name, spin_s", KINDS)
def test_a_law_that_differs_by_site(name, spin_s):
    """Its derivatives agree with one another, and a subset or a stack with the whole."""
    rng = np.random.default_rng(0)
    axes = rng.normal(size=(6, 2 if name == "xy" else 3))
    spin = made(name, -3.0, spin_s, 6, easy_axis=axes)
    t, push = rng.normal(0, 2, (2, spin.components, 6))
    h = 1e-5
    slope = (spin.mean(t + h * push) - spin.mean(t - h * push)) / (2 * h)
    np.testing.assert_allclose(spin.susceptibility(t)(push), slope, atol=1e-8)
    up, down = (spin.cooled(k).mean(k * t) for k in (1 + h, 1 - h))
    np.testing.assert_allclose(spin.heat(t).drift, (up - down) / (2 * h), atol=1e-8)
    some = np.array([4, 1])
    np.testing.assert_allclose(spin.at(some).mean(t[:, some]), spin.mean(t)[:, some], atol=1e-14)
    np.testing.assert_allclose(spin.mean(np.tile(t, 2)), np.tile(spin.mean(t), 2), atol=1e-14)
    np.testing.assert_allclose(spin.conjugate(spin.mean(t)), t, atol=1e-7)


@pytest.mark.parametrize("name, spin_s", [*KINDS, ("quantum", 2.5)])
@pytest.mark.parametrize("a", [-60, -6, -1.9, -1.3, 0, 0.5, 8])
def test_what_the_proofs_assume(name, spin_s, a):
    spin, rng = made(name, a, spin_s), np.random.default_rng(1)
    shape = (spin.components, 150)
    others = rng.normal(size=shape) * np.geomspace(0.01, 200, 150)
    units = np.eye(spin.components)
    for t in [*(k * u for k in (0, 0.1, 2, 4, 9, 70, 150) for u in units[:2]), *others.T[::30]]:
        t = t[:, None]
        # −S is above its paraboloid exactly if ln Z is under the conjugate one.
        change = others - t
        ceiling = spin.log_partition(t) + spin.mean(t)[:, 0] @ change
        ceiling += (change**2).sum(axis=0) / (2 * spin.stiffness(t))
        assert (spin.log_partition(others) <= ceiling + 1e-11).all()
    if spin.concave:
        axis = spin.saturated(np.zeros((spin.components, 1)))
        sizes = np.sqrt((others**2).sum(axis=0))[None]
        law = spin.along(axis[:, 0])
        np.testing.assert_allclose(axis * law.mean(sizes), spin.mean(axis * sizes), atol=1e-13)
        assert (spin.log_partition(others) <= law.log_partition(sizes) + 1e-11).all()
        slopes = law.susceptibility(np.geomspace(0.01, 1e3, 200)[None]).largest
        assert np.diff(slopes).max() < 1e-14


@pytest.mark.parametrize("name, spin_s", KINDS)
@pytest.mark.parametrize("a", [0, -2, 3])
def test_densities_are_normalised_and_give_the_mean(name, spin_s, a):
    spin = made(name, a, spin_s, easy_axis=[0.6, 0.8])
    states, weights = (made("heisenberg", 0) if spin.quantum else spin).quadrature(48)
    t = np.array([[0.7], [-1.2], [0.4]])[: spin.components]
    shares = weights * np.exp(spin.log_density(t, states))[0]
    assert shares.sum() == pytest.approx(1, abs=1e-12)
    scale = (spin_s + 1) / spin_s if spin.quantum else 1  # coherent states overlap
    np.testing.assert_allclose(scale * states @ shares, spin.mean(t)[:, 0], atol=1e-8)
