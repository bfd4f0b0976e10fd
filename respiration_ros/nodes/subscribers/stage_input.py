"""Gets tracks and evidence from our own nodes' private topics, or else from the public ones.

Our nodes publish each result twice: in full on a private topic, and in short on a public one. A
user's node or a bag has only the public topic, so that is read when it is no copy of ours.
"""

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
from respiration_ros.tracking.external_subjects import ExternalSubjects

# For this long after a private message, public ones about the same subject are taken for copies.
_COPY_WINDOW_S = 3.0


def subscribe_to_tracks(
    node: StageNode, resources: ExitStack, deliver: Callable[[Tracks, str], None]
) -> None:
    """Subscribes to `tracks` and `subjects`. `deliver` gets the tracks and their frame id."""
    topics, external_subjects = _TopicPair(node, "tracks", "subjects"), ExternalSubjects()

    def on_private(message: Any) -> None:
        topics.note_private()
        deliver(to_tracks(message), message.header.frame_id)

    def on_public(message: Any) -> None:
        if topics.is_external():
            tracks = external_subjects.tracks(to_subjects(message), node.settings.zones)
            deliver(tracks, message.header.frame_id)

    node.subscribe(resources, msg.TrackArray, topics.private, on_private)
    node.subscribe(resources, msg.SubjectArray, topics.public, on_public)


def subscribe_to_evidence(
    node: StageNode,
    resources: ExitStack,
    deliver: Callable[[Evidence, str], None],
    on_detector_timeout: Callable[[float, str], None],
) -> None:
    """Subscribes to `evidence`, `signal` and `detector_timeout`.

    `deliver` gets the evidence. `on_detector_timeout` gets the stamp of an image that arrived while
    the detector was silent. Both also get the frame id.
    """
    topics = _TopicPair(node, "evidence", "signal")

    def on_private(message: Any) -> None:
        topics.note_private(message.subject_id)
        deliver(to_evidence(message), message.header.frame_id)

    def on_public(message: Any) -> None:
        if not message.subject_id:
            # In bags of earlier releases, a signal of subject 0 means that the detector was silent.
            on_timeout(message.header)
        elif topics.is_external(message.subject_id):
            deliver(Evidence.from_signal(to_signal(message)), message.header.frame_id)

    def on_timeout(header: Any) -> None:
        on_detector_timeout(seconds(header.stamp), header.frame_id)

    node.subscribe(resources, Header, "detector_timeout", on_timeout)
    node.subscribe(resources, msg.Evidence, topics.private, on_private)
    node.subscribe(resources, msg.RespiratorySignal, topics.public, on_public)


class _TopicPair:
    """Tells our own nodes' public messages from those of other publishers.

    Our nodes publish on both topics, and the two messages may arrive in either order.
    """

    def __init__(self, node: StageNode, private: str, public: str) -> None:
        self._node, self.private, self.public = node, private, public
        self._private_at: dict[int, float] = {}

    def note_private(self, subject_id: int = 0) -> None:
        now = time.monotonic()
        recent = {id_: at for id_, at in self._private_at.items() if now - at < _COPY_WINDOW_S}
        self._private_at = recent | {subject_id: now}

    def is_external(self, subject_id: int = 0) -> bool:
        """Returns whether a public message comes from somebody else's node, or from a bag."""
        if time.monotonic() - self._private_at.get(subject_id, -_COPY_WINDOW_S) < _COPY_WINDOW_S:
            return False
        node = self._node
        public_count, private_count = (
            node.count_publishers(node.resolve_topic_name(topic))
            for topic in (self.public, self.private)
        )
        return not private_count or public_count > private_count
