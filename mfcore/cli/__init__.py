"""The `mfcore` command. Exit status: 0 done, 1 not converged, 2 bad input, 130 interrupted."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence

from ..version import __version__
from . import bonds, handout, phases, presets, serve, solve, sweep
from .options import INTERRUPTED, Parser

#: Each has `add_options` and `run`, and its docstring is its help.
COMMANDS = {
    "solve": solve,
    "sweep": sweep,
    "phases": phases,
    "bonds": bonds,
    "handout": handout,
    "presets": presets,
}


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="mfcore", description="Mean field theory of finite spin models.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        summary = module.__doc__
        module.add_options(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    commands.add_parser(
        "serve",
        help="Serve the page, on loopback unless --address says otherwise. "
        "Takes the options of `panel serve`.",
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    from_shell = arguments is None
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # Greek letters must not crash a narrow console
            stream.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["serve"]:
            return serve.run(arguments[1:])
        options = _parser().parse_args(arguments)
        # Otherwise the collector scans every module again and again as a large file is read.
        if from_shell:
            gc.freeze()
        return COMMANDS[options.command].run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, MemoryError) as error:
        print(f"mfcore: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
