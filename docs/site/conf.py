"""The settings of Sphinx. Run build.py and not Sphinx itself, because it prepares the pages."""

import re
from typing import Any

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx import addnodes
from sphinx.application import Sphinx

import sojourn

project = "Sojourn"
release = sojourn.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4  # A link to a heading then works as it does in the repository.
smartquotes_action = "D"  # Only dashes are changed. Straight quotes stay, so that they can be copied.
default_role = "literal"  # In a docstring, `name` is code, as it is in Markdown.


autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"Sojourn {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_favicon = "static/icon.svg"
html_copy_source = False
html_show_copyright = False
html_domain_indices = False

HIDDEN_COLON = "\ue000"  # This character is for private use, so no docstring has it.


def hide_private_parameters(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, signature: str | None, returns: str | None
) -> tuple[str | None, str | None]:
    """Leave out a parameter whose name starts with an underscore, such as a private field of a dataclass."""
    return signature and re.sub(r", _\w+=[^,)]*", "", signature), returns


def hide_private_modules(app: Sphinx, page: nodes.document) -> None:
    """Show `sojourn.` or `sojourn.theory.` in front of a name, but no deeper path, as that may change."""
    for prefix in list(page.findall(addnodes.desc_addname)):
        if prefix.astext().count(".") > 2:
            prefix.parent.remove(prefix)


def hide_colons(app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Napoleon reads the text before a colon as a type, in a property's first line and after "Returns:".

    Our docstrings never give types there, so those colons are hidden until Napoleon has run.
    """
    for index, line in enumerate(lines):
        is_summary = index == 0 and kind in ("property", "attribute")
        if is_summary or (index > 0 and lines[index - 1].strip() == "Returns:"):
            lines[index] = line.replace(":", HIDDEN_COLON)


def restore_colons(app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    lines[:] = [line.replace(HIDDEN_COLON, ":") for line in lines]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", hide_colons, priority=100)  # Napoleon's priority is 500.
    app.connect("autodoc-process-docstring", restore_colons, priority=900)
    app.connect("doctree-read", hide_private_modules)
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-signature", hide_private_parameters)
