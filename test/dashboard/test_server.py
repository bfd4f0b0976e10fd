"""The server alone, on this machine's loopback, with a backend that only records commands."""

import json
import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from respiration_ros.core.config.dashboard_token import TOKEN_VARIABLE
from respiration_ros.core.errors import RespirationError
from respiration_ros.dashboard.server import Server
from respiration_ros.pipeline import Zone

TOKEN = "a-token-for-this-test"
JSON = {"Content-Type": "application/json"}
PATHS = ("/", "/page.js", "/state", "/picture.jpg", "/zones.yaml")


class RecordingBackend:
    def __init__(self):
        self.commands = []
        self.arm = self.acknowledge = self.set_zone = self.remove_zone = self.commands.append
        self.state, self.jpeg, self.configuration = dict, lambda: b"picture", str


@pytest.fixture
def serve():
    servers = []

    def start(address="127.0.0.1"):
        servers.append(server := Server(backend := RecordingBackend(), address, 0))
        server.commands, server.port = backend.commands, urlsplit(server.url).port
        return server

    yield start
    for server in servers:
        server.close()


def ask(server, path, body=None, **headers):
    connection = HTTPConnection("127.0.0.1", server.port, timeout=20)
    headers = {key.replace("_", "-"): value for key, value in headers.items()}
    if body is None:
        connection.request("GET", path, headers=headers)
    else:
        connection.request(
            "POST", path, body if isinstance(body, str) else json.dumps(body), JSON | headers
        )
    return connection.getresponse()


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "stranger.example"},
        {"Host": "localhost.stranger.example"},
        {"Origin": "http://stranger.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "image"},
    ],
    ids=str,
)
def test_another_host_or_origin_gets_nothing(serve, headers):
    server = serve()
    assert {ask(server, path).status for path in PATHS} == {200}
    assert {ask(server, path, **headers).status for path in PATHS} == {403}
    assert ask(server, "/arm", {"armed": False}, **headers).status == 403 and server.commands == []


def test_beyond_loopback_everything_needs_the_token(serve, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    server = serve("0.0.0.0")
    assert TOKEN not in server.link
    for headers in ({}, {"Authorization": "Bearer é"}, {"Cookie": f"respiration_{server.port}=x"}):
        assert {ask(server, path, **headers).status for path in (*PATHS, "/?token=x")} == {401}
        assert ask(server, "/arm", {"armed": False}, **headers).status == 401
    login = ask(server, f"/?token={TOKEN}")
    cookie = login.getheader("Set-Cookie")
    assert (login.status, login.getheader("Location")) == (303, "/") and "HttpOnly" in cookie
    assert {ask(server, path, Cookie=cookie.split(";")[0]).status for path in PATHS} == {200}
    assert ask(server, "/", Authorization=f"Bearer {TOKEN}", Host="stranger.example").status == 403
    assert (
        ask(server, "/", Authorization=f"Bearer {TOKEN}", Host=socket.gethostname()).status == 200
    )


def test_a_token_is_drawn_if_none_is_given_and_a_weak_one_is_refused(serve, monkeypatch):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)
    server = serve("0.0.0.0")
    assert (ask(server, "/").status, ask(server, "/?" + urlsplit(server.link).query).status) == (
        401,
        303,
    )
    monkeypatch.setenv(TOKEN_VARIABLE, "1234")
    with pytest.raises(RespirationError, match="16 or more"):
        serve("0.0.0.0")


def test_commands_are_checked(serve):
    server, zone = serve(), {"name": " cot ", "region": [0, 0, 0.5, 1], "watch": True}
    for path, body in (
        ("/arm", {"armed": "no"}),
        ("/arm", "{"),
        ("/acknowledge", {"id": -1}),
        ("/set_zone", zone | {"region": [0.9, 0, 0.5, 1]}),
        ("/set_zone", zone | {"name": "a\nb"}),
    ):
        assert ask(server, path, body).status == 400
    assert ask(server, "/arm", {"armed": True}, Content_Type="text/plain").status == 415
    assert (
        ask(server, "/set_zone", zone).status == ask(server, "/arm", {"armed": True}).status == 204
    )
    assert server.commands == [Zone("cot", (0, 0, 0.5, 1), watch=True), True]


def test_a_browser_that_stalls_holds_up_no_other(serve):
    server = serve()
    with socket.create_connection(("127.0.0.1", server.port)) as stalled:
        stalled.sendall(b"GET /page.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2000 + b"GET /sta")
        assert ask(server, "/state").status == 200
