"""Between our records and rclpy's messages."""

import array
from collections.abc import Iterable
from dataclasses import astuple, fields, replace
from functools import cache
from importlib import import_module
from math import isnan
from typing import Any

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import UInt32MultiArray

from respiration_ros import msg
from respiration_ros.core.box import Box
from respiration_ros.core.message_time import seconds, stamp_of
from respiration_ros.core.records import (
    Kind,
    Location,
    Pattern,
    Role,
    Signal,
    State,
    Subject,
    Subjects,
    Vitals,
)
from respiration_ros.core.status import Alert, AlertKind, Occupancy, Status, ZoneStatus
from respiration_ros.output.messages import MessageBuilder


@cache
def _class_named(name: str) -> Any:
    package, _, message = name.split("/")
    return getattr(import_module(f"{package}.msg"), message)


build = MessageBuilder(_class_named, lambda samples: array.array("f", samples.tobytes()), list)


def cells_message(signal: Signal) -> UInt32MultiArray:
    """The subject's id, then x, y, width and height of each cell in use."""
    return UInt32MultiArray(
        data=[signal.subject_id, *(number for cell in signal.cells for number in astuple(cell))]
    )


def to_cells(message: Any) -> tuple[int, tuple[Box, ...]]:
    subject_id, *numbers = message.data or [0]
    return subject_id, tuple(Box(*numbers[at : at + 4]) for at in range(0, len(numbers), 4))


def locations_message(locations: Iterable[Location], stamp: float, frame_id: str) -> Any:
    return msg.LocationArray(
        header=build.header(stamp, frame_id),
        locations=[
            msg.Location(
                subject_id=one.subject_id,
                position=Point(**dict(zip("xyz", one.position, strict=True))),
                range_std_m=one.range_std_m,
                from_depth=one.from_depth,
            )
            for one in locations
        ],
    )


def to_box(region: Any) -> Box:
    return Box(region.x_offset, region.y_offset, region.width, region.height)


def to_subject(entry: Any) -> Subject:
    body, face, nose, chest = map(to_box, (entry.body, entry.face, entry.nose, entry.chest))
    # The released message has no kind, but shows it in these two ways.
    kind = Kind.PERSON if face else Kind.WATCHED if isnan(entry.confidence) else Kind.PLACE
    role = Role(bool(entry.role))
    return Subject(entry.id, entry.zone, role, entry.confidence, body, face, nose, chest, kind)


def to_subjects(message: Any) -> Subjects:
    return Subjects(stamp_of(message), tuple(map(to_subject, message.subjects)))


def to_signal(message: Any) -> Signal:
    return _record(Signal, message, samples=np.array(message.samples, np.float32))


def to_vitals(message: Any) -> Vitals:
    return _record(Vitals, message, state=State(message.state), pattern=Pattern(message.pattern))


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
