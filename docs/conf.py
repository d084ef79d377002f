"""Sphinx settings for `make docs`, which builds the Markdown pages into a site with search."""

import csbench

project = "csbench"
release = csbench.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]  # so that <img>, which can set a width, is copied too
autodoc_typehints = "none"  # the docstrings give the types, in words
html_theme = "furo"
html_title = f"csbench {release}"
html_show_copyright = False
