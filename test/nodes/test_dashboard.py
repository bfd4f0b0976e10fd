"""The live page in a real browser, against the real graph."""

import signal
import socket

import pytest
from respiration_ros.msg import Status
from support.browser import HOSTILE, PHONE, browser_page, needs_chromium

from respiration_ros.nodes.dashboard import Dashboard
from respiration_ros.pipeline import RespirationError, Zone, load_settings

# This script records the pitch of each tone that the page starts.
SPY = """
window.tones = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...all) {
    tones.push(Math.round(this.frequency.value));
    return start.apply(this, all);
};
"""
ALERT_HZ, LOST_HZ = 988, 587


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def open_page(graph, page):
    graph.wait(lambda: graph.status("dashboard").get("address"))
    page.add_init_script(SPY)
    page.goto(address := graph.status("dashboard")["address"])
    return address


def wait_for_tone(graph, page, hertz):
    page.evaluate("tones.length = 0")
    graph.wait(lambda: hertz in page.evaluate("tones"))


@needs_chromium
def test_a_phone_watches_arms_acknowledges_and_draws_a_zone(graph, tmp_path):
    graph.start("pipeline", flags=["--dashboard"], source="sim:lepton", dashboard_port=0, loop=True)
    statuses = graph.collect(Status, "status")
    with browser_page(PHONE) as page:
        address = open_page(graph, page)
        page.locator(".rate", has_text="/min").wait_for()
        page.locator("#picture").wait_for()
        assert page.locator("#picture").evaluate("picture => picture.naturalHeight") == 480
        assert page.locator(".wave path").get_attribute("d").count("L") > 50
        assert page.locator("#simulated").is_visible() and "alive" in page.inner_text("#zones")

        page.get_by_role("button", name="Arm").click()
        page.get_by_text("Sound is on").wait_for()
        page.locator("#alerts", has_text="Left behind").wait_for()
        wait_for_tone(graph, page, ALERT_HZ)
        page.get_by_role("button", name="Acknowledge").click()
        graph.wait(lambda: statuses[-1].alerts and statuses[-1].alerts[0].acknowledged)
        page.locator("#alerts .acknowledged").wait_for()
        page.evaluate("tones.length = 0")
        page.wait_for_timeout(2000)
        assert ALERT_HZ not in page.evaluate("tones")
        page.get_by_role("button", name="Disarm").click()
        page.locator("#alerts .alert").wait_for(state="detached")
        for name in ("Arm", "Disarm"):
            page.get_by_role("button", name=name, exact=True).click()
            page.locator("#alerts .alert" if name == "Arm" else "#ended").wait_for()
        page.get_by_text("Alerts that ended unacknowledged: 1").click()
        page.get_by_text("Acknowledge them all").click()
        page.locator("#ended").wait_for(state="hidden")

        page.get_by_role("button", name="Draw a zone").click()
        box = page.locator("#picture").bounding_box()
        for share, press in ((0.1, page.mouse.down), (0.95, page.mouse.up)):
            page.mouse.move(box["x"] + share * box["width"], box["y"] + share * box["height"])
            press()
        page.get_by_label("Name").fill(HOSTILE)
        page.get_by_role("button", name="Apply").click()
        page.locator("#people h2", has_text=HOSTILE).wait_for()
        assert graph.get("detector", f"zones.{HOSTILE}.region") == "0.1,0.1,0.85,0.85"
        with page.expect_download() as download:
            page.get_by_text("Download the YAML").click()
        download.value.save_as(tmp_path / "zones.yaml")
        (zone,) = load_settings(tmp_path / "zones.yaml").zones
        assert (zone.name, zone.region) == (HOSTILE, (0.1, 0.1, 0.85, 0.85))
        page.get_by_role("button", name="Remove").click()
        page.get_by_role("button", name="Really remove?").click()
        page.get_by_text("The whole picture").wait_for()
        assert {one.removeprefix("blob:")[: len(address)] for one in page.requests} == {address}


@needs_chromium
def test_a_page_that_loses_the_graph_says_so_and_recovers(graph):
    settings = {"source": "sim:lepton", "loop": True, "dashboard_port": free_port()}
    graph.start("pipeline", "dashboard", **settings)
    with browser_page() as page:
        open_page(graph, page)
        page.click("#sound")
        rate, lost = page.locator(".rate", has_text="/min"), page.locator("#lost")
        for name, stop, words in (
            ("pipeline", signal.SIGSTOP, "The monitor is silent"),
            ("dashboard", signal.SIGSTOP, "does not answer"),
            ("dashboard", signal.SIGKILL, "does not answer"),
        ):
            rate.wait_for()
            assert lost.is_hidden()
            graph.processes[name].send_signal(stop)
            page.locator("#lost", has_text=words).wait_for()
            assert "/min" not in page.inner_text("body") and page.locator("#picture").is_hidden()
            wait_for_tone(graph, page, LOST_HZ)
            if stop == signal.SIGSTOP:
                graph.processes[name].send_signal(signal.SIGCONT)
            else:
                graph.processes[name].wait()
                graph.start(name, **settings)
        rate.wait_for()


def test_a_port_that_is_taken_stops_no_monitoring(graph):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        graph.start("pipeline", flags=["--dashboard"], source="sim:lepton", dashboard_port=port)
        graph.wait(lambda: len(graph.vitals) > 3 and graph.status("dashboard"))
        assert "another program has that port" in graph.status("dashboard")["message"]
        assert graph.log("pipeline").count("Monitoring goes on") == 1
    graph.wait(lambda: graph.status("dashboard").get("address") == f"http://127.0.0.1:{port}/")


def test_commands_that_cannot_be_carried_out_are_refused_with_the_reason(graph):
    dashboard = graph.host(Dashboard, roi="0,0,1,1")
    with pytest.raises(RespirationError, match="roi takes the place of all zones"):
        dashboard.set_zone(Zone("cot", (0, 0, 0.5, 1)))
    with pytest.raises(RespirationError, match="There is no zone 'cot'"):
        dashboard.remove_zone("cot")
    with pytest.raises(RespirationError, match="The monitor did not answer"):
        dashboard.arm(True)
