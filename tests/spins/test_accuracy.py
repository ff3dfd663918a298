"""ln Z, mean and susceptibility against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from mfcore.spins import spin_space

FIELDS = np.concatenate([10.0 ** np.arange(-12, 13), [0.37, 2.5, 7.3, 19, 41, 260, 713.5, 2.0**31]])


def matrix(spin, t):
    """The susceptibility at one field, as a dense matrix."""
    return spin.susceptibility(np.reshape(t, (-1, 1)))(np.eye(spin.components)[:, :, None])[..., 0]


def sphere_reference(p, t):
    order, t = mp.mpf(p) / 2 - 1, mp.mpf(t)
    low, high = (mp.besseli(order + k, t, maxterms=10**6) for k in (0, 1))
    q = high / low
    slope = mp.sech(t) ** 2 if p == 1 else 1 - q * q - (p - 1) * q / t
    return [float(x) for x in (mp.log(mp.gamma(order + 1) * (2 / t) ** order * low), q, slope)]


@pytest.mark.parametrize("p", [1, 2, 3, 4, 7, 30, 81, 82, 83, 400, 1000])
def test_spheres(p):
    spin = spin_space("sphere", dim=p)
    fields = np.concatenate([FIELDS, p * 10 ** np.random.default_rng(p).uniform(-2, 3, 40)])
    with mp.workdps(80):
        log_z, mean, slope = np.transpose([sphere_reference(p, t) for t in fields])
    t = np.zeros((p, len(fields)))
    t[0] = fields
    np.testing.assert_allclose(spin.log_partition(t), log_z, rtol=1e-13)
    np.testing.assert_allclose(spin.mean(t)[0], mean, rtol=spin.rounding)
    np.testing.assert_allclose(spin.susceptibility(t)(t / fields)[0], slope, 1e-12, 1e-300)


@pytest.mark.parametrize(
    "name, variance",
    [
        ("ising", 1),
        ("xy", 1 / 2),
        ("su2", 1 / 4),
        ("clock", 1 / 2),
        ("o3", 1 / 3),
        ("so3", 1 / 3),
        ("v32", 1 / 3),
    ],
)
def test_zero_field(name, variance):
    spin = spin_space(name)
    zero = np.zeros((spin.components, 1))
    assert spin.log_partition(zero) == 0
    assert not spin.mean(zero).any()
    np.testing.assert_allclose(matrix(spin, zero), variance * np.eye(spin.components), atol=1e-14)


@pytest.mark.parametrize("count", [2, 3, 4, 5, 6, 12, 97])
@pytest.mark.parametrize("angle", [0.0, 0.3])
def test_clocks(count, angle):
    spin = spin_space("clock", states=count)
    for size in FIELDS:
        t = size * np.array([np.cos(angle), np.sin(angle)])
        with mp.workdps(400):
            states = [
                mp.matrix([f(mp.mpf(2 * k) / count) for f in (mp.cospi, mp.sinpi)])
                for k in range(count)
            ]
            weights = [mp.exp(s[0] * t[0] + s[1] * t[1]) for s in states]
            total = sum(weights)
            mean = sum(
                (w / total * s for w, s in zip(weights, states, strict=True)), mp.zeros(2, 1)
            )
            second = sum(
                (w / total * s * s.T for w, s in zip(weights, states, strict=True)), mp.zeros(2)
            )
            log_z = float(mp.log(total / count))
            covariance = np.array((second - mean * mean.T).tolist(), float)
            mean = np.array(mean.tolist(), float)
        assert spin.log_partition(t[:, None]) == pytest.approx(log_z, rel=1e-12, abs=0)
        assert np.abs(spin.mean(t[:, None]) - mean).max() <= spin.rounding * np.abs(mean).max() * (
            1 if angle == 0 else 100
        )
        # Off an axis, a variance of 1e-240 moves by more than 1e-12 with the field's last bit.
        floor = 1e-300 if angle == 0 else 1e-60
        assert np.abs(matrix(spin, t) - covariance).max() <= 1e-12 * covariance.max() + floor


def rotation_partition(s):
    """Z of SO(3) and its derivatives' ingredients come from this one integral."""
    order = sorted(range(3), key=lambda a: -abs(s[a]))
    a, b, c = (s[k] for k in order)
    top = max(a + b + c, a - b - c, b - a - c, c - a - b)
    size = max(abs(a), 1)
    cuts = [mp.mpf(4) ** k / size for k in range(12) if 4**k < size]
    points = sorted({-1, 0, 1, *(x - 1 for x in cuts), *(1 - x for x in cuts)})

    def integrand(u):
        bessels = mp.besseli(0, (a - b) * (1 - u) / 2) * mp.besseli(0, (a + b) * (1 + u) / 2)
        return bessels * mp.exp(c * u - top)

    return mp.exp(top) * mp.quad(integrand, points, method="gauss-legendre", maxdegree=4) / 2


