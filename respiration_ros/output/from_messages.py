"""Converts this package's messages to records. They may come from rclpy or from a bag reader.

Each `to_NAME` takes one message, and returns the record of that name with its times in seconds.
"""

from dataclasses import fields, replace
from math import isnan
from typing import Any

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.message_time import seconds, stamp_of
from respiration_ros.core.records.status import Alert, AlertKind, Occupancy, Status, ZoneStatus
from respiration_ros.core.records.subjects import Role, Subject, Subjects, TrackKind
from respiration_ros.core.records.vitals import Breath, Pattern, Signal, State, Vitals


def to_box(region: Any) -> Box:
    return Box(region.x_offset, region.y_offset, region.width, region.height)


def to_subject(entry: Any) -> Subject:
    body, face, nose, chest = map(to_box, (entry.body, entry.face, entry.nose, entry.chest))
    # The public message has no field for the kind, so that is inferred from two other fields.
    if face:
        kind = TrackKind.PERSON
    elif isnan(entry.confidence):
        kind = TrackKind.WATCHED
    else:
        kind = TrackKind.PLACE
    role = Role(bool(entry.role))
    return Subject(entry.id, entry.zone, role, entry.confidence, body, face, nose, chest, kind)


def to_subjects(message: Any) -> Subjects:
    return Subjects(stamp_of(message), tuple(map(to_subject, message.subjects)))


def to_signal(message: Any) -> Signal:
    return _record(Signal, message, samples=np.array(message.samples, np.float32))


def to_vitals(message: Any) -> Vitals:
    return _record(Vitals, message, state=State(message.state), pattern=Pattern(message.pattern))


def to_breath(message: Any) -> Breath:
    return _record(Breath, message)


def to_status(message: Any) -> Status:
    subjects = tuple(map(to_vitals, message.subjects))
    zones, alerts = tuple(map(_to_zone, message.zones)), tuple(map(_to_alert, message.alerts))
    return _record(Status, message, subjects=subjects, zones=zones, alerts=alerts)


def _to_zone(entry: Any) -> ZoneStatus:
    occupancy = Occupancy(entry.occupancy)
    return ZoneStatus(entry.name, occupancy, tuple(entry.subject_ids), seconds(entry.since))


def _to_alert(entry: Any) -> Alert:
    alert = Alert(**_fields(Alert, entry))
    return replace(alert, kind=AlertKind(entry.kind), onset=seconds(entry.onset))


def _fields(kind: Any, message: Any) -> dict[str, Any]:
    return {f.name: getattr(message, f.name) for f in fields(kind) if hasattr(message, f.name)}


def _record(kind: Any, message: Any, **overrides: Any) -> Any:
    return kind(**{**_fields(kind, message), "stamp": stamp_of(message), **overrides})
