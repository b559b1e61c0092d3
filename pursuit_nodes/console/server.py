"""The console's routes, and the thread that serves them."""

import asyncio
import os
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from aiohttp import web

from pursuit_core.errors import InputError
from pursuit_nodes.console.access import Access
from pursuit_nodes.console.connection import Connection
from pursuit_nodes.console.exchange import CAMERA_VIEWS, Exchange

MAX_CLIENTS = 8
MAX_MESSAGE_BYTES = 4096

_PAGE = Path(__file__).with_name("page")
_FILES = {path.name: path for path in _PAGE.iterdir()}
_PAGE_POLICY = "default-src 'self'; img-src 'self' blob: data:; frame-ancestors 'none'"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Server:
    """Listens as soon as it is made. `calibrate` blocks, so it runs on a worker thread."""

    def __init__(
        self,
        exchange: Exchange,
        calibrate: Callable[[Any], dict[str, Any]],
        *,
        host: str,
        port: int,
    ) -> None:
        self._exchange, self._calibrate, access = exchange, calibrate, Access(host)
        self._reporting = asyncio.Lock()
        self._reports = tempfile.TemporaryDirectory(prefix="pursuit-reports-")
        app = web.Application(middlewares=[access.check], client_max_size=MAX_MESSAGE_BYTES)
        app.router.add_get("/", self._file, name="page", allow_head=False)
        app.router.add_get("/page/{name}", self._file, name="files", allow_head=False)
        app.router.add_get("/live", self._live)
        app.router.add_get(f"/camera/{{view:{'|'.join(CAMERA_VIEWS)}}}", self._camera)
        app.router.add_get("/report/{number:[0-9]{1,6}}", self._report)
        self._loop, runner = asyncio.new_event_loop(), web.AppRunner(app, access_log=None)
        self._loop.run_until_complete(runner.setup())
        try:
            self._loop.run_until_complete(web.TCPSite(runner, host, port).start())
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise InputError(
                f"console: cannot listen on {host} port {port}: {reason}; choose another, or port 0"
            ) from None
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        shown = f"[{shown}]" if ":" in shown else shown
        self.url = f"http://{shown}:{runner.addresses[0][1]}/#token={access.token}"
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def close(self) -> None:
        self._reports.cleanup()

    async def _file(self, request: web.Request) -> web.StreamResponse:
        path = _FILES.get(request.match_info.get("name", "index.html"))
        if path is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers=_HEADERS | {"Content-Security-Policy": _PAGE_POLICY})

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if self._exchange.clients >= MAX_CLIENTS:
            raise web.HTTPServiceUnavailable(text=f"At most {MAX_CLIENTS} pages may be open.")
        socket = web.WebSocketResponse(max_msg_size=MAX_MESSAGE_BYTES, heartbeat=10, compress=False)
        self._exchange.clients += 1
        try:
            await socket.prepare(request)
            await Connection(socket, self._exchange, self._calibrate).serve()
        finally:
            self._exchange.clients -= 1
        return socket

    async def _camera(self, request: web.Request) -> web.StreamResponse:
        view = request.match_info["view"]
        self._exchange.wanted[view].feed()
        frame = self._exchange.frames.get(view)
        status = 200 if frame else 204
        return web.Response(body=frame, status=status, content_type="image/jpeg", headers=_HEADERS)

    async def _report(self, request: web.Request) -> web.StreamResponse:
        number = int(request.match_info["number"])
        if number >= len(self._exchange.bags):
            raise web.HTTPNotFound
        report = Path(self._reports.name, f"{number}.html")
        # One at a time, in a process of low priority, since a game may be running.
        async with self._reporting:
            if not report.exists():
                command = ["nice", sys.executable, "-m", "pursuit_cli", "analyze"]
                process = await asyncio.create_subprocess_exec(
                    *(*command, str(self._exchange.bags[number]), "--report", str(report)),
                    stdout=asyncio.subprocess.DEVNULL,
                    stderr=asyncio.subprocess.PIPE,
                )
                _, errors = await process.communicate()
                if not report.exists():
                    raise web.HTTPInternalServerError(text=errors.decode(errors="replace"))
        return web.FileResponse(report, headers=_HEADERS)
