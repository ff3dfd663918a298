"""What the readers of exchange share: pairs that become bonds, and the rest of the scenario."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...couplings.bonds import bond_key
from ...numerics.arrays import Array
from ...reciprocal.ordering import exact_zone, first_wave
from ...scenario import freeze, limits, scenario_of, system_of
from ..lines import Line
from ..reading import Doubt, Reading, counted, some

#: The largest box that is chosen unasked, in sites.
_MOST_SITES = 256


class Pair(NamedTuple):
    line: Line
    first: int
    second: int
    cells: tuple[int, ...]
    #: 3×3, in meV, as the energy −s·J·s′ of this row alone.
    J: Array


def twist(D: Sequence[float] | Array) -> Array:
    """The matrix [D] for which s·[D]·s′ = D·(s × s′)."""
    x, y, z = D
    return np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]])


def check_cell(line: Line, vectors: Array) -> None:
    if abs(np.linalg.det(vectors)) <= 1e-6 * np.linalg.norm(vectors, axis=1).prod():
        raise line.fault("the cell's vectors lie in one plane")


def check_count(line: Line, count: int, most: int, what: str, least: int = 1) -> int:
    if not least <= count <= most:
        raise line.fault(f"it announces {count:,} {what}, and may have from {least} to {most:,}")
    return count


def check_both_ways(pairs: Sequence[Pair], slack: float) -> None:
    """Each pair must be listed once in each direction. The two may differ by rounding, `slack`."""
    places: dict[tuple[int, ...], int] = {}
    for k, (line, a, b, cells, _) in enumerate(pairs):
        if (earlier := places.setdefault((a, b, *cells), k)) != k:
            raise line.fault(f"this pair repeats that of line {pairs[earlier].line.number}")
    reverses = [places.get((b, a, *(-n for n in cells))) for _, a, b, cells, _ in pairs]
    if None in reverses:
        raise pairs[reverses.index(None)].line.fault(
            "this pair is not listed in the other direction too; is the file cut short?"
        )
    J = np.array([pair.J for pair in pairs]).reshape(-1, 3, 3)
    sizes = np.abs(J).max(axis=(1, 2))
    misses = np.abs(J - J[np.array(reverses, int)].swapaxes(1, 2)).max(axis=(1, 2))
    for k in np.flatnonzero(misses > slack + 0.02 * sizes + 2e-3 * sizes.max(initial=0))[:1]:
        other = pairs[reverses[k]].line.number
        raise pairs[k].line.fault(
            f"its exchange disagrees with that of its reverse, in line {other}"
        )


def summed(pairs: Iterable[Pair]) -> list[list[Any]]:
    """Rows of `bonds`, in which the pairs that are one bond add up."""
    bonds: dict[tuple[int, ...], Array] = {}
    for line, a, b, cells, J in pairs:
        if a == b and not any(cells):
            raise line.fault("this pair joins an atom to itself")
        if max(map(abs, cells)) > 1000:
            raise line.fault("this pair is more than 1,000 cells apart")
        key = bond_key(a, b, cells)
        bonds[key] = bonds.get(key, 0) + (J if key == (a, b, *cells) else J.T)
        if len(bonds) > limits.BONDS:
            raise line.fault(f"there are more than the limit of {limits.BONDS:,} bonds a cell")
    matrices = np.array(list(bonds.values())).reshape(-1, 3, 3)
    # Twelve digits lose nothing that a file states, and keep a link short.
    matrices = matrices.round(12 - int(np.log10(np.abs(matrices).max(initial=0) or 1))) + 0.0
    plain = (matrices == matrices[:, :1, :1] * np.eye(3)).all(axis=(1, 2))
    rows = zip(bonds, matrices.tolist(), plain, matrices.any(axis=(1, 2)), strict=True)
    return [[a, b, n, J[0][0] if number else J] for (a, b, *n), J, number, acts in rows if acts]


def anisotropy_keys(terms: Sequence[tuple[int, float, Array]], count: int) -> dict[str, Any]:
    """The keys for terms (site, K, axis), each of which has the energy −K (s·axis)²."""
    terms = [(site, K, axis / np.linalg.norm(axis)) for site, K, axis in terms if K]
    if not terms:
        return {}
    if len({site for site, *_ in terms}) < len(terms):
        tensors = np.zeros((count, 3, 3))
        for site, K, axis in terms:
            tensors[site] += K * np.outer(axis, axis)
        return {"anisotropy_tensor": tensors.tolist()}
    strengths, axes = np.zeros(count), np.tile(terms[0][2], (count, 1))
    for site, K, axis in terms:
        strengths[site], axes[site] = K, axis
    both = {"anisotropy": strengths, "easy_axis": axes}
    return {name: (x[0] if (x == x[0]).all() else x).tolist() for name, x in both.items()}


def left_out(terms: Iterable[str]) -> list[str]:
    terms = list(dict.fromkeys(terms))
    return [Doubt(f"The model cannot express these, so they are left out: {some(terms)}.")] * bool(
        terms
    )


def magnet(keys: dict[str, Any], notes: list[str]) -> Reading:
    """The keys of a file, with a box that holds their order and a temperature that shows it."""
    usual: dict[str, Any] = {
        "spin": "heisenberg",
        "units": "magnetic",
        "coupling": "bonds",
        "field": 0.0,
    }
    endless: dict[str, Any] = {"shape": [1, 1, 1], "periodic": True, "images": "all"}
    keys, given = usual | endless | keys, keys
    if not keys["bonds"]:
        raise ValueError("it has no exchange: every pair is missing or has J = 0")
    moments = some(dict.fromkeys(f"{moment:.3g}" for moment in keys["moments"]))
    said = [
        f"Read {counted(len(keys['basis']), 'site')} and {counted(len(keys['bonds']), 'bond')} a "
        f"cell, as classical Heisenberg spins with moments of {moments} μB."
    ]
    crystal = system_of(freeze(scenario_of(keys | endless | {"dipolar": 0.0})))
    if "temperature" not in keys:
        keys["temperature"] = float(f"{first_wave(crystal).temperature / 2 or 1:.2g}")
        said.append(f"It states no temperature, so that is {keys['temperature']:g} K.")
    if "shape" not in given and (zone := exact_zone(crystal)):
        shape = zone.holding_shape()
        if shape and math.prod(shape) * len(keys["basis"]) <= _MOST_SITES:
            keys["shape"] = list(shape)
            said.append(f"The box is {'×'.join(map(str, shape))} cells, to hold the order.")
    return Reading(keys, [" ".join(said), *notes])
