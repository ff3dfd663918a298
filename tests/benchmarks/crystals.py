"""Crystals and electrodes: python -m tests.benchmarks.crystals [PART]..."""

import sys
from itertools import chain, count

from mfcore import Scenario, load, solve, studies, theory, walk
from mfcore.model import Model
from mfcore.notes import catastrophe
from mfcore.reciprocal import ordering as onset
from mfcore.reciprocal import spectrum
from mfcore.scenario.reading import forget_systems
from tests.benchmarks.timing import best_times, heading, row, show

_USUAL = {"spin": "heisenberg", "d_boundary": 1, "field_direction": [1, 2, 3]}


def stepper(scenario):
    """Plain steps on whole vectors, from a start that no symmetry shortens."""
    steps = chain.from_iterable(walk(scenario, tol=0, start="random") for _ in count())
    return lambda: next(steps).error


def basis():
    for lattice, cells, cubic in [
        ("honeycomb", [256, 128], [256, 256]),
        ("kagome", [128, 128], [256, 192]),
        ("fcc", [32, 16, 16], [32] * 3),
        ("pyrochlore", [16, 16, 8], [32] * 3),
    ]:
        for coupling, keys in [
            ("nearest", {"strength": -1}),
            ("dipolar", {}),
            ("dipolar", {"periodic": True, "images": "all"}),
        ]:
            keys = {**_USUAL, "coupling": coupling, **keys}
            crystal = Scenario(lattice=lattice, shape=cells, **keys)
            plain = Scenario(shape=cubic, **keys)
            assert crystal.sites == plain.sites
            ours, theirs = best_times(stepper(crystal), stepper(plain), seconds=1)
            row(
                f"one step, {lattice}, `{coupling}`, {'endless' if 'images' in keys else 'open'}",
                show(ours),
                f"cubic, {plain.sites:,} sites, {show(theirs)}",
                f"{ours / theirs:.2f}× its time",
                "≤ 2×",
                ours <= 2 * theirs,
            )


def ewald():
    scenario = Scenario(shape=[32] * 3, periodic=True, images="all", **_USUAL)

    def build():
        forget_systems()
        model = Model.of(scenario)
        return model.coupling(model.field)

    table, step = best_times(build, stepper(scenario))
    against, result = f"one step, {show(step)}", f"{table / step:.1f} steps"
    row("Ewald table, 32³ sites", show(table), against, result, "≤ 20", table <= 20 * step)


def under_a_second(work, function):
    def cold():
        forget_systems()
        for kept in (onset.zone_of, onset._box_notes, onset.first_wave, spectrum.unit_cell_of):
            kept.cache_clear()
        catastrophe._growth.cache_clear()
        function()

    (seconds,) = best_times(cold)
    row(work, show(seconds), "", "", "1 s", seconds < 1)


def ordering():
    keys = {"lattice": "pyrochlore", "shape": [1] * 3, "periodic": True, "images": "all"}
    scenario = Scenario(spin="heisenberg", **keys)
    under_a_second("`ordering`, dipolar pyrochlore", lambda: theory.ordering(scenario))


def film():
    keys = {"periodic": [False, True, True], "images": "all", "electrodes": True}
    scenario = Scenario(spin="heisenberg", shape=[1000, 1, 1], beta=0.4, d_boundary=1, **keys)
    for work, cell in [
        ("1,000 cubic layers, with their response", scenario),
        ("1,000 layers of `water`, likewise", load("water").replace(shape=[500, 1, 1])),
    ]:
        under_a_second(work, lambda cell=cell: studies.dielectric(solve(cell)))


PARTS = {f.__name__: f for f in (basis, ewald, ordering, film)}

if __name__ == "__main__":
    heading("Crystals and electrodes")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
