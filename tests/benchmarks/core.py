"""The solver's speed: python -m tests.benchmarks.core [PART]...

Every contender must come within 1e-8 of the solution. A rival's own tolerance is the loosest power
of ten that gets it there, found before the clock starts.
"""

import contextlib
import subprocess
import sys
import time
import tracemalloc
import warnings

import numpy as np
from scipy import fft, optimize, special

from mfcore import Scenario, load, solve, studies, theory, walk
from mfcore.couplings import forget_couplings
from mfcore.model import Model, State
from mfcore.numerics.transforms import Transform
from tests.benchmarks.spirit_rival import Spirit
from tests.benchmarks.timing import best_times, heading, not_run, row, show

GOAL = 1e-8


def exact(scenario):
    solution = solve(scenario, "newton", tol=1e-12)
    assert solution.error_bound < GOAL / 10
    return solution.polarization[:, 0]


def cold_solve(scenario):
    forget_couplings()
    return solve(scenario, tol=GOAL).polarization[:, 0]


def plain_walk(count, beta, field, end_moment, tol):
    """Algorithm 2 as anyone would write it."""
    index = np.arange(count)
    distance = np.abs(index[:, None] - index).astype(float)
    np.fill_diagonal(distance, np.inf)
    matrix = 2 / distance**3
    d = np.ones(count)
    d[[0, -1]] = end_moment
    x = d
    while True:
        t = beta * d * (field + matrix @ x)
        x, last = d * special.i1e(t) / special.i0e(t), x
        if np.linalg.norm(d * (x - last)) < tol:
            return x


def chain():
    scenario = Scenario()
    truth = exact(scenario)
    tol = next(
        t
        for t in 10.0 ** -np.arange(5, 13)
        if abs(plain_walk(100, 1, 0.2, 2, t) - truth).max() <= GOAL
    )
    assert abs(cold_solve(scenario) - truth).max() <= GOAL
    ours, plain = best_times(lambda: cold_solve(scenario), lambda: plain_walk(100, 1, 0.2, 2, tol))
    row(
        "paper's chain, with set-up and proof",
        show(ours),
        f"plain numpy, {show(plain)}",
        f"{ours / plain:.2f}× its time",
        "≤ 2×",
        ours <= 2 * plain,
    )


def critical():
    scenario = load("chain-near-critical")
    truth = exact(scenario)
    steps = next(
        s.tau for s in walk(scenario, tol=0) if abs(s.polarization[:, 0] - truth).max() <= GOAL
    )
    (slow,) = best_times(lambda: solve(scenario, "gmf", tol=0, max_steps=steps), least=2, seconds=0)
    (ours,) = best_times(lambda: cold_solve(scenario))
    row(
        "`chain-near-critical`",
        show(ours),
        f"`gmf`, {steps:,} steps, {show(slow)}",
        f"{slow / ours:,.0f}× faster",
        "1,000×",
        slow >= 1000 * ours,
    )


def rival(scenario, method, truth):
    """A SciPy root finder on G(X) − X, tuned to reach the goal, or None if it cannot."""
    model = Model.of(scenario).projected

    def run(tol, patience=np.inf):
        deadline = time.perf_counter() + patience

        def residual(x):
            if time.perf_counter() > deadline:
                raise TimeoutError
            return model.polarize(model.molecular_field(x[None]))[0] - x

        options = {"fatol": tol, "maxiter": 100_000}
        if method == "df-sane":
            options = {"fatol": tol, "ftol": 0, "maxfev": 200_000, "fnorm": lambda f: abs(f).max()}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return optimize.root(residual, model.moments, method=method, options=options).x

    with contextlib.suppress(TimeoutError, ValueError, ArithmeticError):
        for tol in 10.0 ** -np.arange(8, 16):
            miss = abs(run(tol, patience=15) - truth).max()
            if miss <= GOAL:
                return lambda: run(tol)
            if not miss < 1e-2:  # it has found another root
                break
    return None


