"""Leaves out the cells that show a clock which the camera writes into its picture.

The digits come round every 10 s, and their changes can add up to a waveform like a breath.
"""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.motion.traces import Traces

_MAX_SECONDS = 9  # few enough that a clock does not drift against the frames
# A tick must be this many times as prominent as in the median cell, since a key frame, which may
# also come once a second, changes every cell.
_MIN_PROMINENCE = 2.5


def without_clock(traces: Traces) -> Traces:
    """Returns the traces with a clock's trunk cells made unusable and its heat cells zeroed."""
    return replace(
        traces,
        usable=traces.usable & ~_is_ticking(traces.error),
        heat=traces.heat * ~_is_ticking(np.abs(traces.heat)),
    )


def _is_ticking(change: np.ndarray) -> np.ndarray:
    """Returns, for each cell, whether `change` (samples x cells) peaks at one phase of a second."""
    second, cells = round(SAMPLE_RATE_HZ), change.shape[1]
    count = min((len(change) - 1) // second, _MAX_SECONDS) * second
    if count <= 0 or not change.any():
        return np.zeros(cells, bool)
    # A tick may fall into either of two samples.
    peaks = np.maximum(change[-count:], change[-count - 1 : -1])
    by_phase = np.median(peaks.reshape(-1, second, cells).T, axis=-1)
    # A noiseless cell is judged by the others' noise.
    usual = np.median(by_phase, axis=-1) + 0.05 * peaks.mean()
    prominence = by_phase.max(axis=1) / (usual + 1e-12)
    return np.asarray(prominence > _MIN_PROMINENCE * np.maximum(np.median(prominence), 1))
