"""The response between electrodes, in a sweep's columns and in a file."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import constants

from mfcore import Scenario, cli, load, save, solve, studies
from mfcore.files import export_dielectric

FILM = Scenario(
    spin="heisenberg",
    shape=[4, 1, 1],
    periodic=[False, True, True],
    images="all",
    electrodes=True,
    units="electric",
    spacing=3,
    d_bulk=0.7,
    d_boundary=0.7,
    temperature=300,
    field=1,
)
#: The plates' distance, and the box's area, in metres.
GAP, AREA = 12e-10, 9e-20


@pytest.fixture(autouse=True)
def film(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(FILM, "film.toml")


def charge(field):
    """On a plate, in C/m²."""
    moment = solve(FILM.replace(field=field)).polarization[:, 0].sum() * 1e-21 / constants.c
    return constants.epsilon_0 * field * 1e9 + moment / (AREA * GAP)


@pytest.mark.parametrize("how", [[], ["--follow"]])
def test_a_sweeps_capacitance_is_the_slope_of_the_charge(how):
    assert cli.main(["sweep", "film.toml", "--over", "field=[0,5]", "--out", "r.csv", *how]) == 0
    rows = pd.read_csv("r.csv", comment="#").query("branch == 'stable'")
    slopes = [(charge(e + 1e-3) - charge(e - 1e-3)) / (2e6 * GAP) for e in (0, 5)]
    assert rows["capacitance"].tolist() == pytest.approx(100 * np.array(slopes), rel=1e-5)
    assert "capacitance in μF/cm²" in Path("r.csv").read_text()


def test_the_layers_are_the_same_in_every_kind_of_file(capsys):
    assert cli.main(["solve", "film.toml", "--dielectric", "r.csv"]) == 0
    solution = solve(FILM)
    right = studies.dielectric(solution)
    assert f"capacitance = {right.capacitance:.6g} μF/cm²" in capsys.readouterr().out
    export_dielectric(solution, "r.json")
    export_dielectric(solution, "r.npz")
    saved = json.loads(Path("r.json").read_text())
    for table in pd.read_csv("r.csv", comment="#"), pd.DataFrame(saved["rows"]), np.load("r.npz"):
        np.testing.assert_allclose(table["position"], [1.5, 4.5, 7.5, 10.5])
        np.testing.assert_allclose(table["parallel"], right.parallel)
        np.testing.assert_allclose(table["inverse_perpendicular"], right.inverse_perpendicular)
        potential = np.array(table["potential"])
        np.testing.assert_allclose(potential + potential[::-1], 1.2)
    assert (saved["voltage"], saved["units"]["potential"]) == (pytest.approx(1.2), "V")
    assert load("r.csv").to_dict() == FILM.to_dict()


def test_past_the_catastrophe_a_file_has_a_note_and_no_number():
    export_dielectric(solve(FILM.replace(d_bulk=2, d_boundary=2)), "r.json")
    saved = json.loads(Path("r.json").read_text())
    assert saved["capacitance"] is None and "catastrophe" in " ".join(saved["notes"])


@pytest.mark.parametrize(
    "command, cause",
    [
        ("chain-paper --dielectric r.csv", "electrodes"),
        ("film.toml --dielectric r.csv --method tap", "tap"),
        ("film.toml --dielectric r.vtk", ".csv"),
    ],
)
def test_a_table_that_cannot_be_made_is_refused(command, cause, capsys):
    assert cli.main(["solve", *command.split()]) == 2
    out, err = capsys.readouterr()
    assert cause in err and not out
