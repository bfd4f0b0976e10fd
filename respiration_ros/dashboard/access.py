"""Decides who may use the page, by a request's host, origin and token."""

import hmac
import socket
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from aiohttp import web

from respiration_ros.core.config.dashboard_token import TOKEN_VARIABLE

_COOKIE_LIFETIME_S = 365 * 86400


@dataclass(frozen=True)
class Access:
    """The access rules of one server."""

    address: str  # The server listens on this address.
    token: str  # This is empty on a loopback address, where no token is needed.

    def check(self, request: web.Request) -> None:
        """Returns if the request may go ahead. Otherwise it raises a refusal or a redirect."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        # This stops DNS rebinding: another site can point its own name at this machine, but the
        # Host header then shows that name.
        if not self._is_our_name(host, request):
            raise web.HTTPForbidden(text="Open the page by this machine's own name or address.")
        is_cross_origin = request.headers.get("Sec-Fetch-Site", "none") not in (
            "none",
            "same-origin",
        )
        is_followed_link = (
            request.path == "/" and request.headers.get("Sec-Fetch-Dest") == "document"
        )
        if origin not in (None, f"http://{host}", f"https://{host}") or (
            is_cross_origin and not is_followed_link
        ):
            raise web.HTTPForbidden(text="Requests from other pages are refused.")
        if self.token:
            self._check_token(request)

    def _check_token(self, request: web.Request) -> None:
        # Browsers share cookies among a host's ports, and each camera's page has a port of its own.
        cookie = f"respiration_{request.get_extra_info('sockname', (0, 0))[1]}"
        if request.path == "/" and self._is_token(request.query.get("token", "")):
            # The token moves into a cookie, so that it does not stay in the address bar.
            redirect = web.HTTPSeeOther("/")
            redirect.set_cookie(
                cookie, self.token, max_age=_COOKIE_LIFETIME_S, httponly=True, samesite="Lax"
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
        # The port is not compared, because a tunnel may use another one.
        if is_loopback(name):
            return True
        machine = socket.gethostname().lower()
        local_address = request.get_extra_info("sockname", ("",))[0].removeprefix("::ffff:")
        names = (self.address.lower(), local_address, machine, f"{machine.split('.')[0]}.local")
        return bool(self.token) and name in names


def is_loopback(address: str) -> bool:
    try:
        return ip_address(address).is_loopback
    except ValueError:
        return address == "localhost"
