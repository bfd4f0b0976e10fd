"""Publishes an upright tf frame at the camera, so that RViz has a transform for its fixed frame."""

from math import cos, radians, sin
from typing import Any

from geometry_msgs.msg import Quaternion, Transform, TransformStamped
from rclpy.node import Node

from respiration_ros.nodes.base.launch_plan import upright_frame_id
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.messages.conversions import build


class UprightFrame:
    """Publishes the static transform, and does so again when the frame id or the rotation changes.

    The frame is a child of the images' frame, so it never competes with a robot's own transforms.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher: Any = None
        self._published: tuple[str, int] | None = None

    def publish(self, frame_id: str, rotate: int) -> None:
        if (frame_id, rotate) == self._published:
            return
        self._published = frame_id, rotate
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            # The ROS wheels lack tf2_msgs. They have no RViz either, so nothing needs the frame.
            return
        if self._publisher is None:
            self._publisher = self._node.create_publisher(TFMessage, "/tf_static", latched())
        transform = TransformStamped(
            header=build.header(0, frame_id),
            child_frame_id=upright_frame_id(self._node.get_namespace()),
            transform=Transform(rotation=upright_rotation(rotate)),
        )
        self._publisher.publish(TFMessage(transforms=[transform]))


def upright_rotation(rotate: int) -> Quaternion:
    """Returns the rotation from the optical frame to x forward, y left and z up.

    Up is the top of the picture after it has been rotated by `rotate` degrees.
    """
    c, s = cos(radians(rotate) / 2) / 2, sin(radians(rotate) / 2) / 2
    return Quaternion(x=c - s, y=-c - s, z=c - s, w=c + s)
