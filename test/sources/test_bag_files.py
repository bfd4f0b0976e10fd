import sqlite3
from contextlib import closing

import numpy as np
import pytest
import zstandard
from mcap.writer import Writer
from rosbags import rosbag2
from support.bags import IMAGE, ROS2, image_message, write_bag
from support.clips import FPS, frames_of

from respiration_ros.pipeline import Frame

NOISE = np.random.default_rng(0).integers(0, 255, (60, 200, 200), np.uint8)

FRAMES = [Frame(index / FPS, image) for index, image in enumerate(NOISE)]


def is_whole(path):
    return np.array_equal([frame.image for frame in frames_of(path)], NOISE)


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
@pytest.mark.parametrize("mode", ["FILE", "MESSAGE"])
def test_compressed_bags_and_their_parts(tmp_path, storage, mode):
    path = write_bag(tmp_path / "a", FRAMES, storage, compression=rosbag2.CompressionMode[mode])
    assert is_whole(path)
    (path / "metadata.yaml").write_text("")
    assert is_whole(path)
    assert is_whole(next(path.glob("a.*")))


def test_a_compressed_file_that_is_cut_gives_its_beginning(tmp_path, caplog):
    data = zstandard.compress(next(write_bag(tmp_path / "a", FRAMES).glob("*.mcap")).read_bytes())
    (path := tmp_path / "a.mcap.zstd").write_bytes(data[: len(data) * 3 // 4])
    assert 20 < len(frames_of(path)) < 60 and "cut short" in caplog.text


def test_other_topics_are_not_parsed_in_mcap(tmp_path):
    with (path := tmp_path / "a.mcap").open("wb") as file:
        (writer := Writer(file)).start()
        for name, encoding in (("std_srvs/srv/Empty_Event", "unknown"), ("a.Pose", "protobuf")):
            schema = writer.register_schema(name, encoding, b"\xff")
            writer.add_message(writer.register_channel(name, "cdr", schema), 0, b"?", 0)
        channel = writer.register_channel(
            "/eye", "cdr", writer.register_schema(IMAGE, "ros2msg", b"")
        )
        for frame in FRAMES:
            message = image_message(frame.image.tobytes(), "mono8", 200, 200, stamp=frame.stamp)
            data = bytes(ROS2.serialize_cdr(message, IMAGE))
            writer.add_message(channel, round(frame.stamp * 1e9), data, 0)
        writer.finish()
    assert is_whole(path)


def test_other_topics_are_not_parsed_in_sqlite(tmp_path):
    path = write_bag(tmp_path / "a", FRAMES, "sqlite3")
    with closing(sqlite3.connect(path / "a.db3")) as database, database:
        database.execute(
            "INSERT INTO topics VALUES (7, '/c', 'std_msgs/msg/Char', 'cdr', '?', 'x')"
        )
        database.execute(
            "INSERT INTO message_definitions VALUES (7, 'std_msgs/msg/Char', '?', '', 'x')"
        )
    assert is_whole(path)
