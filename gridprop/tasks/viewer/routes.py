"""The routes. They keep no state, and answer this machine's own pages alone."""

import asyncio
import datetime
import json
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from tornado import httputil, web

from gridprop.declare.kinds import parse_named
from gridprop.errors import InputError
from gridprop.products.common import HOUR
from gridprop.tasks.viewer import page
from gridprop.tasks.viewer.places import place_of
from gridprop.tasks.viewer.request import Request, StaleError
from gridprop.tasks.viewer.scene import Scene

Answer = Callable[[Scene, Request, Callable[[], bool]], list[bytes]]
WRONG_HOST = (
    "403: open the address that gridprop view printed. "
    "A forwarded port must have the same number at both ends."
)


def _hour_of(text: str) -> float:
    if text.strip().lower() == "now":
        return datetime.datetime.now(datetime.UTC).hour
    return float(parse_named("hour", HOUR.kind, text))


def _json(value: Any) -> list[bytes]:
    return [json.dumps(value).encode()]


ANSWERS: dict[str, Answer] = {
    "maps": lambda scene, asked, is_stale: scene.packet(asked, is_stale).parts(asked.at),
    "place": lambda scene, asked, _: _json(place_of(asked.text)),
    "hour": lambda scene, asked, _: _json(_hour_of(asked.text)),
    "job": lambda scene, asked, _: [scene.job_text(asked).encode()],
    "page": lambda scene, asked, _: [page.saved_page(scene, asked)[0].encode()],
}


class _Handler(web.RequestHandler):
    def set_default_headers(self) -> None:
        self.set_header("Content-Security-Policy", page.SERVED_POLICY)
        self.set_header("X-Content-Type-Options", "nosniff")
        self.set_header("Cache-Control", "no-cache")


class _Refusal(_Handler):
    def initialize(self, status: int, text: str) -> None:
        self.refusal = status, text

    def prepare(self) -> None:
        self.set_status(self.refusal[0])
        self.set_header("Content-Type", "text/plain")
        self.finish(self.refusal[1])


class _Content(_Handler):
    def initialize(self, kind: str, content: Callable[[], str | bytes]) -> None:
        self.kind = kind
        self.content = content

    def get(self) -> None:
        self.set_header("Content-Type", f"{self.kind}; charset=utf-8")
        self.finish(self.content())


class _Question(_Handler):
    def initialize(self, scene: Scene, worker: Executor, answer: Answer) -> None:
        self.scene = scene
        self.worker = worker
        self.answer = answer
        self.is_stale = False

    def on_connection_close(self) -> None:
        self.is_stale = True

    def _work(self, asked: Request) -> list[bytes]:
        if self.is_stale:
            raise StaleError
        return self.answer(self.scene, asked, lambda: self.is_stale)

    async def post(self) -> None:
        self.set_header("Content-Type", "application/octet-stream")
        try:
            asked = Request.of(self.request.body)
            parts = await asyncio.wrap_future(self.worker.submit(self._work, asked))
        except StaleError:
            return
        except InputError as error:
            # The status is not 400, because the browser would log that as a fault of the page.
            self.set_header("X-Refused", "1")
            parts = _json({"field": getattr(error, "field", ""), "message": str(error)})
        for part in parts:
            self.write(part)


class Routes(web.Application):
    def __init__(self, scene: Scene, worker: Executor, hosts: list[str]) -> None:
        self.hosts = hosts
        files = {f"/static/{path.name}": path for path in page.STATIC.glob("*.[jc]s*")}
        files["/d3.js"] = page.d3_file()
        kinds = {".js": "text/javascript", ".css": "text/css"}
        routes: list[Any] = [
            ("/", _Content, {"kind": "text/html", "content": lambda: page.served_page(scene)}),
            *(
                (address, _Content, {"kind": kinds[path.suffix], "content": path.read_bytes})
                for address, path in files.items()
            ),
            *(
                (f"/{name}", _Question, {"scene": scene, "worker": worker, "answer": answer})
                for name, answer in ANSWERS.items()
            ),
            (".*", _Refusal, {"status": 404, "text": "404: there is no such page."}),
        ]
        super().__init__(routes, log_function=lambda handler: None)

    def find_handler(self, request: httputil.HTTPServerRequest, **options: Any) -> Any:
        """Return a request's handler.

        Its Host is checked, as another site can point a name at us.
        """
        origins = (None, *(f"http://{host}" for host in self.hosts))
        embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and (
            request.headers.get("Sec-Fetch-Dest") != "document"
        )
        if request.host not in self.hosts:
            return self.get_handler_delegate(request, _Refusal, {"status": 403, "text": WRONG_HOST})
        if request.headers.get("Origin") not in origins or embedded:
            return self.get_handler_delegate(request, _Refusal, {"status": 403, "text": "403"})
        return super().find_handler(request, **options)
