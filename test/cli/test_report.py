import re
from datetime import datetime

import numpy as np
import pyedflib
import pytest
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import StoragePlugin, Writer
from support.bags import write_bag
from support.browser import DESKTOP, HOSTILE, PHONE, browser_page, needs_chromium
from support.clips import CHEST, clip, scene
from support.command_files import csv_rows
from support.nights import EVENING, Sleeper, timed_results, write_results

from respiration_ros.output.bag import typestore
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing

START = ("--start-time", "2026-03-01 23:55")
PAUSES = [("23:56:50", "20 s"), ("00:01:50", "32 s")]


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    sleeper = Sleeper(1, 0, 600, HOSTILE, pauses=((100, 120), (400, 432)), shallow=((300, 320),))
    return write_results(tmp_path_factory.mktemp("bags") / "night_1", timed_results([sleeper], 600))


def copied(bag, path, keep=lambda topic: [topic], storage=StoragePlugin.SQLITE3):
    """`keep` gives the topics under which a topic is written."""
    store, written = typestore(), {}
    with AnyReader([bag]) as reader, Writer(path, version=8, storage_plugin=storage) as writer:
        for connection, at, data in reader.messages():
            for topic in keep(connection.topic):
                if topic not in written:
                    written[topic] = writer.add_connection(
                        topic, connection.msgtype, typestore=store
                    )
                writer.write(written[topic], at, data)
    return path


def pauses_in(page):
    return re.findall(r">([\d:]+)</a></td><td>pause \(apnea\)</td><td>([^<]+)", page.read_text())


def test_an_event_has_one_time_and_one_count_everywhere(bag, respiration, tmp_path):
    page, alerts = tmp_path / "a.html", tmp_path / "a.csv"
    code, text = respiration("report", bag, "--output", page, "--alerts", alerts, *START)
    assert code == 0 and "pauses: 2," in text and "alerts: 2 apnea" in text
    assert [row["onset_s"] for row in csv_rows(alerts) if row["active"] == "true"] == [
        "110.0",
        "410.0",
    ]
    assert pauses_in(page) == PAUSES
    assert "<dd>2, or 12.0 an hour" in page.read_text() and "no diagnosis" in page.read_text()


