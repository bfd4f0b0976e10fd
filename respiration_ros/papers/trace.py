"""What the papers' methods share: evenly timed values, and their detrending."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.motion.history import History
from respiration_ros.papers.method import Waveform

MIN_SAMPLES = 40


class Trace:
    def __init__(self, channels: int = 1) -> None:
        self._channels = channels
        self._history: History | None = None
        self._last: tuple[Box, np.ndarray] | None = None

    def add_step(self, stamp: float, change: np.ndarray | float) -> None:
        self._history = self._history or History(self._channels, stamp)
        self._history.add(stamp, np.asarray(change, np.float32))

    def add_level(self, stamp: float, level: np.ndarray | float, box: Box) -> None:
        """The jump that a new region makes is left out."""
        level = np.asarray(level, float)
        self.add_step(stamp, level - self._last[1] if self._last and self._last[0] == box else 0.0)
        self._last = box, level

    def levels(self, stamp: float) -> np.ndarray:
        """Time x channels; gaps are bridged in a straight line."""
        if self._history is None:
            return np.empty((0, self._channels))
        steps = self._history.window(stamp)
        return np.cumsum(np.pad(steps.change, ((0, steps.missing), (0, 0))), axis=0, dtype=float)


def without_moving_average(wave: np.ndarray) -> Waveform:
    """Hwang et al.'s detrending, over 6 s."""
    if len(wave) < MIN_SAMPLES:
        return Waveform(wave)
    return Waveform(wave - uniform_filter1d(wave, round(6 * SAMPLE_RATE_HZ)))
