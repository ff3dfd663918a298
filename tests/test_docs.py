"""The manual's examples run, and its reference lists match the code."""

import doctest
import re
import shlex
import shutil
import textwrap
from importlib.util import find_spec
from inspect import isfunction
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import mfcore
from app.session import links
from app.session.lessons import parse_lesson
from app.session.options import OPTIONS, VIEW_NAMES
from mfcore import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*) ?(.*)\n((?:.*\n)*?)\1```$", re.MULTILINE)
#: What an example may mention → the package that it then needs.
OPTIONAL = {"mfcore.view": "panel", "dask": "distributed"}


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """Python, commands of ours, and files, which have a name after their language."""
    text = read(page)
    for found in FENCE.finditer(text):
        language, name, code = found[2], found[3], textwrap.dedent(found[4])
        if name or language == "python" or (language == "sh" and code.startswith("mfcore ")):
            yield text.count("\n", 0, found.start()) + 1, language, name, code


def run(command):
    """Serving never ends, and a hand-out is slow and has its own tests, so it is only parsed."""
    arguments = shlex.split(command, comments=True)[1:]
    if arguments[0] == "handout":
        cli._parser().parse_args(arguments)
    elif arguments[0] != "serve":
        assert cli.main(arguments) == 0, command


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    """A page's blocks run in order in one folder, as a reader would paste them."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    namespace, missing = {"__name__": "__main__"}, set()
    for line, language, name, code in examples(page):
        absent = {name for word, name in OPTIONAL.items() if word in code and not find_spec(name)}
        missing |= absent
        if name:
            Path(name).write_text(code, encoding="utf-8")
        elif language == "sh":
            for command in code.replace("\\\n", " ").splitlines():
                run(command)
        elif not absent:  # padded, so that a traceback names the page's own line
            exec(compile("\n" * line + code, str(page), "exec"), namespace)
    printed = capsys.readouterr().out
    for output in re.findall(r"(?s)```text\n(.*?)```", read(page)):
        assert output in printed
    if missing:
        pytest.skip(f"the other examples ran, but some need {', '.join(sorted(missing))}")


def test_the_lesson_example_is_a_lesson():
    example = read("docs/how-to/write-a-lesson.md").split("````")[1].removeprefix("markdown")
    assert [step.values["beta"] for step in parse_lesson(example).steps] == [0.3, 2]


def test_the_manuals_links_into_the_page_have_only_good_keys():
    text = "".join(map(read, PAGES)).replace("&amp;", "&")
    queries = re.findall(r'(?:`|/app\?)((?:preset|beta)=[^\s`">)]+)', text)
    assert len(queries) > 15
    for query in queries:
        assert links.read(dict(parse_qsl(query))).notices == [], query


def test_every_key_of_the_page_is_listed():
    listed = set(re.findall(r"`(\w+)`", read("docs/reference/page.md")))
    assert {*OPTIONS, *VIEW_NAMES} <= listed


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([^)]+))?\)", read(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)$", read(target), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{name}#{anchor}"


MODULES = mfcore, mfcore.theory, mfcore.studies, mfcore.beyond, mfcore.continuum, mfcore.files
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}


@pytest.mark.parametrize("name", [k for k, v in PUBLIC.items() if isfunction(v)] + ["Scenario"])
def test_each_public_function_has_parameters_and_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Parameters\n" in PUBLIC[name].__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(PUBLIC[name], globs={}):
        runner.run(test)
    assert runner.tries > runner.failures == 0
