"""Who may use the page: its host, its origin and its token."""

import hmac
import socket
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from aiohttp import web

from respiration_ros.core.config.dashboard_token import TOKEN_VARIABLE

_COOKIE_S = 365 * 86400


@dataclass(frozen=True)
class Access:
    address: str  # that the server listens on
    token: str  # empty on a loopback address

    def check(self, request: web.Request) -> None:
        """Raises the response to give in place of the one that was asked for."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        # A stranger's page can point a name of its own at this machine, but cannot hide that name.
        if not self._is_our_name(host, request):
            raise web.HTTPForbidden(text="Open the page by this machine's own name or address.")
        is_embedded = request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        is_followed_link = (
            request.path == "/" and request.headers.get("Sec-Fetch-Dest") == "document"
        )
        if origin not in (None, f"http://{host}", f"https://{host}") or (
            is_embedded and not is_followed_link
        ):
            raise web.HTTPForbidden(text="Requests from other pages are refused.")
        if self.token:
            self._check_token(request)

    def _check_token(self, request: web.Request) -> None:
        # Browsers share cookies among a host's ports, and each camera's page has a port of its own.
        cookie = f"respiration_{request.get_extra_info('sockname', (0, 0))[1]}"
        if request.path == "/" and self._is_token(request.query.get("token", "")):
            # The cookie takes over, so that the token does not stay in the address bar.
            redirect = web.HTTPSeeOther("/")
            redirect.set_cookie(
                cookie, self.token, max_age=_COOKIE_S, httponly=True, samesite="Lax"
            )
            raise redirect
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not (self._is_token(request.cookies.get(cookie, "")) or self._is_token(bearer)):
            raise web.HTTPUnauthorized(
                headers={"WWW-Authenticate": "Bearer"},
                text="This page needs its token. Open the address that the node printed, or add "
                f"/?token= and the value of {TOKEN_VARIABLE}.",
            )

    def _is_token(self, given: str) -> bool:
        return hmac.compare_digest(given.encode("utf-8", "replace"), self.token.encode())

    def _is_our_name(self, host: str, request: web.Request) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name):  # also through a tunnel, whose port may be another
            return True
        machine = socket.gethostname().lower()
        reached = request.get_extra_info("sockname", ("",))[0].removeprefix("::ffff:")
        names = (self.address.lower(), reached, machine, f"{machine.split('.')[0]}.local")
        return bool(self.token) and name in names


def is_loopback(address: str) -> bool:
    try:
        return ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"
