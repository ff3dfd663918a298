"""Sweeps and phase diagrams, in units of a numpy script that solves one model on one thread."""

import numpy as np
from threadpoolctl import threadpool_limits

from mfcore import Scenario, load, solve, studies

from .spin_flop import flop_map
from .timing import best_times, heading, row, show

CELL = {"coupling": "nearest", "periodic": True, "images": "all", "field": 0}
FLOP = Scenario(spin="heisenberg", anisotropy=0.3, shape=[2, 2], strength=-1, **CELL)
FLOP_GRID = {"temperature": np.linspace(0.2, 1.6, 41), "field": np.linspace(0, 8, 41)}

#: A model, its axes, and the target without branches.
MAPS = {
    "spin flop, 41×41": (FLOP, FLOP_GRID, 3),
    "Blume–Capel, 101×101": (
        Scenario(spin="ising", spin_s=1, shape=[1, 1], **CELL),
        {"temperature": np.linspace(0.1, 3, 101), "anisotropy": np.linspace(-2.5, 0, 101)},
        3,
    ),
    "`europium-oxide`, 41×41": (
        load("europium-oxide"),
        {"temperature": np.linspace(3, 120, 41), "field": np.linspace(0, 10, 41)},
        1,
    ),
    "the paper's chain, 41×41": (
        load("chain-paper"),
        {"beta": np.linspace(0.05, 2, 41), "field": np.linspace(0, 1, 41)},
        1.5,
    ),
}
#: The sweeps that the page opens on.
CURVES = {
    "triangular-120": {"beta": np.linspace(0.0667, 2, 41)},
    "skyrmion-lattice": {"beta": np.linspace(0.0409, 1.2265, 41)},
    "film-reorientation": {"temperature": np.linspace(0.2, 1.6, 41)},
}


def unit():
    flop_map(*FLOP_GRID.values(), 0.3, 4)


def swept(scenario, axes, branches=False):
    return lambda: list(studies.sweep(scenario, axes, branches=branches))


def maps():
    for name, (scenario, axes, target) in MAPS.items():
        one, plain, branched = best_times(unit, swept(scenario, axes), swept(scenario, axes, True))
        for work, ours, most in ((name, plain, target), ("with branches", branched, 2 * target)):
            ratio = ours / one
            row(work, show(ours), show(one), f"{ratio:.2f} units", f"≤ {most:g}", ratio <= most)


def diagrams():
    for name, (scenario, axes, _) in list(MAPS.items())[:3]:
        plain, ours = best_times(
            swept(scenario, axes), lambda s=scenario, a=axes: studies.phase_diagram(s, a)
        )
        ratio = ours / plain
        result = f"{ratio:.2f}× its sweep"
        row(f"diagram of {name}", show(ours), show(plain), result, "≤ 3×", ratio <= 3)


def curves():
    for name, axes in CURVES.items():
        one, ours = best_times(unit, swept(load(name), axes, True), least=1)
        row(f"`{name}`, 41 points", show(ours), show(one), f"{ours / one:.2f} units")
    point = FLOP.replace(temperature=0.5, field=3)
    one, ours = best_times(unit, lambda: [solve(point) for _ in range(10)])
    row("one `solve` of the spin flop", show(ours / 10), show(one), f"{ours / 10 / one:.3f} units")


if __name__ == "__main__":
    heading("Sweeps")
    with threadpool_limits(1):
        maps()
        diagrams()
        curves()
