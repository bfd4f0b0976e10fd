"""The server alone, on this machine's loopback, with a graph that only keeps notes."""

import json
import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

from respiration_ros.core.config.dashboard_token import TOKEN_VARIABLE
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.dashboard import live_view, server
from respiration_ros.dashboard.history import StatusHistory
from respiration_ros.pipeline import Zone

TOKEN = "a-token-for-this-test"
JSON = {"Content-Type": "application/json"}
PATHS = ("/", "/page.js", "/state", "/picture.jpg", "/zones.yaml")


class Notes:
    def __init__(self):
        self.commands = []
        self.arm = self.acknowledge = self.set_zone = self.remove_zone = self.commands.append
        self.state, self.jpeg, self.configuration = dict, lambda: b"picture", str


@pytest.fixture
def serve():
    servers = []

    def start(address="127.0.0.1"):
        servers.append(one := server.Server(notes := Notes(), address, 0))
        one.commands, one.port = notes.commands, urlsplit(one.url).port
        return one

    yield start
    for one in servers:
        one.close()


def ask(one, path, body=None, **headers):
    connection = HTTPConnection("127.0.0.1", one.port, timeout=20)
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
    one = serve()
    assert {ask(one, path).status for path in PATHS} == {200}
    assert {ask(one, path, **headers).status for path in PATHS} == {403}
    assert ask(one, "/arm", {"armed": False}, **headers).status == 403 and one.commands == []


def test_beyond_loopback_everything_needs_the_token(serve, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    one = serve("0.0.0.0")
    assert TOKEN not in one.link
    for headers in ({}, {"Authorization": "Bearer é"}, {"Cookie": f"respiration_{one.port}=x"}):
        assert {ask(one, path, **headers).status for path in (*PATHS, "/?token=x")} == {401}
        assert ask(one, "/arm", {"armed": False}, **headers).status == 401
    login = ask(one, f"/?token={TOKEN}")
    cookie = login.getheader("Set-Cookie")
    assert (login.status, login.getheader("Location")) == (303, "/") and "HttpOnly" in cookie
    assert {ask(one, path, Cookie=cookie.split(";")[0]).status for path in PATHS} == {200}
    assert ask(one, "/", Authorization=f"Bearer {TOKEN}", Host="stranger.example").status == 403
    assert ask(one, "/", Authorization=f"Bearer {TOKEN}", Host=socket.gethostname()).status == 200


def test_a_token_is_drawn_if_none_is_given_and_a_weak_one_is_refused(serve, monkeypatch):
    monkeypatch.delenv(TOKEN_VARIABLE, raising=False)
    one = serve("0.0.0.0")
    assert (ask(one, "/").status, ask(one, "/?" + urlsplit(one.link).query).status) == (401, 303)
    monkeypatch.setenv(TOKEN_VARIABLE, "1234")
    with pytest.raises(RespirationError, match="16 or more"):
        serve("0.0.0.0")


def test_commands_are_checked(serve):
    one, zone = serve(), {"name": " cot ", "region": [0, 0, 0.5, 1], "watch": True}
    for path, body in (
        ("/arm", {"armed": "no"}),
        ("/arm", "{"),
        ("/acknowledge", {"id": -1}),
        ("/set_zone", zone | {"region": [0.9, 0, 0.5, 1]}),
        ("/set_zone", zone | {"name": "a\nb"}),
    ):
        assert ask(one, path, body).status == 400
    assert ask(one, "/arm", {"armed": True}, Content_Type="text/plain").status == 415
    assert ask(one, "/set_zone", zone).status == ask(one, "/arm", {"armed": True}).status == 204
    assert one.commands == [Zone("cot", (0, 0, 0.5, 1), watch=True), True]


def test_a_browser_that_stalls_holds_up_no_other(serve):
    one = serve()
    with socket.create_connection(("127.0.0.1", one.port)) as stalled:
        stalled.sendall(b"GET /page.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 2000 + b"GET /sta")
        assert ask(one, "/state").status == 200


def test_an_old_picture_is_not_served_and_anonymize_applies_at_once(monkeypatch):
    view, now = live_view.LiveView(), [0.0]
    monkeypatch.setattr(live_view.time, "monotonic", lambda: now[0])
    noise = np.random.default_rng(0).integers(255, size=(480, 640), dtype=np.uint8)
    view.add_picture(Picture(0, noise, Modality.GREY))
    assert len(view.jpeg(anonymize=False)) > 10 * len(view.jpeg(anonymize=True))
    now[0] = 2.5
    assert view.jpeg(anonymize=False) is None


def test_a_card_has_the_reason_and_its_cure():
    view = live_view.LiveView()
    covered = Vitals(stamp=0, subject_id=1, state=State.UNRELIABLE, reason="covered")
    view.add_status(Status(0, (covered,)))
    (card,) = json.loads(json.dumps(view.state(), allow_nan=False))["people"]
    assert (card["detail"], card["rate_bpm"]) == ("covered", None) and "Clear the" in card["cure"]


def test_the_history_keeps_ten_minutes_and_hides_no_short_apnea():
    history = StatusHistory()
    for second in range(900):
        state = State.APNEA if second == 701 else State.BREATHING
        history.add((Vitals(stamp=0, subject_id=1, state=state),), second)
    steps = history.of(1, 899)
    assert len(steps) == 120 and [age for age, state, _ in steps if state is State.APNEA] == [195]
