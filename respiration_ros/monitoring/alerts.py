"""The list of alerts, with their acknowledgements and reminders."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from respiration_ros.core.records.status import Alert, AlertKind
from respiration_ros.monitoring.saved_state import SavedAlert

_MAX_ENDED = 200  # at most this many ended alerts are kept for somebody to acknowledge


class Alerts:
    """Holds each alert until it has both ended and been acknowledged.

    The owner keeps `stamp` and `now` up to date.
    """

    def __init__(self) -> None:
        self.listed: dict[int, Alert] = {}  # by id
        self.stamp = 0.0  # the time of the frames, which a new alert gets as its onset
        self.now = 0.0  # the monitor's own time, by which reminders are timed
        self.last_id = 0
        self._acknowledged_at: dict[int, float] = {}
        self._orphaned: set[int] = set()

    def begin(self, kind: AlertKind, detail: str, subject_id: int = 0, zone: str = "") -> int:
        """Raises a new alert, and returns its id."""
        self.last_id = id_ = self.last_id + 1
        self.listed[id_] = Alert(
            id=id_, kind=kind, subject_id=subject_id, zone=zone, onset=self.stamp, detail=detail
        )
        return id_

    def amend(self, id_: int, **changes: Any) -> None:
        self.listed[id_] = replace(self.listed[id_], **changes)

    def end(self, id_: int | None) -> None:
        """Ends an alert, if an id is given. It stays listed until it is acknowledged."""
        if id_ is not None:
            self.amend(id_, active=False)
            self._prune()

    def acknowledge(self, only_id: int | None = None) -> int:
        """Acknowledges one alert, or by default all. Returns how many were newly acknowledged."""
        waiting = [
            id_
            for id_, alert in self.listed.items()
            if not alert.acknowledged and only_id in (None, id_)
        ]
        for id_ in waiting:
            self.amend(id_, acknowledged=True)
            self._acknowledged_at[id_] = self.now
        self._prune()
        return len(waiting)

    def remind(self, after_s: float) -> None:
        """Withdraws each acknowledgement that is `after_s` old. With 0, none is ever withdrawn."""
        for id_, at in list(self._acknowledged_at.items()):
            if 0 < after_s <= self.now - at:
                self.amend(id_, acknowledged=False)
                del self._acknowledged_at[id_]

    def orphan(self, ids: Iterable[int]) -> None:
        """Marks ended alerts whose person is long gone.

        Of these, only the newest of each kind and zone stays listed, so that they do not pile up.
        """
        self._orphaned |= set(ids)
        self._prune()

    def saved(self) -> tuple[SavedAlert, ...]:
        return tuple(
            SavedAlert(
                alert, self.now - self._acknowledged_at.get(id_, self.now), id_ in self._orphaned
            )
            for id_, alert in self.listed.items()
        )

    def restore(self, saved: Iterable[SavedAlert], last_id: int, down_s: float) -> None:
        """Lists the saved alerts again. The `down_s` since then count toward their reminders."""
        self.last_id = last_id
        for entry in saved:
            self.listed[entry.alert.id] = entry.alert
            if entry.alert.acknowledged:
                self._acknowledged_at[entry.alert.id] = self.now - entry.acknowledged_s - down_s
            if entry.is_orphaned:
                self._orphaned.add(entry.alert.id)

    def _prune(self) -> None:
        ended = [alert for alert in self.listed.values() if not alert.active]
        newest = {
            (alert.kind, alert.zone): alert.id for alert in ended if alert.id in self._orphaned
        }
        for alert in ended:
            is_superseded = alert.id in self._orphaned and alert.id not in newest.values()
            if alert.acknowledged or is_superseded or alert in ended[:-_MAX_ENDED]:
                del self.listed[alert.id]
                self._acknowledged_at.pop(alert.id, None)
        self._orphaned &= self.listed.keys()
