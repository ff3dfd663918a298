"""Crystals as people write them, and the shells and classes of their bonds."""

from pathlib import Path

import numpy as np
import pytest
from ase.spacegroup import crystal

import mfcore
from mfcore import Scenario
from mfcore.cli import main
from mfcore.files import read_crystal
from mfcore.notes import notes_on
from mfcore.scenario import freeze
from mfcore.studies.shell_table import shell_table

FOLDER = Path(__file__).parents[1] / "data" / "structures"
ENDLESS = {"spin": "ising", "periodic": True, "images": "all", "field": 0, "shape": [1, 1, 1]}
#: The sites of the cell, the nearest distance, and the most neighbours at it.
RIGHT = {
    "magnetic.mcif": (2, 3.310, 2),
    "origin-2.cif": (16, 2.946, 6),
    "rhombohedral-axes.cif": (4, 2.895, 1),
    "other-setting.cif": (4, 3.763, 2),
    "three-digits.cif": (2, 2.497, 6),
    "capitals.cif": (2, 3.309, 2),
    "old-symbol.cif": (2, 2.482, 8),
    "operators-only.cif": (2, 3.460, 2),
    "two-charges.cif": (24, 2.968, 6),
    "no-species.vasp": (2, 2.482, 8),
    "numbered-species.vasp": (2, 2.498, 8),
    "three-digits.vasp": (2, 3.966, 3),
}


@pytest.mark.parametrize("name", RIGHT)
def test_each_file_gives_its_sites(name):
    keys = read_crystal(FOLDER / name, "Gd" if name == "other-setting.cif" else None)
    basis, cells = np.array(keys["basis"]), np.indices((5, 5, 5)).reshape(3, -1).T - 2
    apart = np.linalg.norm((basis[:, None, None] - basis[:, None] + cells) @ keys["cell"], axis=-1)
    nearest = apart[apart > 0].min()
    most = (np.abs(apart - nearest) < 1e-5).sum(axis=(1, 2)).max()
    assert (len(basis), round(nearest, 3), most) == RIGHT[name]
    assert "space group" in keys.notes[1]


def cif(symbol, cell, atoms, more=""):
    names = [f"length_{x}" for x in "abc"] + [f"angle_{x}" for x in ("alpha", "beta", "gamma")]
    text = "data_x\n" + "".join(f"_cell_{k} {x}\n" for k, x in zip(names, cell, strict=True))
    columns = "".join(f"_atom_site_{k}\n" for k in ("label", "fract_x", "fract_y", "fract_z"))
    return f"{text}_symmetry_space_group_name_H-M '{symbol}'\n{more}\nloop_\n{columns}{atoms}\n"


@pytest.mark.parametrize(
    ("number", "symbol", "cell"),
    [
        (14, "P 21/c", (9, 10, 11, 90, 100, 90)),
        (62, "Pnma", (9, 10, 11, 90, 90, 90)),
        (136, "P 42/m n m", (15, 15, 11, 90, 90, 90)),
        (167, "R -3 c", (15, 15, 31, 90, 90, 120)),
        (194, "P63/mmc", (19, 19, 21, 90, 90, 120)),
        (225, "FM3M", (90, 90, 90, 90, 90, 90)),
    ],
)
def test_the_basis_keeps_the_order_that_saved_bonds_refer_to(tmp_path, number, symbol, cell):
    (path := tmp_path / "a.cif").write_text(cif(symbol, cell, "Fe1 0.05123 0.17321 0.31234"))
    expected = crystal("Fe", [(0.05123, 0.17321, 0.31234)], spacegroup=number, cellpar=cell)
    assert read_crystal(path)["basis"] == pytest.approx(expected.get_scaled_positions(), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cif("F d -3 m", (8, 8, 8, 90, 90, 90), "Fe1 0 0 0"), "two choices of origin"),
        (cif("P 1", (4, 4, 4, 90, 90, 90), "Fe1 0 0 0\nFe2 0.1 0 0"), "too close"),
        (cif("P 4", (4, 5, 6, 90, 90, 90), "Fe1 0 0 0"), "do not have the symmetry"),
        (cif("Q 7", (4, 5, 6, 90, 90, 90), "Fe1 0 0 0"), "not known"),
        (cif("P 1", (4, 4, 4, 90, 90, 90), "Fe1 0 0 0\nO1 0.5 0"), "cut short"),
        (
            cif(
                "P 1",
                (4, 4, 4, 90, 90, 90),
                "Fe1 0 0 0\nO1 .5 .5 .5",
                "_chemical_formula_sum 'Fe O'\n_cell_formula_units_Z 4",
            ),
            "not 4 times its formula",
        ),
    ],
)
def test_a_doubtful_crystal_is_refused_with_its_cause(tmp_path, text, cause):
    (path := tmp_path / "a.cif").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_crystal(path)


