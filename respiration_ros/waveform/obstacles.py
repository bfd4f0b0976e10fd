"""Names what stands in the way, when the network cannot tell. None of this decides a state."""

import numpy as np

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.waveform.reading import Reading

_STEPS = 50
_SMALLEST_PX = 24  # across the trunk
_MOVING_SHARE = 0.004  # of the trunk's size a step; a deep, fast breath reaches half of it
_DISTURBED_ERROR = 1.8  # times the usual
_SHAKEN_SHARE, _SKIPPED_SHARE, _KEY_FRAME_SHARE = 0.3, 0.1, 0.3
_BARE_ERROR_PX = 0.6  # noise alone gives about 2


def is_moving(reading: Reading, steps: int = _STEPS) -> bool:
    traces, motion = reading.traces.part(slice(-steps, None)), reading.inputs.motion
    # Noise on a bare surface also shifts cells, and raises their error, but steadily.
    shift = np.abs(traces.shift).sum(axis=2)
    speed = (
        np.percentile(shift * (shift > traces.shrink * traces.error), 75, axis=1) / traces.size_px
    )
    excess = motion.excess[:, -steps:].mean(axis=0)
    excess = excess / max(np.percentile(excess, 10), 1)
    between_key_frames = traces.redrawn < _KEY_FRAME_SHARE
    busy = ((speed > _MOVING_SHARE) | (excess > _DISTURBED_ERROR)) & between_key_frames
    return bool(busy.mean() > 0.2)


def obstacle(
    reading: Reading, trunk_px: float, camera_moved: float, *, is_shaded: bool
) -> Visibility:
    """`camera_moved` is the share of the last seconds in which the whole background moved."""
    traces = reading.traces
    if traces.usable.mean() < 0.25:
        return Visibility.COVERED
    if camera_moved > _SHAKEN_SHARE:
        return Visibility.CAMERA_SHAKE
    if is_moving(reading):
        return Visibility.MOVEMENT
    if trunk_px < _SMALLEST_PX:
        return Visibility.TOO_SMALL
    if is_shaded:
        return Visibility.MOVING_SHADE
    if traces.unchanged.mean() > _SKIPPED_SHARE or _has_key_frames(traces.redrawn):
        return Visibility.TOO_COMPRESSED
    if np.percentile(reading.inputs.motion.usual_error, 15) > _BARE_ERROR_PX:
        return Visibility.TOO_LITTLE_TEXTURE
    return Visibility.UNCLEAR


def _has_key_frames(redrawn: np.ndarray) -> bool:
    """Three or more redraws of the picture, at even intervals."""
    starts = np.flatnonzero(np.diff((redrawn > _KEY_FRAME_SHARE).astype(int)) > 0)
    intervals = np.diff(starts)
    return len(intervals) >= 2 and bool(np.median(np.abs(intervals - np.median(intervals))) <= 1)