def test_without_an_output_the_page_has_the_name_of_the_bag(
    bag, respiration, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert respiration("report", bag)[0] == 0
    page = (tmp_path / "night_1.html").read_text()
    assert re.search(r"Mar 2026[^<]*Times are from the recording", page)


@pytest.mark.parametrize("missing", [("breaths",), ("breaths", "status")], ids=["0.2", "0.1"])
def test_the_bags_of_earlier_releases_tell_the_same(bag, respiration, tmp_path, missing):
    older = copied(bag, tmp_path / "older", lambda one: [] if one.endswith(missing) else [one])
    page, breaths = tmp_path / "a.html", tmp_path / "b.csv"
    assert respiration("report", older, "--output", page, "--breaths", breaths, *START)[0] == 0
    assert [time for time, _ in pauses_in(page)] == [time for time, _ in PAUSES]
    assert [int(lasted[:2]) for _, lasted in pauses_in(page)] == pytest.approx([20, 32], abs=2)
    assert len(csv_rows(breaths)) == pytest.approx(137, abs=2)
    assert page.read_text().count("<td>reduced breathing") == 1
    assert ("no alert was recorded" in page.read_text()) == ("status" in missing)


@pytest.mark.parametrize("storage", [StoragePlugin.SQLITE3, StoragePlugin.MCAP])
def test_a_bag_that_was_cut_short_is_read_as_far_as_it_goes(bag, respiration, tmp_path, storage):
    cut = copied(bag, tmp_path / "cut", storage=storage)
    (cut / "metadata.yaml").unlink()
    (file,) = cut.iterdir()
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 9 // 10])
    code, text = respiration("report", cut, "--output", tmp_path / "a.html", *START)
    assert code == 0 and "cut short" in text and "10 min 00 s of" not in text
    assert pauses_in(tmp_path / "a.html")[0] == PAUSES[0]
    assert "cut short" in (tmp_path / "a.html").read_text()


def test_a_clock_that_is_set_during_the_night_costs_no_report(respiration, tmp_path):
    late, sleeper = 30 * 86400, [Sleeper(1, 0, 60)]
    after = ((result, at + late) for result, at in timed_results(sleeper, 60, EVENING + late))
    path = write_results(tmp_path / "a.mcap", [*timed_results(sleeper, 60), *after])
    code, text = respiration("report", path, "--output", tmp_path / "a.html")
    assert code == 0 and "1 min 59 s of results" in text and "clock was set" in text
    assert re.search("(31 Mar|01 Apr) 2026", (tmp_path / "a.html").read_text())


def test_bad_input_is_named_with_its_cure(bag, respiration, tmp_path):
    two = copied(bag, tmp_path / "two", lambda one: [one, one.replace("/respiration", "/rear")])
    write_bag(tmp_path / "images", clip()[:3])
    (tmp_path / "a.mcap").write_text("no bag")
    page = ("--output", tmp_path / "a.html")
    for arguments, words in (
        ((two, *page), "/rear, /respiration. Choose one with --namespace"),
        ((tmp_path / "images", *page), "holds no vital signs"),
        ((tmp_path / "a.mcap", *page), "not a bag that can be read"),
        ((tmp_path / "missing", *page), "does not exist"),
        ((bag, "--output", tmp_path / f"{'a' * 250}.html"), "cannot be a file's name"),
        ((bag, "--output", tmp_path / "a.pdf"), "End --output in .html or"),
    ):
        code, text = respiration("report", *arguments)
        assert code == 2 and words in text and not (tmp_path / "a.html").exists()
    assert respiration("report", two, *page, "--namespace", "rear")[0] == 0


def test_another_library_reads_the_edf(bag, respiration, tmp_path):
    assert respiration("report", bag, "--output", tmp_path / "a.edf", *START)[0] == 0
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        assert edf.getSignalLabels() == ["Resp 1", "Rate 1", "Measured 1"]
        assert (edf.getStartdatetime(), edf.file_duration) == (datetime(2026, 3, 1, 23, 55), 600)
        wave, rate = edf.readSignal(0), edf.readSignal(1)
        notes = [
            (at, lasts, text[:7]) for at, lasts, text in zip(*edf.readAnnotations(), strict=True)
        ]
    assert wave[200:800] == pytest.approx(-np.cos(np.arange(200, 800) * np.pi / 20), abs=0.05)
    assert (rate[50], rate[115]) == pytest.approx((15, 0))
    assert {(100, 20, "apnea ("), (110, -1, "alert: "), (300, 20, "reduced")} <= set(notes)


def test_analyze_and_report_write_the_same(respiration, tmp_path):
    frames = Renderer(scene(50, breathing=Breathing(rate_bpm=20, holds=((18, 16),)))).frames()
    np.save(source := tmp_path / "a.npy", [frame.image for frame in frames])

    def outputs(name):
        names = [f"--{one}={tmp_path}/{name}_{one}.csv" for one in ("breaths", "waveform")]
        return [*names, f"--output={tmp_path}/{name}.edf", *START]

    first = ("--report", tmp_path / "a.html", "--output", tmp_path / "a.mcap", *outputs("a"))
    assert respiration("analyze", source, "--fps", 10, "--roi", CHEST, *first)[0] == 0
    second = ("--output", tmp_path / "b.html", *outputs("b"))
    assert respiration("report", tmp_path / "a.mcap", *second)[0] == 0
    for name in ("_breaths.csv", "_waveform.csv", ".edf"):
        assert (tmp_path / f"a{name}").read_bytes() == (tmp_path / f"b{name}").read_bytes()
    page = (tmp_path / "a.html").read_text()
    assert page.replace("a.npy", "a.mcap") == (tmp_path / "b.html").read_text()
    ((_, lasted),) = pauses_in(tmp_path / "a.html")
    assert int(lasted[:2]) == pytest.approx(16, abs=2)
    starts = [float(row["time_s"]) for row in csv_rows(tmp_path / "a_breaths.csv")]
    assert np.median(np.diff(starts)) == pytest.approx(3, abs=0.2)
    assert len(csv_rows(tmp_path / "a_waveform.csv")) == 500


@needs_chromium
@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_the_page_zooms_from_the_night_to_an_event(bag, respiration, tmp_path, viewport):
    assert respiration("report", bag, "--output", tmp_path / "a.html", *START)[0] == 0
    with browser_page(viewport) as page:
        page.goto((tmp_path / "a.html").as_uri())
        page.get_by_text("23:55:00 to 00:05:00").wait_for()
        assert page.locator(".cards h2").all_inner_texts() == [HOSTILE]
        canvas, whole = page.locator("canvas"), page.locator("canvas").screenshot()
        page.locator(".events a").first.click()
        assert page.locator("#range").inner_text() == "23:56:20 to 23:57:20"
        assert canvas.screenshot() != whole
        box = canvas.bounding_box()
        for share, press in ((0.7, page.mouse.down), (0.75, page.mouse.up)):
            page.mouse.move(box["x"] + share * box["width"], box["y"] + 90)
            press()
        assert re.fullmatch(r"23:56:5\d to 23:57:0\d", page.locator("#range").inner_text())
        page.get_by_text("Whole recording").click()
        page.mouse.move(box["x"] + 0.99 * box["width"], canvas.bounding_box()["y"] + 90)
        assert "breathing · 15.0 /min" in page.locator("#readout").inner_text()
        assert page.requests == [(tmp_path / "a.html").as_uri()]
