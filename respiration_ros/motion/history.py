"""Resamples increments that arrive at uneven times onto the even 10 Hz time grid."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, WINDOW_S

_HISTORY_SAMPLES = round(WINDOW_S * SAMPLE_RATE_HZ)
_GAP_S = 0.65  # an interval this long between stamps is a gap in the frames


@dataclass(frozen=True, eq=False)
class HistoryWindow:
    """The newest samples of a history, oldest first."""

    increments: np.ndarray  # samples x columns
    # This is False for the samples in a gap, whose total change is known but not its course.
    has_frames: np.ndarray
    missing: int  # the number of samples in a gap that is still open after the last one
    end: int  # the number of samples from time 0 to the end of the last one


class History:
    """The last WINDOW_S of the increments of several quantities, one column each."""

    def __init__(self, columns: int, start: float) -> None:
        """`start` is the stamp, in seconds, from which the first increment is measured."""
        self._start = start
        self._position = 0.0  # of the latest stamp, in samples since `start`
        self._first = 0  # the sample that the buffers begin with
        # The buffers hold two windows, so that old samples are moved out only once a window.
        self._increments = np.zeros((2 * _HISTORY_SAMPLES, columns), np.float32)
        self._has_frames = np.ones(2 * _HISTORY_SAMPLES, bool)

    def add(self, stamp: float, increment: np.ndarray) -> None:
        """Spreads the increment since the previous stamp evenly over the time between the two."""
        begin, end = self._position, (stamp - self._start) * SAMPLE_RATE_HZ
        if end <= begin:
            return
        self._position = end
        for sample in range(floor(begin), ceil(end)):
            if sample - self._first == 2 * _HISTORY_SAMPLES:
                self._make_room()
            index = sample - self._first
            share = (min(end, sample + 1) - max(begin, sample)) / (end - begin)
            self._increments[index] += increment * share
            if end - begin >= _GAP_S * SAMPLE_RATE_HZ:
                self._has_frames[index] = False

    def window(self, stamp: float) -> HistoryWindow:
        """Returns the complete samples of the WINDOW_S before `stamp`. They are not copied."""
        complete = floor(self._position + 1e-6)
        late = floor((stamp - self._start) * SAMPLE_RATE_HZ) - complete
        missing = min(late, _HISTORY_SAMPLES) if late > _GAP_S * SAMPLE_RATE_HZ else 0
        end = complete - self._first
        span = slice(max(end - _HISTORY_SAMPLES + missing, 0), end)
        start_sample = round(self._start * SAMPLE_RATE_HZ)
        return HistoryWindow(
            self._increments[span], self._has_frames[span], missing, start_sample + complete
        )

    def _make_room(self) -> None:
        self._first += _HISTORY_SAMPLES
        for buffer, empty in ((self._increments, 0), (self._has_frames, True)):
            buffer[:_HISTORY_SAMPLES] = buffer[_HISTORY_SAMPLES:]
            buffer[_HISTORY_SAMPLES:] = empty
