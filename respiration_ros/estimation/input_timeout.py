"""Notices that the estimator's input has stopped, and tells which part of it."""

from enum import Enum, auto

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger

_TIMEOUT_S = 2.6  # this is longer than the extractor waits before it reports a silent detector
_MAX_EXTRACTOR_LAG_S = 1.5  # how far the latest evidence may be behind the latest tracks
_STALLED_S = 1.0  # a longer time between two checks means that this process was not running


class Outage(Enum):
    """The part of the estimator's input that has stopped."""

    IMAGES = auto()  # nothing arrives at all
    DETECTOR = auto()  # the extractor gets images, but no tracks
    EXTRACTOR = auto()  # tracks arrive, but no evidence about them


class InputTimeout:
    """Remembers when tracks and evidence last arrived at the live estimator.

    Times are in seconds. `now` is ROS time, which may be simulated, and `steady` is monotonic.
    """

    def __init__(self, now: float, steady: float) -> None:
        self._tracks_at = self._extractor_at = now
        self._tracks_at_steady = self._checked_at_steady = steady
        self._expects_evidence = False
        self._reports = PeriodicTrigger(1.0)

    def receive_tracks(self, now: float, steady: float, *, has_subjects: bool) -> None:
        """Records that tracks have arrived. Evidence is expected only while they have subjects."""
        self._tracks_at, self._tracks_at_steady = now, steady
        if not (self._expects_evidence and has_subjects):
            self._extractor_at = now
        self._expects_evidence = has_subjects

    def receive_from_extractor(self, now: float) -> None:
        """Records that the extractor has sent evidence, or has reported a silent detector."""
        self._extractor_at = now

    def check(self, now: float, steady: float, *, clock_died: bool) -> Outage | None:
        """Returns the outage once a second while it lasts, and otherwise None.

        Call it a few times a second. `clock_died` says that simulated time has stopped for good, so
        that silence must be timed by `steady`. Outage.DETECTOR is never returned: the extractor
        reports that itself.
        """
        if steady - self._checked_at_steady > _STALLED_S:
            # This process stood still, so its input may only be waiting to be read.
            self._tracks_at = self._extractor_at = now
        self._checked_at_steady = steady
        # Simulated time may run backward, as when a bag loops.
        self._tracks_at = min(self._tracks_at, now)
        self._extractor_at = min(self._extractor_at, now)
        clock_died = clock_died and steady - self._tracks_at_steady > _TIMEOUT_S
        if clock_died or now - max(self._tracks_at, self._extractor_at) > _TIMEOUT_S:
            outage = Outage.IMAGES
        elif self._tracks_at - self._extractor_at > _MAX_EXTRACTOR_LAG_S:
            outage = Outage.EXTRACTOR
        else:
            self._reports = PeriodicTrigger(1.0)
            return None
        return outage if self._reports.due(steady if clock_died else now) else None
