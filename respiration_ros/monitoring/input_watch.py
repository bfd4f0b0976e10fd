"""Whether the camera sees and the nodes work. If not for long, that is an alert."""

from collections.abc import Sequence

from respiration_ros.core import reasons
from respiration_ros.core.records import State, Vitals
from respiration_ros.core.status import AlertKind
from respiration_ros.core.view_cures import VIEW_CURES
from respiration_ros.monitoring.alerts import Alerts

# Until a silent camera or node is an alert: at the start, when the nodes are loading, and later.
_START_S, _DOWN_S = 15.0, 5.0
_NODE_DOWN = (reasons.DETECTOR_SILENT, reasons.EXTRACTOR_SILENT)
_NO_VIEW = (*VIEW_CURES, reasons.FROZEN)


class InputWatch:
    def __init__(self, alerts: Alerts) -> None:
        self._alerts = alerts
        self._alert_id: int | None = None
        self._working_at, self._seeing_at = _START_S - _DOWN_S, 0.0
        self.blind_at = 0.0  # when it last did not see

    def sees(self, now: float, heard: Sequence[Vitals], longest_blind_s: float) -> bool:
        """`heard` is the latest word of each subject."""
        working = [vitals for vitals in heard if not is_down(vitals)]
        if working:
            self._working_at = now
        if any(vitals.reason not in _NO_VIEW for vitals in working):
            self._seeing_at = now
            self._alerts.end(self._alert_id)
            self._alert_id = None
            return True
        self.blind_at = now
        if self._alert_id is None and (
            now - self._working_at >= _DOWN_S or now - self._seeing_at >= longest_blind_s
        ):
            why = (heard[0].reason or "no image") if heard else "rate estimator silent"
            self._alert_id = self._alerts.begin(AlertKind.UNMONITORED, why)
        return False


def is_down(vitals: Vitals) -> bool:
    return vitals.state is State.NO_IMAGE or vitals.reason in _NODE_DOWN
