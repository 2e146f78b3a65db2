"""A live map in the browser. It needs the extra `view`, and no network."""

from gridprop.errors import require_extra

for _package in ("bokeh", "matplotlib"):
    require_extra(_package, extra="view", purpose="The viewer")
