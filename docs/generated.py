"""The pages that are made from the code. `make docs` writes them anew."""

from pathlib import Path

from mfcore.scenario.glossary import default_of, keys_by_topic, range_of

KEYS_INTRODUCTION = """\
<!-- Made by docs/generated.py from mfcore/scenario/keys. Edit those, and run `make docs`. -->

# Scenario keys

A scenario is one flat set of keys. The same names serve as Python keywords, in
[TOML and JSON files](files.md), after `--set` in a shell, and in the page's links. The defaults
are Shen and Willard's dipolar chain. A range includes its ends, and applies to each number of a
list. [Models](model.md) gives the formulas and conventions behind the keys.
"""


def keys_page():
    lines = [KEYS_INTRODUCTION]
    for topic, keys in keys_by_topic().items():
        lines += [f"## {topic}\n", "| key | default | range | meaning |", "|---|---|---|---|"]
        for name, key in keys.items():
            meaning = key.doc.replace("|", r"\|")
            lines.append(f"| `{name}` | `{default_of(key)}` | {range_of(key)} | {meaning} |")
        lines.append("")
    return "\n".join(lines)


def pages():
    """The text of each page, by its path."""
    return {Path(__file__).parent / "reference" / "keys.md": keys_page()}
