"""Finds the depth image that belongs to a picture."""

from collections import deque
from contextlib import ExitStack
from typing import Any

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.imaging.lens import camera_size
from respiration_ros.imaging.profiles import CameraProfile
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.subscribers.image_subscription import ImageSubscription
from respiration_ros.sources.encodings import decode_message
from respiration_ros.sources.image_messages import IMAGE_TYPES, deserialize

# This many messages, this far apart, reach back far enough for a detection cycle that runs late.
_MAX_MESSAGES = 12
_MIN_INTERVAL_S = 0.15
_MAX_STAMP_DIFFERENCE_S = 0.6
_MAX_ASPECT_ERROR = 0.02


class DepthInput:
    """Keeps the latest messages of `depth_topic`. `problem` says why the last look-up failed."""

    def __init__(self, node: StageNode, resources: ExitStack) -> None:
        self._rotate = node.settings.rotate
        self._messages: deque[Any] = deque(maxlen=_MAX_MESSAGES)
        self.problem = ""
        if topic := node.settings.depth_topic:
            self._topic = node.resolve_topic_name(topic)
            images = ImageSubscription(node, self._topic, self._on_message, IMAGE_TYPES[0])
            resources.callback(images.close)
            node.run_periodically(resources, 0.5, images.match_publishers)
        else:
            self._topic = ""

    def at(self, stamp: float, shape: tuple[int, ...]) -> np.ndarray | None:
        """Returns the depth image nearest to the stamp, or None. Only that one is decoded.

        `shape` is that of the upright picture, while the result is in the camera's own orientation.
        """
        try:
            depth = self._decoded(stamp, shape) if self._topic else None
            self.problem = ""
        except RespirationError as error:
            depth, self.problem = None, f"Distances are guessed. {error}"
        return depth

    def _decoded(self, stamp: float, shape: tuple[int, ...]) -> np.ndarray:
        message = min(
            list(self._messages), key=lambda kept: abs(stamp_of(kept) - stamp), default=None
        )
        if message is None or abs(stamp_of(message) - stamp) > _MAX_STAMP_DIFFERENCE_S:
            raise RespirationError(f"Nothing on {self._topic} has the images' stamps.")
        depth = decode_message(message, CameraProfile())
        # Floating-point depth is compressed as inverse depth, which would need the scale in its
        # header.
        is_inverse = getattr(message, "format", "").lower().startswith("32f")
        if depth.ndim != 2 or depth.dtype == np.uint8 or is_inverse:
            raise RespirationError(f"{self._topic} must be 16UC1, or 32FC1 without compression.")
        width, height = camera_size(shape, self._rotate)
        if abs(depth.shape[1] / depth.shape[0] * height / width - 1) > _MAX_ASPECT_ERROR:
            raise RespirationError(f"{self._topic} has other proportions. Give aligned depth.")
        return depth

    def _on_message(self, serialized: bytes, type_name: str, _: int) -> None:
        try:
            message = deserialize(serialized, type_name)
        except RespirationError:
            return
        if (
            not self._messages
            or abs(stamp_of(message) - stamp_of(self._messages[-1])) >= _MIN_INTERVAL_S
        ):
            self._messages.append(message)
