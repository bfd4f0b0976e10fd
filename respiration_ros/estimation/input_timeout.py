"""Notices that the estimator's input has stopped, and tells which part of it."""

from enum import Enum, auto

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger

_TIMEOUT_S = 2.6  # longer than the extractor waits before it reports a silent detector
_EXTRACTOR_BEHIND_S = 1.5
_STALLED_S = 1.0  # between two checks


class Outage(Enum):
    IMAGES = auto()  # nothing arrives at all
    DETECTOR = auto()  # the extractor gets images, but no tracks
    EXTRACTOR = auto()  # tracks arrive, but no evidence about them


class InputTimeout:
    """Times are in seconds: `now` is ROS time, which may be simulated; `steady` is monotonic."""

    def __init__(self, now: float, steady: float) -> None:
        self._tracks_at = self._extractor_at = now
        self._tracks_at_steady = self._checked_at_steady = steady
        self._expects_evidence = False
        self._reports = PeriodicTrigger(1.0)

    def note_tracks(self, now: float, steady: float, *, has_subjects: bool) -> None:
        self._tracks_at, self._tracks_at_steady = now, steady
        if not (self._expects_evidence and has_subjects):
            self._extractor_at = now
        self._expects_evidence = has_subjects

    def note_extractor(self, now: float) -> None:
        self._extractor_at = now

    def check(self, now: float, steady: float, *, clock_died: bool) -> Outage | None:
        """To be called a few times a second. Returns an outage once a second while it lasts."""
        if steady - self._checked_at_steady > _STALLED_S:
            # This process stood still, so its input may only be waiting to be read.
            self._tracks_at = self._extractor_at = now
        self._checked_at_steady = steady
        # Simulated time may run backward, as when a bag loops.
        self._tracks_at, self._extractor_at = (
            min(self._tracks_at, now),
            min(self._extractor_at, now),
        )
        clock_died = clock_died and steady - self._tracks_at_steady > _TIMEOUT_S
        if clock_died or now - max(self._tracks_at, self._extractor_at) > _TIMEOUT_S:
            outage = Outage.IMAGES
        elif self._tracks_at - self._extractor_at > _EXTRACTOR_BEHIND_S:
            outage = Outage.EXTRACTOR
        else:
            self._reports = PeriodicTrigger(1.0)
            return None
        return outage if self._reports.due(steady if clock_died else now) else None
