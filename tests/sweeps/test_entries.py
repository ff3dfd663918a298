"""One entry of a list can be swept wherever a key can."""

import json

import pytest

from mfcore import Scenario, cli, load, solve
from mfcore.studies import sweep

SQUARE = Scenario(
    spin="ising",
    shape=[2, 2],
    periodic=True,
    images="all",
    coupling="shells",
    shells=[1, 0],
    field=0.1,
    temperature=0.5,
)


@pytest.mark.parametrize("options", [{"branches": False}, {"follow": True}])
def test_rows_are_those_of_the_changed_list(options):
    rows = list(sweep(SQUARE, {"shells[1]": [0.3, -0.2]}, **options))
    for row, second in zip(rows, (0.3, -0.2), strict=True):
        alone = solve(SQUARE.replace(shells=[1, second]))
        assert row["shells[1]"] == second
        assert row["free_energy"] == pytest.approx(alone.free_energy / 4, rel=1e-10)


def test_a_method_beyond_mean_field_and_a_nested_list():
    chain = SQUARE.replace(shape=[6], coupling="bonds", shells=None, bonds=[[0, 0, [1], 1.0]])
    by_entry = sweep(chain, {"bonds[0][3]": [0.2, 0.4]}, method="bethe")
    by_key = sweep(chain, {"strength": [0.2, 0.4]}, method="bethe")
    assert [r["free_energy"] for r in by_entry] == pytest.approx([r["free_energy"] for r in by_key])


def test_the_shell_exports_it_with_its_unit_and_the_notes_of_its_ends(tmp_path):
    out = tmp_path / "rows.json"
    arguments = ["sweep", "europium-oxide", "--over", "shells[1]=0.25:-3:2", "--out", str(out)]
    assert cli.main(arguments) == 0
    saved = json.loads(out.read_text())
    assert [row["shells[1]"] for row in saved["rows"]] == [0.25, -3]
    assert saved["units"]["shells[1]"] == "meV"
    at_the_end = solve(load("europium-oxide").replace(shells=[1.28, -3])).notes
    assert at_the_end and set(at_the_end) <= set(saved["notes"])


@pytest.mark.parametrize(
    "axes, cause",
    [
        ({"shells[2]": [1]}, "has the length 2"),
        ({"shells[-1]": [1]}, "counted from 0"),
        ({"shells": [1]}, r"such as shells\[1\]"),
        ({"shels[0]": [1]}, "did you mean"),
        ({"anisotropy[1]": [1]}, "set it to a list"),
        ({"periodic[0]": [1]}, "an entry of a list"),
        ({"field": [1], "field[0]": [1]}, "cannot both"),
        ({"shells[0]": [float("nan")]}, r"shells\[0\]"),
    ],
)
def test_refusals_come_before_any_row(axes, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(SQUARE, axes)
