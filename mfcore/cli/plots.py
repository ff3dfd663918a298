"""The option --plot, which several commands share."""

import argparse
from typing import Any

from ..plotting import plot, plot_kind
from ..scenario import Scenario


def add_plot_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the result as .html or, with matplotlib, as .png, .svg or .pdf",
    )


def check_plot(file: str | None) -> None:
    """Call this before the work, which may be long."""
    if file is not None:
        plot_kind(file)


def save_plot(result: Any, file: str | None, scenario: Scenario | None = None) -> None:
    """`scenario` gives the units of a sweep's rows."""
    if file is not None:
        plot(result, file=file, scenario=scenario)
