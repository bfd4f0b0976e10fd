"""What the live page shows at this moment."""

import time
from math import inf, isfinite
from typing import Any, NamedTuple

import cv2

from respiration_ros.core.records.cures import cure_for
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.dashboard.history import BIN_S, SPAN_S, StatusHistory
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry
from respiration_ros.display.overlay import Overlay

_WAVE_S = 20
_MAX_PICTURE_AGE_S = 2.0
_MAX_VITALS_AGE_S = 3.0
# The JPEG is drawn at most this often, however many browsers ask for it.
_MIN_REDRAW_INTERVAL_S = 0.2
_JPEG_QUALITY = 75
_ADVICE = {
    State.APNEA: "Look at them now.",
    State.NO_BREATH_FOUND: "The view is good, and shows no breath. If somebody is there, look now.",
    State.NO_IMAGE: "Check the camera and its driver.",
    State.WARMING_UP: "A first rate takes 10 to 20 s.",
}


class _Jpeg(NamedTuple):
    data: bytes
    is_anonymized: bool
    drawn_at: float


class PageContent:
    """The latest status and picture, and each subject's history.

    The node's thread adds to it and to its `board`, and the server's thread reads `state` and
    `jpeg`.
    """

    def __init__(self) -> None:
        self.board = Board()
        self._history = StatusHistory()
        # The status and the picture are each kept with their time of arrival.
        self._status: tuple[Status, float] | None = None
        self._picture: tuple[Picture, float] | None = None
        self._overlays = {anonymize: Overlay(anonymize) for anonymize in (False, True)}
        self._drawn = _Jpeg(b"", False, -inf)

    def add_status(self, status: Status) -> None:
        self._status = status, time.monotonic()
        self._history.add(status.subjects, time.monotonic())
        self.board.add_status(status)
        self.board.simulated = status.simulated

    def add_picture(self, picture: Picture) -> None:
        self._picture = picture, time.monotonic()

    def jpeg(self, *, anonymize: bool) -> bytes | None:
        """Returns the latest picture with its overlay as a JPEG.

        Returns None if no picture has come lately, because an old one would pass for live.
        """
        now, latest = time.monotonic(), self._picture
        if latest is None:
            return None
        picture, arrived_at = latest
        if now - arrived_at > _MAX_PICTURE_AGE_S:
            return None
        if (
            now - self._drawn.drawn_at > _MIN_REDRAW_INTERVAL_S
            or self._drawn.is_anonymized != anonymize
        ):
            image = self._overlays[anonymize].annotate(picture, self.board, picture.stamp)[0]
            quality = [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY]
            data = cv2.imencode(".jpg", cv2.cvtColor(image, cv2.COLOR_RGB2BGR), quality)[1]
            self._drawn = _Jpeg(data.tobytes(), anonymize, now)
        return self._drawn.data

    def state(self) -> dict[str, Any]:
        """Returns everything but the picture, ready to be sent as JSON.

        `age_s` is the age of the status, or None before the first. The page judges by it whether
        the rest still holds.
        """
        if (latest := self._status) is None:
            return {"age_s": None}
        status, arrived_at = latest
        now = time.monotonic()
        entries = {entry.subject.id: entry for entry in self.board.entries(status.stamp)}
        zones = {zone.name: zone for zone in self.board.zones}
        nobody = self.board.about_nobody
        if not nobody or abs(status.stamp - nobody.stamp) > _MAX_VITALS_AGE_S:
            nobody = Vitals(stamp=0, state=State.UNRELIABLE, reason="no recent vital signs")
        return {
            "age_s": now - arrived_at,
            "armed": status.armed,
            "simulated": status.simulated,
            "spans_s": {"wave": _WAVE_S, "history": SPAN_S, "step": BIN_S},
            "people": [
                _card(vitals)
                | _waveform(entries.get(vitals.subject_id, Entry(Subject(0))), status.stamp)
                | {"history": self._history_of(vitals.subject_id, now)}
                for vitals in status.subjects
            ],
            "nobody": _card(nobody),
            "zones": [
                {
                    "name": zone.name,
                    "occupancy": zone.occupancy.value,
                    "for_s": max(round(status.stamp - zone.since), 0),
                    "is_drawn": zone.name in zones,
                    "watch": zone.name in zones and zones[zone.name].watch,
                }
                for zone in status.zones
            ],
            "alerts": [
                {
                    "id": alert.id,
                    "kind": alert.kind.value,
                    "subject_id": alert.subject_id,
                    "zone": alert.zone,
                    "age_s": max(round(status.stamp - alert.onset), 0),
                    "active": alert.active,
                    "acknowledged": alert.acknowledged,
                    "detail": alert.detail,
                }
                for alert in status.alerts
            ],
        }

    def _history_of(self, subject_id: int, now: float) -> list[tuple[int, str, float | None]]:
        bins = self._history.of(subject_id, now)
        return [(age_s, state.value, _json_number(rate)) for age_s, state, rate in bins]


def _card(vitals: Vitals) -> dict[str, Any]:
    return {
        "id": vitals.subject_id,
        "zone": vitals.zone,
        "state": vitals.state.value,
        "rate_bpm": _json_number(vitals.rate_bpm),
        "detail": style.detail(vitals),
        "cure": cure_for(vitals.reason) or _ADVICE.get(vitals.state, ""),
    }


def _waveform(entry: Entry, stamp: float) -> dict[str, Any]:
    """Returns each sample's age in seconds at `stamp`, with its value."""
    stamps, values = entry.wave(_WAVE_S)
    end = max([stamp, *stamps[-1:]])
    return {
        "wave": list(zip((end - stamps).round(1).tolist(), map(_json_number, values), strict=True))
    }


def _json_number(value: float) -> float | None:
    return round(float(value), 2) if isfinite(value) else None
