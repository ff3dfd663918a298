"""Settings for Sphinx, which `make docs` runs."""

import re
import sys
from pathlib import Path

from pygments.lexers.special import TextLexer

sys.path.insert(0, str(Path(__file__).parents[1]))

import mfcore
from docs import generated

project = "Mean-Field Walk"
release = mfcore.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Links to headings are spelt as a repository's viewer spells them, so they work in both.
myst_heading_anchors = 3
default_role = "literal"
smartquotes = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_use_rtype = False
napoleon_use_ivar = True

html_theme = "furo"
html_title = project
html_show_copyright = False


def escape_formulas(app, what, name, obj, options, lines):
    """Docstrings write |m| and `mass`², which reStructuredText would take for broken markup."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[number] = re.sub("`(?=[²³])", r"`\\ ", line.replace("|", r"\|"))


def setup(app):
    app.connect("autodoc-process-docstring", escape_formulas)
    app.add_lexer("csv", TextLexer)
    for path, text in generated.pages().items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
