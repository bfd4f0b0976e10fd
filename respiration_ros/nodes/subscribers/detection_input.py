"""Reads vision_msgs/Detection2DArray. That package is needed only if detections_topic is set."""

from collections.abc import Iterator
from math import isfinite
from typing import Any

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import SceneObject
from respiration_ros.imaging.lens import camera_size, turned
from respiration_ros.tracking.external_opinion import scene_object


def to_objects(message: Any, shape: tuple[int, ...], rotate: int) -> Iterator[SceneObject]:
    """Yields the message's detections, with boxes in the upright picture of this `shape`.

    The message's own boxes are in the camera's image, before it is rotated by `rotate` degrees.
    """
    for detection in message.detections:
        box, results = detection.bbox, [result.hypothesis for result in detection.results]
        centre, size = (box.center.position.x, box.center.position.y), (box.size_x, box.size_y)
        if not all(map(isfinite, (*centre, *size))):
            continue
        corners = centre + np.outer((-0.5, 0.5), size)
        upright = Box.around(turned(corners, camera_size(shape, rotate)[::-1], rotate)).clipped(
            shape
        )
        best = max(results, key=lambda result: result.score, default=None)
        class_id, score = (best.class_id, best.score) if best else ("", 0.0)
        if upright and (found := scene_object(class_id, score, upright)):
            yield found
