"""Crystals from CIF and POSCAR, and their keys and units in every kind of file."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import constants, optimize

from mfcore import Scenario, cli, load, save, solve
from mfcore.files import export, read_crystal
from mfcore.files.reading import Source
from mfcore.files.uploads import uploaded
from mfcore.scenario.spelling import spell

CASES = json.loads((Path(__file__).parents[1] / "data" / "crystals.json").read_text())
MODELS = {case["name"]: case["scenario"] for case in CASES} | {
    "kelvin": {"units": "magnetic", "temperature": 4.2, "field_direction": [1, 2, 3], "shape": [3]},
    "own cell": {
        "cell": [[1, 0], [1 / 3, 2]],
        "basis": [[0, 0], [0.5, 1 / 7]],
        "shape": [1, 1],
        "labels": ["Fe&1", "O=2"],
        "effort": 2,
        "atoms": [["O", 0.25, 0, 0], ["=Fe", 0, 0, 0]],
        "anisotropy_tensor": [[0.1, 0.2, 0], [0.2, 0, 0], [0, 0, 0]],
    },
    "frames": {"spin": "stiefel", "dim": 4, "columns": 3, "shape": [2], "coupling": "nearest"},
}
#: Rock salt, of which the reader must work out six atoms from the space group.
CIF = """data_EuO
_cell_length_a 5.141(2)
_cell_length_b 5.141(2)
_cell_length_c 5.141(2)
_cell_angle_alpha 90
_cell_angle_beta 90
_cell_angle_gamma 90
_symmetry_space_group_name_H-M 'F m -3 m'
loop_
_atom_site_label
_atom_site_type_symbol
_atom_site_fract_x
_atom_site_fract_y
_atom_site_fract_z
_atom_site_occupancy
Eu1 Eu 0 0 0 1
O1 O 0.5 0.5 0.5 1
"""
POSCAR = "EuO\n5.141\n0 .5 .5\n.5 0 .5\n.5 .5 0\nO Eu\n1 1\nDirect\n.5 .5 .5\n0 0 0\n"
EUO = 'spin="quantum"\nspin_s=3.5\nd_bulk=7\ncoupling="shells"\nshells=[1.28,0.25]\nfield=2\n'


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.cif": CIF, "POSCAR": POSCAR, "euo.toml": EUO}.items():
        Path(name).write_text(text)
    return lambda command, *more: (cli.main([*command.split(), *more]), *capsys.readouterr())


@pytest.fixture
def ase():
    return pytest.importorskip("ase")


def brillouin(kelvin):
    """EuO's moment in 2 T, with 12 and 6 neighbours. Energies are in meV."""
    kt, levels = 1e3 * constants.k / constants.e * kelvin, np.linspace(-1, 1, 8)
    zeeman = 7 * 2 * 1e3 * constants.value("Bohr magneton in eV/T")

    def excess(s):
        weights = np.exp(levels * ((12 * 1.28 + 6 * 0.25) * s + zeeman) / kt)
        return levels @ weights / weights.sum() - s

    return 7 * optimize.brentq(excess, 0, 1, xtol=1e-14)


@pytest.mark.parametrize("crystal", ["a.cif", "POSCAR", "POSCAR --set shape=[2,1,3]"])
def test_any_cell_of_a_crystal_gives_brillouins_curve(crystal, run, ase):
    status, out, err = run(f"sweep euo.toml --crystal {crystal} --over temperature=[30,90]")
    rows = csv.DictReader(line for line in out.splitlines() if line[0] != "#")
    found = [float(row["magnetisation"]) for row in rows]
    assert status == 0 and found == pytest.approx([brillouin(30), brillouin(90)], abs=1e-8)
    assert "temperature in K; magnetisation, order" in out and "susceptibility in μB/T" in out
    assert "Eu. Ignored" in err and "periodic with all images" in err


def test_a_scenario_may_be_valid_only_on_its_crystal(run, ase):
    Path("b.toml").write_text('coupling="bonds"\nbonds=[[0,3,[0,0,0],2.5]]\nmoments=[1,2,3,4]\n')
    assert run("solve b.toml")[0] == 2
    assert run("solve b.toml --crystal a.cif --out b.json")[0] == 0
    assert (load("b.json").bonds, load("b.json").moments) == (
        [[0, 3, [0, 0, 0], 2.5]],
        [1, 2, 3, 4],
    )


