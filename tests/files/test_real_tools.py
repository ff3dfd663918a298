"""Files as other programs write them. Each must give the model that went in."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from mfcore import Scenario, cli
from mfcore.files import read_edges, read_sites

REPORTS = Path(__file__).parents[1] / "data" / "reports"
SITES = ["clean-sites.csv", "savetxt-sites.txt", "units-in-header.txt", "units-row.csv"]
SITES += ["other-column-names.csv", "cluster.xyz"]
NAMES = ["x", "y", "z", "moment"]


@pytest.mark.parametrize("name", sorted(path.name for path in REPORTS.iterdir()))
def test_the_reported_files(name, capsys):
    options = ["--set", "coupling=power", "--sites"] if name in SITES else ["--edges"]
    assert cli.main(["solve", "chain-paper", *options, str(REPORTS / name), "--json"]) == 0
    out, err = capsys.readouterr()
    right = -2.148875854374 if name in SITES else -0.302236648269
    assert json.loads(out)["free_energy"] == pytest.approx(right, abs=1e-11)
    assert ("Read 4 sites" if name in SITES else "Read 5 edges between 5 sites") in err


def with_ase(path, rows, vectors=False):
    ase = pytest.importorskip("ase")
    signs = (-1) ** np.arange(len(rows))
    moments = np.outer(rows[:, 3], [0, 0.6, -0.8]) if vectors else signs * rows[:, 3]
    atoms = ase.Atoms(f"Fe{len(rows)}", rows[:, :3], magmoms=moments, cell=[9, 9, 9])
    atoms.write(path, format="extxyz")


def frame(rows):
    return pd.DataFrame(rows, columns=NAMES)


SITE_WRITERS = {
    "savetxt": lambda path, rows: np.savetxt(
        path, rows[:, [3, 0, 1, 2]], header="Run 7\n-----\nmoment x y z"
    ),
    "savetxt, commas": lambda path, rows: np.savetxt(path, rows, "%.12g", ",", header="x y z d"),
    "savetxt, commas above": lambda path, rows: np.savetxt(path, rows, header="x, y, z, mu_s"),
    "savetxt, no comment": lambda path, rows: np.savetxt(
        path, rows, delimiter=", ", header="x {Å} y <Å> z / Å magmom (μB)", comments=""
    ),
    "savetxt, footer": lambda path, rows: np.savetxt(
        path, rows[:, ::-1], header="columns: moment z y x", footer="x and y are made up"
    ),
    "pandas": lambda path, rows: frame(rows).to_csv(path),
    "pandas, twice": lambda path, rows: (
        frame(rows).rename_axis("Unnamed: 0").reset_index().to_csv(path)
    ),
    "pandas, spaces": lambda path, rows: frame(rows).to_csv(path, sep=" "),
    "pandas, printed": lambda path, rows: frame(rows).to_string(path),
    "pandas, German": lambda path, rows: frame(rows).to_csv(path, sep=";", decimal=","),
    "pandas, numbered": lambda path, rows: pd.DataFrame(rows).to_csv(path),
    "pandas, numbered, no index": lambda path, rows: pd.DataFrame(rows).to_csv(path, index=False),
    "ase": with_ase,
    "ase, vectors": lambda path, rows: with_ase(path, rows, vectors=True),
}


@pytest.mark.filterwarnings("ignore:.*column after z")
@pytest.mark.parametrize("writer", SITE_WRITERS)
def test_sites_from(writer, tmp_path):
    for seed in range(5):
        rows = np.random.default_rng(seed).uniform([-5, -5, -5, 0], 5, (2 + seed, 4))
        SITE_WRITERS[writer](tmp_path / "sites", rows)
        read = read_sites(tmp_path / "sites")
        assert list(read) == ["positions", "moments"]
        np.testing.assert_allclose(np.c_[read["positions"], read["moments"]], rows, atol=1e-6)


def triples(graph):
    return list(graph.edges(data="weight"))


def lines(path, first, form, graph):
    rows = "".join(form.format(*edge) + "\n" for edge in triples(graph))
    path.write_text(first.format(len(graph), graph.size()) + "\n" + rows)


def matrix_market(graph, path):
    with path.open("wb") as file:
        io.mmwrite(file, sparse.coo_array(nx.to_numpy_array(graph, sorted(graph))))


IDS = {
    "from 0": lambda n: n,
    "from 1": lambda n: n + 1,
    "sparse": lambda n: 10**15 + 7 * n,
    "words": lambda n: "ijuvxdeJw"[n],
    "tuples": lambda n: divmod(n, 3),
}
NUMBERS = ["from 0", "from 1", "sparse"]
EDGE_WRITERS = {
    "networkx": (nx.write_edgelist, IDS),
    "networkx, commas": (lambda g, path: nx.write_edgelist(g, path, delimiter=","), IDS),
    "networkx, weighted": (nx.write_weighted_edgelist, IDS),
    "networkx, directed": (lambda g, path: nx.write_weighted_edgelist(g.to_directed(), path), IDS),
    "pandas": (lambda g, path: nx.to_pandas_edgelist(g).to_csv(path), IDS),
    "pandas, numbered": (lambda g, path: pd.DataFrame(triples(g)).to_csv(path), IDS),
    "pandas, no index": (lambda g, path: pd.DataFrame(triples(g)).to_csv(path, index=False), IDS),
    "savetxt": (lambda g, path: np.savetxt(path, triples(g), header="i j J[meV]"), NUMBERS),
    "savetxt, bare": (lambda g, path: np.savetxt(path, triples(g)), NUMBERS),
    "counts": (lambda g, path: lines(path, "{} {} ", "{} {} {}", g), IDS),
    "counts, header": (lambda g, path: lines(path, "{} {}\nu,v,J", "{},{},{}", g), NUMBERS),
    "units": (lambda g, path: lines(path, "from;to;J\n;;meV", "{};{};{}", g), IDS),
    "DIMACS": (lambda g, path: lines(path, "c 1 2\np edge {} {}", "e {} {} {}", g), ["from 1"]),
    "Matrix Market": (matrix_market, ["from 1"]),
}


@pytest.mark.parametrize("writer", EDGE_WRITERS)
def test_edges_from(writer, tmp_path):
    write, kinds = EDGE_WRITERS[writer]
    for seed, kind in enumerate(3 * list(kinds)):
        rng = np.random.default_rng(seed)
        graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(9, 4, 0.5, seed=seed), IDS[kind])
        nx.set_edge_attributes(
            graph, {edge: np.float64(rng.normal()) for edge in graph.edges}, "weight"
        )
        write(graph, tmp_path / "edges")
        scenario = Scenario(**read_edges(tmp_path / "edges"))
        names = scenario.labels or list(map(str, range(scenario.sites)))
        assert scenario.sites == 9
        assert {frozenset((names[i], names[j])): w for i, j, w in scenario.edges} == pytest.approx(
            {frozenset((str(i), str(j))): w for i, j, w in triples(graph)}
        ), kind
