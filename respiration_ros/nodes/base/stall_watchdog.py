"""Notices that a process receives no messages after it has stalled.

Fast DDS closes the shared-memory port of a process that stands still for a second. A publisher can
then go on writing to the closed port for good, and only a new participant receives from it again.
"""

import time
from threading import Event, Thread

_TICK_S = 0.25
# A longer gap between two ticks is a stall.
_STALL_S = 1.0
# A topic that had a message within this time before a stall must have one as soon after it.
_MAX_SILENCE_S = 2.5
# Messages that are read this soon after a stall prove nothing, as they may have arrived before it.
_BACKLOG_S = 0.7


class StallWatchdog:
    """Keeps the time of the last stall and of each subscription's last message.

    All times are on the monotonic clock.
    """

    def __init__(self) -> None:
        self._received_at: dict[tuple[str, str], float] = {}
        self._expected: set[tuple[str, str]] = set()
        self._resumed_at = self._ticked_at = time.monotonic()

    def note_received(self, node: str, topic: str) -> None:
        self._received_at[node, topic] = time.monotonic()

    def start(self, stopping: Event) -> None:
        """Ticks in a thread of its own, so that a slow callback is not taken for a stall."""

        def keep_ticking() -> None:
            while not stopping.wait(_TICK_S):
                self.tick()

        self._ticked_at = time.monotonic()
        Thread(target=keep_ticking, daemon=True).start()

    def tick(self) -> None:
        now, before = time.monotonic(), self._ticked_at
        if now - before > _STALL_S:
            self._resumed_at = now
            # The copy is needed because the executor's thread may add to the dictionary.
            received = self._received_at.copy().items()
            self._expected |= {key for key, at in received if at > before - _MAX_SILENCE_S}
        self._ticked_at = now

    def has_lost_input(self) -> bool:
        """Returns True once, a few seconds after a stall, if an expected topic has not returned."""
        caught_up_at = self._resumed_at + _BACKLOG_S
        if self._ticked_at < caught_up_at + _MAX_SILENCE_S:
            return False
        expected, self._expected = self._expected, set()
        return any(self._received_at[key] < caught_up_at for key in expected)
