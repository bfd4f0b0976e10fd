"""Images from rosbag2 folders, .mcap and .db3 files, and ROS 1 bags."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.records import Frame
from respiration_ros.core.settings import Settings
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.sources.encodings import decode_message, stamp_of
from respiration_ros.sources.source import Source

logger = logging.getLogger(__name__)

_IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
_STORAGE_SUFFIXES = (".mcap", ".db3")


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return bool(_storage_files(path)) or any(path.glob("*.zstd"))
    return path.suffix.lower() in (*_STORAGE_SUFFIXES, ".bag")


def open_bag(path: Path, settings: Settings) -> Source:
    profile = camera_profile(settings)
    with _reading(path) as reader:
        topic = _choose_topic(reader, path, settings.topic)
        duration_s = reader.duration / 1e9

    def frames() -> Iterator[Frame]:
        good, bad, fault = 0, 0, ""
        for index, (stamp, message) in enumerate(_stamped(_messages(path, topic))):
            try:
                image = decode_message(message, profile)
            except RespirationError as error:
                bad, fault = bad + 1, fault or str(error)
                continue
            good += 1
            yield Frame(index / settings.fps if settings.fps else stamp, image)
        if not good:
            raise RespirationError(f"No image on {topic} in {path} can be used. {fault}")
        if bad:
            logger.warning(f"Dropped {bad} of {good + bad} images. {fault}")

    return Source(frames, duration_s)


def _storage_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in _STORAGE_SUFFIXES)


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    # Imported late: it takes longer to load than the other sources together.
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore

    # A recorder that was killed leaves its storage files but no metadata.
    lacks_metadata = path.is_dir() and not (path / "metadata.yaml").exists()
    paths = _storage_files(path) if lacks_metadata else [path]
    try:
        reader = AnyReader(paths, default_typestore=get_typestore(Stores.ROS2_HUMBLE))
        reader.open()
    except Exception as error:  # each storage format fails with errors of its own
        raise RespirationError(
            f"{path} is not a bag that can be read ({error}). If its recording was interrupted, "
            "repair it with `ros2 bag reindex`, `mcap recover` or `rosbag reindex`."
        ) from None
    try:
        yield reader
    finally:
        reader.close()


def _choose_topic(reader: Any, path: Path, wanted: str) -> str:
    topics = sorted({c.topic for c in reader.connections if c.msgtype in _IMAGE_TYPES})
    if not topics:
        raise RespirationError(
            f"{path} holds no images. Record the camera's topic too (record_images:=true)."
        )
    if wanted:
        for topic in topics:
            if topic.lstrip("/") == wanted.lstrip("/"):
                return str(topic)
        raise unknown_name("image topic", wanted, topics)
    if len(topics) > 1:
        raise RespirationError(
            f"{path} has several image topics: {', '.join(topics)}. "
            "Choose one with --topic (in ROS, the parameter topic)."
        )
    return str(topics[0])


def _messages(path: Path, topic: str) -> Iterator[tuple[float, Any]]:
    with _reading(path) as reader:
        connections = [connection for connection in reader.connections if connection.topic == topic]
        try:
            for connection, received_ns, data in reader.messages(connections=connections):
                yield received_ns / 1e9, reader.deserialize(data, connection.msgtype)
        except Exception as error:  # as in _reading
            logger.warning(f"{path} is damaged ({error}). The results cover what came before.")


def _stamped(messages: Iterator[tuple[float, Any]]) -> Iterator[tuple[float, Any]]:
    """Takes the recorder's times when the driver's own stamps stand still."""
    first = list(islice(messages, 10))
    unstamped = 2 * len({stamp_of(message) for _, message in first}) < len(first)
    if unstamped:
        logger.warning("The images' stamps do not advance; using the times they were recorded.")
    for received, message in chain(first, messages):
        yield received if unstamped else stamp_of(message), message
