"""Exchange from TB2J, VAMPIRE and Spirit, against energies summed straight from the files."""

import json
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import mfcore
from mfcore.cli import main
from mfcore.files.reading import Source
from mfcore.files.uploads import uploaded
from mfcore.model import Model

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "exchange.out"
MEV, BOLTZMANN = 1.602176634e-22, 0.08617333262
D, ANI = np.array([0.3, -0.2, 0.5]), np.array([[0.1, 0.02, 0], [0.02, -0.3, 0.04], [0, 0.04, 0.2]])


def energy(scenario, spins):
    """Of unit spins, (sites, 3), in meV."""
    model = Model.of(scenario)
    m, tensors = model.moments * spins.T, model.spin.tensors
    own = 0 if tensors is None else (spins.T[:, None] * tensors * spins.T).sum() / model.beta
    return -(m * (model.coupling(m) / 2 + model.field)).sum() - own


def random_spins(count):
    spins = np.random.default_rng(1).normal(size=(count, 3))
    return spins / np.linalg.norm(spins, axis=1, keepdims=True)


def tb2j_chain():
    text = "Cell (Angstrom):\n3 0 0\n0 4 0\n0 0 5\n=====\nAtoms:\nAtom_number x y z q Mx My Mz\n"
    text += "O1 1.5 1 0 6 0 0 0.01\nFe1 0 0 0 6 0 0 -2.5\nTotal 1 1 1 1\n=====\nExchange:\n"
    for n in 1, -1:
        text += f"-----\n Fe1 Fe1 ({n}, 0, 0) 2.0000 ({3 * n}, 0, 0) 3.000\nJ_iso: 2.0000\n"
        text += "[Testing!] DMI: ({} {} {})\n[Testing!]J_ani:\n{}\n".format(*n * D, ANI)
    return text


def test_tb2j_sums_over_both_directions(tmp_path):
    (path := tmp_path / "exchange.out").write_text(tb2j_chain())
    scenario, s = mfcore.load(path).replace(shape=[5, 1, 1]), random_spins(5)
    expected = -sum(
        2 * s[i] @ s[j] + s[i] @ ANI @ s[j] + n * D @ np.cross(s[i], s[j])
        for i, n in product(range(5), (1, -1))
        for j in [(i + n) % 5]
    )
    assert scenario.moments == [2.5]
    assert energy(scenario, s) == pytest.approx(expected)


def test_the_example_gives_its_temperatures(capsys):
    neel = 2 * (8 * 0.95 + 2 * 0.17) / 3 / BOLTZMANN
    assert mfcore.theory.ordering(mfcore.load(EXAMPLE)).temperature == pytest.approx(neel)
    assert main(["solve", str(EXAMPLE)]) == 0
    out = capsys.readouterr().out
    assert f"T_c = {neel:.1f} K" in out
    assert "Order: antiferromagnet" in out
    assert "RPA" in out


UCF = """# size
3 3 3
1 0 0
0 1 0
0 0 1
2 2
0 0 0 0 0
1 0.5 0.5 0.5 1
4 tensorial
0 0 1 0 0 0 {0}
1 1 0 0 0 0 {1}
2 0 1 -1 0 0 {0}
3 1 0 1 0 0 {1}
"""
MATRIX = np.array([[-5, 1, 0], [-0.5, -4, 0.2], [0, 0.3, -6]])
UCF = UCF.format(*(" ".join(f"{x:.9e}" for x in (MEV * J).ravel()) for J in (MATRIX, MATRIX.T)))
MAT = """material:num-materials = 2
material[1]:atomic-spin-moment=2.2 !muB
material[2]:atomic-spin-moment=7 !muB
material[2]:uniaxial-anisotropy-constant=0.4 !meV
material[2]:uniaxial-anisotropy-direction = 0, 3, 4
"""


