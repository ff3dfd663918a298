"""Which site an id means, and which moments a file's sites get."""

import json
import pickle

import numpy as np
import pytest

from mfcore import Scenario, cli, solve
from mfcore.files import read_edges, read_sites
from mfcore.files.merging import merged
from tests.files.helpers import parse_edges, parse_sites


def edges(*pairs):
    text = "i,j,J\n" + "".join(f"{i},{j},{k + 1}\n" for k, (i, j) in enumerate(pairs))
    return pickle.loads(pickle.dumps(parse_edges(text.encode(), "e.csv")))


def sites(*labels):
    text = "label,x\n" + "".join(f"{label},{x}\n" for x, label in enumerate(labels))
    return parse_sites(text.encode(), "s.csv")


def pairs(scenario):
    return [edge[:2] for edge in scenario.edges]


@pytest.mark.parametrize(
    "given, ids, expected, count, labels",
    [
        ({}, [(0, 3)], [[0, 3]], 4, None),
        ({}, [(30, 4), (4, 100)], [[1, 0], [0, 2]], 3, ["4", "30", "100"]),
        ({"shape": [3]}, [("b", "a"), ("a", "c")], [[0, 1], [1, 2]], 3, ["b", "a", "c"]),
        ({"shape": [2, 2]}, [(2, 4)], [[1, 3]], 4, ["1", "2", "3", "4"]),
        ({"shape": [100]}, [(0, 4)], [[0, 4]], 100, None),
        ({"moments": [1, 2, 3]}, [(0, 1)], [[0, 1]], 3, None),
        (sites("c", "a", "b"), [("a", "b")], [[1, 2]], 3, ["c", "a", "b"]),
        (sites("c", "a", "b"), [(1, 3)], [[0, 2]], 3, ["c", "a", "b"]),
        (sites(30, 10, 20), [(10, 30)], [[1, 0]], 3, ["30", "10", "20"]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_ids_refer_to_the_given_sites(given, ids, expected, count, labels):
    made = Scenario(**given, **edges(*ids))
    assert (pairs(made), made.sites, made.labels) == (expected, count, labels)
    command = Scenario(**merged(Scenario(), edges(*ids), changes=given))
    assert command.replace(d_boundary=2).to_dict() == made.to_dict()


def test_ids_that_fit_from_0_and_from_1_count_from_0_and_say_so():
    with pytest.warns(UserWarning, match="from 0, though 0 is not among them"):
        assert pairs(Scenario(shape=[5], **edges((2, 4)))) == [[2, 4]]
    scenario = Scenario(shape=[5])
    with pytest.warns(UserWarning, match="from 0"):
        scenario.param.update(**edges((2, 4)))
    assert pairs(scenario) == [[2, 4]]
    assert "from 0, though" in " ".join(merged(Scenario(shape=[5]), edges((2, 4))).notes)


@pytest.mark.parametrize(
    "given, ids, cause",
    [
        ({"positions": [0, 1]}, [("a", "b")], "ambiguous"),
        ({"positions": [0, 1]}, [(10, 20)], "ambiguous"),
        ({"shape": [3]}, [("a", "b")], "ambiguous"),
        ({"shape": [3]}, [(0, 3)], "ambiguous"),
        (sites("a", "b"), [("a", "c")], "'c' is not among the sites' labels"),
    ],
)
def test_ids_that_do_not_fit_are_refused(given, ids, cause):
    with pytest.raises(ValueError, match=cause):
        Scenario(**given, **edges(*ids))


def test_files_may_be_loaded_one_after_another():
    scenario = Scenario()
    for reading, expected, count in [
        (edges((0, 7)), [[0, 7]], 8),
        (edges((1, 2), (2, 3)), [[0, 1], [1, 2]], 3),
        (edges(("a", "b"), ("b", "c")), [[0, 1], [1, 2]], 3),
        (sites("c", "d", "a", "b"), [[2, 3], [3, 0]], 4),
        (edges(("d", "a")), [[1, 2]], 4),
    ]:
        scenario = Scenario(**merged(scenario, reading))
        assert (pairs(scenario), scenario.sites) == (expected, count)


@pytest.mark.parametrize(
    "change, ends", [("beta=1", 1), ("d_bulk=3", 3), ("d_boundary=2", 2), ("d_boundary=0.5", 0.5)]
)
def test_a_files_moments_are_uniform_unless_told(change, ends, tmp_path, capsys):
    (tmp_path / "a").write_text("0 1 1\n1 2 1\n")
    for option in ("--sites", "--edges"):
        cli.main(["solve", "chain-paper", option, str(tmp_path / "a"), "--set", change, "--json"])
        assert json.loads(capsys.readouterr().out)["scenario"]["d_boundary"] == ends


def test_python_keeps_its_numbers_and_can_ask_what_was_read(tmp_path):
    (tmp_path / "s").write_text("x,mass\n0,5\n1,6\n")
    (tmp_path / "e").write_text("0 1\n")
    own, graph = read_sites(tmp_path / "s"), read_edges(tmp_path / "e")
    assert Scenario(**own, **graph).d_boundary == 2
    assert own.notes == ["s: Read 2 sites: 'x' as x. Ignored 'mass'."]


def test_a_code_page_is_named_where_it_decides_a_label():
    for encoding in ("utf-8", "utf-16", "cp1251"):
        for parse, text in [(parse_sites, "id,x\nЖ,0\nb,1"), (parse_edges, "i,j,J\nЖ,b,1")]:
            said = " ".join(parse(text.encode(encoding), "a").notes)
            assert ("Windows-1252" in said) == (encoding == "cp1251")


@pytest.mark.parametrize("seed", range(8))
def test_the_answer_does_not_depend_on_the_ids_or_the_order_of_the_rows(seed, tmp_path, capsys):
    rng = np.random.default_rng(seed)
    moments, field = rng.uniform(0.1, 2, (2, 7))
    rows = [[i, j, rng.uniform()] for i in range(7) for j in range(i) if rng.uniform() < 0.5]
    right = solve(Scenario(shape=7, coupling="graph", edges=rows, moments=moments, field=field))
    ids = rng.permutation([range(7), range(1, 8), range(5, 700, 100), list("xyijJde")][seed % 4])
    order = rng.permutation(7)
    sites = "".join(f"{ids[k]},{k},{moments[k]},{field[k]}\n" for k in order)
    bonds = [f"{','.join(map(str, rng.permutation(ids[[i, j]])))},{w}\n" for i, j, w in rows]
    (tmp_path / "s").write_text("id,x,moment,field\n" + sites)
    (tmp_path / "e").write_text("i,j,J\n" + "".join(rng.permutation(bonds)))
    cli.main(["solve", "chain-paper", f"--sites={tmp_path}/s", f"--edges={tmp_path}/e", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["free_energy"] == pytest.approx(right.free_energy, abs=1e-9)
    np.testing.assert_allclose(found["polarization"], right.polarization[order], atol=1e-9)
    assert found["labels"] == list(map(str, ids[order]))
