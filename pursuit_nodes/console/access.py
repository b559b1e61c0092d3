"""Who may use the console: the holder of this run's token, from the console's own page."""

import ipaddress
import secrets
import socket
import time
from collections.abc import Awaitable, Callable
from urllib.parse import urlsplit

from aiohttp import web

_PUBLIC_ROUTES = ("page", "files")


class Access:
    def __init__(self, host: str) -> None:
        self.token = secrets.token_urlsafe(24)
        self._loopback = host == "localhost" or _is_loopback(host)
        machine = socket.gethostname().lower()
        self._names = {"localhost"} | (
            set() if self._loopback else {host, machine, f"{machine}.local"}
        )

    @web.middleware
    async def check(
        self,
        request: web.Request,
        handler: Callable[[web.Request], Awaitable[web.StreamResponse]],
    ) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self._is_ours(host):
            raise web.HTTPForbidden(text="This host name is not the console's.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="Pages from other origins may not use the console.")
        token = request.query.get("token", "").encode(errors="replace")
        public = request.match_info.route.name in _PUBLIC_ROUTES
        if not (public or secrets.compare_digest(token, self.token.encode())):
            raise web.HTTPForbidden(text="Open the address printed at start; it holds the token.")
        return await handler(request)

    def _is_ours(self, host: str) -> bool:
        """A stranger's domain can be pointed at this machine, but a bare address cannot."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return (
                name in self._names or ipaddress.ip_address(name).is_loopback or not self._loopback
            )
        except ValueError:
            return False


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class RateLimit:
    """A token bucket that holds two seconds' worth."""

    def __init__(self, per_second: float) -> None:
        self._rate, self._left, self._at = per_second, 2 * per_second, time.monotonic()

    def allows(self) -> bool:
        now = time.monotonic()
        self._left = min(self._left + (now - self._at) * self._rate, 2 * self._rate) - 1
        self._at = now
        return self._left >= 0
