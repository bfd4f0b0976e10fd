"""What the monitor says. Stamps are in seconds."""

from dataclasses import dataclass, replace
from enum import Enum

from respiration_ros.core.records.vitals import Vitals

STATUS_DEADLINE_S = 1.5  # of the topic's QoS


class Occupancy(str, Enum):
    EMPTY = "empty"
    OCCUPIED = "occupied"
    ALIVE = "alive"
    UNKNOWN = "unknown"


class AlertKind(str, Enum):
    APNEA = "apnea"
    NO_BREATH_FOUND = "no_breath_found"
    RATE_LOW = "rate_low"
    RATE_HIGH = "rate_high"
    UNMONITORED = "unmonitored"
    LEFT_BEHIND = "left_behind"


@dataclass(frozen=True, kw_only=True)
class Alert:
    """See msg/Alert.msg."""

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
    """See msg/ZoneStatus.msg."""

    name: str
    occupancy: Occupancy
    subject_ids: tuple[int, ...]
    since: float


@dataclass(frozen=True)
class Status:
    """See msg/Status.msg."""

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
        """Those that have begun or ended since."""
        known = {alert.id: alert for alert in before.alerts} if before else {}
        listed = {alert.id for alert in self.alerts}
        # One that had been acknowledged leaves the list as it ends.
        gone = [replace(one, active=False) for one in known.values() if one.id not in listed]
        return [
            alert
            for alert in (*self.alerts, *gone)
            if alert.id not in known or known[alert.id].active != alert.active
        ]
