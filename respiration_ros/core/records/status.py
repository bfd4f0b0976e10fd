"""The monitor's output: occupancy and alerts. Stamps are in seconds."""

from dataclasses import dataclass, replace
from enum import Enum

from respiration_ros.core.records.vitals import Vitals

STATUS_DEADLINE_S = 1.5  # the deadline in the QoS of the topic `status`


class Occupancy(str, Enum):
    """Whether anybody is in a zone. msg/ZoneStatus.msg defines each value."""

    EMPTY = "empty"
    OCCUPIED = "occupied"
    ALIVE = "alive"
    UNKNOWN = "unknown"


class AlertKind(str, Enum):
    """What an alert is about. msg/Alert.msg defines each value.

    monitoring/__init__.py lists what must change to add one.
    """

    APNEA = "apnea"
    NO_BREATH_FOUND = "no_breath_found"
    RATE_LOW = "rate_low"
    RATE_HIGH = "rate_high"
    UNMONITORED = "unmonitored"
    LEFT_BEHIND = "left_behind"


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Something to act on, listed until it has ended and been acknowledged. See msg/Alert.msg."""

    id: int
    kind: AlertKind
    subject_id: int = 0
    zone: str = ""
    onset: float
    active: bool = True
    acknowledged: bool = False
    detail: str = ""


@dataclass(frozen=True)
class ZoneStatus:
    """The occupancy of one zone, and who is in it. See msg/ZoneStatus.msg."""

    name: str
    occupancy: Occupancy
    subject_ids: tuple[int, ...]
    since: float


@dataclass(frozen=True)
class Status:
    """Everybody's vital signs, the zones and the alerts at one moment. See msg/Status.msg."""

    stamp: float
    subjects: tuple[Vitals, ...] = ()
    zones: tuple[ZoneStatus, ...] = ()
    alerts: tuple[Alert, ...] = ()
    armed: bool = False
    simulated: bool = False

    @property
    def active_alerts(self) -> list[Alert]:
        return [alert for alert in self.alerts if alert.active]

    def changed_alerts(self, before: "Status | None") -> list[Alert]:
        """Returns the alerts that have begun or ended since the status `before`."""
        known = {alert.id: alert for alert in before.alerts} if before else {}
        listed = {alert.id for alert in self.alerts}
        # An acknowledged alert leaves the list as soon as it ends, so a missing one has ended.
        gone = [replace(alert, active=False) for alert in known.values() if alert.id not in listed]
        return [
            alert
            for alert in (*self.alerts, *gone)
            if alert.id not in known or known[alert.id].active != alert.active
        ]
