"""Each method's error and time on the same four models: python -m tests.benchmarks.beyond"""

from mfcore import beyond, solve, studies
from tests.benchmarks.timing import heading, row, show, timed
from tests.beyond.cases import dipoles, glass, torus, torus_free_energy

METHODS = {"mean field": solve, "TAP": beyond.tap, "Bethe": beyond.bethe, "flow": beyond.flow}


def models():
    """Each with its true F and that one's error, and a method's target for the gap it closes."""
    for side in (4, 8):
        yield f"Ising {side}×{side} at T_c", torus(side), torus_free_energy(side), 0, "flow", 0.9
    truth = studies.sampled_equilibrium(dipoles(), sweeps=10_000)
    yield "20 dipoles at β_c", dipoles(), truth.free_energy, truth.free_energy_error, "flow", 0.7
    exact = studies.exact_equilibrium(glass(0)).free_energy
    yield "dense glass of 16", glass(0), exact, 0, "TAP", 0.8


def main():
    print(f"\n| model | {' | '.join(METHODS)} |\n|---|---|---|---|---|")
    targets = []
    for name, scenario, truth, doubt, held, goal in models():
        runs = {method: timed(function, scenario) for method, function in METHODS.items()}
        cells, scale = [], scenario.beta / scenario.sites
        for result, seconds in runs.values():
            error = (doubt**2 + getattr(result, "free_energy_error", 0) ** 2) ** 0.5
            cell = f"{scale * (result.free_energy - truth):+.5f}".replace("-", "−")
            cell += f" ± {scale * error:.5f}" if error else ""
            flag = "" if result.converged and not getattr(result, "warning", "") else " (it warns)"
            cells.append(f"{cell}, {show(seconds)}{flag}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        (result, seconds), gap = runs[held], runs["mean field"][0].free_energy - truth
        closed = 1 - abs(result.free_energy - truth) / gap
        outcome, met = f"{closed:.1%} of the gap closed", closed >= goal and seconds <= 10
        targets.append((f"{held}, {name}", show(seconds), "", outcome, f"{goal:.0%}, 10 s", met))
    heading("Beyond mean field")
    for target in targets:
        row(*target)


if __name__ == "__main__":
    main()
