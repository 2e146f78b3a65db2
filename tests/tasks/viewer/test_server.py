"""The guards of the server."""

import asyncio
import http.client
import json
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from tornado import httpserver, netutil

from gridprop.tasks.viewer.request import StaleError
from gridprop.tasks.viewer.routes import Routes

pytestmark = pytest.mark.slow


def test_only_its_own_pages_are_answered(spawn):
    port = int(re.search(r":(\d+)/", spawn("view", "--no-browser").stdout.readline())[1])

    def answer(path="/", body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection.getresponse()

    assert answer().status == answer(Host=f"localhost:{port}").status == 200
    assert "frame-ancestors 'none'" in answer().headers["Content-Security-Policy"]
    framed = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}
    for headers in (
        {"Host": f"example.org:{port}"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        framed,
    ):
        for route in (["/"], ["/static/main.js"], ["/maps", "{}"], ["/page", "{}"]):
            assert answer(*route, **headers).status == 403
    assert answer("/static/../server.py").status == answer("/static/%2e%2e/page.py").status == 404
    assert answer("/maps", "", **{"Content-Length": "70000"}).status == 400
    for body in ("[" * 60000, "7", '{"box": [1]}', '{"point": [1e999, 0]}', '{"at": {"a": 1}}'):
        assert json.load(answer("/maps", body))["message"]
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", port))


def test_work_is_told_when_the_page_no_longer_waits():
    seen = []

    def packet(request, is_stale):
        seen.append(is_stale())
        for _ in range(3000):
            time.sleep(0.01)
            if is_stale():
                break
        seen.append(is_stale())
        raise StaleError

    async def ask_and_leave():
        sockets = netutil.bind_sockets(0, "127.0.0.1")
        worker = ThreadPoolExecutor(1)
        server = httpserver.HTTPServer(Routes(SimpleNamespace(packet=packet), worker, ["here"]))
        server.add_sockets(sockets)
        _, writer = await asyncio.open_connection(*sockets[0].getsockname())
        writer.write(b"POST /maps HTTP/1.1\r\nHost: here\r\nContent-Length: 2\r\n\r\n{}")
        while not seen:
            await asyncio.sleep(0.01)
        writer.close()
        await asyncio.to_thread(worker.shutdown)
        server.stop()

    asyncio.run(ask_and_leave())
    assert seen == [False, True]
