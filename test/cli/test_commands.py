import csv
import json
import subprocess
import time

import cv2
import numpy as np
import pytest
from respiration_ros.msg import VitalSigns
from support.bags import read_topic, write_bag
from support.clips import CHEST, clip, scene, the_clean_rate, write_video

from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return write_video(tmp_path_factory.mktemp("clips") / "a.mp4", clip(kind="colour"))


def rows(path):
    return list(csv.DictReader(path.open(newline="", encoding="utf-8")))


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

    table = rows(tmp_path / "a.csv")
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
    step = Pipeline.run_stages

    def interrupt(self, frame):
        if frame.stamp > 5.5:
            raise KeyboardInterrupt
        return step(self, frame)

    monkeypatch.setattr(Pipeline, "run_stages", interrupt)
    (tmp_path / "a.csv").write_text("old")
    assert respiration("analyze", video, "--roi", CHEST, "--output", tmp_path / "a.csv")[0] == 130
    assert (tmp_path / "a.csv").read_text() == "old"
    assert len(rows(tmp_path / "a.partial.csv")) == 6


def test_a_still_breathes_a_recorded_waveform_and_is_scored_against_it(respiration, tmp_path):
    still = next(
        Renderer(scene(camera={"kind": "colour", "width": 320, "height": 240})).frames()
    ).image
    cv2.imwrite(str(tmp_path / "me.png"), still[..., ::-1])
    times = np.arange(0, 45, 0.1)
    np.savetxt(
        tmp_path / "belt.csv",
        np.c_[times, np.sin(2 * np.pi * times / 3)],
        "%.3f",
        ",",
        header="time_s,belt",
        comments="",
    )
    made = ["--output", tmp_path / "a.mp4", "--reference", tmp_path / "a.csv", "--seconds", 40]
    assert (
        respiration(
            "simulate", "--still", tmp_path / "me.png", "--waveform", tmp_path / "belt.csv", *made
        )[0]
        == 0
    )

    code, text = respiration(
        "evaluate",
        tmp_path / "a.mp4",
        "--reference",
        tmp_path / "a.csv",
        "--json",
        tmp_path / "a.json",
    )
    (figures,) = json.loads((tmp_path / "a.json").read_text())["recorded"]
    assert code == 0 and "| a.mp4" in text
    assert (
        figures["mae"] < 0.3
        and figures["coverage"] > 0.9
        and figures["max_cross_correlation"] > 0.9
    )


def test_benchmark_reports_stages_and_yardsticks(respiration, video, tmp_path):
    assert respiration("benchmark", video, "--json", tmp_path / "a.json")[0] == 0
    figures = json.loads((tmp_path / "a.json").read_text())
    ours = figures["CPU time a frame"]["yours"]
    assert ours["people_breathing"] == 1
    assert 0 < ours["detect_ms"] + ours["extract_ms"] < ours["total_ms"]
    assert list(figures["yardstick"]) == ["decoding alone", "the papers' way"]
    assert ours["core_percent_without_decoding"] > 0
    assert figures["without decoding"]["the papers' way"]["over_ours"] > 0


def test_a_line_break_in_a_zones_name_stays_in_its_cell(respiration, video, tmp_path):
    (config := tmp_path / "c.yaml").write_text(
        f'zones: {{"a\\rb": {{region: "{CHEST}", watch: on}}}}'
    )
    table = tmp_path / "a.csv"
    respiration("analyze", video, "--config", config, "--detector", "none", "--output", table)
    assert {row["zone"] for row in rows(table)} == {"a\rb"}


def test_one_output_named_twice(respiration, video, tmp_path):
    table, analyze = tmp_path / "a.csv", ("analyze", video, "--roi", CHEST, "--output")
    code, text = respiration(*analyze, table, "--alerts", table)
    assert code == 2 and "named twice" in text
    assert (
        respiration(*analyze, table, "--output", tmp_path / "../" / tmp_path.name / "a.csv")[0] == 0
    )
    assert len(rows(table)) == 22


def test_a_killed_run_hides_nothing_and_the_next_clears_up(respiration, video, tmp_path):
    bag = tmp_path / "night"
    with subprocess.Popen(["respiration", "analyze", "sim:tiny", "--output", bag]) as process:
        while process.poll() is None and not list(tmp_path.rglob("*.mcap")):
            time.sleep(0.02)
        process.kill()
    assert [one.name for one in tmp_path.iterdir()] == ["night.partial.d"]
    assert respiration("analyze", video, "--roi", CHEST, "--output", bag)[0] == 0
    assert list(tmp_path.iterdir()) == [bag]


def test_the_installed_command_scores_in_several_processes(tmp_path):
    scores = tmp_path / "scores.json"
    command = ["respiration", "evaluate", "--scenes", "tiny", "--seeds", "1", "2", "--jobs", "2"]
    done = subprocess.run([*command, "--json", scores], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    [row] = json.loads(scores.read_text())["simulated"]
    assert row["breathing_seconds"] > 1.5 * named_scene("tiny").duration_s
