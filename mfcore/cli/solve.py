"""Find the mean field of one scenario."""

import argparse

from ..files import export
from ..files.disk import file_kind
from ..files.meshes import check_arrows
from ..files.results import KINDS, SOLUTION_KINDS, solution_bytes
from ..model import Model
from ..scenario import freeze
from ..scenario.spelling import parse
from ..solvers import METHODS, Walk
from .options import INTERRUPTED, add_model_options, chosen_scenario, progress, tell


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command, SOLUTION_KINDS)
    add = command.add_argument
    add("--method", default="auto", help=", ".join(METHODS))
    add("--tol", type=parse, help="an absolute tolerance (default: 1e-10 of the moments)")
    add("--max-steps", type=parse, help="give up after this many steps")


def run(options: argparse.Namespace) -> int:
    values = freeze(chosen_scenario(options, SOLUTION_KINDS))
    if options.out and file_kind(options.out, SOLUTION_KINDS) not in KINDS:
        check_arrows(values)
    steps = Walk(Model.of(values), options.method, options.tol, options.max_steps, None)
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
    tell(solution.notes, "note: ")
    if options.out:
        export(solution, options.out)
    return status or (0 if solution.converged else 1)
