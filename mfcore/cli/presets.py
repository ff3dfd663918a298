"""List the presets."""

import argparse

from ..presets import PRESETS


def add_options(command: argparse.ArgumentParser) -> None:
    """It has none."""


def run(options: argparse.Namespace) -> int:
    for name, preset in PRESETS.items():
        print(f"{name:22}{preset.title}")
    return 0
