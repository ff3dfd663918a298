"""What a first course draws of a magnet: F(m), the walk, and Landau's and Curie's laws."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import i0e, i1e

from ...numerics.arrays import Array
from .magnet import Magnet


def free_energy_curve(
    magnet: Magnet, temperature: float, field: float, points: int = 141
) -> tuple[Array, Array]:
    """m, over all the values that a spin can reach, and F there."""
    most = 1e4 + 100 * magnet.coupling / temperature
    t = np.sinh(np.linspace(-1, 1, 601) * np.arcsinh(most))
    m = np.maximum.accumulate(magnet.mean(t, temperature))
    # Closer together near saturation, where F bends sharply.
    shares = (1 + np.sin(np.linspace(-0.995, 0.995, points) * np.pi / 2)) / 2
    t = np.interp(m[0] + shares * (m[-1] - m[0]), m, t)
    return magnet.mean(t, temperature), magnet.free_energy(t, temperature, field)


def walk(magnet: Magnet, start: float, temperature: float, field: float, steps: int) -> Array:
    """The paper's walk m ← G_MF(m), until its steps are too short to see."""
    path = [start]
    while len(path) <= steps and (len(path) < 12 or abs(path[-1] - path[-2]) > 1e-4):
        path.append(float(magnet.step(path[-1], temperature, field)))
    return np.array(path)


def landau_series(magnet: Magnet, temperature: float, field: float) -> Polynomial:
    """F's Taylor series in m, up to m⁴; or up to m⁶, where the m⁴ term is negative or nearly zero.

    ∂F/∂m = T t(m) − J₀ m − b, where t(m) inverts Q. A fit around t = 0 gives t(m)'s series.
    """
    t = 0.25 * np.cos(np.linspace(0, np.pi, 41))
    m = magnet.mean(t, temperature)
    unit = np.abs(m).max()
    scaled = Polynomial.fit(m / unit, t, 13, domain=[-1, 1]).coef[:6]
    scaled[np.abs(scaled) < 1e-11] = 0.0
    scaled[0] = 0.0
    slope = temperature * np.asarray(scaled, float) / unit ** np.arange(6)
    slope[:2] -= magnet.zeeman * field, magnet.coupling
    series = Polynomial(slope).integ()
    return series.cutdeg(4) if series.coef[4] > 0.1 * abs(series.coef[6]) else series


class CurieWeiss(NamedTuple):
    """χ = C/(T − θ), which holds ever better as T grows."""

    constant: float
    temperature: float


def curie_weiss(magnet: Magnet) -> CurieWeiss:
    """The straight line that 1/χ approaches. Anisotropy shifts θ away from T_c."""
    hot = magnet.coupling * np.array([1e3, 2e3, 4e3])
    # Q′(0) = c₀ + c₁/T + …, so T/Q′(0) = T/c₀ − c₁/c₀² + …
    _, c1, c0 = np.polyfit(1 / hot, magnet.variance(0.0, hot), 2).tolist()
    shift = c1 / c0 if abs(c1 / c0) > 1e-7 * magnet.coupling else 0.0
    return CurieWeiss(c0 * magnet.zeeman * magnet.moment, c0 * magnet.coupling + shift)


@lru_cache(maxsize=32)
def function_name(magnet: Magnet) -> str | None:
    """The usual name of Q, if it has one: "tanh", "L", "I₁/I₀", or "B" with its S, as "B_7/2"."""
    t = np.array([-0.7, 0.4, 2.0])
    known = {"tanh": np.tanh(t), "L": 1 / np.tanh(t) - 1 / t, "I₁/I₀": i1e(t) / i0e(t)}
    # Brillouin's function has the slope (S + 1)/3S.
    excess = 3 * float(magnet.variance(0.0, magnet.coupling)) - 1
    if excess > 1e-3 and (twice := round(2 / excess)) > 1:
        whole, one = (twice + 1) / twice, 1 / twice
        name = f"B_{twice}/2" if twice % 2 else f"B_{twice // 2}"
        known[name] = whole / np.tanh(whole * t) - one / np.tanh(one * t)
    own = magnet.mean(t, magnet.coupling * np.array([[0.1], [1.0]]))
    return next((name for name, q in known.items() if np.abs(own - q).max() < 1e-10), None)
