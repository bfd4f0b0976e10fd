"""Names the likeliest reason why the network sees no clear breathing. It decides no state."""

import numpy as np

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.waveform.inference import Inference

_MOVEMENT_SAMPLES = 50
_MIN_TRUNK_PX = 24
_MOVING_SPEED = 0.004  # in trunk sizes per sample; a deep, fast breath reaches half of this
_DISTURBED_ERROR = 1.8  # times the usual fit error
_SHAKEN_SHARE = 0.3  # of the last 5 s, in which the camera moved
_SKIPPED_SHARE = 0.1  # of the picture's cells, which a codec has left unchanged
_KEY_FRAME_SHARE = 0.3  # of the picture's cells, which a codec has redrawn at once
_BARE_ERROR_PX = 0.6  # the fit error of a cell with too little texture; noise alone gives about 2


def is_moving(inference: Inference, samples: int = _MOVEMENT_SAMPLES) -> bool:
    """Whether the cells moved fast, or fitted badly, in over a fifth of the newest `samples`."""
    traces, motion = inference.traces.part(slice(-samples, None)), inference.inputs.motion
    # Noise on a bare surface also shifts cells and raises their error. So only shifts above the
    # error count, and the error is compared with its own low level over these samples.
    shift = np.abs(traces.shift).sum(axis=2)
    significant_shift = shift * (shift > traces.shrink * traces.error)
    speed = np.percentile(significant_shift, 75, axis=1) / traces.size_px
    relative_error = motion.relative_error[:, -samples:].mean(axis=0)
    relative_error = relative_error / max(np.percentile(relative_error, 10), 1)
    between_key_frames = traces.redrawn < _KEY_FRAME_SHARE
    moves = ((speed > _MOVING_SPEED) | (relative_error > _DISTURBED_ERROR)) & between_key_frames
    return bool(moves.mean() > 0.2)


def likeliest_obstacle(
    inference: Inference, trunk_px: float, camera_moved_share: float, *, is_shaded: bool
) -> Visibility:
    """Returns the first cause that applies, or UNCLEAR if none does.

    `trunk_px` is the trunk's size, and `camera_moved_share` is that of SceneMotion.
    """
    traces = inference.traces
    if traces.usable.mean() < 0.25:
        return Visibility.COVERED
    if camera_moved_share > _SHAKEN_SHARE:
        return Visibility.CAMERA_SHAKE
    if is_moving(inference):
        return Visibility.MOVEMENT
    if trunk_px < _MIN_TRUNK_PX:
        return Visibility.TOO_SMALL
    if is_shaded:
        return Visibility.MOVING_SHADE
    if traces.unchanged.mean() > _SKIPPED_SHARE or _has_key_frames(traces.redrawn):
        return Visibility.TOO_COMPRESSED
    if np.percentile(inference.inputs.motion.usual_error, 15) > _BARE_ERROR_PX:
        return Visibility.TOO_LITTLE_TEXTURE
    return Visibility.UNCLEAR


def _has_key_frames(redrawn: np.ndarray) -> bool:
    """Whether the picture was redrawn three times or more, at even intervals."""
    starts = np.flatnonzero(np.diff((redrawn > _KEY_FRAME_SHARE).astype(int)) > 0)
    intervals = np.diff(starts)
    return len(intervals) >= 2 and bool(np.median(np.abs(intervals - np.median(intervals))) <= 1)
