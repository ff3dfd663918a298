"""The command line."""

import json

import pytest

from mfcore import Scenario, cli, solve


def run(capsys, *arguments):
    return cli.main(arguments), *capsys.readouterr()


def test_json_has_the_solutions_fields(capsys):
    status, out, _ = run(
        capsys, "solve", "chain-paper", "--set", "shape=[5]", "--set=beta=0.5", "--json"
    )
    printed, expected = json.loads(out), solve(Scenario(shape=[5], beta=0.5))
    assert status == 0
    assert printed["polarization"] == expected.polarization.tolist()
    for name in ("free_energy", "converged", "iterations", "optimality", "error_bound"):
        assert printed[name] == getattr(expected, name)


def test_not_converged(capsys):
    status, out, _ = run(capsys, "solve", "antiferro-square", "--method", "gmf")
    assert status == 1
    assert "cycles" in out


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("solve chain-papr", "did you mean 'chain-paper'"),
        ("solve missing.toml", "cannot read"),
        ("solve chain-paper --set beta=nan", "beta = nan"),
        ("solve chain-paper --set beta", "KEY=VALUE"),
        ("solve chain-paper --set shap=[3]", "did you mean 'shape'"),
        ("solve chain-paper --out a.txt", ".csv"),
        ("solve slab --method annealing", "xy"),
        ("solve", "required"),
        ("sweep chain-paper --over beta=1:2", "FROM:TO:COUNT"),
        ("sweep chain-paper --over beta=1:2:1000000000000", "100,000 points"),
        ("sweep chain-paper --over field=-1:1:3:log", "zero"),
    ],
)
def test_bad_input(arguments, cause, capsys):
    status, out, err = run(capsys, *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_own_sites_and_edges(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("x;moment\n0;1,5\n1;1\n3;2\n")
    (tmp_path / "e.csv").write_text("i,j,J\n0,2,0.5\n")
    files = ["--sites", str(tmp_path / "s.csv"), "--edges", str(tmp_path / "e.csv")]
    expected = Scenario(shape=[3], moments=[1.5, 1, 2], coupling="graph", edges=[[0, 2, 0.5]])
    assert (
        json.loads(
            run(
                capsys,
                "solve",
                "vacancies",
                "--set",
                "beta=1",
                "--set",
                "field=0.2",
                *files,
                "--json",
            )[1]
        )["free_energy"]
        == solve(expected).free_energy
    )
    assert (
        len(
            json.loads(run(capsys, "solve", "chain-paper", *files[2:], "--json")[1])["polarization"]
        )
        == 3
    )


def test_ctrl_c_keeps_the_finished_rows(tmp_path, capsys, monkeypatch):
    sweep = cli.sweep.sweep

    def interrupted(*arguments, **options):
        rows = sweep(*arguments, **options)
        yield from (next(rows), next(rows))
        raise KeyboardInterrupt

    monkeypatch.setattr(cli.sweep, "sweep", interrupted)
    out = tmp_path / "rows.json"
    assert run(capsys, "sweep", "chain-paper", "--over", "beta=1:5:5", "--out", str(out))[0] == 130
    assert [row["beta"] for row in json.loads(out.read_text())["rows"]] == [1, 2]


def test_serve_binds_loopback_unless_told():
    assert cli.serve.serve_arguments([])[-2:] == ["--address", "127.0.0.1"]
    assert cli.serve.serve_arguments(["--address", "::1"])[-2:] == ["--address", "::1"]


def test_follow_stays_on_a_branch(capsys):
    square = "spin=ising shape=[4,4] periodic=true coupling=nearest beta=0.5 d_boundary=1"
    model = ["chain-paper", *(f"--set={change}" for change in square.split())]
    out = run(capsys, "sweep", *model, "--over", "field=[0.5,-0.5]", "--follow", "--json")[1]
    _, row = json.loads(out)["rows"]
    assert (row["branch"], round(row["magnetisation"], 4)) == ("metastable", 0.9202)
