"""Converts records to ROS messages, for rclpy and for a bag writer alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Breath, Signal, Vitals

_PLAIN_TYPES: dict[Any, Callable[[Any], Any]] = {int: int, float: float, str: str, bool: bool}


@dataclass(frozen=True)
class MessageBuilder:
    """Builds messages with the classes and array types of one library.

    `class_named` returns the class of a type such as "std_msgs/msg/Header". `float_array` and
    `id_array` convert values for float32[] and uint32[] fields. Each method takes the record that
    it is named after and returns its message, with `frame_id` in the header if there is one.
    """

    class_named: Callable[[str], Any]
    float_array: Callable[[np.ndarray], Any]
    id_array: Callable[[Sequence[int]], Any]

    def header(self, stamp: float, frame_id: str) -> Any:
        return self.class_named("std_msgs/msg/Header")(stamp=self._time(stamp), frame_id=frame_id)

    def _time(self, stamp: float) -> Any:
        seconds = int(stamp // 1)
        nanoseconds = min(round((stamp - seconds) * 1e9), 999_999_999)
        return self.class_named("builtin_interfaces/msg/Time")(sec=seconds, nanosec=nanoseconds)

    def subjects(self, record: Subjects, frame_id: str) -> Any:
        subjects = [self.subject(subject) for subject in record.subjects]
        return self._stamped("SubjectArray", record, frame_id, subjects=subjects)

    def signal(self, record: Signal, frame_id: str) -> Any:
        samples = self.float_array(record.samples.astype(np.float32))
        return self._stamped("RespiratorySignal", record, frame_id, samples=samples)

    def vitals(self, record: Vitals, frame_id: str) -> Any:
        return self._stamped(
            "VitalSigns", record, frame_id, state=record.state.value, pattern=int(record.pattern)
        )

    def breath(self, record: Breath, frame_id: str) -> Any:
        return self._stamped("Breath", record, frame_id)

    def status(self, record: Status, frame_id: str) -> Any:
        zones = [
            self._build(
                "ZoneStatus",
                zone,
                occupancy=zone.occupancy.value,
                subject_ids=self.id_array(zone.subject_ids),
                since=self._time(zone.since),
            )
            for zone in record.zones
        ]
        alerts = [
            self._build("Alert", alert, kind=alert.kind.value, onset=self._time(alert.onset))
            for alert in record.alerts
        ]
        subjects = [self.vitals(vitals, frame_id) for vitals in record.subjects]
        return self._stamped(
            "Status", record, frame_id, subjects=subjects, zones=zones, alerts=alerts
        )

    def subject(self, record: Subject) -> Any:
        regions = {
            name: self.region(getattr(record, name)) for name in ("body", "face", "nose", "chest")
        }
        return self.class_named("respiration_ros/msg/Subject")(
            id=record.id,
            zone=record.zone,
            role=int(record.role),
            confidence=float(record.confidence),
            **regions,
        )

    def region(self, box: Box) -> Any:
        """Cuts off what lies above or left of the picture, since the offsets are unsigned."""
        if box.x < 0 or box.y < 0:
            box = box.clipped((box.bottom, box.right))
        return self.class_named("sensor_msgs/msg/RegionOfInterest")(
            x_offset=box.x, y_offset=box.y, height=box.height, width=box.width, do_rectify=False
        )

    def _stamped(self, name: str, record: Any, frame_id: str, **overrides: Any) -> Any:
        return self._build(name, record, header=self.header(record.stamp, frame_id), **overrides)

    def _build(self, name: str, record: Any, **overrides: Any) -> Any:
        """Copies the record's numbers, strings and flags by name. `overrides` gives the rest."""
        plain = {
            field.name: _PLAIN_TYPES[field.type](getattr(record, field.name))
            for field in fields(record)
            if field.type in _PLAIN_TYPES and field.name != "stamp"
        }
        return self.class_named(f"respiration_ros/msg/{name}")(**plain | overrides)
