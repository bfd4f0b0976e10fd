import csv
import json
import subprocess
import time

import av
import numpy as np
import pytest
from respiration_ros.msg import VitalSigns
from support.bags import read_topic, write_bag
from support.clips import CHEST, FPS, clip, scene, the_clean_rate, write_video
from support.command_files import csv_rows, write_npz

from respiration_ros.pipeline import Frame, Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return write_video(tmp_path_factory.mktemp("clips") / "a.mp4", clip(kind="colour"))


def test_every_output_holds_the_same_vitals(respiration, video, tmp_path):
    (tmp_path / "c.yaml").write_text(
        f"detector: none\nzones:\n  '=A1, \"bed\"': {{region: '{CHEST}', watch: true}}"
    )
    outputs = [
        part
        for name in ("a.csv", "a.jsonl", "a.mcap", "bag")
        for part in ("--output", tmp_path / name)
    ]
    assert respiration("analyze", video, "--config", tmp_path / "c.yaml", *outputs)[0] == 0

    table = csv_rows(tmp_path / "a.csv")
    assert list(table[0]) == ["time_s", *list(VitalSigns.get_fields_and_field_types())[1:]]
    assert [float(row["time_s"]) for row in table] == list(range(22))
    assert (table[0]["state"], table[0]["rate_bpm"], table[0]["pattern"]) == (
        "warming_up",
        "",
        "unknown",
    )
    assert table[0]["zone"] == '\'=A1, "bed"'
    rate = float(table[-1]["rate_bpm"])
    assert rate == the_clean_rate()
    last = json.loads((tmp_path / "a.jsonl").read_text().splitlines()[-1])
    assert (last["rate_bpm"], last["skin_temperature_c"], last["zone"]) == (
        rate,
        None,
        '=A1, "bed"',
    )
    for bag in ("a.mcap", "bag"):
        assert read_topic(tmp_path / bag, "/respiration/vital_signs")[-1].rate_bpm == pytest.approx(
            rate, abs=0.001
        )
    assert not list(tmp_path.glob("*partial*"))


def test_our_bags_hold_what_rclpy_reads(respiration, video, tmp_path):
    from rclpy.serialization import deserialize_message
    from rosbags.highlevel import AnyReader

    from respiration_ros import msg

    respiration("analyze", video, "--roi", CHEST, "--output", tmp_path / "bag")
    with AnyReader([tmp_path / "bag"]) as reader:
        last = {
            one.topic: deserialize_message(bytes(data), getattr(msg, one.msgtype.split("/")[-1]))
            for one, _, data in reader.messages()
        }
        (offered,) = reader.topics["/respiration/status"].connections[0].ext.offered_qos_profiles
    assert (offered.reliability.name, offered.durability.name) == ("RELIABLE", "TRANSIENT_LOCAL")
    assert last["/respiration/vital_signs"].rate_bpm == the_clean_rate()
    assert last["/respiration/subjects"].subjects[0].chest.width == 64
    assert len(last["/respiration/signal"].samples) > 200
    breath = last["/respiration/breaths"]
    assert 0.7 < breath.inhale_s < breath.exhale_s < 2 and breath.depth == pytest.approx(
        1, abs=0.15
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mp4", None, "does not exist"),
        ("a.mp4", b"", "is empty"),
        ("a.mp4", b"hello" * 99, "not a video"),
        ("a.txt", b"hello\n" * 999, "no video"),
        ("a.mcap", b"hello", "not a bag"),
        ("a.npz", b"PK\x03\x04", "cut short"),
    ],
)
def test_bad_sources(respiration, tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    code, text = respiration("analyze", tmp_path / name, "--output", tmp_path / "out.csv")
    assert code == 2 and message in text
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--method", "fussed", "Did you mean 'fused'"),
        ("--roi", "1,2,3", "X,Y,W,H"),
        ("--fps", "-3", "from 0 to"),
        ("--output", "a.xlsx", ".csv"),
    ],
)
def test_bad_options(respiration, video, option, value, message):
    code, text = respiration("analyze", video, option, value)
    assert code == 2 and message in text


def test_five_frames(respiration, tmp_path):
    code, text = respiration("analyze", write_video(tmp_path / "a.mp4", clip(kind="colour")[:5]))
    assert code == 0 and "too short" in text


def test_an_input_is_never_overwritten(respiration, video, tmp_path):
    (tmp_path / "link.csv").symlink_to(video)
    code, text = respiration("analyze", video, "--output", tmp_path / "link.csv")
    assert code == 2 and "is an input" in text
    bag = write_bag(tmp_path / "night", clip()[:2])
    code, text = respiration("analyze", bag, "--output", bag / "night.mcap")
    assert code == 2 and "night.mcap is an input" in text


def test_an_interrupted_run_leaves_the_old_output_and_a_partial_one(
    respiration, video, tmp_path, monkeypatch
):
    run_stages = Pipeline.run_stages

    def interrupt(self, frame):
        if frame.stamp > 5.5:
            raise KeyboardInterrupt
        return run_stages(self, frame)

    monkeypatch.setattr(Pipeline, "run_stages", interrupt)
    (tmp_path / "a.csv").write_text("old")
    assert respiration("analyze", video, "--roi", CHEST, "--output", tmp_path / "a.csv")[0] == 130
    assert (tmp_path / "a.csv").read_text() == "old"
    assert len(csv_rows(tmp_path / "a.partial.csv")) == 6


