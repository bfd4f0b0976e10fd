"""Notices that a process has gone deaf.

Fast DDS closes the shared-memory port of a process that stands still for a second. A publisher can
then go on writing to the closed port for good, and only a new participant hears it again.
"""

import time
from threading import Event, Thread

_TICK_S, _FROZEN_S = 0.25, 1.0
_REGULAR_S = 2.5  # a topic that was heard within this time before the freeze is expected after it
_BACKLOG_S = 0.7  # after it; what comes by then may have arrived before


class StallWatchdog:
    """Times are of the monotonic clock."""

    def __init__(self) -> None:
        self._heard_at: dict[tuple[str, str], float] = {}
        self._expected: set[tuple[str, str]] = set()
        self._thawed_at = self._ticked_at = time.monotonic()

    def heard(self, node: str, topic: str) -> None:
        self._heard_at[node, topic] = time.monotonic()

    def watch(self, stopping: Event) -> None:
        """In a thread of its own, so that a slow callback is not taken for a freeze."""

        def keep_ticking() -> None:
            while not stopping.wait(_TICK_S):
                self.tick()

        self._ticked_at = time.monotonic()
        Thread(target=keep_ticking, daemon=True).start()

    def tick(self) -> None:
        now, before = time.monotonic(), self._ticked_at
        if now - before > _FROZEN_S:
            self._thawed_at, heard = now, self._heard_at.copy().items()
            self._expected |= {key for key, at in heard if at > before - _REGULAR_S}
        self._ticked_at = now

    def has_gone_deaf(self) -> bool:
        """True once, a few seconds after a freeze."""
        caught_up_at = self._thawed_at + _BACKLOG_S
        if self._ticked_at < caught_up_at + _REGULAR_S:
            return False
        expected, self._expected = self._expected, set()
        return any(self._heard_at[key] < caught_up_at for key in expected)
