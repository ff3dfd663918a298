"""Bethe, TAP and flows on the command line, and in the exports."""

import csv
import json

import numpy as np
import pytest

from mfcore import cli, load

CHAIN = "chain-paper --set spin=ising --set coupling=nearest --set shape=6 --set d_boundary=1"
CHAIN += " --set field=0"


def exact(beta):
    return -5 * np.log(np.cosh(beta)) / beta


@pytest.mark.parametrize("kind", ["json", "npz", "csv", "vtk", "ovf"])
def test_bethe_solves_a_chain_exactly(kind, tmp_path, capsys):
    path = tmp_path / f"r.{kind}"
    assert cli.main([*f"solve {CHAIN} --method bethe --json --out".split(), str(path)]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["free_energy"] == pytest.approx(exact(1), abs=1e-9)
    assert (result["method"], result["optimality"]) == ("bethe", "none")
    assert load(path).shape == [6]


def test_a_flow_is_a_bound_with_an_error(capsys):
    cli.main(f"solve {CHAIN} --method flow --max-steps 5 --json".split())
    result = json.loads(capsys.readouterr().out)
    assert result["free_energy"] + 4 * result["free_energy_error"] > exact(1)
    assert np.min(result["polarization_error"]) > 0


def test_a_sweep_has_a_row_a_point(capsys):
    assert cli.main(f"sweep {CHAIN} --method bethe --over beta=[0.5,2]".split()) == 0
    lines = [line for line in capsys.readouterr().out.splitlines() if line[0] != "#"]
    found = [6 * float(row["free_energy"]) for row in csv.DictReader(lines)]
    assert found == pytest.approx(exact(np.array([0.5, 2])), abs=1e-9)


@pytest.mark.parametrize(
    "command, status, cause",
    [
        ("solve chain-paper --method beth", 2, "bethe"),
        ("solve chain-paper --method flow --tol 1e-3", 2, "--tol"),
        ("sweep chain-paper --method gmf --over beta=[1]", 2, "auto"),
        ("sweep chain-paper --method tap --follow --over beta=[1]", 2, "follow"),
        (f"solve {CHAIN} --set spin=so3 --method bethe", 2, "cannot take"),
        (f"sweep {CHAIN} --set spin=so3 --method bethe --over beta=[1]", 1, "cannot take"),
    ],
)
def test_what_does_not_apply_says_so(command, status, cause, capsys):
    assert cli.main(command.split()) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
