"""Video files, alone or as the segments of one recording, with their own timestamps."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np

from respiration_ros.core.config.limits import check_frame_size
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame, restamped
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.sources.containers import (
    LENIENT_TAGS,
    choose_track,
    declared_duration,
    has_timestamps,
    slowed_by,
)
from respiration_ros.sources.decoding import decode_file, to_frame
from respiration_ros.sources.infiray import holds_temperatures, temperature_words
from respiration_ros.sources.name_times import clock_times
from respiration_ros.sources.series import positions, series
from respiration_ros.sources.source import Source, require_fps, warn_cut_short
from respiration_ros.sources.timing import evened, unwrapped

logger = logging.getLogger(__name__)

VIDEO_SUFFIXES = (
    *(".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".flv", ".3gp", ".nut", ".asf", ".wmv"),
    *(
        ".ts",
        ".mts",
        ".m2ts",
        ".mpg",
        ".mpeg",
        ".h264",
        ".264",
        ".h265",
        ".hevc",
        ".mjpeg",
        ".mjpg",
    ),
)
_NAMED_GAP_S = 2.5  # the times in segments' names are whole seconds, and a little late


def open_video(path: Path, settings: Settings, *, tell: bool = True) -> Source:
    """Unless `tell`, what is unusual about the file has been said of an earlier segment."""
    fps, stacked = settings.fps, camera_profile(settings).stacked
    with _open_file(path) as container:
        track = choose_track(container, settings.track, str(path), tell=tell)
        check_frame_size(track.codec_context.width or 1, track.codec_context.height or 1)
        if not has_timestamps(container):
            require_fps(fps, path)
        slowed = 1.0 if fps else slowed_by(container, track)
        declared_s = declared_duration(container, track)
        duration_s = (track.frames / fps or None) if fps else declared_s and declared_s / slowed
        is_raw = holds_temperatures(track)
    if tell and slowed != 1:
        logger.warning(f"{path} is tagged as playing at {1 / slowed:.3g} times life; undoing that.")
    if tell and is_raw and not stacked:
        logger.warning(f"{path} looks like a raw TC001 or P2 Pro stream. Give --camera-profile.")

    def frames() -> Iterator[Frame]:
        count, first, last, damage = 0, None, 0.0, list[str]()
        with _open_file(path) as container:
            track = choose_track(container, settings.track, str(path), tell=False)
            decoded = decode_file(container, track, damage)
            timed = (
                ((time or 0.0, picture) for time, picture in decoded)
                if fps
                else evened(unwrapped((t, picture) for t, picture in decoded if t is not None))
            )
            for time, picture in timed:
                first = time if first is None else first
                last = time - first
                stamp = count / fps if fps else last / slowed
                count += 1
                if is_raw and stacked:
                    yield Frame(stamp, temperature_words(picture))
                else:
                    yield to_frame(stamp, picture)
        if count == 0:
            raise RespirationError(f"No frame of {path} could be decoded. Copy or export it again.")
        if damage or (declared_s and last + 2 * last / count + 0.5 < declared_s):
            warn_cut_short(path, stamp)

    return Source(frames, duration_s)


def open_segments(paths: list[Path], settings: Settings) -> Source:
    """Each follows on from the one before, unless the times in their names say otherwise."""
    paths = series(paths, "videos")
    named = clock_times([path.stem for path in paths])

    apart_s = np.diff(named, prepend=named[0]) if named is not None else np.zeros(len(paths))
    places_on = np.diff(positions(paths) if named is None else range(len(paths)), prepend=0)

    def frames() -> Iterator[Frame]:
        last = -np.inf
        start, length_s, step_s, faults = 0.0, 0.0, 0.1, list[RespirationError]()
        for at, path in enumerate(paths):
            # A dashcam repeats the last second or two at the start of each file.
            overlap_s = length_s - max(apart_s[at], np.median(apart_s[1:] if at else 0))
            by_name = apart_s[at] > length_s + _NAMED_GAP_S or 0.9 < overlap_s < length_s / 2
            start += float(apart_s[at] if by_name else length_s * places_on[at])
            try:
                # One that cannot be read is taken to be as long as the one before.
                segment = open_video(path, settings, tell=not at)
                for count, frame in enumerate(segment.frames()):
                    step_s = frame.stamp / count if count else step_s
                    length_s = frame.stamp + step_s
                    if start + frame.stamp > last + step_s / 4:
                        last = start + frame.stamp
                        yield restamped(frame, last)
                if segment.duration_s and segment.duration_s > length_s + 0.5:  # it was cut short
                    length_s = segment.duration_s
            except RespirationError as error:
                faults.append(error)
        if len(faults) == len(paths):
            raise faults[0]
        for fault in faults:
            logger.warning(f"A segment was left out. {fault}")

    return Source(frames)


def _open_file(path: Path) -> Any:
    try:
        # An absolute path, so that a name with a colon is not taken for a protocol.
        return av.open(str(path.absolute()), **LENIENT_TAGS)
    except av.FFmpegError as error:
        raise RespirationError(
            f"{path} is not a video that can be read ({error.strerror}). "
            "If the recording was interrupted, repair it or export it again."
        ) from None
