"""Every solution of a magnet's equation, with its kind; their branches; and the transition."""

from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...numerics.arrays import Array, Indices
from .magnet import Magnet

#: The lowest F; a higher minimum; and a state that a small push destroys.
KINDS = STABLE, METASTABLE, UNSTABLE = 0, 1, 2
#: Roots crowd around t = 0 near T_c. Closer than this, rounding would decide the residual's sign.
_NEAR_ZERO = np.geomspace(1e-3, 3, 24)
#: A free rotation has a growth of exactly 1, and is no instability.
_MARGINAL = 1 + 1e-9


class Roots(NamedTuple):
    """The roots at several conditions in one list: by condition, and then by rising m."""

    #: The index of the temperature and field that each root belongs to.
    condition: Indices
    t: Array
    m: Array
    free_energy: Array
    kind: Indices


def roots(magnet: Magnet, temperatures: Any, fields: Any) -> Roots:
    """Brackets come from a scan over m, and over small values of t."""
    from scipy.optimize.elementwise import find_root

    def residual(t: Array, temperature: Array, field: Array) -> Array:
        return magnet.reduced_field(magnet.mean(t, temperature), temperature, field) - t

    temperatures, fields = np.broadcast_arrays(np.atleast_1d(temperatures), fields)
    columns = temperatures[:, None], fields[:, None]
    # A little past saturation, the residual has a known sign.
    even = magnet.reduced_field(np.linspace(-1.001, 1.001, 64), *columns)
    small = np.tile(np.hstack([-_NEAR_ZERO, 0, _NEAR_ZERO]), (len(temperatures), 1))
    scan = np.sort(np.hstack([even, small]), axis=1)
    signs = np.sign(residual(scan, *columns))
    condition, place = np.nonzero((signs[:, :-1] * signs[:, 1:] < 0) | (signs[:, :-1] == 0))
    temperature, field = temperatures[condition], fields[condition]
    bracket = scan[condition, place], scan[condition, place + 1]
    t = find_root(residual, bracket, args=(temperature, field), tolerances={"xrtol": 1e-13}).x

    free_energy = magnet.free_energy(t, temperature, field)
    unstable = magnet.growth(t, temperature) > _MARGINAL
    # Next to T_c, F cannot tell a well from the hump beside it, so a hump starts with a handicap.
    rounding = 1e-13 * (magnet.coupling + temperature + magnet.zeeman * np.abs(field))
    merit = free_energy + 4 * rounding * unstable
    lowest = np.full(len(temperatures), np.inf)
    np.minimum.at(lowest, condition, merit)
    stable = merit <= lowest[condition] + rounding
    kind = np.select([stable, unstable], [STABLE, UNSTABLE], METASTABLE)
    return Roots(condition, t, magnet.mean(t, temperature), free_energy, kind)


class Branch(NamedTuple):
    """One root, followed for as long as no root appears, vanishes or changes its kind."""

    kind: int
    #: The temperatures or the fields, rising.
    x: Array
    t: Array
    m: Array


def _branches(solve: Callable[[Array], Roots], values: Array) -> list[Branch]:
    """Values are added wherever the list of kinds changes, so that the branches meet."""
    found: dict[float, Array] = {}
    for _ in range(4):
        new = solve(values)
        table = np.array([new.kind, new.t, new.m])
        by_value = np.split(table, np.flatnonzero(np.diff(new.condition)) + 1, axis=1)
        found.update(zip(values.tolist(), by_value, strict=True))
        runs = [list(run) for _, run in groupby(sorted(found), lambda x: found[x][0].tolist())]
        if len(runs) == 1:
            break
        ends, starts = [run[-1] for run in runs[:-1]], [run[0] for run in runs[1:]]
        values = np.linspace(ends, starts, 14)[1:-1].ravel()
    return [
        Branch(int(kind[0]), np.array(run), t, m)
        for run in runs
        for kind, t, m in np.transpose([found[x] for x in run], (2, 1, 0))
    ]


def against_temperature(magnet: Magnet, temperatures: Array, field: float) -> list[Branch]:
    return _branches(lambda values: roots(magnet, values, field), temperatures)


def against_field(magnet: Magnet, temperature: float, fields: Array) -> list[Branch]:
    return _branches(lambda values: roots(magnet, temperature, values), fields)


class Onset(NamedTuple):
    """Where order sets in on cooling, with no field."""

    temperature: float
    #: m just below it, or 0 if the order grows smoothly.
    jump: float
    #: How high F rises between the two states that coexist at a jump.
    barrier: float


@lru_cache(maxsize=32)
def onset(magnet: Magnet) -> Onset | None:
    """None if m = 0 is the lowest state at every temperature."""
    # No variance exceeds that of a frozen spin, so nothing orders above T = J₀.
    coldest = 1e-3 * float(magnet.variance(0.0, 1e6 * magnet.coupling))
    temperatures = magnet.coupling * np.geomspace(coldest, 1.01, 120)
    for _ in range(9):
        found = roots(magnet, temperatures, 0.0)
        ordered = found.condition[(found.t == 0) & (found.kind != STABLE)]
        if not len(ordered):
            return None
        below, above = temperatures[ordered[-1] : ordered[-1] + 2]
        temperatures = np.linspace(below, above, 13)
    if magnet.growth(0.0, below) > 1 - 1e-8:
        from scipy.optimize import brentq

        bracket = 0.999 * below, 1.001 * above
        critical = brentq(lambda x: magnet.growth(0.0, x) - 1, *bracket, xtol=1e-15 * below)
        return Onset(float(critical), 0.0, 0.0)
    found = roots(magnet, below, 0.0)
    jump = found.m[found.kind == STABLE][-1]
    barrier = found.free_energy[(found.m >= 0) & (found.m <= jump)].max()
    return Onset(float(below), float(jump), float(barrier))


def resting_root(found: Roots, start: float) -> int:
    """The root at which a walk from `start` ends, among those of one condition.

    G_MF rises with m, so a walk never passes a root, and G_MF − m changes its sign at each. A root
    that is unstable sideways holds the walk only for as long as no spin turns.
    """
    passed = int(np.searchsorted(found.m, start, side="right"))
    reached = min(passed - passed % 2, len(found.m) - 1)
    return lowest_root(found) if found.kind[reached] == UNSTABLE else reached


def lowest_root(found: Roots) -> int:
    """Of two equally stable roots, the one with the greater m."""
    return int(np.flatnonzero(found.kind == STABLE)[-1])
