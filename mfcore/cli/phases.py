"""The phases over two keys, with their lines and special points; or the transitions along one."""

import argparse
from collections.abc import Iterator

from ..files.diagrams import diagram_bytes, transitions_bytes
from ..files.disk import file_kind, write_whole
from ..files.results import KINDS
from ..files.units import in_words, units_of
from ..scenario.swept import key_of
from ..studies import PhaseDiagram, phase_diagram, transitions
from .options import add_model_options, chosen_scenario, tell
from .plots import add_plot_option, check_plot, save_plot
from .sweep import add_over_option, axes_of

_ORDERS = {"first": "First order", "continuous": "Continuous"}


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command, KINDS)
    add_over_option(command)
    add_plot_option(command)


def _described(diagram: PhaseDiagram) -> Iterator[str]:
    yield f"Phases: {', '.join(diagram.names)}."
    yield f"Points are ({', '.join(diagram.axes)})."
    for (one, other), order, points in diagram.boundaries:
        where = f"within the {one}" if one == other else f"between {one} and {other}"
        first, last = (f"({x:.5g}, {y:.5g})" for x, y in points[[0, -1]])
        yield f"{_ORDERS[order]} line {where}, from {first} to {last}."
    for kind, (x, y) in diagram.special:
        yield f"{kind.capitalize()} point at ({x:.4g}, {y:.4g})."


def run(options: argparse.Namespace) -> int:
    axes = axes_of(options.over)
    if len(axes) == 1 and options.plot:
        raise ValueError("--plot draws a diagram, so it needs --over twice")
    check_plot(options.plot)
    scenario = chosen_scenario(options, KINDS)
    kind = options.out and file_kind(options.out, KINDS)
    if len(axes) == 1:
        ((key, places),) = axes.items()
        found = transitions(scenario, key, min(places), max(places))
        lines = [f"{_ORDERS[o]} at {key} = {x:.7g}, from {a} to {b}." for x, o, a, b in found]
        notes, lines = found.notes, lines or ["No transition lies in this range."]
        saved = {
            k: transitions_bytes(found, key, scenario, k) for k in filter(None, (kind, "json"))
        }
    else:
        diagram = phase_diagram(scenario, axes)
        notes, lines = diagram.notes, list(_described(diagram))
        saved = {
            k: diagram_bytes(diagram, k) for k in filter(None, (kind, options.json and "json"))
        }
    if units := units_of(map(key_of, axes), scenario.units):
        lines.append(f"Units: {in_words(units)}.")
    print(saved["json"].decode().strip() if options.json else "\n".join(lines))
    tell(notes, "note: ")
    if kind:
        write_whole(options.out, saved[kind])
    if options.plot:
        save_plot(diagram, options.plot)
    return 0
