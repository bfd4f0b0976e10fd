"""An upright frame at the camera, so that RViz has a transform for its fixed frame."""

from math import cos, radians, sin
from typing import Any

from geometry_msgs.msg import Quaternion, Transform, TransformStamped
from rclpy.node import Node

from respiration_ros.nodes.base.launch_plan import view_frame
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.messages.conversions import build


class ViewFrame:
    """It is a child of the images' frame, so it never competes with a robot's own transforms."""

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
            return  # the ROS wheels lack it, and RViz too
        if self._publisher is None:
            self._publisher = self._node.create_publisher(TFMessage, "/tf_static", latched())
        transform = TransformStamped(
            header=build.header(0, frame_id),
            child_frame_id=view_frame(self._node.get_namespace()),
            transform=Transform(rotation=upright(rotate)),
        )
        self._publisher.publish(TFMessage(transforms=[transform]))


def upright(rotate: int) -> Quaternion:
    """From the optical frame to x forward, y left and z up in the picture after `rotate`."""
    c, s = cos(radians(rotate) / 2) / 2, sin(radians(rotate) / 2) / 2
    return Quaternion(x=c - s, y=-c - s, z=c - s, w=c + s)
