"""Records as ROS messages, for rclpy's classes and for a bag writer's alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.core.records.vitals import Breath, Signal, Vitals

_PLAIN: dict[Any, Callable[[Any], Any]] = {int: int, float: float, str: str, bool: bool}


@dataclass(frozen=True)
class MessageBuilder:
    class_named: Callable[[str], Any]  # such as "std_msgs/msg/Header"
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
                one,
                occupancy=one.occupancy.value,
                subject_ids=self.id_array(one.subject_ids),
                since=self._time(one.since),
            )
            for one in record.zones
        ]
        alerts = [
            self._build("Alert", one, kind=one.kind.value, onset=self._time(one.onset))
            for one in record.alerts
        ]
        subjects = [self.vitals(one, frame_id) for one in record.subjects]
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
        """Its offsets are unsigned, so what lies above or left of the picture is cut off."""
        if box.x < 0 or box.y < 0:
            box = box.clipped((box.bottom, box.right))
        return self.class_named("sensor_msgs/msg/RegionOfInterest")(
            x_offset=box.x, y_offset=box.y, height=box.height, width=box.width, do_rectify=False
        )

    def _stamped(self, name: str, record: Any, frame_id: str, **special: Any) -> Any:
        return self._build(name, record, header=self.header(record.stamp, frame_id), **special)

    def _build(self, name: str, record: Any, **special: Any) -> Any:
        plain = {
            field.name: _PLAIN[field.type](getattr(record, field.name))
            for field in fields(record)
            if field.type in _PLAIN and field.name != "stamp"
        }
        return self.class_named(f"respiration_ros/msg/{name}")(**plain | special)
