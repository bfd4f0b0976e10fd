"""The list of alerts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from respiration_ros.core.records.status import Alert, AlertKind
from respiration_ros.monitoring.saved_state import SavedAlert

_MOST_ENDED = 200  # that are kept for somebody to acknowledge


class Alerts:
    def __init__(self) -> None:
        self.listed: dict[int, Alert] = {}
        self.stamp = 0.0  # for the onsets
        self.now = 0.0  # the monitor's own time, for the reminders
        self.last_id = 0
        self._acknowledged_at: dict[int, float] = {}
        self._orphaned: set[int] = set()

    def begin(self, kind: AlertKind, detail: str, subject_id: int = 0, zone: str = "") -> int:
        """Returns its id."""
        self.last_id = id_ = self.last_id + 1
        self.listed[id_] = Alert(
            id=id_, kind=kind, subject_id=subject_id, zone=zone, onset=self.stamp, detail=detail
        )
        return id_

    def amend(self, id_: int, **changes: Any) -> None:
        self.listed[id_] = replace(self.listed[id_], **changes)

    def end(self, id_: int | None) -> None:
        if id_ is not None:
            self.amend(id_, active=False)
            self._prune()

    def acknowledge(self, only_id: int | None = None) -> int:
        """Returns how many had not been."""
        waiting = [
            id_
            for id_, one in self.listed.items()
            if not one.acknowledged and only_id in (None, id_)
        ]
        for id_ in waiting:
            self.amend(id_, acknowledged=True)
            self._acknowledged_at[id_] = self.now
        self._prune()
        return len(waiting)

    def remind(self, after_s: float) -> None:
        for id_, at in list(self._acknowledged_at.items()):
            if 0 < after_s <= self.now - at:
                self.amend(id_, acknowledged=False)
                del self._acknowledged_at[id_]

    def orphan(self, ids: Iterable[int]) -> None:
        """These have ended, and their person is long gone. The newest of a kind and zone stays."""
        self._orphaned |= set(ids)
        self._prune()

    def saved(self) -> tuple[SavedAlert, ...]:
        return tuple(
            SavedAlert(
                one, self.now - self._acknowledged_at.get(id_, self.now), id_ in self._orphaned
            )
            for id_, one in self.listed.items()
        )

    def restore(self, saved: Iterable[SavedAlert], last_id: int, down_s: float) -> None:
        self.last_id = last_id
        for one in saved:
            self.listed[one.alert.id] = one.alert
            if one.alert.acknowledged:
                self._acknowledged_at[one.alert.id] = self.now - one.acknowledged_s - down_s
            if one.is_orphaned:
                self._orphaned.add(one.alert.id)

    def _prune(self) -> None:
        ended = [alert for alert in self.listed.values() if not alert.active]
        newest = {(one.kind, one.zone): one.id for one in ended if one.id in self._orphaned}
        for alert in ended:
            is_repeated = alert.id in self._orphaned and alert.id not in newest.values()
            if alert.acknowledged or is_repeated or alert in ended[:-_MOST_ENDED]:
                del self.listed[alert.id]
                self._acknowledged_at.pop(alert.id, None)
        self._orphaned &= self.listed.keys()
