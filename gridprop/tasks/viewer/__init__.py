"""A live map in the browser. It needs the extra `view`, and no network.

A scene, which is a job or a cube, answers each request with a packet of maps. The page in
`static/` keeps the packets and all the state.
"""

from gridprop.errors import require_extra

for _package in ("tornado", "mpld3"):
    require_extra(_package, extra="view", purpose="The viewer")
