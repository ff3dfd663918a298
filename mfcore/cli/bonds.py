"""List a crystal's shells of neighbours, with the J and the class of each."""

import argparse

from ..notes.shells import shell_notes
from ..numerics.checks import whole
from ..scenario import freeze, limits, system_of
from ..scenario.spelling import parse
from ..studies.shell_table import shell_table
from .options import add_scenario_options, chosen_scenario, tell


def add_options(command: argparse.ArgumentParser) -> None:
    add_scenario_options(command, needs_source=False)
    command.add_argument("--shells", type=parse, default=4, help="list this many shells at least")
    command.set_defaults(out=None)


def run(options: argparse.Namespace) -> int:
    if options.source is None and options.crystal is None:
        raise ValueError("give a preset, a scenario's file, or --crystal FILE")
    values = freeze(chosen_scenario(options, ()))
    table = shell_table(values, whole("--shells", options.shells, 1, limits.SHELLS))
    cells = table.cells()
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.rjust, row, widths)))
    for sentence in table.in_words():
        print(sentence)
    tell((x for x in shell_notes(values, system_of(values).sites) if "classes" not in x), "note: ")
    return 0
