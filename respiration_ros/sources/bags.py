"""Reads images from rosbag2 folders, .mcap and .db3 files, and ROS 1 bags."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.sources.image_messages import IMAGE_TYPES, MessageDecoder, deserialize
from respiration_ros.sources.source import Source
from respiration_ros.sources.timing import by_better_clock

logger = logging.getLogger(__name__)

_STORAGE_NAME = re.compile(r"([^.].*\.(?:mcap|db3|bag))(?:\.zstd?|\.active)?", re.IGNORECASE)
REPAIR_ADVICE = (
    "If its recording was interrupted, try `mcap recover`, or for ROS 1 `rosbag reindex`."
)


def storage_files(path: Path) -> list[Path]:
    """Returns a bag's storage files in the order of their numbers, or [] if this is no bag."""
    files: dict[str, Path] = {}
    # If compression was interrupted, a file exists in both forms. The plain one, which sorts first,
    # is the whole one.
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file.is_file() and (match := _STORAGE_NAME.fullmatch(file.name)):
            files.setdefault(match[1], file)
    in_order = sorted(files, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    return [files[name] for name in in_order]


def open_bag(path: Path, settings: Settings) -> Source:
    """Opens the bag's only image topic, or the one that `settings.topic` names."""
    files = largest_recording(storage_files(path), path)
    topic, topic_type = _choose_topic(files, path, settings.topic)

    def frames() -> Iterator[Frame]:
        decoder = MessageDecoder(camera_profile(settings))
        good, bad, fault = 0, 0, ""
        messages = _messages(files, topic, topic_type)
        stamped = (
            ((index / settings.fps, message) for index, (_, _, message) in enumerate(messages))
            if settings.fps
            else by_better_clock(messages)
        )
        for stamp, message in stamped:
            try:
                decoded = decoder.decode(stamp, message)
            except RespirationError as error:
                bad, fault = bad + 1, fault or str(error)
                continue
            good += len(decoded)
            yield from decoded
        flushed = decoder.flush()
        yield from flushed
        if not (good or flushed):
            fault = fault or "It is damaged, or is video without a key frame."
            raise RespirationError(f"No image on {topic} in {path} can be used. {fault}")
        if bad:
            logger.warning(f"Dropped {bad} of {good + bad} images. {fault}")

    return Source(frames, None if settings.fps else _stated_duration(path))


def largest_recording(files: list[Path], path: Path) -> list[Path]:
    """Returns the storage files of the largest recording in the bag at `path`.

    The splits of one recording have names that differ only in their numbers. A repair leaves a copy
    under another name beside them, which must not be read as a further split.
    """
    groups = defaultdict(list)
    for file in files:
        groups[re.sub(r"\d+|\.zstd?$|\.active$", "", file.name)].append(file)
    if len(groups) == 1:
        return files
    chosen = max(groups.values(), key=lambda group: sum(file.stat().st_size for file in group))
    other = next(file for file in files if file not in chosen)
    logger.warning(f"{path} holds several recordings. Left out {other.name}; name it to read it.")
    return chosen


def _stated_duration(path: Path) -> float | None:
    with suppress(OSError, ValueError, TypeError, KeyError, yaml.YAMLError):
        metadata = yaml.safe_load((path / "metadata.yaml").read_text())
        return float(metadata["rosbag2_bagfile_information"]["duration"]["nanoseconds"]) / 1e9
    return None


def _choose_topic(files: list[Path], path: Path, wanted: str) -> tuple[str, Any]:
    """Returns the image topic's name and `Topic`.

    The search ends at the first file that has the topic, since opening a compressed file is slow.
    """
    from respiration_ros.sources.bag_files import open_bag_file  # slow to import

    found: dict[str, Any] = {}
    faults = []
    for file in files:
        try:
            with open_bag_file(file) as opened:
                found |= {name: t for name, t in opened.topics().items() if t.kind in IMAGE_TYPES}
        except Exception as error:  # Each storage format fails with errors of its own.
            faults.append(str(error) or "it ends too early")
        chosen = [name for name in sorted(found) if wanted.lstrip("/") in ("", name.lstrip("/"))]
        if len(chosen) > 1:
            raise RespirationError(
                f"{path} has several image topics: {', '.join(chosen)}. "
                "Choose one with --topic (in ROS, the parameter topic)."
            )
        if chosen:
            return chosen[0], found[chosen[0]]
    if found:
        raise unknown_name("image topic", wanted, sorted(found))
    if len(faults) == len(files):
        raise RespirationError(
            f"{path} is not a bag that can be read ({faults[0]}). {REPAIR_ADVICE}"
        )
    raise RespirationError(
        f"{path} holds no images. Record the camera's topic too (record_images:=true)."
    )


def _messages(files: list[Path], topic: str, topic_type: Any) -> Iterator[tuple[float, float, Any]]:
    """Yields (header stamp, time of recording, message), with both times in seconds."""
    from respiration_ros.sources.bag_files import decompressed, open_bag_file

    for file in files:
        malformed = 0
        try:
            with open_bag_file(file) as opened:
                for _, recorded_ns, data in opened.messages(topic):
                    try:
                        message = deserialize(
                            decompressed(data), topic_type.kind, is_ros1=topic_type.is_ros1
                        )
                    except Exception:  # zstd and the deserialiser each have errors of their own.
                        malformed += 1
                        continue
                    yield stamp_of(message), recorded_ns / 1e9, message
        except Exception:
            logger.warning(f"{file} is damaged or cut short. What could be read of it is used.")
        if malformed:
            logger.warning(f"Left out {malformed} damaged messages of {file}.")
