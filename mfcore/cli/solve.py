"""Find the mean field of one scenario."""

import argparse
import time
from collections.abc import Iterable
from itertools import chain
from typing import Any

from ..beyond import Estimate
from ..beyond import methods as beyond
from ..files import export, export_dielectric
from ..files.disk import file_kind
from ..files.meshes import check_arrows
from ..files.reading import counted
from ..files.results import KINDS, SOLUTION_KINDS, notes_of, solution_bytes
from ..files.units import in_words, units_of
from ..model import Model, Solution
from ..numerics.checks import choice
from ..numerics.pacing import paced
from ..numerics.values import Values
from ..scenario import freeze, site_count
from ..scenario.spelling import parse
from ..solvers import METHODS, Walk
from ..studies.films import capacitor_columns, dielectric
from ..studies.summary import state_in_words, temperatures_in_words
from .options import INTERRUPTED, add_model_options, chosen_scenario, progress, tell
from .plots import add_plot_option, check_plot, save_plot

_METHODS = [*METHODS, *beyond.METHODS]


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command, SOLUTION_KINDS)
    add = command.add_argument
    add("--method", default="auto", help=", ".join(_METHODS))
    add("--tol", type=parse, help="an absolute tolerance (default: 1e-10 of the moments)")
    add("--max-steps", type=parse, help="give up after this many steps")
    add("--dielectric", metavar="FILE", help="with electrodes, write the response by layer")
    add_plot_option(command)


def _last(steps: Iterable[Any]) -> tuple[Any, bool]:
    """The last step, and whether Ctrl-C made it the last."""
    step = None
    try:
        for step in progress(steps, " steps"):  # noqa: B007
            pass
    except KeyboardInterrupt:
        return step, True
    return step, False


def _result(values: Values, options: argparse.Namespace) -> tuple[Solution | Estimate, bool]:
    method = choice("method", options.method, _METHODS)
    if method in METHODS:
        walk = Walk(Model.of(values), method, options.tol, options.max_steps, None)
        interrupted = _last(walk)[1]
        return walk.solution(), interrupted
    if method == "flow" and options.tol is not None:
        raise ValueError("--tol does not apply to flow, which trains for --max-steps")
    given = {} if options.tol is None else {"tol": options.tol}
    step, interrupted = _last(beyond.steps(values, method, options.max_steps, **given))
    if step is None:
        raise KeyboardInterrupt
    return step(), interrupted


def _check_outputs(values: Values, options: argparse.Namespace) -> None:
    """Before the work, which may be long."""
    check_plot(options.plot)
    if options.out and file_kind(options.out, SOLUTION_KINDS) not in KINDS:
        check_arrows(values)
    if options.dielectric is not None:
        file_kind(options.dielectric, KINDS)
        if not values.electrodes:
            raise ValueError("--dielectric needs a model with electrodes = true")
        if options.method in beyond.METHODS:
            raise ValueError(f"--dielectric is mean field's response, so not {options.method}'s")


def _cell_in_words(numbers: dict[str, float], system: str) -> str:
    units = units_of(numbers, system)
    parts = (f"{name} = {x:.6g} {units.get(name, '')}".strip() for name, x in numbers.items())
    return f"Between the electrodes, {', '.join(parts)}."


def _describe(solution: Solution, values: Values) -> None:
    """It stops once it has taken as long as the run before it, or a second if that is longer."""
    deadline = time.process_time() + max(time.process_time(), 1.0)

    def in_time() -> None:
        if time.process_time() > deadline:
            raise TimeoutError

    try:
        with paced(in_time):
            for sentence in chain(state_in_words(solution), temperatures_in_words(values)):
                print(sentence)
    except TimeoutError:
        print("The rest would double the time. In Python, see theory.ordering and rpa_temperature.")


def run(options: argparse.Namespace) -> int:
    values = freeze(chosen_scenario(options, SOLUTION_KINDS))
    _check_outputs(values, options)
    result, interrupted = _result(values, options)
    film = None
    if values.electrodes and isinstance(result, Solution) and not interrupted:
        film = dielectric(result)
    if options.json:
        print(solution_bytes(result, "json").decode().strip())
    else:
        print(result, result.message, sep="\n")
        bounded = ["error_bound"] * (result.error_bound is not None)
        if units := units_of(["free_energy", *bounded], values.units):
            print(f"Units: {in_words(units)}. F is that of {counted(site_count(values), 'site')}.")
        if film:
            print(_cell_in_words(capacitor_columns(film), values.units))
    tell(dict.fromkeys([*notes_of(result), *(film.notes if film else [])]), "note: ")
    if options.out:
        export(result, options.out)
    if options.dielectric and isinstance(result, Solution):
        export_dielectric(result, options.dielectric)
    save_plot(result, options.plot)
    if isinstance(result, Solution) and result.converged and not (options.json or interrupted):
        _describe(result, values)
    return INTERRUPTED if interrupted else int(not result.converged)
