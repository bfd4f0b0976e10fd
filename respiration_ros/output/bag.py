"""Writes results as a rosbag2 in MCAP, on the topics that the nodes use."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from respiration_ros.core.records.status import STATUS_DEADLINE_S
from respiration_ros.output.tables import Sink
from respiration_ros.output.to_messages import MessageBuilder
from respiration_ros.pipeline import FrameResult

TOPICS = {
    "subjects": "SubjectArray",
    "signal": "RespiratorySignal",
    "vital_signs": "VitalSigns",
    "breaths": "Breath",
    "status": "Status",
}
_FOR_EVER = QosTime(9223372036, 854775807)  # RMW_DURATION_INFINITE


def typestore() -> Any:
    """Returns a rosbags type store with the messages of ROS 2 Jazzy and of this package."""
    installed = Path(__file__).with_name("definitions")
    folder = installed if installed.is_dir() else Path(__file__).parents[2] / "msg"
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in folder.glob("*.msg"):
        store.register(get_types_from_msg(path.read_text(), f"respiration_ros/msg/{path.stem}"))
    return store


@contextmanager
def bag_sink(path: Path, frame_id: str) -> Iterator[Sink]:
    """Yields a sink that writes a bag, with `frame_id` in the messages' headers.

    A path that ends in .mcap gives that one file, and any other gives a rosbag2 folder.
    """
    # The writer names the storage file after its folder. So the folder has its final name from the
    # start, inside a temporary folder.
    folder = path.with_name(f"{path.name}.d") / path.stem.removesuffix(".partial")
    shutil.rmtree(folder, ignore_errors=True)  # A run that was killed may have left it.
    folder.parent.mkdir(exist_ok=True)
    try:
        with _writing(folder, frame_id) as sink:
            yield sink
    finally:
        if folder.exists():
            is_file = path.suffix.lower() == ".mcap"
            (next(folder.glob("*.mcap")) if is_file else folder).replace(path)
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            folder.parent.rmdir()


def _qos(*, is_status: bool) -> Qos:
    """Returns the QoS that the nodes offer, so that their subscribers also match a bag player."""
    deadline = QosTime(*divmod(round(STATUS_DEADLINE_S * 1e9), 10**9))
    return Qos(
        history=QosHistory.KEEP_LAST,
        depth=1 if is_status else 50,
        reliability=QosReliability.RELIABLE,
        durability=QosDurability.TRANSIENT_LOCAL if is_status else QosDurability.VOLATILE,
        deadline=deadline if is_status else _FOR_EVER,
        lifespan=_FOR_EVER,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=_FOR_EVER,
        avoid_ros_namespace_conventions=False,
    )


@contextmanager
def _writing(folder: Path, frame_id: str) -> Iterator[Sink]:
    store = typestore()
    build = MessageBuilder(
        store.types.__getitem__, np.asarray, lambda ids: np.array(ids, np.uint32)
    )
    writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
    writer.open()
    connections = {
        topic: writer.add_connection(
            f"/respiration/{topic}",
            f"respiration_ros/msg/{name}",
            typestore=store,
            offered_qos_profiles=[_qos(is_status=topic == "status")],
        )
        for topic, name in TOPICS.items()
    }
    start_s: float | None = None

    def write(result: FrameResult, time_s: float) -> None:
        nonlocal start_s
        if result.picture is None:
            return
        start_s = max(result.picture.stamp - time_s, 0) if start_s is None else start_s
        messages = []
        if result.subjects:
            messages.append(("subjects", build.subjects(result.subjects, frame_id)))
        messages += [("signal", build.signal(signal, frame_id)) for signal in result.signals]
        messages += [("vital_signs", build.vitals(vitals, frame_id)) for vitals in result.vitals]
        messages += [("breaths", build.breath(breath, frame_id)) for breath in result.breaths]
        if result.status:
            messages.append(("status", build.status(result.status, frame_id)))
        # Each message is a nanosecond after the one before, so that a player keeps their order.
        for order, (topic, message) in enumerate(messages):
            connection = connections[topic]
            data = store.serialize_cdr(message, connection.msgtype)
            writer.write(connection, round((start_s + time_s) * 1e9) + order, data)

    try:
        yield write
    finally:
        writer.close()
