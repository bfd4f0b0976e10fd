"""What the papers' methods share: evenly timed values, and their detrending."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.motion.history import History
from respiration_ros.papers.method import Waveform

MIN_SAMPLES = 40  # a shorter waveform is not filtered


class Trace:
    """The last WINDOW_S of one or more measured values, on the 10 Hz time grid."""

    def __init__(self, channels: int = 1) -> None:
        self._channels = channels
        self._history: History | None = None
        self._last: tuple[Box, np.ndarray] | None = None

    def add_increment(self, stamp: float, increment: np.ndarray | float) -> None:
        """Adds the values' change since the previous stamp."""
        self._history = self._history or History(self._channels, stamp)
        self._history.add(stamp, np.asarray(increment, np.float32))

    def add_level(self, stamp: float, level: np.ndarray | float, box: Box) -> None:
        """Adds the values measured in `box`. The jump that a new box makes is left out."""
        level = np.asarray(level, float)
        increment = level - self._last[1] if self._last and self._last[0] == box else 0.0
        self.add_increment(stamp, increment)
        self._last = box, level

    def levels(self, stamp: float) -> np.ndarray:
        """Returns the values (samples x channels) less an offset. Gaps are bridged linearly."""
        if self._history is None:
            return np.empty((0, self._channels))
        window = self._history.window(stamp)
        increments = np.pad(window.increments, ((0, window.missing), (0, 0)))
        return np.cumsum(increments, axis=0, dtype=float)


def without_moving_average(wave: np.ndarray) -> Waveform:
    """Subtracts a moving average of 6 s, which is Hwang et al.'s detrending."""
    if len(wave) < MIN_SAMPLES:
        return Waveform(wave)
    return Waveform(wave - uniform_filter1d(wave, round(6 * SAMPLE_RATE_HZ)))
