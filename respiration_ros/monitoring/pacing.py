"""Decides when the live monitor sends its status, and how its time passes without vital signs."""

from dataclasses import replace
from math import inf

from respiration_ros.core.records.status import Status

TICK_S = 0.25  # how often the node is to consult the pacer
_PERIOD_S = 1.0  # how often an unchanged status is sent
_SILENT_S = 1.5  # after this long without vital signs, the monitor keeps time by itself


class StatusPacer:
    """Remembers when vital signs last arrived, and when the status was last sent.

    `steady` is a monotonic clock, in seconds. `is_paused` says that ROS time stands still, as it
    does while a bag's player is paused.
    """

    def __init__(self, steady: float) -> None:
        self._vitals_at = self._counted_to = steady
        self._sent_at = -inf

    def receive_vitals(self, steady: float) -> None:
        self._vitals_at = self._counted_to = steady

    def mark_sent(self, steady: float) -> None:
        self._sent_at = steady

    def silent_seconds(self, steady: float, *, is_paused: bool) -> float:
        """Returns the seconds by which to advance the monitor because no vital signs have come.

        Call it every TICK_S. Each second of silence is returned only once.
        """
        elapsed_s = steady - self._counted_to
        # After this process has stood still, what was sent meanwhile is still waiting to be read.
        was_stalled = elapsed_s > _SILENT_S + 1
        is_discounted = is_paused or was_stalled
        is_silent = steady - self._vitals_at > _SILENT_S
        if is_discounted or is_silent:
            self._counted_to = steady
        return elapsed_s if is_silent and not is_discounted else 0.0

    def is_due(self, steady: float, *, is_paused: bool) -> bool:
        """Whether the status is to be sent even if it has not changed."""
        # While the clock stands still, a repeated status would pass old states off as present ones.
        is_repeat = is_paused and self._vitals_at <= self._sent_at
        return steady - self._sent_at > _PERIOD_S - TICK_S / 2 and not is_repeat


def has_changed(status: Status, before: Status) -> bool:
    """Whether the status must be sent at once. A new stamp or rate can wait for the next second."""

    def essentials(snapshot: Status) -> object:
        states = [(vitals.subject_id, vitals.state) for vitals in snapshot.subjects]
        return replace(snapshot, stamp=0.0, subjects=()), states

    return essentials(status) != essentials(before)
