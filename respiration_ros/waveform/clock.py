"""Leaves out the cells that show a clock which the camera writes into its picture.

The digits come round every 10 s, and their changes can add up to a waveform like a breath.
"""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.motion.traces import Traces

_SECONDS = 9  # few enough that a clock does not drift against the frames
_PROMINENCE = 2.5  # over the typical cell's, since a key frame changes every cell


def without_clock(traces: Traces) -> Traces:
    return replace(
        traces,
        usable=traces.usable & ~_ticks(traces.error),
        heat=traces.heat * ~_ticks(np.abs(traces.heat)),
    )


def _ticks(change: np.ndarray) -> np.ndarray:
    """For each cell of steps x cells: whether it changes at the same moment of every second."""
    second, cells = round(SAMPLE_RATE_HZ), change.shape[1]
    count = min((len(change) - 1) // second, _SECONDS) * second
    if count <= 0 or not change.any():
        return np.zeros(cells, bool)
    # A tick may fall into either of two steps.
    peaks = np.maximum(change[-count:], change[-count - 1 : -1])
    by_phase = np.median(peaks.reshape(-1, second, cells).T, axis=-1)
    # A noiseless cell is judged by the others' noise.
    usual = np.median(by_phase, axis=-1) + 0.05 * peaks.mean()
    prominence = by_phase.max(axis=1) / (usual + 1e-12)
    return np.asarray(prominence > _PROMINENCE * np.maximum(np.median(prominence, axis=-1), 1))
