"""Bags as recorders leave them."""

import numpy as np
import pytest
from support.bags import write_bag
from support.clips import FPS, clip, frames_of, rate_of, the_clean_rate

from respiration_ros.pipeline import Frame, RespirationError

NOISE = np.random.default_rng(0).integers(0, 255, (60, 200, 200), np.uint8)
FRAMES = [Frame(index / FPS, image) for index, image in enumerate(NOISE)]


@pytest.mark.parametrize(("storage", "suffix"), [("mcap", "mcap"), ("sqlite3", "db3")])
def test_splits_in_number_order_of_which_one_is_cut(tmp_path, caplog, storage, suffix):
    (folder := tmp_path / "bag").mkdir()
    for number in (9, 10, 11):
        frames = [Frame(frame.stamp + 6 * number, frame.image) for frame in FRAMES]
        data = next(
            write_bag(tmp_path / str(number), frames, storage).glob(f"*.{suffix}")
        ).read_bytes()
        (folder / f"a_{number}.{suffix}").write_bytes(
            data[: len(data) * 3 // 4 if number == 10 else None]
        )
    stamps = [frame.stamp for frame in frames_of(folder)]
    assert stamps == sorted(stamps) and 120 <= len(stamps) < 180
    assert stamps[-1] - stamps[0] == pytest.approx(17.9)
    assert f"a_10.{suffix} is damaged or cut short" in caplog.text


@pytest.mark.parametrize(
    ("storage", "inner"),
    [("mcap", ""), ("mcap", "*.mcap"), ("sqlite3", ""), ("sqlite3", "*.db3"), ("ros1", "")],
)
def test_every_storage_gives_the_clean_rate(tmp_path, storage, inner):
    path = write_bag(tmp_path / ("a.bag" if storage == "ros1" else "a"), clip(), storage)
    assert rate_of(next(path.glob(inner)) if inner else path) == the_clean_rate()


def test_a_bag_without_stamps_or_metadata(tmp_path, caplog):
    path = write_bag(tmp_path / "a", clip(), stamp=lambda _: 0)
    (path / "metadata.yaml").unlink()
    assert rate_of(path) == the_clean_rate()
    assert "do not advance" in caplog.text


def test_a_bag_with_several_image_topics_asks_which(tmp_path):
    path = write_bag(tmp_path / "a", [Frame(0, clip()[0].image)], topics=("/left", "/right"))
    with pytest.raises(RespirationError, match=r"/left, /right.*--topic"):
        frames_of(path)
    assert len(frames_of(path, topic="right")) == 1