def test_a_crystal_and_own_sites_take_each_others_place(run, ase):
    film = Scenario(lattice="kagome", shape=[3, 3], spacing=2, easy_axis=np.eye(3))
    crystal, notes = uploaded("crystal", Source("a.cif", CIF.encode(), ["O"]), film)
    assert (crystal.sites, crystal.spacing, crystal.basis[0]) == (4, 1, [0.5, 0.5, 0.5])
    assert "easy_axis, spacing, lattice" in " ".join(notes)
    assert {k: getattr(crystal, k) for k in ("cell", "basis")} == read_crystal("a.cif", "O")
    assert uploaded("sites", Source("s", b"x\n0\n1"), crystal)[0].sites == 2
    run("solve euo.toml --crystal a.cif --out c.json")
    graph = uploaded("edges", Source("e", b"i,j\n0,3"), load("c.json"))[0]
    assert (graph.sites, graph.shells, graph.edges) == (4, None, [[0, 3, 1]])


@pytest.mark.parametrize(
    "options, text, cause",
    [
        ("--crystal bad --elements Fe", CIF, "no 'Fe', only Eu, O"),
        ("--crystal bad", CIF.replace("O1 O", "Fe1 Fe"), "--elements"),
        ("--crystal bad", CIF.replace("0 0 0 1", "0 0 0 0.5"), "only 50% Eu"),
        ("--crystal bad", POSCAR.replace("1 1", "1 999999999"), "announces"),
        ("--crystal bad", "x,y\n1,2\n", "not a CIF"),
        ("--crystal bad", "", "empty"),
        ("--crystal bad --sites bad", CIF, "not both"),
        ("--elements Eu", "", "--crystal"),
        ("--set beta=1 --set temperature=3", "", "at odds"),
    ],
    ids=range(9),
)
def test_a_bad_crystal_gets_one_line(options, text, cause, run, ase):
    Path("bad").write_text(text)
    status, _, err = run(f"solve euo.toml {options}")
    assert status == 2 and cause in err and err.count("\n") == 1


@pytest.mark.parametrize("name", MODELS)
def test_every_key_survives_the_command_line_and_every_file(name, run):
    scenario = Scenario(**MODELS[name])
    flags = [f"--set={key}={spell(value)}" for key, value in MODELS[name].items()]
    run("solve chain-paper --method gmf --max-steps 1 --out r.json", *flags)
    for kind in ("csv", "npz", *["vtk", "ovf"] * (name != "frames")):
        export(solve(scenario, method="gmf", max_steps=1), f"r.{kind}")
    save(scenario, "s.toml")
    save(scenario, "s.json")
    for path in Path().glob("[rs].*"):
        assert load(path).to_dict() == scenario.to_dict(), path


def test_the_models_use_every_key_that_came_after_format_1():
    first = json.loads((Path(__file__).parents[1] / "data/format-1/scenario.json").read_text())
    unset = {"positions", "edges", "moments", "pinned_angles"}
    assert set(Scenario().to_dict()) - set(first) - unset <= set().union(*MODELS.values())


def test_beta_and_temperature_replace_each_other(run):
    for given, other in [("beta", "temperature"), ("temperature", "beta")]:
        save(Scenario(shape=3, **{other: 5}), "a.json")
        assert given not in json.loads(Path("a.json").read_text())
        saved = json.loads(run(f"solve a.json --set {given}=2 --json")[1])
        assert saved["scenario"][given] == 2 and other not in saved["scenario"]
        (row,) = json.loads(run(f"sweep a.json --over {given}=[2] --json")[1])["rows"]
        right = solve(Scenario(shape=3, beta=2 if given == "beta" else 0.5)).free_energy
        assert [saved["free_energy"], 3 * row["free_energy"]] == pytest.approx([right, right])


def test_units_are_named_only_where_there_are_some(run):
    for units, energy in [("electric", "meV"), ("reduced", None)]:
        out = run(f"solve chain-paper --set shape=3 --set units={units} --out r.npz")[1]
        found = json.loads(str(np.load("r.npz").get("units", "{}")))
        assert found.get("free_energy") == energy and ("meV" in out) == bool(energy)
        assert found.get("polarization") == (energy and "D")
