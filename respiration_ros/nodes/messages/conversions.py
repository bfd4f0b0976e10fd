"""Converts our records to rclpy's public messages, and the cells in use to a message and back."""

import array
from collections.abc import Iterable
from dataclasses import astuple
from functools import cache
from importlib import import_module
from typing import Any

from geometry_msgs.msg import Point
from std_msgs.msg import UInt32MultiArray

from respiration_ros import msg
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Location
from respiration_ros.core.records.vitals import Signal
from respiration_ros.output.to_messages import MessageBuilder


@cache
def _class_named(name: str) -> Any:
    package, _, message = name.split("/")
    return getattr(import_module(f"{package}.msg"), message)


# This has a method for each public message, such as `build.vitals(vitals, frame_id)`.
build = MessageBuilder(_class_named, lambda samples: array.array("f", samples.tobytes()), list)


def cells_message(signal: Signal) -> UInt32MultiArray:
    """Packs the subject's id, and then x, y, width and height in pixels of each cell in use."""
    return UInt32MultiArray(
        data=[signal.subject_id, *(number for cell in signal.cells for number in astuple(cell))]
    )


def to_cells(message: Any) -> tuple[int, tuple[Box, ...]]:
    """Returns the subject's id and the cells from a message of `cells_message`."""
    subject_id, *numbers = message.data or [0]
    return subject_id, tuple(
        Box(*numbers[start : start + 4]) for start in range(0, len(numbers), 4)
    )


def locations_message(locations: Iterable[Location], stamp: float, frame_id: str) -> Any:
    return msg.LocationArray(
        header=build.header(stamp, frame_id),
        locations=[
            msg.Location(
                subject_id=location.subject_id,
                position=Point(**dict(zip("xyz", location.position, strict=True))),
                range_std_m=location.range_std_m,
                from_depth=location.from_depth,
            )
            for location in locations
        ],
    )
