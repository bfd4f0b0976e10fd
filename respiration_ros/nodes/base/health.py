"""What a node reports on /diagnostics."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from respiration_ros.nodes.base.dds_profile import lost_frames_advice

# The slowest input is the detector's tracks, which are at most 1.5 s apart.
_NO_INPUT_S = 2.5


class Health:
    """A node's counters and faults. The node writes them, and `status` sums them up."""

    def __init__(self) -> None:
        self.error = ""  # This is reported until the node clears it.
        self.warning = ""  # This is reported only while nothing else is wrong.
        self.is_best_effort = False  # The camera publishes without reliability.
        self.idle = False  # The node needs no input at the moment.
        self.details: dict[str, str] = {}  # These are reported beside the counters.
        self.received = 0
        self.dropped = 0  # The node gave these frames up under overload.
        self.lost = 0  # DDS discarded these frames on their way to the node.
        self.bad = 0  # These messages were malformed, repeated or out of order.
        self._busy_s, self._jobs = 0.0, 0
        self._reported_at, self._reported_counts = time.monotonic(), (0, 0, 0, 0)
        self._received_at = -inf

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Counts the enclosed block as one piece of work towards `stage_ms`."""
        started = time.perf_counter()
        yield
        self._busy_s += time.perf_counter() - started
        self._jobs += 1

    def status(self, name: str, *, active: bool) -> DiagnosticStatus:
        """Returns the diagnostics of the node `name` for the time since the last call."""
        now, counts = time.monotonic(), (self.received, self.dropped, self.lost, self.bad)
        received, dropped, lost, bad = (
            count - before for count, before in zip(counts, self._reported_counts, strict=True)
        )
        values = {
            "rate_hz": f"{received / max(now - self._reported_at, 1e-6):.1f}",
            "received": str(self.received),
            "dropped": str(self.dropped),
            "lost": str(self.lost),
            "bad": str(self.bad),
            "stage_ms": f"{1000 * self._busy_s / max(self._jobs, 1):.2f}",
            **self.details,
        }
        advice = "overloaded, or a lossy link"
        if self.is_best_effort:
            values["if_frames_are_lost"] = advice = lost_frames_advice()
        self._reported_at, self._reported_counts = now, counts
        self._busy_s, self._jobs = 0.0, 0
        if received:
            self._received_at = now
        # The first row that applies gives the level and the message.
        rows = (
            (self.error, DiagnosticStatus.ERROR, self.error),
            (not active, DiagnosticStatus.WARN, "not active"),
            (bad, DiagnosticStatus.WARN, "dropping bad input"),
            (dropped, DiagnosticStatus.WARN, "overloaded: dropping frames"),
            (lost, DiagnosticStatus.WARN, f"losing frames: {advice}"),
            (self.idle, DiagnosticStatus.OK, "idle"),
            (now - self._received_at > _NO_INPUT_S, DiagnosticStatus.WARN, "no input"),
            (self.warning, DiagnosticStatus.WARN, self.warning),
            (True, DiagnosticStatus.OK, "running"),
        )
        level, message = next((level, message) for applies, level, message in rows if applies)
        pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
        return DiagnosticStatus(
            level=level, name=name, message=message, hardware_id="respiration_ros", values=pairs
        )
