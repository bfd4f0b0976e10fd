"""Reads video files, alone or as the segments of one recording, with their own timestamps."""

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
    *(".ts", ".mts", ".m2ts", ".mpg", ".mpeg"),
    *(".h264", ".264", ".h265", ".hevc", ".mjpeg", ".mjpg"),
)
# A shorter gap is ignored, since the times in segments' names are whole seconds and a little late.
_NAMED_GAP_S = 2.5


def open_video(path: Path, settings: Settings, *, warn: bool = True) -> Source:
    """Opens a file that FFmpeg can read. Its stamps start at 0.

    `warn` is False for a later segment, whose oddities have been reported for the first one.
    """
    fps, stacked = settings.fps, camera_profile(settings).stacked
    with _open_file(path) as container:
        track = choose_track(container, settings.track, str(path), warn=warn)
        check_frame_size(track.codec_context.width or 1, track.codec_context.height or 1)
        if not has_timestamps(container):
            require_fps(fps, path)
        slowed = 1.0 if fps else slowed_by(container, track)
        declared_s = declared_duration(container, track)
        real_time_s = declared_s and declared_s / slowed
        duration_s = (track.frames / fps or None) if fps else real_time_s
        is_raw = holds_temperatures(track)
    if warn and slowed != 1:
        logger.warning(f"{path} is tagged as playing at {1 / slowed:.3g} times life; undoing that.")
    if warn and is_raw and not stacked:
        logger.warning(f"{path} looks like a raw TC001 or P2 Pro stream. Give --camera-profile.")

    def frames() -> Iterator[Frame]:
        count, first, last, damage = 0, None, 0.0, list[str]()
        with _open_file(path) as container:
            track = choose_track(container, settings.track, str(path), warn=False)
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
        ends_early = declared_s and last + 2 * last / count + 0.5 < declared_s
        if damage or ends_early:
            warn_cut_short(path, stamp)

    return Source(frames, duration_s)


def open_segments(paths: list[Path], settings: Settings) -> Source:
    """Opens a folder's videos as one recording.

    Each segment follows on from the one before, unless the times in their names say otherwise.
    """
    paths = series(paths, "videos")
    name_times = clock_times([path.stem for path in paths])

    since_previous_s = (
        np.diff(name_times, prepend=name_times[0])
        if name_times is not None
        else np.zeros(len(paths))
    )
    position_increments = np.diff(
        positions(paths) if name_times is None else range(len(paths)), prepend=0
    )

    def frames() -> Iterator[Frame]:
        last = -np.inf
        start, length_s, interval_s, faults = 0.0, 0.0, 0.1, list[RespirationError]()
        for index, path in enumerate(paths):
            # A dashcam repeats the last second or two at the start of each file.
            usual_s = np.median(since_previous_s[1:] if index else 0)
            overlap_s = length_s - max(since_previous_s[index], usual_s)
            has_gap = since_previous_s[index] > length_s + _NAMED_GAP_S
            if has_gap or 0.9 < overlap_s < length_s / 2:
                start += float(since_previous_s[index])
            else:
                start += float(length_s * position_increments[index])
            try:
                # A segment that cannot be read is taken to be as long as the one before.
                segment = open_video(path, settings, warn=not index)
                for count, frame in enumerate(segment.frames()):
                    interval_s = frame.stamp / count if count else interval_s
                    length_s = frame.stamp + interval_s
                    if start + frame.stamp > last + interval_s / 4:
                        last = start + frame.stamp
                        yield restamped(frame, last)
                # A segment that was cut short still takes up its declared duration.
                if segment.duration_s and segment.duration_s > length_s + 0.5:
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
        # The path is absolute, so that a name with a colon is not taken for a protocol.
        return av.open(str(path.absolute()), **LENIENT_TAGS)
    except av.FFmpegError as error:
        raise RespirationError(
            f"{path} is not a video that can be read ({error.strerror}). "
            "If the recording was interrupted, repair it or export it again."
        ) from None
