"""Inputs with nothing to measure, and outputs that fail."""

import av
import numpy as np
import pytest
from support.clips import CHEST, FPS, clip, run

from respiration_ros.pipeline import Frame, Settings, State


def saved(path, frames):
    np.savez(path, frames=[one.image for one in frames], stamps=[one.stamp for one in frames])
    return path


@pytest.mark.parametrize("shape", [(16, 8192), (8192, 16), (16, 16), (17, 33), (33, 3000)])
@pytest.mark.parametrize("options", [(), ("--roi", "0,0,1,1")])
def test_no_shape_within_the_limits_gives_a_traceback(tmp_path, respiration, shape, options):
    noise = np.random.default_rng(0).integers(0, 255, (28, *shape), np.uint8)
    np.save(path := tmp_path / "a.npy", noise[: 24 if options else 2])
    code, text = respiration("analyze", path, "--fps", 4, "--video", tmp_path / "a.mp4", *options)
    assert code == 0, text


@pytest.mark.parametrize(
    ("level", "noise", "reason"),
    [(255, 0, "image all white"), (3, 1, "image all black"), (120, 3, "featureless image")],
)
def test_a_picture_of_nothing_is_named_and_is_not_nobody(caplog, level, noise, reason):
    images = np.random.default_rng(0).normal(level, noise, (30, 120, 160)).clip(0, 255)
    vitals = run([Frame(at / FPS, one.astype("u1")) for at, one in enumerate(images)], Settings())
    assert {(one.state, one.reason) for one in vitals} == {(State.UNRELIABLE, reason)}
    assert reason in caplog.text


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
    path, video = saved(tmp_path / "a.npz", frames), tmp_path / "a.mp4"
    assert respiration("analyze", path, "--roi", CHEST, "--video", video)[0] == 0
    with av.open(str(video)) as container:
        assert container.duration / av.time_base < 5


@pytest.mark.parametrize("broken", ["cli.outputs.write_page", "report.recorder.Recorder.add"])
def test_one_output_that_fails_leaves_the_others_whole(tmp_path, respiration, monkeypatch, broken):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(f"respiration_ros.{broken}", full)
    path, table, page = (
        saved(tmp_path / "a.npz", clip()[:50]),
        tmp_path / "a.csv",
        tmp_path / "a.html",
    )
    code, text = respiration("analyze", path, "--roi", CHEST, "--output", table, "--report", page)
    assert code == 2 and "No space left" in text and not page.exists()
    assert len(table.read_text().splitlines()) == 6


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("start_s,end_s,rate_bpm\n#REF!,5,17\n0,5,17", "line 2 holds the spreadsheet error #REF!"),
        ("breath_s\n1\n#DIV/0!\n4", "line 3 holds the spreadsheet error"),
        ("breath_s\n1700000001\n1700000004", "seconds since 1970"),
        ("start_s,end_s,rate_bpm\n# a comment\n0,5000,17", "milliseconds"),
    ],
)
def test_a_reference_that_would_score_nothing_is_named(tmp_path, respiration, rows, message):
    (reference := tmp_path / "a.csv").write_text(rows)
    path = saved(tmp_path / "a.npz", clip()[:50])
    code, text = respiration("evaluate", path, "--roi", CHEST, "--reference", reference)
    assert code == 2 and message in text