def test_a_rounded_cell_is_restored_by_a_reader_and_noted_if_typed(tmp_path):
    (path := tmp_path / "POSCAR").write_text("x\n3\n1 0 0\n0.5 0.87 0\n0 0 5\nFe\n1\nD\n0 0 0\n")
    keys = read_crystal(path)
    restored = Scenario(**keys, **ENDLESS, coupling="nearest")
    assert any("restored" in note for note in keys.notes)
    assert mfcore.theory.ordering(restored).temperature == pytest.approx(6)
    assert not notes_on(freeze(restored))
    assert "tie" not in " ".join(mfcore.theory.ordering(restored.replace(strength=-1)).notes)
    typed = restored.replace(cell=[[3, 0, 0], [1.5, 2.61, 0], [0, 0, 15]])
    assert mfcore.theory.ordering(typed).temperature == pytest.approx(2)
    assert "nearly as far" in notes_on(freeze(typed))[0]


def test_ligands_part_a_shell_into_classes_that_take_their_own_j(tmp_path, capsys):
    keys = read_crystal(FOLDER / "magnetic.mcif")
    # In rutile, the two diagonals of the basal plane differ only by their fluorines.
    rutile = Scenario(**keys, **ENDLESS, coupling="shells", shells=[0, 1, 0, 0, 0, 0, 0])
    rows = shell_table(freeze(rutile)).rows
    (shell,) = {row.shell for row in rows if abs(row.distance - 4.874 * 2**0.5) < 0.01}
    assert [row.neighbours for row in rows if row.shell == shell] == [2, 2]
    shells = [0, 1, *[0] * (shell - 3)]
    assert "2 classes" in " ".join(notes_on(freeze(rutile.replace(shells=[*shells, 0.1]))))
    parted = rutile.replace(shells=[*shells, [0.3, 0.1]])
    assert mfcore.theory.ordering(parted).temperature == pytest.approx(8 + 0.6 + 0.2)
    mfcore.save(parted, tmp_path / "a.toml")
    assert mfcore.load(tmp_path / "a.toml").to_dict() == parted.to_dict()
    assert main(["bonds", str(tmp_path / "a.toml")]) == 0
    assert f"Shell {shell} holds 2 classes" in capsys.readouterr().out
    with pytest.raises(ValueError, match=r"shells\[0\]"):
        rutile.replace(shells=[[1, 2]])


def test_bonds_lists_a_crystal_alone(capsys):
    assert main(["bonds", "--crystal", str(FOLDER / "three-digits.cif")]) == 0
    rows = [line.split()[:4] for line in capsys.readouterr().out.splitlines()]
    assert rows[1:3] == [["1", "a", "2.497", "6"], ["2", "a", "2.507", "6"]]


def test_a_bond_in_both_directions_counts_once():
    J = [[1, 0.5, 0], [-0.5, 1, 0], [0, 0, 1]]
    once = Scenario(
        **ENDLESS | {"spin": "heisenberg", "shape": [4]}, coupling="bonds", bonds=[[0, 0, [1], J]]
    )
    twice = once.replace(bonds=[*once.bonds, [0, 0, [-1], np.transpose(J).tolist()]])
    assert mfcore.theory.bands(twice, [0.7]) == pytest.approx(mfcore.theory.bands(once, [0.7]))
    assert "both directions" in notes_on(freeze(twice))[0]
    with pytest.raises(ValueError, match="disagree"):
        once.replace(bonds=[*once.bonds, [0, 0, [-1], J]])


def test_a_formula_may_be_that_of_the_whole_cell(tmp_path):
    more = "_chemical_formula_sum 'Fe4 O4'\n_cell_formula_units_Z 4"
    path = tmp_path / "a.cif"
    path.write_text(cif("F m -3 m", (4.3, 4.3, 4.3, 90, 90, 90), "Fe1 0 0 0\nO1 .5 .5 .5", more))
    assert len(read_crystal(path)["basis"]) == 4
    with pytest.raises(ValueError, match="load it as a crystal"):
        mfcore.load(path)