def rivals():
    slab = Scenario(spin="heisenberg", shape=[20] * 3, coupling="power", d_boundary=1, field=1e-4)
    cases = {
        "near β_c: chain of 100": load("chain-near-critical"),
        "near β_c: chain of 2,000": Scenario(shape=[2000], beta=0.41596, field=1e-6, d_boundary=1),
        "near β_c: 20³ slab": slab.replace(beta=theory.critical_beta(slab)),
    }
    ratios = []
    for name, scenario in cases.items():
        truth = exact(scenario)
        assert abs(cold_solve(scenario) - truth).max() <= GOAL
        runs = {
            method: rival(scenario, method, truth) for method in ("anderson", "krylov", "df-sane")
        }
        able = {method: run for method, run in runs.items() if run}
        # The rivals are given J·x ready made, so ours keeps its coupling too.
        ours, *others = best_times(lambda s=scenario: solve(s, tol=GOAL), *able.values(), least=5)
        times = dict(zip(able, others, strict=True))
        against = ", ".join(
            f"`{m}` {show(times[m]) if m in times else 'misses 1e-8'}" for m in runs
        )
        ratios.append(min(others, default=np.nan) / ours)
        row(name, show(ours), against, f"{ratios[-1]:.1f}× faster", "2×", ratios[-1] >= 2)
    mean = np.prod(ratios) ** (1 / 3)
    row("near β_c: geometric mean", "", "", f"{mean:.1f}× faster", "4×", mean >= 4)


def stepper(shape):
    spin = ("xy", "xy", "heisenberg")[len(shape) - 1]
    steps = walk(
        Scenario(spin=spin, shape=shape, coupling="dipolar" if len(shape) == 1 else "power"), tol=0
    )
    return lambda: next(steps).error


def bare_pair(shape):
    """SciPy's transform and its inverse on the padded grid, with as many threads as our step."""
    x, own = np.random.default_rng(0).random(shape), Transform(shape, [False] * len(shape))
    options = {"s": own.padded, "workers": own.workers}
    return lambda: fft.irfftn(fft.rfftn(x, **options), **options)


def step():
    for shape in ([10**6], [1000, 1000], [100] * 3):
        ours, bare = best_times(stepper(shape), bare_pair(shape))
        row(
            f"one step, 10⁶ spins, {len(shape)}D",
            show(ours),
            f"bare FFT pair, {show(bare)}",
            f"{ours / bare:.2f}× its time",
            "≤ 1.5×",
            ours <= 1.5 * bare,
        )


def dipoles():
    for shape in ([64, 64], [32, 32, 8]):
        name = f"dipolar field and energy, {'×'.join(map(str, shape))}"
        try:
            rival = Spirit(Scenario(spin="heisenberg", shape=shape, field=0, d_boundary=1))
        except (ImportError, OSError):
            not_run(name, "`spirit` is not installed")
            continue
        model, spins = rival.model, rival.random(0)
        ours, theirs = best_times(lambda m=model, s=spins: State(m, s).energy, rival.update)
        row(
            name,
            show(ours),
            f"Spirit, {show(theirs)}",
            f"{theirs / ours:.1f}× faster",
            "3×",
            theirs >= 3 * ours,
        )


_SLAB = """
import resource, time, mfcore
begin = time.perf_counter()
solution = mfcore.solve(mfcore.Scenario(spin="heisenberg", shape=[100] * 3, coupling="power"))
assert solution.optimality == "global"
print(time.perf_counter() - begin, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def slab():
    seconds, memory = map(float, subprocess.check_output([sys.executable, "-c", _SLAB]).split())
    memory *= 1 if sys.platform == "darwin" else 1024
    row(
        "100³ slab, solved and proved in a new process",
        f"{show(seconds)}, {memory / 1e6:.0f} MB",
        "",
        "",
        "2 s, 1 GB",
        seconds <= 2 and memory <= 1e9,
    )


def growth():
    for shapes in ([[10**5], [10**6]], [[316] * 2, [1000] * 2], [[46] * 3, [100] * 3]):
        memory, times, bare = [], [], []
        for shape in shapes:
            forget_couplings()
            tracemalloc.start()
            advance = stepper(shape)
            advance()
            memory.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            ours, theirs = best_times(advance, bare_pair(shape), seconds=1.5)
            times.append(ours)
            bare.append(theirs)
        scale = 10 * np.prod(shapes[0]) / np.prod(shapes[1])
        longer, larger = scale * times[1] / times[0], scale * memory[1] / memory[0]
        fft_growth = scale * bare[1] / bare[0]
        row(
            f"10× the sites, {len(shape)}D",
            show(times[1]),
            f"10⁵ sites, {show(times[0])}; the bare FFT pair grows {fft_growth:.1f}×",
            f"{longer:.1f}× the time, {larger:.1f}× the memory",
            f"≤ {max(15, fft_growth):.3g}×, ≤ 11×",
            longer <= max(15, fft_growth) and larger <= 11,
        )


def ensemble():
    (seconds,) = best_times(lambda: list(studies.disorder_ensemble(load("wall"), 500)), least=1)
    row("500 disordered walls", show(seconds), "", "", "10 s", seconds <= 10)


PARTS = {f.__name__: f for f in (slab, chain, critical, rivals, step, dipoles, growth, ensemble)}

if __name__ == "__main__":
    heading("The solver")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
