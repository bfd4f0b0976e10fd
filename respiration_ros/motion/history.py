"""Keeps unevenly timed steps on an even time grid."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, WINDOW_S

_LENGTH = round(WINDOW_S * SAMPLE_RATE_HZ)
_GAP_S = 0.65


@dataclass(frozen=True, eq=False)
class HistoryWindow:
    """Rows are sampling steps, oldest first; columns are channels."""

    change: np.ndarray
    has_frames: np.ndarray  # frames arrived; across a gap the change is known but not its course
    missing: int  # steps from the last row until now
    end: int  # the number of steps from time 0 to the end of the last row


class History:
    def __init__(self, channels: int, start: float) -> None:
        self._start = start
        self._position = 0.0  # in steps since `start`
        self._first = 0  # the step that row 0 holds
        # Twice the window, so that old rows are moved out once a window, not once a step.
        self._change = np.zeros((2 * _LENGTH, channels), np.float32)
        self._seen = np.ones(2 * _LENGTH, bool)

    def add(self, stamp: float, change: np.ndarray) -> None:
        """The change since the previous stamp is shared among the steps between them."""
        begin, end = self._position, (stamp - self._start) * SAMPLE_RATE_HZ
        if end <= begin:
            return
        self._position = end
        for step in range(floor(begin), ceil(end)):
            if step - self._first == 2 * _LENGTH:
                self._make_room()
            row = step - self._first
            self._change[row] += change * ((min(end, step + 1) - max(begin, step)) / (end - begin))
            if end - begin >= _GAP_S * SAMPLE_RATE_HZ:
                self._seen[row] = False

    def window(self, stamp: float) -> HistoryWindow:
        done = floor(self._position + 1e-6)
        late = floor((stamp - self._start) * SAMPLE_RATE_HZ) - done
        missing = min(late, _LENGTH) if late > _GAP_S * SAMPLE_RATE_HZ else 0
        end = done - self._first
        rows = slice(max(end - _LENGTH + missing, 0), end)
        first = round(self._start * SAMPLE_RATE_HZ)
        return HistoryWindow(self._change[rows], self._seen[rows], missing, first + done)

    def _make_room(self) -> None:
        self._first += _LENGTH
        for rows, empty in ((self._change, 0), (self._seen, True)):
            rows[:_LENGTH] = rows[_LENGTH:]
            rows[_LENGTH:] = empty
