"""The web server. Browsers ask for the latest of everything, so nothing queues for a slow one."""

import asyncio
import errno
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import inf
from pathlib import Path
from threading import Thread
from typing import Any, Protocol

from aiohttp import web

from respiration_ros.core.config.dashboard_token import given_token, random_token
from respiration_ros.core.config.zones import Zone, parse_zones
from respiration_ros.core.errors import RespirationError
from respiration_ros.dashboard.access import Access, is_loopback

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; img-src blob: data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# A browser counts as open for this long after its last request.
_BROWSER_TIMEOUT_S = 4.0
_MAX_REQUEST_BYTES = 4096

# aiohttp logs a traceback for each malformed request, which it has answered with 400 already.
_DISABLED_LOGGER = logging.getLogger("respiration_dashboard_http")
_DISABLED_LOGGER.disabled = True


class Backend(Protocol):
    """What the page needs from the ROS graph. Every method is called from the server's threads.

    `state` and `jpeg` are as in `PageContent`, and `configuration` returns the text of a YAML file.
    The other methods are commands, which may block, and raise RespirationError with a message for
    the user.
    """

    def state(self) -> dict[str, Any]: ...
    def jpeg(self) -> bytes | None: ...
    def configuration(self) -> str: ...
    def arm(self, armed: bool) -> None: ...
    def acknowledge(self, alert_id: int) -> None: ...
    def set_zone(self, zone: Zone) -> None: ...
    def remove_zone(self, name: str) -> None: ...


class Server:
    """Serves the page from a thread of its own until `close` is called.

    `url` is the page's address. `link` is the same with the token, if one is needed.
    """

    def __init__(self, backend: Backend, address: str, port: int) -> None:
        """Starts serving, or raises RespirationError. Port 0 takes any free one."""
        token = "" if is_loopback(address) else given_token() or random_token()
        self._backend, self._access, self._requested_at = backend, Access(address, token), -inf
        listener = _listen(address, port)
        host = socket.gethostname() if address in ("0.0.0.0", "::") else address
        if ":" in host:
            host = f"[{host}]"
        self.url = f"http://{host}:{listener.getsockname()[1]}/"
        # A token of the user's own is never shown.
        shown = "YOUR_TOKEN" if token and given_token() else token
        self.link = f"{self.url}?token={shown}" if token else self.url
        self._commands = ThreadPoolExecutor(2, "dashboard_command")
        self._loop, self._closing = asyncio.new_event_loop(), asyncio.Event()
        self._thread = Thread(target=self._run, args=[listener], name="dashboard", daemon=True)
        self._thread.start()

    @property
    def has_browser(self) -> bool:
        """Whether a browser has asked for the state or the picture in the last few seconds."""
        return time.monotonic() - self._requested_at < _BROWSER_TIMEOUT_S

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join(3.0)
        self._commands.shutdown(wait=False, cancel_futures=True)

    def _run(self, listener: socket.socket) -> None:
        self._loop.run_until_complete(self._serve(listener))
        self._loop.close()

    async def _serve(self, listener: socket.socket) -> None:
        app = web.Application(middlewares=[self._guard], client_max_size=_MAX_REQUEST_BYTES)
        app.add_routes(
            [
                web.get("/", self._static),
                web.get(r"/{name:\w+\.(?:css|js)}", self._static),
                web.get("/state", self._state),
                web.get("/picture.jpg", self._picture),
                web.get("/zones.yaml", self._configuration),
                web.post("/{command:arm|acknowledge|set_zone|remove_zone}", self._command),
            ]
        )
        runner = web.AppRunner(app, access_log=None, logger=_DISABLED_LOGGER, shutdown_timeout=0.2)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await self._closing.wait()
        await runner.cleanup()

    @web.middleware
    async def _guard(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        try:
            self._access.check(request)
            response = await handler(request)
        except web.HTTPException as refusal:
            refusal.headers.update(_HEADERS)
            raise
        except RespirationError as error:
            response = web.Response(status=400, text=str(error))
        response.headers.update(_HEADERS)
        return response

    async def _static(self, request: web.Request) -> web.Response:
        if not (path := _STATIC / request.match_info.get("name", "index.html")).is_file():
            raise web.HTTPNotFound
        return web.Response(text=path.read_text("utf-8"), content_type=_TYPES[path.suffix])

    async def _state(self, _: web.Request) -> web.Response:
        self._requested_at = time.monotonic()
        return web.json_response(self._backend.state())

    async def _picture(self, _: web.Request) -> web.Response:
        self._requested_at = time.monotonic()
        jpeg = self._backend.jpeg()
        return web.Response(body=jpeg, content_type="image/jpeg", status=200 if jpeg else 204)

    async def _configuration(self, _: web.Request) -> web.Response:
        return web.Response(
            text=self._backend.configuration(),
            content_type="application/yaml",
            headers={"Content-Disposition": 'attachment; filename="zones.yaml"'},
        )

    async def _command(self, request: web.Request) -> web.Response:
        # A form on another site cannot send this content type, which stops forged requests.
        if request.content_type != "application/json":
            raise web.HTTPUnsupportedMediaType(text="Send JSON.")
        body = None
        with suppress(ValueError, LookupError, RecursionError):
            body = await request.json()
        await self._loop.run_in_executor(
            self._commands, self._execute, request.match_info["command"], body
        )
        return web.Response(status=204)

    def _execute(self, command: str, body: object) -> None:
        match command, body:
            case "arm", {"armed": bool(armed)}:
                self._backend.arm(armed)
            case "acknowledge", {"id": int(id_)} if 0 < id_ < 2**32:
                self._backend.acknowledge(int(id_))
            case "set_zone", {"name": str(name), "region": list(region), "watch": bool(watch)}:
                entry = {"region": region, "watch": watch}
                self._backend.set_zone(parse_zones({_zone_name(name): entry})[0])
            case "remove_zone", {"name": str(name)}:
                self._backend.remove_zone(name)
            case _:
                raise RespirationError(f"This is not what {command} takes. Load the page again.")


def _zone_name(typed: str) -> str:
    if not ((name := typed.strip()) and name.isprintable() and len(name) <= 80):
        raise RespirationError("Give the zone a name of 1 to 80 printable characters.")
    return name


def _listen(address: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        return socket.create_server((address, port), family=family)
    except (OSError, ValueError, TypeError) as error:
        cause, cure = {
            errno.EADDRINUSE: ("another program has that port", "Stop it, or set dashboard_port"),
            errno.EACCES: ("only root may use that port", "Set dashboard_port to 1024 or more"),
        }.get(
            getattr(error, "errno", 0),
            ("that is no address of this machine", "Set dashboard_address, such as to 0.0.0.0"),
        )
        raise RespirationError(
            f"The live page cannot be served at {address}, port {port}: {cause}. {cure}. "
            "Monitoring goes on without it."
        ) from None
