"""Decides when breathing has been seen for long enough to say so."""

from respiration_ros.extraction.fused.reading import RECENT_STEPS, SURE, Reading

_CONVINCING_BELIEF, _CONVINCING_STEPS = 0.85, 45
_CONVINCING_WINDOWS = 2  # in a row
_EXTRA_WINDOWS_PER_STILL_WINDOW = 0.5
_MAX_NEEDED_WINDOWS = 10
_MIN_P_ABSENT = 0.6  # the mean over a window, from which it is still
_SHORTEST_STILL_WINDOW_STEPS = 100
UNCONFIRMED_QUALITY = 0.6  # too little for a rate


class Confirmation:
    """By itself, one window in some hundreds takes a toy or a shadow for a breath.

    An empty seat gives a window every second for hours, so the first sign of life needs the more
    evidence, the longer there was none.
    """

    def __init__(self) -> None:
        self.has_breathed = False
        self.is_still = False  # surely, in the newest seconds
        self.is_confirmed = False  # has breathed, and was not still one window ago
        self._convincing_windows, self._needed_windows = 0, float(_CONVINCING_WINDOWS)

    def add(self, reading: Reading) -> None:
        if not self.has_breathed:
            self.has_breathed = self._convinces(reading)
        self.is_confirmed = self.has_breathed and not self.is_still
        self.is_still = bool(reading.p_absent[-RECENT_STEPS:].min() > SURE)

    def quality(self, reading: Reading) -> float:
        return min(reading.quality, 1.0 if self.is_confirmed else UNCONFIRMED_QUALITY)

    def _convinces(self, reading: Reading) -> bool:
        convincing = (reading.belief > _CONVINCING_BELIEF).sum() >= _CONVINCING_STEPS
        self._convincing_windows = self._convincing_windows + 1 if convincing else 0
        if (
            len(reading.p_absent) > _SHORTEST_STILL_WINDOW_STEPS
            and reading.p_absent.mean() > _MIN_P_ABSENT
        ):
            self._needed_windows = min(
                self._needed_windows + _EXTRA_WINDOWS_PER_STILL_WINDOW, _MAX_NEEDED_WINDOWS
            )
        # A belief that is already fading confirms nothing.
        return (
            self._convincing_windows >= self._needed_windows
            and reading.quality > _CONVINCING_BELIEF
        )
