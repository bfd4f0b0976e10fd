"""Gets the camera's lens from camera_info, or else from the parameter field_of_view_deg."""

from contextlib import ExitStack
from typing import Any

import numpy as np
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo

from respiration_ros.imaging.lens import Lens, camera_size
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.tracking.locations import Locator

# These are the valid numbers of coefficients for each distortion model.
_COEFFICIENT_COUNTS = {"plumb_bob": (4, 5), "rational_polynomial": (8, 12, 14), "equidistant": (4,)}


class LensInput:
    """Keeps the latest CameraInfo. An image topic with `rect` in its name counts as rectified."""

    def __init__(self, node: StageNode, resources: ExitStack) -> None:
        self._node = node
        self._info: Any = None
        self._is_rectified = "rect" in node.resolve_topic_name("image_raw").rpartition("/")[2]
        node.subscribe(
            resources,
            CameraInfo,
            "camera_info",
            self._on_info,
            qos_profile_sensor_data,
            periodic=False,
        )

    def locator(self, shape: tuple[int, ...]) -> Locator:
        """Returns a Locator for upright pictures of this `shape`."""
        settings = self._node.settings
        lens = self._info and to_lens(self._info, is_rectified=self._is_rectified)
        size = camera_size(shape, settings.rotate)
        lens = lens or Lens.from_field_of_view(size, settings.field_of_view_deg)
        return Locator(lens, shape, settings.rotate)

    def _on_info(self, info: Any) -> None:
        self._info = info


def to_lens(info: Any, *, is_rectified: bool) -> Lens | None:
    """Returns the lens in a CameraInfo, or None for an uncalibrated camera, which sends zeros."""
    projection = np.reshape(info.p, (3, 4))
    matrix = projection if is_rectified and projection[0, 0] else np.reshape(info.k, (3, 3))
    if not (info.width and matrix[0, 0] > 0 and matrix[1, 1] > 0 and np.isfinite(matrix).all()):
        return None
    is_known_model = len(info.d) in _COEFFICIENT_COUNTS.get(info.distortion_model, ())
    return Lens(
        (info.roi.width or info.width, info.roi.height or info.height),
        (matrix[0, 0], matrix[1, 1]),
        (matrix[0, 2] - info.roi.x_offset, matrix[1, 2] - info.roi.y_offset),
        tuple(info.d) if is_known_model and not is_rectified and np.isfinite(info.d).all() else (),
        info.distortion_model == "equidistant",
    )
