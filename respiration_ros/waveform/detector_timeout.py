"""Notices that images still arrive but tracks do not, as when the detector's process has died."""

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.imaging.stamps import RESTART_GAP_S

_TIMEOUT_S = 2.3
# A longer interval between images counts as only this, since it is not the detector's fault.
_MAX_INTERVAL_S = 0.3


class DetectorTimeout:
    """Measures the time since the last tracks by the stamps of the images."""

    def __init__(self) -> None:
        self._stamp = 0.0
        self.reset()

    def advance(self, stamp: float) -> None:
        """Adds the time that has passed until an image with this stamp, in seconds."""
        self._silent_s += min(max(stamp - self._stamp, 0), _MAX_INTERVAL_S)
        self._stamp = stamp

    def reset(self) -> None:
        """Starts the count again. Call it whenever tracks arrive."""
        self._silent_s, self._reports = 0.0, PeriodicTrigger(1.0)

    @property
    def is_silent(self) -> bool:
        """Whether the tracks are overdue."""
        return self._silent_s >= _TIMEOUT_S

    @property
    def are_tracks_stale(self) -> bool:
        """Whether the last tracks are too old to measure by.

        Until they are, measuring goes on, so that nothing is lost if the detector comes back.
        """
        return self._silent_s > RESTART_GAP_S

    def is_report_due(self) -> bool:
        """Returns True as soon as the detector is silent, and from then on once a second."""
        return self.is_silent and self._reports.due(self._stamp)