def test_a_line_break_in_a_zones_name_stays_in_its_cell(respiration, video, tmp_path):
    (config := tmp_path / "c.yaml").write_text(
        f'zones: {{"a\\rb": {{region: "{CHEST}", watch: on}}}}'
    )
    table = tmp_path / "a.csv"
    respiration("analyze", video, "--config", config, "--detector", "none", "--output", table)
    assert {row["zone"] for row in csv_rows(table)} == {"a\rb"}


def test_one_output_named_twice(respiration, video, tmp_path):
    table, analyze = tmp_path / "a.csv", ("analyze", video, "--roi", CHEST, "--output")
    code, text = respiration(*analyze, table, "--alerts", table)
    assert code == 2 and "named twice" in text
    assert (
        respiration(*analyze, table, "--output", tmp_path / "../" / tmp_path.name / "a.csv")[0] == 0
    )
    assert len(csv_rows(table)) == 22


def test_a_killed_run_hides_nothing_and_the_next_clears_up(respiration, video, tmp_path):
    bag = tmp_path / "night"
    with subprocess.Popen(["respiration", "analyze", "sim:tiny", "--output", bag]) as process:
        while process.poll() is None and not list(tmp_path.rglob("*.mcap")):
            time.sleep(0.02)
        process.kill()
    assert [one.name for one in tmp_path.iterdir()] == ["night.partial.d"]
    assert respiration("analyze", video, "--roi", CHEST, "--output", bag)[0] == 0
    assert list(tmp_path.iterdir()) == [bag]


def test_every_output_of_analyze_has_the_alerts(tmp_path, respiration):
    frames = Renderer(scene(44, breathing=Breathing(rate_bpm=20, holds=((18, 16),)))).frames()
    np.save(source := tmp_path / "a.npy", [frame.image for frame in frames])
    (config := tmp_path / "a.yaml").write_text(f"zones: {{=cot: {{region: '{CHEST}', watch: on}}}}")
    table, page, bag = tmp_path / "a.csv", tmp_path / "a.html", tmp_path / "bag"
    options = ["--alerts", table, "--report", page, "--output", bag, "--config", config]
    code, text = respiration(
        "analyze", source, "--fps", 10, "--detector", "none", *options, "--armed"
    )
    assert code == 0 and "apnea, subject 1, =cot" in text
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [(row["kind"], row["active"], row["zone"]) for row in rows] == [
        ("left_behind", "true", "'=cot"),
        ("apnea", "true", "'=cot"),
        ("apnea", "false", "'=cot"),
    ]
    assert 27 < float(rows[2]["onset_s"]) < 32 and 34 < float(rows[2]["time_s"]) < 43
    assert "left_behind" in page.read_text()
    last = read_topic(bag, "/respiration/status")[-1]
    assert [one.kind for one in last.alerts] == ["left_behind", "apnea"]
    assert (last.armed, last.zones[0].occupancy, last.subjects[0].state) == (
        True,
        "alive",
        "breathing",
    )


@pytest.mark.parametrize("shape", [(16, 8192), (8192, 16), (16, 16), (17, 33), (33, 3000)])
@pytest.mark.parametrize("options", [(), ("--roi", "0,0,1,1")])
def test_no_shape_within_the_limits_gives_a_traceback(tmp_path, respiration, shape, options):
    noise = np.random.default_rng(0).integers(0, 255, (28, *shape), np.uint8)
    np.save(path := tmp_path / "a.npy", noise[: 24 if options else 2])
    code, text = respiration("analyze", path, "--fps", 4, "--video", tmp_path / "a.mp4", *options)
    assert code == 0, text


def test_a_second_video_track_is_named_and_can_be_chosen(tmp_path, respiration):
    with av.open(str(path := tmp_path / "a.mkv"), "w") as container:
        tracks = [container.add_stream("ffv1", FPS, width=160, height=120) for _ in range(2)]
        for frame in clip(kind="colour")[:30]:
            for track, image in zip(tracks, (0 * frame.image, frame.image), strict=True):
                container.mux(track.encode(av.VideoFrame.from_ndarray(image, "rgb24")))
    assert "subject 1" in respiration("analyze", path, "--track", 2)[1]
    assert "1 (160x120), 2 (160x120)" in respiration("analyze", path)[1]
    assert "no video track 3" in respiration("analyze", path, "--track", 3)[1]


def test_the_video_skips_days_without_frames(tmp_path, respiration):
    frames = [Frame(one.stamp + 3 * 86400 * (one.stamp > 1), one.image) for one in clip()[:20]]
    path, video = write_npz(tmp_path / "a.npz", frames), tmp_path / "a.mp4"
    assert respiration("analyze", path, "--roi", CHEST, "--video", video)[0] == 0
    with av.open(str(video)) as container:
        assert container.duration / av.time_base < 5


@pytest.mark.parametrize("broken", ["cli.outputs.write_page", "report.recorder.Recorder.add"])
def test_one_output_that_fails_leaves_the_others_whole(tmp_path, respiration, monkeypatch, broken):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(f"respiration_ros.{broken}", full)
    path, table, page = (
        write_npz(tmp_path / "a.npz", clip()[:50]),
        tmp_path / "a.csv",
        tmp_path / "a.html",
    )
    code, text = respiration("analyze", path, "--roi", CHEST, "--output", table, "--report", page)
    assert code == 2 and "No space left" in text and not page.exists()
    assert len(table.read_text().splitlines()) == 6