def frame_log_partition(name, t):
    if name == "v32":
        return mp.log(rotation_partition([*t, mp.mpf(0)]))
    if name == "o3":
        return mp.log((rotation_partition(t) + rotation_partition([-x for x in t])) / 2)
    return mp.log(rotation_partition(t))


@pytest.mark.parametrize("name", ["so3", "o3", "v32"])
@pytest.mark.parametrize(
    "field",
    [
        (1e-7, 3e-8, 5e-8),
        (0.015, 0.01, -0.005),
        (0.02, 0.01, 0.003),
        (1, -0.6, 0.2),
        (-9, -8, -7),
        (60, 2, 0.1),
        (3e3, -1e3, 5e2),
        (1e6, 0.5, 0.25),
        (1e6, 6e5, 2e5),
    ],
)
@pytest.mark.thorough
def test_frames(name, field):
    spin = spin_space(name)
    t = np.array(field[: spin.components], float)
    direction = np.array([0.6, -0.48, 0.64])[: spin.components]
    with mp.workdps(45):
        h = mp.mpf(10) ** -9
        down, level, up = (
            frame_log_partition(
                name, [mp.mpf(x) + k * h * u for x, u in zip(t, direction, strict=True)]
            )
            for k in (-1, 0, 1)
        )
        slope, curvature = float((up - down) / (2 * h)), float((up - 2 * level + down) / h**2)
    assert spin.log_partition(t[:, None]) == pytest.approx(float(level), rel=1e-9, abs=0)
    assert direction @ spin.mean(t[:, None]) == pytest.approx(slope, rel=1e-9, abs=0)
    assert direction @ matrix(spin, t) @ direction == pytest.approx(curvature, rel=1e-9, abs=0)


@pytest.mark.parametrize("t", [1e-3, 0.5, 30, 1e6])
def test_rotations_along_the_identity_have_a_closed_form(t):
    with mp.workdps(40):
        expected = float(t + mp.log(mp.besseli(0, 2 * t) - mp.besseli(1, 2 * t)))
    assert spin_space("so3").log_partition(np.full((3, 1), t)) == pytest.approx(expected, rel=1e-10)


def test_every_clock_but_three_is_concave():
    t = np.geomspace(1e-2, 1e6, 400)[None]
    for count in range(2, 361):
        spin = spin_space("clock", states=count)
        slope = spin.along(np.array([1.0, 0.0])).susceptibility(t).largest
        assert np.all(np.diff(slope) <= 0) == spin.concave == (count != 3)


@pytest.mark.parametrize("name", ["ising", "xy", "heisenberg", "clock", "su2", "o3", "so3", "v32"])
def test_conjugate_inverts_the_mean(name):
    spin = spin_space(name)
    t = np.random.default_rng(0).normal(size=(spin.components, 40)) * np.geomspace(1e-3, 3, 40)
    np.testing.assert_allclose(spin.conjugate(spin.mean(t)), t, rtol=1e-7, atol=1e-9)
