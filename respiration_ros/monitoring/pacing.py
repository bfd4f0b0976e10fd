"""Decides when the live monitor sends its status, and how its time passes without vital signs."""

from dataclasses import replace
from math import inf

from respiration_ros.core.records.status import Status

TICK_S = 0.25
_PERIOD_S = 1.0
_SILENT_S = 1.5  # without vital signs; from then on the monitor keeps time by itself


class StatusPacer:
    """`steady` is a monotonic clock, in seconds. ROS time `is_paused` while a bag's player is."""

    def __init__(self, steady: float) -> None:
        self._vitals_at = self._counted_to = steady
        self._sent_at = -inf

    def note_vitals(self, steady: float) -> None:
        self._vitals_at = self._counted_to = steady

    def note_sent(self, steady: float) -> None:
        self._sent_at = steady

    def silent_seconds(self, steady: float, *, is_paused: bool) -> float:
        """To be called every TICK_S. Returns the time that no vital signs have accounted for."""
        elapsed_s = steady - self._counted_to
        # After this process has stood still, what was sent meanwhile is still waiting to be read.
        is_excused = is_paused or elapsed_s > _SILENT_S + 1
        is_silent = steady - self._vitals_at > _SILENT_S
        if is_excused or is_silent:
            self._counted_to = steady
        return elapsed_s if is_silent and not is_excused else 0.0

    def is_due(self, steady: float, *, is_paused: bool) -> bool:
        """Whether the status is to be sent even if it has not changed."""
        # While the clock stands still, a repeated status would pass old states off as present ones.
        is_repeat = is_paused and self._vitals_at <= self._sent_at
        return steady - self._sent_at > _PERIOD_S - TICK_S / 2 and not is_repeat


def has_changed(status: Status, before: Status) -> bool:
    """Whether it is to be sent at once. A new stamp or a new rate can wait for the next second."""

    def essentials(one: Status) -> object:
        states = [(vitals.subject_id, vitals.state) for vitals in one.subjects]
        return replace(one, stamp=0.0, subjects=()), states

    return essentials(status) != essentials(before)
