"""`gridprop.view`: serve the page, or save it."""

import asyncio
import os
import sys
import webbrowser
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

from tornado import httpserver, netutil

from gridprop.declare.kinds import Number, parse_named
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.writers.formats import PAGE, check_suffix
from gridprop.engine.writers.staging import whole_or_nothing
from gridprop.errors import InputError, warn
from gridprop.readers.archives import plain_name
from gridprop.readers.files import as_path
from gridprop.tasks.viewer.job_scene import JobScene
from gridprop.tasks.viewer.page import saved_page
from gridprop.tasks.viewer.request import Request
from gridprop.tasks.viewer.routes import Routes
from gridprop.tasks.viewer.scene import Scene

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

ADDRESS = "127.0.0.1"
LARGEST_REQUEST_BYTES = 2**16
PORT = Number("", 0, 65535, whole=True)
Name = str | os.PathLike[str]


def _is_in_memory(source: object) -> "TypeGuard[Dataset | DataArray]":
    """Return whether this is a cube of xarray's, without the slow import of that library."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(source, xarray.Dataset | xarray.DataArray)


def _cube_scene(cube: "Path | Dataset | DataArray") -> Scene:
    from gridprop.tasks.viewer.cube_scene import CubeScene  # xarray is slow to import

    return CubeScene(cube)


def scene_of(source: "Name | Dataset | DataArray | None") -> Scene:
    if source is None:
        return JobScene()
    if _is_in_memory(source):
        return _cube_scene(source)
    if plain_name(path := as_path(source)).suffix.lower() != ".toml":
        return _cube_scene(path)
    if "reanalysis" in (file := JobFile.read(path)).settings:
        raise InputError(f"{path} is a reanalysis job. Run it, and view its cube.")
    return JobScene(file.job(), path.parent, names_variables="variables" in file.settings)


async def _serve(scene: Scene, port: int, browser: bool) -> None:
    try:
        sockets = netutil.bind_sockets(port, ADDRESS)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Give another, or none."
        ) from None
    port = sockets[0].getsockname()[1]
    worker = ThreadPoolExecutor(1)
    routes = Routes(scene, worker, [f"{name}:{port}" for name in (ADDRESS, "localhost")])
    http = httpserver.HTTPServer(routes, max_body_size=LARGEST_REQUEST_BYTES)
    http.add_sockets(sockets)
    url = f"http://{ADDRESS}:{port}/"
    print(f"The map is at {url} until you press Ctrl-C.", file=sys.stdout, flush=True)
    if browser:
        asyncio.get_running_loop().run_in_executor(None, webbrowser.open, url)
    try:
        await asyncio.Event().wait()
    finally:
        http.stop()
        worker.shutdown(cancel_futures=True)


def _save(scene: Scene, path: Path, inputs: list[Path], *, overwrite: bool) -> None:
    check_suffix(path, PAGE)
    with whole_or_nothing(path, overwrite=overwrite, inputs=[*inputs, *scene.files]) as made:
        text, lacks = saved_page(scene, Request(next(iter(scene.layers))))
        made.write_text(text, encoding="utf-8", newline="\n")  # its policy has a hash of its text
    if lacks:
        warn(" ".join(lacks))


def view(
    source: "Name | Dataset | DataArray | None" = None,
    *,
    port: int | None = None,
    browser: bool = True,
    path: Name | None = None,
    overwrite: bool = False,
) -> None:
    """Serve a live map in a browser until Ctrl-C, or save it as one HTML file.

    Args:
        source: A job file, a stored cube or an `xarray.Dataset`. Without it, the map is of an
            amateur station.
        port: Port to serve on. Without it, a free one is taken.
        browser: Whether to open the page in a browser.
        path: An HTML file to write instead, which plays with no server.
        overwrite: Whether a file that exists may be replaced.

    Example:
        >>> import gridprop
        >>> cube = gridprop.cube("noise", gridprop.Grid(30), month=1, hour=12, frequency_mhz=10)
        >>> gridprop.view(cube, path="noise.html")
    """
    scene = scene_of(source)
    if path is not None:
        if port is not None:
            raise InputError("A saved page has no port. Give one of the two.")
        named = [as_path(source)] if isinstance(source, str | os.PathLike) else []
        _save(scene, as_path(path), named, overwrite=overwrite)
        return
    port = int(parse_named("port", PORT, port or 0))
    with suppress(RuntimeError):
        asyncio.get_running_loop()
        raise InputError("A notebook cannot serve the map. Run gridprop view in a terminal.")
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(scene, port, browser))
