"""Reads a bag of this package's messages back as FrameResults."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subjects
from respiration_ros.core.records.vitals import Breath, Signal, Vitals
from respiration_ros.output import from_messages
from respiration_ros.output.bag import TOPICS, typestore
from respiration_ros.pipeline import FrameResult
from respiration_ros.report.clock import CLOCK_SET_S
from respiration_ros.sources.bag_files import decompressed, open_bag_file
from respiration_ros.sources.bags import REPAIR_ADVICE, largest_recording, storage_files

logger = logging.getLogger(__name__)

_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "SubjectArray": from_messages.to_subjects,
    "RespiratorySignal": from_messages.to_signal,
    "VitalSigns": from_messages.to_vitals,
    "Breath": from_messages.to_breath,
    "Status": from_messages.to_status,
}
# Stamps are believed unless they go back, or outrun the recorder's clock, by this much.
_MAX_LEAP_S = 5.0
# A Status without zones and alerts has this much after its subjects: two lengths and two flags.
_EMPTY_TAIL_BYTES = 10


class ResultsBag:
    """One camera's results in a rosbag2 folder, or in an .mcap or .db3 file.

    `namespace` chooses the camera if there are several. A damaged bag is read as far as possible,
    and `remarks` gains a sentence on each thing that is missing.
    """

    def __init__(self, path: Path, namespace: str = "") -> None:
        if not path.exists():
            raise RespirationError(f"{path} does not exist. Check the path.")
        if not (files := storage_files(path)):
            raise RespirationError(
                f"{path} is no bag. Give a rosbag2 folder, an .mcap or a .db3 file; for a video, "
                "use `respiration analyze --report`."
            )
        self._files = largest_recording(files, path)
        self._types = _choose_topics(self._files, path, namespace)
        self.remarks: list[str] = []
        if "Status" not in self._types.values():
            self.remarks.append(
                "The bag has no `status`, so it cannot say which alerts were raised."
            )
        self.first_recorded_s = 0.0  # by the recorder's clock; known after the first result
        self._store, self._zones_and_alerts = typestore(), b""

    def results(self) -> Iterator[tuple[FrameResult, float]]:
        """Yields a result for each message, with its seconds since the first message.

        The stamps give the time, except where they leap and the recorder's clock does not.
        """
        last: tuple[float, float] | None = None
        time_s = 0.0
        for recorded_s, record in self._records():
            if not isinstance(record, Breath):  # a breath has the stamp of its start
                if last is None:
                    self.first_recorded_s = recorded_s
                else:
                    stamped_s, waited_s = record.stamp - last[0], max(recorded_s - last[1], 0)
                    if waited_s > CLOCK_SET_S:
                        self._remark(
                            "The clock was set during the recording. Its later time counts."
                        )
                        waited_s = 0
                    time_s += (
                        stamped_s if -_MAX_LEAP_S < stamped_s < waited_s + _MAX_LEAP_S else waited_s
                    )
                last = record.stamp, recorded_s
            if last is not None:
                yield _result_of(record, last[0]), max(time_s, 0)

    def _records(self) -> Iterator[tuple[float, Any]]:
        for file in self._files:
            malformed = 0
            try:
                with open_bag_file(file) as opened:
                    for topic, recorded_ns, data in opened.messages(*self._types):
                        try:
                            record = self._record(self._types[topic], decompressed(data))
                        except Exception:  # rosbags raises many kinds
                            malformed += 1
                            continue
                        if record is not None:
                            yield recorded_ns / 1e9, record
            except Exception:  # each storage format fails with errors of its own
                self._remark(f"{file.name} is damaged or cut short. What follows in it is missing.")
            if malformed:
                self._remark(f"{malformed} damaged messages of {file.name} were left out.")

    def _remark(self, text: str) -> None:
        logger.warning(text)
        self.remarks.append(text)

    def _record(self, name: str, data: bytes) -> Any:
        """Decodes a message, or returns None for a status whose zones and alerts are unchanged.

        A night repeats up to 200 ended alerts every second, which would take minutes to decode.
        """
        if name == "Status" and self._zones_and_alerts and data.endswith(self._zones_and_alerts):
            return None
        kind = f"respiration_ros/msg/{name}"
        message = self._store.deserialize_cdr(data, kind)
        if name == "Status":
            stripped = self._store.serialize_cdr(replace(message, zones=[], alerts=[]), kind)
            self._zones_and_alerts = bytes(data[len(stripped) - _EMPTY_TAIL_BYTES :])
        return _CONVERSIONS[name](message)


def _result_of(record: Any, stamp: float) -> FrameResult:
    result = FrameResult(None)
    result.stamp = stamp
    match record:
        case Subjects():
            result.subjects = record
        case Signal():
            result.signals = [record]
        case Vitals():
            result.vitals = [record]
        case Breath():
            result.breaths = [record]
        case Status():
            result.status = record
    return result


def _choose_topics(files: list[Path], path: Path, wanted: str) -> dict[str, str]:
    """Returns the name of each topic's message type, for the chosen camera's namespace."""
    found: dict[str, str] = {}
    faults = []
    for file in files:
        try:
            with open_bag_file(file) as opened:
                kinds = {topic: one.kind.split("/") for topic, one in opened.topics().items()}
        except Exception as error:  # each storage format fails with errors of its own
            faults.append(str(error) or "it ends too early")
            continue
        found |= {topic: kind[-1] for topic, kind in kinds.items() if kind[0] == "respiration_ros"}
    if len(faults) == len(files):
        raise RespirationError(
            f"{path} is not a bag that can be read ({faults[0]}). {REPAIR_ADVICE}"
        )
    namespaces = sorted(
        {_namespace(topic) for topic, name in found.items() if name == "VitalSigns"}
    )
    if not namespaces:
        raise RespirationError(
            f"{path} holds no vital signs. If it holds images, use `respiration analyze --report`."
        )
    chosen = [one for one in namespaces if not wanted or one.strip("/") == wanted.strip("/")]
    if not chosen:
        raise unknown_name("namespace", wanted, namespaces)
    if len(chosen) > 1:
        raise RespirationError(
            f"{path} has several cameras: {', '.join(namespaces)}. Choose one with --namespace."
        )
    return {
        topic: name
        for topic, name in found.items()
        if _namespace(topic) == chosen[0] and name in TOPICS.values()
    }


def _namespace(topic: str) -> str:
    return topic.rpartition("/")[0] or "/"
