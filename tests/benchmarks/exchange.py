"""From a large file of exchange to its T_c: python -m tests.benchmarks.exchange"""

import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from .timing import best_times, heading, row, show

_IN_PYTHON = "import sys, mfcore; mfcore.theory.ordering(mfcore.load(sys.argv[1]))"


def tb2j_text(anisotropic):
    """Two sites on a bcc lattice, with an exchange that oscillates and fades."""
    sites, records = {"Fe1": np.zeros(3), "Fe2": np.full(3, 1.435)}, []
    reach = 4 if anisotropic else 6
    for (a, b), cells in product(
        product(sites, sites), product(range(-reach, reach + 1), repeat=3)
    ):
        apart = 2.87 * np.array(cells) + sites[b] - sites[a]
        if (distance := np.linalg.norm(apart)) > 0:
            J = 200 * np.cos(3 * (distance - 2.5)) / distance**3
            place = "({:3d}, {:3d}, {:3d})".format(*cells)
            vector = "({:6.3f}, {:6.3f}, {:6.3f})".format(*apart)
            record = f"{'-' * 88}\n   {a}   {b}   {place} {J:7.4f}   {vector} {distance:6.3f}\n"
            if anisotropic:
                record += (
                    f"J_iso: {J:7.4f}\n[Testing!] DMI: ({{:7.4f}} {{:7.4f}} {{:7.4f}})\n".format(
                        *apart * J / 300
                    )
                )
                tensor = np.outer(apart, apart) * J / 50 / distance**2
                record += f"[Testing!]J_ani:\n{tensor.round(3)}\n"
            records.append(record)
    atoms = "".join(f"{name} {x} {y} {z} 8 2.2\n" for name, (x, y, z) in sites.items())
    head = f"Cell (Angstrom):\n2.87 0 0\n0 2.87 0\n0 0 2.87\nAtom number\n{atoms}Total\nExchange:\n"
    return head + "".join(records), len(records)


def main():
    heading("Exchange files")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "exchange.out"
        for anisotropic in False, True:
            text, pairs = tb2j_text(anisotropic)
            path.write_text(text)
            work = f"TB2J, {len(text) / 1e6:.1f} MB, {pairs:,} pairs{' with DMI' * anisotropic}"
            commands = {"to T_c": ["-c", _IN_PYTHON], "`mfcore solve`": ["-m", "mfcore", "solve"]}
            for name, command in commands.items():
                whole = [sys.executable, *command, path]
                (took,) = best_times(
                    lambda c=whole: subprocess.run(c, check=True, capture_output=True)
                )
                row(f"{work}: {name}", show(took), "", "", "2 s", took <= 2)


if __name__ == "__main__":
    main()
