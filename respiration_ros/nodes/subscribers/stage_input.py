"""Gets tracks and evidence: from our own nodes' private topics, or else from the public ones."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from std_msgs.msg import Header

from respiration_ros import msg
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.message_time import seconds
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.private_messages import to_evidence, to_tracks
from respiration_ros.output.from_messages import to_signal, to_subjects
from respiration_ros.tracking.foreign import ForeignSubjects

_PREFERRED_S = 3.0  # after a private message, in which public ones about the same are its copies


def listen_to_tracks(
    node: StageNode, running: ExitStack, deliver: Callable[[Tracks, str], None]
) -> None:
    """`deliver` also gets the frame id."""
    topics, foreign = _TopicPair(node, "tracks", "subjects"), ForeignSubjects()

    def on_private(message: Any) -> None:
        topics.note_private()
        deliver(to_tracks(message), message.header.frame_id)

    def on_public(message: Any) -> None:
        if topics.is_foreign():
            tracks = foreign.tracks(to_subjects(message), node.settings.zones)
            deliver(tracks, message.header.frame_id)

    node.listen(running, msg.TrackArray, topics.private, on_private)
    node.listen(running, msg.SubjectArray, topics.public, on_public)


def listen_to_evidence(
    node: StageNode,
    running: ExitStack,
    deliver: Callable[[Evidence, str], None],
    on_detector_timeout: Callable[[float, str], None],
) -> None:
    """`on_detector_timeout` gets the stamp of an image without tracks. Both get the frame id."""
    topics = _TopicPair(node, "evidence", "signal")

    def on_private(message: Any) -> None:
        topics.note_private(message.subject_id)
        deliver(to_evidence(message), message.header.frame_id)

    def on_public(message: Any) -> None:
        if not message.subject_id:
            # This is how bags of earlier releases say that the detector was silent.
            on_timeout(message.header)
        elif topics.is_foreign(message.subject_id):
            deliver(Evidence.from_signal(to_signal(message)), message.header.frame_id)

    def on_timeout(header: Any) -> None:
        on_detector_timeout(seconds(header.stamp), header.frame_id)

    node.listen(running, Header, "detector_timeout", on_timeout)
    node.listen(running, msg.Evidence, topics.private, on_private)
    node.listen(running, msg.RespiratorySignal, topics.public, on_public)


class _TopicPair:
    """Our nodes publish on both topics, and the two messages may arrive in either order."""

    def __init__(self, node: StageNode, private: str, public: str) -> None:
        self._node, self.private, self.public = node, private, public
        self._private_at: dict[int, float] = {}

    def note_private(self, subject_id: int = 0) -> None:
        now = time.monotonic()
        recent = {id_: at for id_, at in self._private_at.items() if now - at < _PREFERRED_S}
        self._private_at = recent | {subject_id: now}

    def is_foreign(self, subject_id: int = 0) -> bool:
        """Whether a public message comes from somebody else's node, or from a bag."""
        if time.monotonic() - self._private_at.get(subject_id, -_PREFERRED_S) < _PREFERRED_S:
            return False
        node = self._node
        public, private = (
            node.count_publishers(node.resolve_topic_name(topic))
            for topic in (self.public, self.private)
        )
        return not private or public > private
