"""Find the mean field of one scenario."""

import argparse

from ..files import export
from ..files.results import solution_bytes
from ..model import Model
from ..scenario.spelling import parse
from ..solvers import METHODS, Walk
from .options import INTERRUPTED, add_model_options, chosen_scenario, progress


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command)
    add = command.add_argument
    add("--method", default="auto", help=", ".join(METHODS))
    add("--tol", type=parse, default=1e-10, help="the tolerance (default 1e-10)")
    add("--max-steps", type=parse, help="give up after this many steps")


def run(options: argparse.Namespace) -> int:
    steps = Walk(
        Model.of(chosen_scenario(options)), options.method, options.tol, options.max_steps, None
    )
    status = None
    try:
        for _ in progress(steps, " steps"):
            pass
    except KeyboardInterrupt:
        status = INTERRUPTED
    solution = steps.solution()
    print(
        solution_bytes(solution, "json").decode().strip()
        if options.json
        else f"{solution}\n{solution.message}"
    )
    if options.out:
        export(solution, options.out)
    return status or (0 if solution.converged else 1)
