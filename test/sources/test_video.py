import cv2
import numpy as np
import pytest
from support.clips import FPS, changed, clip, frames_of, rate_of, the_clean_rate, write_video
from support.sources import TINY, times_of

from respiration_ros.pipeline import Frame, Settings
from respiration_ros.sources.opening import open_source


def test_variable_frame_rate_under_a_wrong_declared_rate(tmp_path):
    frames = [frame for index, frame in enumerate(clip(kind="colour")) if index < 100 or index % 2]
    assert (
        rate_of(write_video(tmp_path / "vidéo: de nuit.mp4", frames, rate=30)) == the_clean_rate()
    )


def test_a_rotation_tag_is_followed(tmp_path):
    sideways = changed(clip(kind="colour"), lambda image: np.rot90(image, -1))
    path = write_video(tmp_path / "phone.mp4", sideways, rotation=90)
    assert np.abs(frames_of(path)[0].image.astype(int) - clip(kind="colour")[0].image).mean() < 5
    assert rate_of(path) == the_clean_rate()


def test_webm_without_a_duration(tmp_path, caplog):
    path = write_video(tmp_path / "browser.webm", clip(kind="colour"), "libvpx", live="1")
    assert open_source(Settings(source=str(path))).duration_s is None
    assert rate_of(path) == the_clean_rate()
    assert not caplog.text


def test_16_bit_video_keeps_its_bits(tmp_path):
    path = write_video(tmp_path / "raw.mkv", clip()[:3], "ffv1", pix_fmt="gray16le")
    assert (frames_of(path)[2].image == clip()[2].image).all()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", {"movflags": "faststart"}),
        ("a.mkv", {}),
        ("a.avi", {}),
        ("live.mkv", {"live": "1"}),
    ],
)
def test_a_truncated_video_gives_what_it_has_and_a_warning(tmp_path, caplog, name, options):
    path = write_video(tmp_path / name, clip(kind="colour"), **options)
    assert len(frames_of(path)) == 220 and not caplog.text
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 8 // 10])
    assert rate_of(path) == the_clean_rate()
    assert "cut short" in caplog.text


@pytest.mark.parametrize("codec", ["libx264", "mpeg4"])
def test_an_avi_keeps_its_frames_in_order(tmp_path, codec):
    """libx264 writes B-frames."""
    stamps = [
        frame.stamp
        for frame in frames_of(write_video(tmp_path / "a.avi", clip(kind="colour")[:40], codec))
    ]
    assert stamps == pytest.approx(np.arange(40) / 10)


def test_slow_motion_is_undone_by_its_tag(tmp_path, caplog):
    slow = [Frame(4 * frame.stamp, frame.image) for frame in clip(kind="colour")[:20]]
    tags = {"com.android.capture.fps": f"{FPS:f}"}
    path = write_video(tmp_path / "a.mp4", slow, rate=FPS, tags=tags, movflags="use_metadata_tags")
    assert times_of(path) == pytest.approx(np.arange(20) / FPS, rel=0.05)
    assert "tagged" in caplog.text


def test_joined_streams_of_changing_size_are_one_recording(tmp_path, caplog):
    data = b""
    for start, size in ((0, (160, 120)), (80, (320, 240)), (160, (240, 180))):
        part = clip(kind="colour")[start : start + 80]
        frames = [Frame(at / FPS, cv2.resize(one.image, size)) for at, one in enumerate(part)]
        data += write_video(tmp_path / "part.ts", frames).read_bytes()
    (path := tmp_path / "joined.ts").write_bytes(data)
    assert times_of(path) == pytest.approx(np.arange(220) / FPS, abs=0.01)
    assert rate_of(path) == the_clean_rate()
    assert "cut short" not in caplog.text and "starts over" not in caplog.text


def test_segments_in_number_order_with_a_broken_one(tmp_path, caplog):
    for number in range(8, 12):
        frames = [Frame(at / FPS, TINY + 20 * number) for at in range(10)]
        write_video(tmp_path / f"part{number}.mp4", frames)
    (tmp_path / "part10.mp4").write_text("unfinished")
    cv2.imwrite(str(tmp_path / "thumbnail.jpg"), TINY)
    assert times_of(tmp_path) == pytest.approx(np.r_[0:20, 30:40] / FPS)
    shades = [frame.image.mean() for frame in frames_of(tmp_path)[::10]]
    assert shades == pytest.approx([160, 180, 220], abs=3)
    assert "part10.mp4" in caplog.text


def test_a_gap_that_the_segments_names_show_is_kept(tmp_path):
    for name in ("20240101_120000", "20240101_120001", "20240101_120100"):
        write_video(tmp_path / f"{name}.mp4", [Frame(at / FPS, TINY) for at in range(10)])
    assert times_of(tmp_path)[::10] == pytest.approx([0, 1, 60])
