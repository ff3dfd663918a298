"""Sweeps in worker processes: the same rows, a prompt Ctrl-C, and a lost worker."""

import json
import os
import signal
import subprocess
import sys
import time
from itertools import islice

import pytest

from mfcore import cli

#: The command, where the seeds 2 and 4 never end. Spawned workers run this file too.
PROGRAM = """
import os, signal, sys, time
from mfcore import cli
from mfcore.studies import sweeps

def solved_block(family, block, branches, plain=sweeps.solved_block):
    if block[0][0] in (2, 4):
        os.write(1, f"{os.getpid()}\\n".encode())
        time.sleep(600)
    return plain(family, block, branches)

sweeps.solved_block = solved_block
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    sys.exit(cli.main())
"""


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("status, cause", [(130, "interrupted"), (3, "a worker was killed")])
def test_finished_rows_are_kept(status, cause, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    arguments = ["sweep", "chain-paper", "--over", "seed=1:5:5", "--workers", "2", "--out"]
    with subprocess.Popen(
        [sys.executable, tmp_path / "program.py", *arguments, tmp_path / "rows.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as command:
        try:
            workers = [int(command.stdout.readline()) for _ in range(2)]
            time.sleep(0.3)  # for the last result to arrive
            if status == 130:
                os.killpg(command.pid, signal.SIGINT)
            else:
                os.kill(workers[0], signal.SIGKILL)
            err = command.communicate(timeout=30)[1].decode()  # it waits for the workers too
        finally:
            command.kill()
    assert command.returncode == status
    assert err.count("\n") == 1 and cause in err and "kept 2 finished rows" in err
    assert [row["seed"] for row in json.loads((tmp_path / "rows.json").read_text())["rows"]] == [
        1,
        3,
    ]


def test_the_rows_are_the_same_to_the_last_bit(capsys):
    """On 200 sites, LAPACK's Cholesky factor depends on its number of threads."""
    arguments = ["sweep", "chain-paper", "--set", "shape=200", "--over", "beta=[0.02,0.3,0.45,1]"]
    cli.main(arguments)
    here = capsys.readouterr().out
    cli.main([*arguments, "--workers", "1"])
    assert capsys.readouterr().out == here
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        cli.main([*arguments, "--scheduler", cluster.scheduler_address])
    assert capsys.readouterr().out == here


@pytest.mark.parametrize("method", ["auto", "bethe", "tap"])
def test_rows_survive_an_interrupt_without_workers(method, tmp_path, monkeypatch):
    def interrupted(items, *labels):
        yield from islice(items, 3)
        raise KeyboardInterrupt

    monkeypatch.setattr(cli.sweep, "progress", interrupted)
    arguments = ["sweep", "ising-square", "--over", "beta=0.05:0.2:9", "--workers", "1", "--method"]
    assert cli.main([*arguments, method, "--out", str(tmp_path / "rows.json")]) == 130
    assert len(json.loads((tmp_path / "rows.json").read_text())["rows"]) >= 3
