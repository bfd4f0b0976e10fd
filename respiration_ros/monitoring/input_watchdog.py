"""Raises an alert when the camera or a node is down, or the view has been poor for too long."""

from respiration_ros.core.records.status import AlertKind
from respiration_ros.monitoring.alerts import Alerts

_MAX_DOWN_S = 5.0  # a camera or a node that is silent for this long raises the alert
_MAX_START_S = 15.0  # at the start the limit is longer, because the nodes are still loading


class InputWatchdog:
    """Keeps the one `unmonitored` alert that is about the input and not about a person.

    Times are the monitor's own, in seconds from 0 at its start.
    """

    def __init__(self, alerts: Alerts) -> None:
        self._alerts = alerts
        self.alert_id: int | None = None
        # These are the latest times at which the input worked, gave a good view, and gave none.
        self._working_at = _MAX_START_S - _MAX_DOWN_S
        self.good_view_at = 0.0
        self.blind_at = 0.0

    def update(
        self, now: float, max_blind_s: float, detail: str, *, is_working: bool, has_good_view: bool
    ) -> None:
        """Raises the alert, with the words `detail`, or ends it.

        `is_working` says that the camera and all nodes deliver. While they do, a poor view raises
        the alert only after `max_blind_s`.
        """
        if is_working:
            self._working_at = now
        if has_good_view:
            self.good_view_at = now
            self._alerts.end(self.alert_id)
            self.alert_id = None
            return
        self.blind_at = now
        is_due = now - self._working_at >= _MAX_DOWN_S or now - self.good_view_at >= max_blind_s
        if self.alert_id is None and is_due:
            self.alert_id = self._alerts.begin(AlertKind.UNMONITORED, detail)
