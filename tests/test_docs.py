"""The manual's examples run, and its reference lists match the code."""

import json
import re
import shlex
import textwrap
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import mfcore
from app.session import links
from app.session.lessons import parse_lesson
from app.session.options import OPTIONS, VIEW_NAMES
from mfcore import cli
from mfcore.scenario import KEYS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^( *)```(\w*) ?(.*)\n((?:.*\n)*?)\1```$", re.MULTILINE)
#: What an example may mention → the package that it then needs.
OPTIONAL = {"mfcore.view": "panel", "dask": "distributed"}


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, *languages):
    """The line of each fence, the file name after its language, and the text inside."""
    text = read(page)
    return [
        (text.count("\n", 0, found.start()) + 1, found[3], textwrap.dedent(found[4]))
        for found in FENCE.finditer(text)
        if found[2] in languages
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in read(page)], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    """A page's blocks run in order, as a reader would paste them into one interpreter."""
    monkeypatch.chdir(tmp_path)
    examples, namespace, missing = blocks(page, "python"), {"__name__": "__main__"}, set()
    assert len(examples) == read(page).count("```python")
    for line, _, code in examples:
        absent = {name for word, name in OPTIONAL.items() if word in code and not find_spec(name)}
        missing |= absent
        if not absent:  # padded, so that a traceback names the page's own line
            exec(compile("\n" * line + code, str(page), "exec"), namespace)
    if missing:
        pytest.skip(f"the other examples ran, but some need {', '.join(sorted(missing))}")


def test_commands_run_on_the_example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, name, text in blocks("docs/files.md", "toml", "json", "csv", "text"):
        Path(name).write_text(text, encoding="utf-8")
    scripts = [text for _, _, text in blocks("docs/files.md", "sh") if "dask" not in text]
    commands = [shlex.split(line) for script in scripts for line in script.splitlines()]
    assert {command[1] for command in commands} == {"presets", "solve", "sweep"}
    for command in commands:
        assert cli.main(command[1:]) == 0, command


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ((_, _, script),) = blocks("README.md", "sh")
    for command in map(shlex.split, script.splitlines()):
        assert cli.main(command[1:]) == 0, command
        assert mfcore.load(command[-1]).sites > 1


def test_the_lesson_example_is_a_lesson():
    example = read("docs/lessons.md").split("````")[1].removeprefix("markdown")
    assert [step.values["beta"] for step in parse_lesson(example).steps] == [0.3, 2]


def test_the_manuals_links_into_the_page_have_only_good_keys():
    queries = re.findall(r"(?:`|/app\?)((?:preset|beta)=[^\s`]+)", "".join(map(read, PAGES)))
    assert len(queries) > 15
    for query in queries:
        assert links.read(dict(parse_qsl(query))).notices == [], query


def test_every_key_of_the_page_is_listed():
    listed = set(re.findall(r"`(\w+)`", read("docs/page.md")))
    assert {*OPTIONS, *VIEW_NAMES} <= listed


def test_every_key_is_listed_with_its_default():
    row = r"^\| `(\w+)` \| (none|`[^`]+`) \|.+\|.+\|$"
    listed = {
        name: None if default == "none" else json.loads(default.strip("`"))
        for name, default in re.findall(row, read("docs/scenario.md"), re.MULTILINE)
    }
    assert listed == mfcore.Scenario().to_dict()


@pytest.mark.parametrize("key", ["spin", "coupling", "pinned"])
def test_every_choice_is_listed(key):
    assert [name for name in KEYS[key].objects if f"`{name}`" not in read("docs/scenario.md")] == []


@pytest.mark.parametrize(
    "module",
    [mfcore, mfcore.theory, mfcore.studies, mfcore.continuum, mfcore.files, mfcore.beyond],
    ids=lambda module: module.__name__,
)
def test_every_public_name_is_listed(module):
    mentioned = set(re.findall(r"[`.](\w+)(?=[`(.])", "".join(map(read, PAGES))))
    assert set(module.__all__) <= mentioned


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([^)]+))?\)", read(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)$", read(target), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{name}#{anchor}"
