"""The manual as a site: `sphinx-build -W docs build/manual`. It needs no network."""

from gridprop import __version__

project = "gridprop"
copyright = "2026 The gridprop authors"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_sourcelink = False
myst_heading_anchors = 3
default_role = "code"  # docstrings quote names as Markdown does
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