def test_vampire_with_its_materials(tmp_path):
    (path := tmp_path / "a.UCF").write_text(UCF)
    (tmp_path / "a.mat").write_text(MAT)
    scenario, s = mfcore.load(path).replace(shape=[2, 1, 1]), random_spins(4)
    expected = -sum(s[i] @ MATRIX @ s[j] for i, j in product((0, 2), (1, 3)))
    expected -= 0.4 * np.square(s[1::2] @ [0, 0.6, 0.8]).sum()
    assert scenario.moments == [2.2, 7]
    assert energy(scenario, s) == pytest.approx(expected)
    source = Source("a.ucf", UCF.encode(), companions={"A.mat": MAT.encode()})
    assert uploaded("scenario", source, mfcore.Scenario())[0].moments == [2.2, 7]


def test_what_vampire_cannot_give_is_named(tmp_path):
    (path := tmp_path / "a.ucf").write_text(UCF)
    with pytest.warns(UserWarning, match="a.mat is not with it"):
        mfcore.load(path)
    (tmp_path / "a.mat").write_text(MAT + "material[1]:cubic-anisotropy-constant = 1e-24")
    with pytest.warns(UserWarning, match="cubic-anisotropy-constant"):
        mfcore.load(path)


BOX = "n_basis_cells 4 3 {}\nboundary_conditions {}\nlattice_constant 2.5\nddi_method none\n"
PAIRS = """i j da db dc Jij Dij Dijx Dijy Dijz
0 1 0 0 0 10 2 1 1 0
1 0 1 0 0 -3 1 0 0.5 2
0 0 0 1 0 1.5 0.5 0 0 1
0 1 -1 0 0 0.25 0.5 1 0 0
"""
TWO = "bravais_lattice hex2d\nbasis\n2\n0 0 0\n0.333333333333 0.333333333333 0\nmu_s 2 3\n"
FIELD = "external_field_magnitude 7\nexternal_field_normal 1 2 2\n"
SHELLS = (
    "hamiltonian heisenberg_neighbours\nn_shells_exchange 2\njij 10 -2\nn_shells_dmi 1\ndij 3\n"
)
SPIRIT = {
    "pairs": f"{BOX.format(1, '1 1 0')}{TWO}{FIELD}hamiltonian heisenberg_pairs\n"
    f"anisotropy_magnitude 0.3\nanisotropy_normal 0 1 1\nn_interaction_pairs 4\n{PAIRS}",
    "beside": f"{BOX.format(1, '0 1 0')}{TWO}hamiltonian heisenberg_pairs\n"
    "interaction_pairs_file pairs.txt\nn_anisotropy 2\ni K Kx Ky Kz\n0 0.5 0 0 2\n1 -0.2 1 1 0\n",
    "neel": f"{BOX.format(1, '1 1 0').replace('2.5', '1')}basis\n2\n0 0 0\n0.5 0.5 0.25\n"
    f"{SHELLS}dm_chirality 2\n",
    "bloch": f"{BOX.format(3, '1 1 1')}bravais_lattice fcc\n{SHELLS}dm_chirality -1\n",
    "bcc": f"{BOX.format(3, '1 0 1')}bravais_lattice bcc\n{SHELLS}dm_chirality 1\n",
    "tilted": f"{BOX.format(3, '1 1 1')}bravais_lattice fcc\n{SHELLS}dm_chirality -2\n",
    "film": f"{BOX.format(1, '1 1 1')}bravais_lattice hex2d120\nmu_s 2\n{SHELLS}dm_chirality 2\n",
    "matrix": f"{BOX.format(3, '1 1 1')}bravais_matrix\n1 0.2 0\n0 1.1 0.3\n0 0 1.3\n"
    "hamiltonian heisenberg_pairs\nn_interaction_pairs 1\ni j da db dc Dija Dijb Dijc Dij\n"
    "0 0 1 0 1 0 1 1 2\nn_anisotropy 1\ni K Ka Kb Kc\n0 3 1 2 0\n",
}
ASK_SPIRIT = """
import json, sys
from spirit import state, system, geometry
with state.State("input.cfg", quiet=True) as p:
    system.get_spin_directions(p)[:] = json.loads(sys.argv[1])
    system.update_data(p)
    print("\\n" + json.dumps([system.get_energy(p), geometry.get_positions(p).tolist()]))
"""


