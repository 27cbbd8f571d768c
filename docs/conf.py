"""Sphinx's settings. The pages are plain Markdown, and the reference comes from the package."""

import re
import textwrap
from pathlib import Path
from typing import Any

import click
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

import fcore
from fcore.cli.main import main

project = "fcore"
release = fcore.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "numpydoc"]
templates_path = ["theme/templates"]
exclude_patterns = ["theme"]
default_role = "literal"
smartquotes = False
myst_heading_anchors = 3

autodoc_member_order = "groupwise"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False

html_theme = "furo"
html_title = f"fcore {release}"
html_static_path = ["theme/static"]
html_css_files = ["tables.css"]
html_show_copyright = False


def write_commands(app: Sphinx) -> None:
    """Makes a page of the reference from each command's --help."""
    program = click.Context(main, info_name="fcore", terminal_width=88, **main.context_settings)
    parts = ["Commands and their options\n" + "=" * 26]
    for name, command in main.commands.items():
        text = command.get_help(click.Context(command, program, name))
        title = f"fcore {name}"
        parts += [f"{title}\n{'-' * len(title)}", ".. code:: text", textwrap.indent(text, "   ")]
    page = Path(app.srcdir, "generated", "commands.rst")
    page.parent.mkdir(exist_ok=True)
    page.write_text("\n\n".join(parts) + "\n", "utf-8")


def link_public_names(app: Sphinx, doctree: nodes.document) -> None:
    """Links code such as `Graph.from_points(X)` to the reference, so pages need no markup."""
    for literal in list(doctree.findall(nodes.literal)):
        name = literal.astext().partition("(")[0]
        linked = isinstance(literal.parent, nodes.reference | addnodes.pending_xref)
        if name.partition(".")[0] in fcore.__all__ and not linked:
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=f"fcore.{name}")
            literal.parent.replace(literal, link)
            link += literal


def hide_private_arguments(*event: Any) -> tuple[str, str | None] | None:
    """Results have fields such as ``_graph``, which only fcore fills in."""
    signature, returns = event[-2:]
    public = re.sub(r"(, )?\b_\w+(=(\w+\(.*?\)|[^,)]*))?", "", signature or "")
    public = public.replace(", *)", ")")
    return (public, returns) if signature and public != signature else None


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", write_commands)
    app.connect("autodoc-process-signature", hide_private_arguments, priority=400)
    app.connect("doctree-read", link_public_names)
