"""Installs the project outside the checkout, from a wheel and from a git URL: make wheel-check

Its dependencies are borrowed from the environment that runs this file.
"""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.browser.conftest import browser  # noqa: F401
from tests.browser.harness import ROOT, Tab, serving


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    (built,) = folder.glob("*.whl")
    tops = {name.split("/")[0] for name in zipfile.ZipFile(built).namelist()}
    assert {top for top in tops if "dist-info" not in top} == {"mfcore"}
    return built


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_project_solves_and_serves(source, tmp_path, browser):  # noqa: F811
    home = tmp_path / "environment"
    run(sys.executable, "-m", "venv", "--without-pip", home, cwd=tmp_path)
    python, command = home / "bin" / "python", home / "bin" / "mfcore"
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    # A plain path, whose own .pth files are not read, so the checkout stays out of reach.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    install = "install", "--no-deps", "--no-build-isolation", "--ignore-installed", "--quiet"
    run(python, "-m", "pip", *install, source(tmp_path), cwd=tmp_path)

    probe = "import importlib.util as u; print([n for n in ('app', 'assets') if u.find_spec(n)])"
    assert run(python, "-c", probe, cwd=tmp_path).strip() == "[]"
    where = run(python, "-c", "import mfcore; mfcore.view(); print(mfcore.__file__)", cwd=tmp_path)
    assert where.startswith(os.fspath(packages))
    solved = json.loads(run(command, "solve", "slab", "--json", cwd=tmp_path))
    assert solved["optimality"] == "global"

    with serving(command, "serve", cwd=tmp_path) as server:
        tab = Tab(browser, server.origin).open("preset=slab&view=lessons")
        tab.until(lambda: f"{len(list(ROOT.glob('assets/lessons/*.md')))} lessons" in tab.status)
        tab.page.get_by_role("button", name="Start").first.click()
        tab.shows("magnetisation:dot", [0])
        assert tab.problems == []
        tab.context.close()