@pytest.mark.parametrize("name", SPIRIT)
def test_spirit_gives_the_same_energy(tmp_path, name):
    (tmp_path / "input.cfg").write_text(SPIRIT[name])
    (tmp_path / "pairs.txt").write_text(PAIRS)
    scenario = mfcore.load(tmp_path / "input.cfg")
    spins = random_spins(scenario.sites)
    # Spirit counts along its first axis fastest.
    order = np.arange(scenario.sites).reshape(*scenario.shape, -1).transpose(2, 1, 0, 3).ravel()
    command = [sys.executable, "-c", ASK_SPIRIT, json.dumps(spins[order].tolist())]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    expected, positions = json.loads(next(x for x in out.split("\n") if x.startswith("[")))
    assert Model.of(scenario).sites.positions().T[order] == pytest.approx(
        np.array(positions), abs=1e-5
    )
    assert energy(scenario, spins) == pytest.approx(expected, rel=1e-5)


def test_what_spirit_cannot_give_is_named(tmp_path):
    (path := tmp_path / "input.cfg").write_text(SPIRIT["neel"] + "cubic_anisotropy_magnitude 0.1")
    with pytest.warns(UserWarning, match="cubic_anisotropy_magnitude"):
        mfcore.load(path)
    path.write_text(SPIRIT["beside"])
    with pytest.raises(ValueError, match=r"line 12: it needs the file 'pairs.txt'"):
        mfcore.load(path)


TEXTS = {"exchange.out": tb2j_chain(), "a.ucf": UCF, "input.cfg": SPIRIT["pairs"]}


def read(name, data):
    source = Source(name, data, companions={"a.mat": MAT.encode()})
    return uploaded("scenario", source, mfcore.Scenario())[0].to_dict()


@pytest.mark.parametrize("name", TEXTS)
def test_saved_variants_read_alike(name):
    text, expected = TEXTS[name], read(name, TEXTS[name].encode())
    for data in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        text.replace(" ", "\t").replace("\n", " \n\n").encode(),
        text.rstrip().encode(),
    ):
        assert read(name, data) == expected


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_that_is_cut_in_its_pairs_is_refused_by_line(name):
    lines = TEXTS[name].splitlines()
    for lost in range(1, 5):
        for tail in "", "\n" + lines[-lost][: len(lines[-lost]) // 2]:
            with pytest.raises(ValueError, match=r"line \d+: "):
                read(name, ("\n".join(lines[:-lost]) + tail).encode())


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("exchange.out", "(-1, 0, 0)", "(-2, 0, 0)", "6.000 Å apart"),
        ("exchange.out", "Fe1 Fe1 (1", "Fe1 Fe2 (1", "not among"),
        ("exchange.out", "(-0.3 0.2 -0.5)", "(0.3 -0.2 0.5)", "disagrees"),
        ("a.ucf", "4 tensorial", "4 isotropic", "has 1 numbers, not 9"),
        ("a.ucf", "4 tensorial", "4000000000 tensorial", "announces"),
        ("a.ucf", "4 tensorial", "2 tensorial", "more interactions"),
        ("input.cfg", "n_interaction_pairs 4", "n_interaction_pairs 3", "more rows"),
        ("input.cfg", "0 0 0 1 0 1.5", "0 2 0 1 0 1.5", "an atom from 0 to 1"),
    ],
)
def test_an_inconsistent_file_is_refused_by_line(name, old, new, cause):
    assert old in TEXTS[name]
    with pytest.raises(ValueError, match=rf"line \d+: .*{cause}"):
        read(name, TEXTS[name].replace(old, new).encode())
