"""What the page shows at this moment. The node writes to it, and the server's thread reads it."""

import time
from math import inf, isfinite
from typing import Any

import cv2

from respiration_ros.core.records.cures import cure_for
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.dashboard.history import SPAN_S, STEP_S, StatusHistory
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry
from respiration_ros.display.overlay import Overlay

_WAVE_S = 20
_OLDEST_PICTURE_S, _OLDEST_VITALS_S = 2.0, 3.0
_REDRAWN_S = 0.2  # however many browsers ask
_JPEG_QUALITY = 75
_ADVICE = {
    State.APNEA: "Look at them now.",
    State.NO_BREATH_FOUND: "The view is good, and shows no breath. If somebody is there, look now.",
    State.NO_IMAGE: "Check the camera and its driver.",
    State.WARMING_UP: "A first rate takes 10 to 20 s.",
}


class LiveView:
    def __init__(self) -> None:
        self.board = Board()
        self._history = StatusHistory()
        self._status: tuple[Status, float] | None = None  # with its time of arrival, as the next
        self._picture: tuple[Picture, float] | None = None
        self._overlays = {anonymize: Overlay(anonymize) for anonymize in (False, True)}
        self._drawn: tuple[bytes, bool, float] = b"", False, -inf

    def add_status(self, status: Status) -> None:
        self._status = status, time.monotonic()
        self._history.add(status.subjects, time.monotonic())
        self.board.add_status(status)
        self.board.simulated = status.simulated

    def add_picture(self, picture: Picture) -> None:
        self._picture = picture, time.monotonic()

    def jpeg(self, *, anonymize: bool) -> bytes | None:
        """None if no picture has come lately, since an old one would pass for live."""
        now, latest = time.monotonic(), self._picture
        if latest is None or now - latest[1] > _OLDEST_PICTURE_S:
            return None
        if now - self._drawn[2] > _REDRAWN_S or self._drawn[1] != anonymize:
            view = self._overlays[anonymize].view(latest[0], self.board, latest[0].stamp)[0]
            quality = [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY]
            data = cv2.imencode(".jpg", cv2.cvtColor(view, cv2.COLOR_RGB2BGR), quality)[1]
            self._drawn = data.tobytes(), anonymize, now
        return self._drawn[0]

    def state(self) -> dict[str, Any]:
        """For JSON. The page judges by `age_s` whether any of it still holds."""
        if (latest := self._status) is None:
            return {"age_s": None}
        status, now = latest[0], time.monotonic()
        entries = {one.subject.id: one for one in self.board.entries(status.stamp)}
        zones = {one.name: one for one in self.board.zones}
        nobody = self.board.about_nobody
        if not nobody or abs(status.stamp - nobody.stamp) > _OLDEST_VITALS_S:
            nobody = Vitals(stamp=0, state=State.UNRELIABLE, reason="no recent vital signs")
        return {
            "age_s": now - latest[1],
            "armed": status.armed,
            "simulated": status.simulated,
            "spans_s": {"wave": _WAVE_S, "history": SPAN_S, "step": STEP_S},
            "people": [
                _words(one)
                | _waveform(entries.get(one.subject_id, Entry(Subject(0))), status.stamp)
                | {
                    "history": [
                        (age_s, state.value, _number(rate))
                        for age_s, state, rate in self._history.of(one.subject_id, now)
                    ]
                }
                for one in status.subjects
            ],
            "nobody": _words(nobody),
            "zones": [
                {
                    "name": one.name,
                    "occupancy": one.occupancy.value,
                    "for_s": max(round(status.stamp - one.since), 0),
                    "is_drawn": one.name in zones,
                    "watch": one.name in zones and zones[one.name].watch,
                }
                for one in status.zones
            ],
            "alerts": [
                {
                    "id": one.id,
                    "kind": one.kind.value,
                    "subject_id": one.subject_id,
                    "zone": one.zone,
                    "age_s": max(round(status.stamp - one.onset), 0),
                    "active": one.active,
                    "acknowledged": one.acknowledged,
                    "detail": one.detail,
                }
                for one in status.alerts
            ],
        }


def _words(vitals: Vitals) -> dict[str, Any]:
    return {
        "id": vitals.subject_id,
        "zone": vitals.zone,
        "state": vitals.state.value,
        "rate_bpm": _number(vitals.rate_bpm),
        "detail": style.detail(vitals),
        "cure": cure_for(vitals.reason) or _ADVICE.get(vitals.state, ""),
    }


def _waveform(entry: Entry, stamp: float) -> dict[str, Any]:
    """Each sample's seconds before `stamp`, and its value."""
    stamps, values = entry.wave(_WAVE_S)
    end = max([stamp, *stamps[-1:]])
    return {"wave": list(zip((end - stamps).round(1).tolist(), map(_number, values), strict=True))}


def _number(value: float) -> float | None:
    return round(float(value), 2) if isfinite(value) else None
