"""Saving, loading and exporting."""

import csv
import json
import os
import tomllib
from pathlib import Path

import numpy as np
import pytest

import mfcore
from mfcore import Scenario, load, save, solve
from mfcore.files import export, export_rows
from tests.files.helpers import parse_scenario

DATA = Path(__file__).parents[1] / "data"


@pytest.mark.parametrize("kind", ["toml", "json"])
@pytest.mark.parametrize("name", ["chain-paper", "petersen", "vacancies", "chain-near-critical"])
def test_round_trip(name, kind, tmp_path):
    save(load(name), tmp_path / f"a.{kind}")
    assert load(tmp_path / f"a.{kind}").to_dict() == load(name).to_dict()


@pytest.mark.parametrize("path", sorted((DATA / "format-1").iterdir()), ids=lambda path: path.name)
def test_files_of_format_1_still_open(path):
    assert load(path).to_dict(defaults=False) == {
        "shape": [3],
        "beta": 0.5,
        "field": [0.1, 0.2, 0.3],
    }


@pytest.mark.parametrize("name", ["scenario.toml", "scenario.json"])
def test_a_model_without_later_keys_is_saved_as_it_first_was(name, tmp_path):
    save(load(DATA / "format-1" / name), tmp_path / name)
    read = json.loads if name.endswith("json") else tomllib.loads
    assert read((tmp_path / name).read_text()) == read((DATA / "format-1" / name).read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding(encoding, tmp_path):
    (tmp_path / "a.toml").write_bytes("# café\r\nformat = 1\r\nbeta = 2\r\n".encode(encoding))
    assert load(tmp_path / "a.toml").beta == 2


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("a.toml", b"beta = = 1", "a.toml: it is not valid TOML.*line 1"),
        ("a.toml", b"beta = nan", "beta = nan"),
        ("a.toml", b"format = 2", "format = 2"),
        ("a.toml", b'format = "1"', "without quotes"),
        ("a.toml", "format = 1\nbeta =\xa02\n".encode(), r"line 2.*'beta =\\xa02'"),
        ("a.json", b'{\n  // mine\n  "beta": 1\n}', "line 2.*'// mine'"),
        ("a.toml", b"", "empty"),
        ("a.toml", b"shape = [100000, 100000, 100000]", "limit"),
        ("a.json", b'{"beta": 1, "beta": 2}', "twice"),
        ("a.json", b"[1]", "one table"),
        ("a.json", b"[" * 100_000, "nested"),
        ("a.json", bytes(range(256)), "a.json"),
        ("a.npz", b"junk", "not an NPZ"),
    ],
    ids=range(13),
)
def test_a_broken_file_gets_one_line(name, content, cause, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ValueError, match=cause) as caught:
        load(tmp_path / name)
    assert "\n" not in str(caught.value)


def test_a_name_may_have_any_case_and_spaces_around_it(tmp_path):
    (tmp_path / "a.json").write_text('{"spin": " Ising "}')
    assert load(tmp_path / "a.json").spin == "ising"


def test_json_may_have_trailing_commas(tmp_path):
    (tmp_path / "a.json").write_text('{"shape": [2 ,], "labels": ["a,]", "\\",}",],\n}')
    assert load(tmp_path / "a.json").labels == ["a,]", '",}']


def test_an_archive_is_refused_by_its_unpacked_size(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", scenario='{"beta": 2}' + " " * 10**6)
    assert load(tmp_path / "a.npz").beta == 2
    with pytest.raises(ValueError, match="limit of 1 MB"):
        parse_scenario((tmp_path / "a.npz").read_bytes(), "a.npz", most=10**6)


def test_a_pickle_is_not_opened(tmp_path):
    np.savez(tmp_path / "a.npz", scenario=np.array([{"beta": 1}], dtype=object))
    with pytest.raises(ValueError, match="allow_pickle"):
        load(tmp_path / "a.npz")


def test_exports_hold_the_numbers_the_scenario_and_the_version(tmp_path):
    solution = solve(load("chain-tilted-field"))
    for kind in ("csv", "npz", "json"):
        export(solution, tmp_path / f"a.{kind}")
        assert load(tmp_path / f"a.{kind}").to_dict() == solution.scenario.to_dict()
    for saved in (json.loads((tmp_path / "a.json").read_text()), np.load(tmp_path / "a.npz")):
        np.testing.assert_array_equal(saved["polarization"], solution.polarization)
        assert saved["version"] == mfcore.__version__
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert f"# version: {mfcore.__version__}" in lines
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    assert [[float(row["m0"]), float(row["m1"])] for row in rows] == solution.polarization.tolist()


def test_text_is_not_a_formula(tmp_path):
    export_rows([{"=name": "=1+1", "value": -1.0}], Scenario(), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[-2:] == ["'=name,value", "'=1+1,-1.0"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "a.toml"
    save(Scenario(beta=2), path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*a\.toml"):
        save(Scenario(beta=3), path)
    assert load(path).beta == 2
    assert list(tmp_path.iterdir()) == [path]
