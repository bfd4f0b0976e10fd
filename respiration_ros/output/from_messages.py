"""Our messages as records, from rclpy's classes and from a bag reader's alike."""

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
    # The released message has no kind, but shows it in these two ways.
    kind = (
        TrackKind.PERSON
        if face
        else TrackKind.WATCHED
        if isnan(entry.confidence)
        else TrackKind.PLACE
    )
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
    zones = (
        ZoneStatus(one.name, Occupancy(one.occupancy), tuple(one.subject_ids), seconds(one.since))
        for one in message.zones
    )
    alerts = (
        replace(Alert(**_fields(Alert, one)), kind=AlertKind(one.kind), onset=seconds(one.onset))
        for one in message.alerts
    )
    subjects = tuple(map(to_vitals, message.subjects))
    return _record(Status, message, subjects=subjects, zones=tuple(zones), alerts=tuple(alerts))


def _fields(kind: Any, message: Any) -> dict[str, Any]:
    return {f.name: getattr(message, f.name) for f in fields(kind) if hasattr(message, f.name)}


def _record(kind: Any, message: Any, **special: Any) -> Any:
    return kind(**{**_fields(kind, message), "stamp": stamp_of(message), **special})
