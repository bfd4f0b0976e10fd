"""Whether the camera sees and the nodes work. If not for long, that is an alert."""

from respiration_ros.core.records.status import AlertKind
from respiration_ros.monitoring.alerts import Alerts

# Until a silent camera or node is an alert: at the start, when the nodes are loading, and later.
_START_S, _DOWN_S = 15.0, 5.0


class InputWatch:
    def __init__(self, alerts: Alerts) -> None:
        self._alerts = alerts
        self.alert_id: int | None = None
        self._working_at, self.seeing_at = _START_S - _DOWN_S, 0.0
        self.blind_at = 0.0  # when it last did not see

    def update(
        self, now: float, longest_blind_s: float, why: str, *, works: bool, sees: bool
    ) -> None:
        """`why` are the words for the alert."""
        if works:
            self._working_at = now
        if sees:
            self.seeing_at = now
            self._alerts.end(self.alert_id)
            self.alert_id = None
            return
        self.blind_at = now
        is_due = now - self._working_at >= _DOWN_S or now - self.seeing_at >= longest_blind_s
        if self.alert_id is None and is_due:
            self.alert_id = self._alerts.begin(AlertKind.UNMONITORED, why)
