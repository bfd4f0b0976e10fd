"""What a node reports on /diagnostics."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from respiration_ros.nodes.base.dds_profile import advice

_NO_INPUT_S = 2.5  # the slowest input, the detector's looks, comes every 1.5 s at most


class Health:
    def __init__(self) -> None:
        self.problem = ""  # stands until the node clears it
        self.caution = ""  # said while nothing is wrong
        self.is_lossy = False  # the camera is best effort
        self.idle = False  # having no input is in order
        self.notes: dict[str, str] = {}
        self.received = self.dropped = self.lost = self.bad = 0
        self._busy_s, self._jobs = 0.0, 0
        self._reported = (time.monotonic(), 0, 0, 0, 0)
        self._received_at = -inf

    @contextmanager
    def working(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self._busy_s += time.perf_counter() - started
        self._jobs += 1

    def status(self, name: str, *, active: bool) -> DiagnosticStatus:
        """Covers the time since the last call."""
        now = (time.monotonic(), self.received, self.dropped, self.lost, self.bad)
        seconds, received, dropped, lost, bad = (
            a - b for a, b in zip(now, self._reported, strict=True)
        )
        values = {
            "rate_hz": f"{received / max(seconds, 1e-6):.1f}",
            "received": str(self.received),
            "dropped": str(self.dropped),
            "lost": str(self.lost),
            "bad": str(self.bad),
            "stage_ms": f"{1000 * self._busy_s / max(self._jobs, 1):.2f}",
            **self.notes,
        }
        cure = "overloaded, or a lossy link"
        if self.is_lossy:
            values["if_frames_are_lost"] = cure = advice()
        self._reported, self._busy_s, self._jobs = now, 0.0, 0
        if received:
            self._received_at = now[0]
        level, message = next(
            (level, message)
            for applies, level, message in (
                (self.problem, DiagnosticStatus.ERROR, self.problem),
                (not active, DiagnosticStatus.WARN, "not active"),
                (bad, DiagnosticStatus.WARN, "dropping bad input"),
                (dropped, DiagnosticStatus.WARN, "overloaded: dropping frames"),
                (lost, DiagnosticStatus.WARN, f"losing frames: {cure}"),
                (self.idle, DiagnosticStatus.OK, "idle"),
                (now[0] - self._received_at > _NO_INPUT_S, DiagnosticStatus.WARN, "no input"),
                (self.caution, DiagnosticStatus.WARN, self.caution),
                (True, DiagnosticStatus.OK, "running"),
            )
            if applies
        )
        pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
        return DiagnosticStatus(
            level=level, name=name, message=message, hardware_id="respiration_ros", values=pairs
        )
