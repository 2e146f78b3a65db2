"""The page, as the server gives it and as one file that plays with no server."""

import base64
import hashlib
import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from gridprop.errors import InputError, require_extra
from gridprop.tasks.viewer import places
from gridprop.tasks.viewer.request import Request
from gridprop.tasks.viewer.scene import Scene

STATIC = Path(__file__).parent / "static"
MOST_SAVED_BYTES = 18 * 2**20  # as text, that still goes by mail
SERVED_HEAD = """<link rel="stylesheet" href="static/style.css">
<script defer src="d3.js"></script>
<script type="module" src="static/main.js"></script>"""
SERVED_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'"


def d3_file() -> Path:
    return require_extra("mpld3", extra="view", purpose="The viewer") / "js/d3.v5.min.js"


@cache
def _earth() -> dict[str, Any]:
    return {"land": places.land(), "suns": places.suns()}


def _page(head: str, contents: dict[str, Any]) -> str:
    # With no < in it, no text can end its element.
    text = json.dumps(contents | _earth(), separators=(",", ":")).replace("<", "\\u003c")
    data = f'<script type="application/json" id="scene">{text}</script>'
    return (STATIC / "index.html").read_text("utf-8").replace("<!-- head -->", f"{head}\n{data}")


def served_page(scene: Scene) -> str:
    links = (
        f'<link rel="modulepreload" href="static/{path.name}">' for path in STATIC.glob("*.js")
    )
    return _page("\n".join([SERVED_HEAD, *links]), scene.description)


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _as_address(script: str) -> str:
    return f"data:text/javascript;base64,{_encoded(script.encode())}"


def _saved_head() -> str:
    """Return a saved page's head. Its modules have no folder, so an import map links them."""
    modules = {
        path.name: _as_address(re.sub(r'from "\./', 'from "', path.read_text("utf-8")))
        for path in sorted(STATIC.glob("*.js"))
    }
    imports = json.dumps({"imports": modules})
    digest = _encoded(hashlib.sha256(imports.encode()).digest())
    policy = f"default-src 'none'; script-src data: 'sha256-{digest}'; style-src 'unsafe-inline'"
    return f"""<meta http-equiv="Content-Security-Policy" content="{policy}; img-src data:">
<style>{(STATIC / "style.css").read_text("utf-8")}</style>
<script type="importmap">{imports}</script>
<script defer src="{_as_address(d3_file().read_text("utf-8"))}"></script>
<script type="module" src="{modules["main.js"]}"></script>"""


def saved_page(scene: Scene, request: Request) -> tuple[str, list[str]]:
    """Return the text of a page that needs no server, and a sentence on each thing it lacks."""
    names = [request.layer, *(name for name, each in scene.layers.items() if each.is_saved)]
    packets: dict[str, bytes] = {}
    lacks = []
    for name in dict.fromkeys(names):
        if sum(map(len, packets.values())) > MOST_SAVED_BYTES:
            lacks.append(f"The page has no room for {name}.")
            continue
        try:
            packet = scene.packet(
                replace(request, layer=name, whole=True, box=(), point=(), quick=False)
            )
        except InputError as error:
            if name == request.layer:
                raise
            lacks.append(f"The page lacks {name}: {error}")
            continue
        packets[name] = b"".join(packet.parts(request.at, small=True))
        for dimension, index in packet.cut.items():
            label = packet.dimensions[dimension].labels[index]
            lacks.append(f"The page has room only for {dimension} = {label}.")
        if packet.is_thinned:
            lacks.append(f"The page has room only for a step of {packet.step_deg[0]:g}°.")
    described = scene.description
    described["layers"] = {
        name: each for name, each in described["layers"].items() if name in packets
    }
    described["at"] |= request.at
    described |= {"layer": request.layer, "packets": [*map(_encoded, packets.values())]}
    described |= {"far": request.point} if request.point else {}
    return _page(_saved_head(), described), list(dict.fromkeys(lacks))
