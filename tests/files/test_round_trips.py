"""An answer does not change on its way through a file, and other programs can read the exports."""

import csv
import json

import numpy as np
import pytest

from mfcore import Scenario, cli, load, save, solve
from mfcore.files import export, read_sites
from mfcore.scenario.spelling import parse, spell

LABELS = ["=1+1", "-2", "a,@b", "x;+y", "'=c", '"=d', "#e ## f", "Fe é", "# scenario: {}", "TRUE"]


def random_scenario(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 4, rng.integers(1, 3))
    count = int(min(shape.prod(), len(LABELS)))
    keys = {"spin": rng.choice(["ising", "xy", "heisenberg"]), "beta": rng.uniform(0.1, 2)}
    keys |= {"moments": rng.uniform(0, 2, count), "field": rng.uniform(0, 1, count)}
    if seed % 2:
        keys |= {"positions": rng.normal(size=(count, 3)), "coupling": "power"}
    else:
        edges = [
            [i, j, rng.uniform()] for i in range(count) for j in range(i) if rng.uniform() < 0.6
        ]
        keys |= {"shape": shape, "coupling": "graph", "edges": edges}
    return Scenario(**keys, labels=rng.permutation(LABELS)[:count])


@pytest.mark.parametrize("seed", range(12))
def test_every_format_gives_the_model_back(seed, tmp_path):
    scenario = random_scenario(seed)
    solution = solve(scenario)
    for name in ("s.toml", "s.json", "r.csv", "r.npz", "r.json", "r.vtk", "r.ovf"):
        save(scenario, tmp_path / name) if name[0] == "s" else export(solution, tmp_path / name)
        assert load(tmp_path / name).to_dict() == scenario.to_dict(), name
        assert solve(load(tmp_path / name)).free_energy == solution.free_energy
    linked = Scenario(**{name: parse(spell(value)) for name, value in scenario.to_dict().items()})
    assert linked.to_dict() == scenario.to_dict()
    sites = read_sites(tmp_path / "r.csv")
    for name in ("labels", "moments", "field", *["positions"] * (seed % 2)):
        assert sites[name] == getattr(scenario, name)
    assert np.load(tmp_path / "r.npz")["labels"].tolist() == scenario.labels


@pytest.mark.parametrize("delimiter", ",;")
def test_no_label_is_a_formula(delimiter, tmp_path):
    export(solve(Scenario(shape=len(LABELS), labels=LABELS)), tmp_path / "r.csv")
    lines = (tmp_path / "r.csv").read_text().splitlines()
    for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        for cell in row:
            assert not cell.strip(' "').startswith(tuple("=+@")), cell


def test_notes_are_shown_and_kept(tmp_path, capsys):
    ring = ["chain-paper", "--set", "periodic=true", "--set", "shape=5"]
    (note,) = solve(Scenario(periodic=True, shape=5, coupling="nearest")).notes
    ring += ["--set", "coupling=nearest"]
    for command in (["solve"], ["sweep", "--over", "beta=[1,2]"]):
        for kind in ("csv", "json", "npz"):
            cli.main([*command, *ring, "--out", str(tmp_path / f"r.{kind}")])
            assert capsys.readouterr().err == f"mfcore: note: {note}\n"
        assert f"# notes: {note}\n" in (tmp_path / "r.csv").read_text()
        assert json.loads((tmp_path / "r.json").read_text())["notes"] == [note]
        assert np.load(tmp_path / "r.npz")["notes"].tolist() == [note]


def read_ovf(path, columns):
    ovf = pytest.importorskip("ovf.ovf")
    with ovf.ovf_file(str(path)) as file:
        segment = ovf.ovf_segment()
        assert file.read_segment_header(0, segment) == ovf.OK
        segment.valuedim = columns  # this reader does not count an irregular mesh's positions
        rows = np.zeros((segment.N, columns))
        assert file.read_segment_data(0, segment, rows) == ovf.OK
    return segment, rows


def test_a_lattices_ovf_has_x_varying_fastest(tmp_path):
    field = np.arange(24).reshape(2, 3, 4)
    solution = solve(Scenario(shape=[2, 3, 4], spacing=2, field=field, field_angle=30, strength=0))
    export(solution, tmp_path / "r.ovf")
    segment, rows = read_ovf(tmp_path / "r.ovf", 3)
    assert (list(segment.n_cells), list(segment.step_size)) == ([2, 3, 4], [2, 2, 2])
    for x, y, z in np.ndindex(2, 3, 4):
        assert rows[x + 2 * y + 6 * z] == pytest.approx([*solution.polarization[field[x, y, z]], 0])


def test_other_programs_find_each_arrow_at_its_site(tmp_path):
    meshio = pytest.importorskip("meshio")
    points = np.random.default_rng(0).normal(size=(5, 3))
    solution = solve(
        Scenario(spin="ising", easy_axis=[0, 3, 4], positions=points, coupling="power")
    )
    arrows = solution.polarization * [0, 0.6, 0.8]
    export(solution, tmp_path / "r.vtk")
    mesh = meshio.read(tmp_path / "r.vtk")
    np.testing.assert_array_equal(mesh.points, points)
    np.testing.assert_allclose(mesh.point_data["polarization"], arrows)
    export(solution, tmp_path / "r.ovf")
    np.testing.assert_allclose(read_ovf(tmp_path / "r.ovf", 6)[1], np.c_[points, arrows])


def test_a_frame_is_no_arrow(tmp_path):
    with pytest.raises(ValueError, match="vectors in space"):
        export(solve(Scenario(spin="so3", shape=2, coupling="nearest")), tmp_path / "r.vtk")


def test_other_programs_find_spin_ice_along_its_local_axes(tmp_path):
    meshio = pytest.importorskip("meshio")
    ice = {"lattice": "pyrochlore", "shape": [1, 1, 2], "spin": "ising", "easy_axis": "local"}
    ice |= {"units": "magnetic", "spacing": 8**0.5, "strength": 0, "field_direction": [1, 0, 0]}
    solution = solve(Scenario(**ice, field=1e4))
    offsets = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]])
    cube = (4 * offsets[:, None] + 2 * offsets).reshape(-1, 3)
    points = np.vstack([cube, cube + np.array([0, 0, 8])])
    arrows = np.tile([[1, 1, 1], [1, -1, -1], [1, -1, 1], [1, 1, -1]], (8, 1)) / 3**0.5
    export(solution, tmp_path / "r.vtk")
    mesh = meshio.read(tmp_path / "r.vtk")
    np.testing.assert_allclose(mesh.points, points)
    np.testing.assert_allclose(mesh.point_data["polarization"], arrows)
    export(solution, tmp_path / "r.ovf")
    segment, rows = read_ovf(tmp_path / "r.ovf", 6)
    assert segment.meshunits == b"m"
    np.testing.assert_allclose(rows, np.c_[1e-10 * points, arrows])
