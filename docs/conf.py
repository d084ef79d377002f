"""Sphinx settings for `make docs`, which builds the Markdown pages into a site with search."""

import csbench

project = "csbench"
release = csbench.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_typehints = "none"  # the docstrings give the types, in words
html_theme = "furo"
html_title = f"csbench {release}"
html_show_copyright = False
