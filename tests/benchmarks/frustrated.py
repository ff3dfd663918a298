"""`auto` on frustrated models: python -m tests.benchmarks.frustrated [--gset FOLDER] [PART]..."""

import argparse
import time
from importlib.util import find_spec

import numpy as np

from mfcore import Scenario, load, solve
from mfcore.couplings import forget_couplings
from tests.benchmarks import glasses
from tests.benchmarks.spirit_rival import MINIMISERS, Spirit
from tests.benchmarks.timing import best_times, heading, not_run, row, show, timed

SEEDS = range(3)
#: Spirit stops at this torque, in units of the coupling. It works in single precision.
_TORQUE = 1e-5


def cold_solve(scenario):
    forget_couplings()
    return solve(scenario)


def against_annealer(name, graphs):
    """Mean cuts and times over the seeds, the two programs taking turns."""
    if find_spec("dwave") is None:
        return not_run(name, "`dwave-samplers` is not installed")
    shares = []
    for graph in graphs:
        annealer, ours, theirs = graph.annealer(), [], []
        for seed in SEEDS:
            ours.append(timed(graph.our_cut, graph.scenario(seed=seed)))
            theirs.append(timed(annealer, seed))
        (cut, seconds), (rival, allowed) = np.mean(ours, axis=0), np.mean(theirs, axis=0)
        shares.append(cut / rival)
        row(
            graph.name,
            f"{cut:,.1f} in {show(seconds)}",
            f"{rival:,.1f} in {show(allowed)}",
            f"{cut / rival:.2%} of its cut, {seconds / allowed:.2f}× its time",
            "99.7%, ≤ 1×",
            cut >= 0.997 * rival and seconds <= allowed,
        )
    mean = np.mean(shares)
    row(f"{name}: mean", "", "", f"{mean:.2%} of its cut", "100%", mean >= 1)


def gset(folder):
    if graphs := list(glasses.gset(folder)) if folder else []:
        against_annealer("G-set", graphs)
    else:
        not_run("G-set", "name its folder with `--gset`")


def generated(folder):
    against_annealer("generated graphs", glasses.generated())


def dipoles(folder):
    for spin, shape, goal in [
        ("xy", [32, 32], -1.501691),
        ("xy", [64, 64], -1.515256),
        ("heisenberg", [12] * 3, -1.109816),
    ]:
        scenario = Scenario(spin=spin, shape=shape, beta=2, field=0, d_boundary=1)
        begin = time.perf_counter()
        energy = round(solve(scenario).free_energy / np.prod(shape), 6)
        work, took = (
            f"open `{spin}` dipoles, {'×'.join(map(str, shape))}",
            time.perf_counter() - begin,
        )
        texts = (text.replace("-", "−") for text in (f"F/n = {energy:.6f}", f"≤ {goal}"))
        row(work, show(took), "", *texts, energy <= goal)


def _spirits_best(rival):
    """Of its minimisers, the lowest energy of any and the name and time of the quickest."""

    def eight(name):
        ends = [rival.minimise(name, seed, _TORQUE, 20_000)[0] for seed in range(8)]
        return min(map(rival.energy, ends))

    pilots = {name: timed(rival.minimise, name, 0, _TORQUE, 20_000)[1] for name in MINIMISERS}
    runs = {k: timed(eight, k) for k, took in pilots.items() if took < 2 * min(pilots.values())}
    quickest = min(runs, key=lambda name: runs[name][1])
    return min(energy for energy, _ in runs.values()), quickest, runs[quickest][1]


def spirit(folder):
    for name, scenario in {
        "cold Heisenberg dipoles, 64×64": Scenario(
            spin="heisenberg", shape=[64, 64], field=0, d_boundary=1, beta=1000
        ),
        "cold `skyrmion-lattice`": load("skyrmion-lattice").replace(beta=1000),
    }.items():
        try:
            rival = Spirit(scenario)
        except (ImportError, OSError):
            not_run(name, "`spirit` is not installed")
            continue
        lowest, minimiser, allowed = _spirits_best(rival)
        (seconds,) = best_times(lambda s=scenario: cold_solve(s), least=2)
        ours, theirs = (
            np.array([rival.energy(solve(scenario).polarization.T), lowest]) / scenario.sites
        )
        row(
            name,
            f"{ours:.6f} in {show(seconds)}".replace("-", "−"),
            f"{theirs:.6f} in {show(allowed)}, {minimiser}".replace("-", "−"),
            f"{seconds / allowed:.2f}× its time",
            "as low, ≤ 0.5×",
            round(ours, 6) <= round(theirs, 6) and seconds <= allowed / 2,
        )


def minute(folder):
    """A run at a small effort tells which one will take most of a minute."""
    if not (graphs := list(glasses.gset(folder)) if folder else []):
        not_run("a minute on the G-set", "name its folder with `--gset`")
    for graph in graphs:
        effort = round(10 * 45 / timed(graph.our_cut, graph.scenario(effort=10))[1], -1)
        cut, seconds = timed(graph.our_cut, graph.scenario(effort=effort))
        best = glasses.BEST_KNOWN[graph.name]
        work = f"{graph.name}, `effort` = {effort:.0f}"
        row(work, f"{cut:,} in {show(seconds)}", f"best known, {best:,}", f"{cut / best:.2%}")


PARTS = {f.__name__: f for f in (gset, generated, dipoles, spirit, minute)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gset", metavar="FOLDER", help="where G1, G6, … or G1.txt, … lie")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    heading("Frustrated models")
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.gset)
