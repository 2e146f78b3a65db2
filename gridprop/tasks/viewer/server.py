"""`gridprop.view`: the server, which answers this machine's own pages alone."""

import asyncio
import os
import sys
import webbrowser
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado import httpserver, ioloop, netutil, web

from gridprop.declare.kinds import Number, parse_named
from gridprop.engine.jobs.job_file import JobFile
from gridprop.errors import InputError
from gridprop.readers.files import as_path
from gridprop.tasks.viewer.cube_scene import CubeScene
from gridprop.tasks.viewer.job_scene import JobScene
from gridprop.tasks.viewer.page import Page
from gridprop.tasks.viewer.scene import Scene

ADDRESS = "127.0.0.1"
LARGEST_REQUEST_BYTES = 2**16
PORT = Number("", 0, 65535, whole=True)


class _WrongHost(web.ErrorHandler):
    def write_error(self, status_code: int, **options: Any) -> None:
        self.set_header("Content-Type", "text/plain")
        self.finish(
            "403: open the address that gridprop view printed. "
            "A forwarded port must have the same number at both ends."
        )


class _OwnPagesOnly(BokehTornado):
    """The Host is checked too, since another site can point a name of its own at this address."""

    def __init__(self, application: Application, port: int) -> None:
        self.hosts = [f"{name}:{port}" for name in (ADDRESS, "localhost")]
        super().__init__(
            {"/": application},
            extra_websocket_origins=self.hosts,
            websocket_max_message_size_bytes=LARGEST_REQUEST_BYTES,
        )

    def find_handler(self, request: Any, **options: Any) -> Any:
        origins = (None, *(f"http://{host}" for host in self.hosts))
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and (
            request.headers.get("Sec-Fetch-Dest") != "document"
        )
        if request.host not in self.hosts:
            return self.get_handler_delegate(request, _WrongHost, {"status_code": 403})
        if request.headers.get("Origin") not in origins or embedded:
            return self.get_handler_delegate(request, web.ErrorHandler, {"status_code": 403})
        return super().find_handler(request, **options)


def scene_of(source: str | os.PathLike[str] | None) -> Scene:
    if source is None:
        return JobScene()
    if (path := as_path(source)).suffix.lower() != ".toml":
        return CubeScene(path)
    if "reanalysis" in (file := JobFile.read(path)).settings:
        raise InputError(f"{path} is a reanalysis job. Run it, and view its cube.")
    return JobScene(file.job(), path.parent)


async def _serve(scene: Scene, port: int, browser: bool) -> None:
    try:
        sockets = netutil.bind_sockets(port, ADDRESS)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Give another, or none."
        ) from None
    port = sockets[0].getsockname()[1]
    settings.resources.set_value("server")  # and never a CDN, whatever the environment says
    with ThreadPoolExecutor(1) as worker:
        pages = _OwnPagesOnly(
            Application(FunctionHandler(partial(_open_page, scene, worker))), port
        )
        http = httpserver.HTTPServer(pages, max_body_size=LARGEST_REQUEST_BYTES)
        http.add_sockets(sockets)
        BaseServer(ioloop.IOLoop.current(), pages, http).start()
        url = f"http://{ADDRESS}:{port}/"
        print(f"The map is at {url} until you press Ctrl-C.", file=sys.stdout, flush=True)
        if browser:
            asyncio.get_running_loop().run_in_executor(None, webbrowser.open, url)
        try:
            await asyncio.Event().wait()
        finally:
            http.stop()


def _open_page(scene: Scene, worker: ThreadPoolExecutor, document: Any) -> None:
    Page(scene, worker, document)


def view(
    source: str | os.PathLike[str] | None = None, *, port: int | None = None, browser: bool = True
) -> None:
    """Serve a live map of a job file, a stored cube or else an HF example, until Ctrl-C."""
    scene = scene_of(source)
    port = int(parse_named("port", PORT, port or 0))
    with suppress(RuntimeError):
        asyncio.get_running_loop()
        raise InputError("A notebook cannot serve the map. Run gridprop view in a terminal.")
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(scene, port, browser))
