"""The node `visualizer`, which draws the results for RViz and rqt.

It publishes `overlay`, `markers`, `/tf_static`, and one person's `primary/waveform` and
`primary/rate` for plotting. While anybody subscribes to those, it subscribes to `image_raw`,
`camera_info`, `subjects`, `locations`, `signal`, `vital_signs` and `status`, and to the private
topics `cells` and `simulated`.
"""

from contextlib import ExitStack
from math import nan
from typing import Any

import numpy as np
from sensor_msgs.msg import Image
from std_msgs.msg import Float32
from visualization_msgs.msg import MarkerArray

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.frames import Picture
from respiration_ros.display.board import Board
from respiration_ros.msg import LocationArray
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.image_output import serialized_image
from respiration_ros.nodes.messages.markers import Markers
from respiration_ros.nodes.messages.upright_frame import UprightFrame
from respiration_ros.nodes.subscribers.board_input import board_topics
from respiration_ros.nodes.subscribers.image_input import FrameCallback, ImageInput
from respiration_ros.nodes.subscribers.lens_input import LensInput
from respiration_ros.nodes.subscribers.simulated_input import SimulatedInput

_DRAW_PERIOD_S = 0.1


class Visualizer(StageNode):
    """Keeps the latest picture and results, and draws them up to ten times a second."""

    def __init__(self, driver_callbacks: list[FrameCallback] | None = None, **options: Any) -> None:
        super().__init__("visualizer", **options)
        self._driver_callbacks = driver_callbacks
        self._overlay_out = self.create_publisher(Image, "overlay", 2)
        self._markers_out = self.create_publisher(MarkerArray, "markers", 10)
        self._waveform_out = self.create_publisher(Float32, "primary/waveform", 10)
        self._rate_out = self.create_publisher(Float32, "primary/rate", 10)
        self._upright_frame = UprightFrame(self)
        # This holds the subscriptions that exist only while somebody is watching.
        self._inputs: ExitStack | None = None

    def start(self, resources: ExitStack) -> None:
        resources.callback(self._close_inputs)
        self.run_periodically(resources, 0.5, self._update_subscriptions)

    def _update_subscriptions(self) -> None:
        """Subscribes to the inputs only while somebody subscribes to an output."""
        outputs = (self._overlay_out, self._markers_out, self._waveform_out, self._rate_out)
        has_subscribers = any(output.get_subscription_count() for output in outputs)
        self.health.idle = not has_subscribers
        if not has_subscribers:
            self._close_inputs()
        elif self._inputs is None:
            self._open_inputs()

    def _open_inputs(self) -> None:
        # This is imported late, because the fonts cost memory.
        from respiration_ros.display.overlay import Overlay

        self._inputs = inputs = ExitStack()
        self._board, self._overlay = Board(), Overlay(self.settings.anonymize)
        self._markers, self._once_a_second = Markers(), PeriodicTrigger(1.0)
        self._positions: dict[int, np.ndarray] = {}
        self._latest: tuple[Picture, float] | None = None
        self._drawn: Picture | None = None
        for subscription in board_topics(self._board):
            self.subscribe(inputs, *subscription)
        self._simulated = SimulatedInput(self, inputs)
        self._board.zones = self.settings.zones
        self._lens = LensInput(self, inputs)
        self.subscribe(inputs, LocationArray, "locations", self._on_locations, periodic=False)
        self._input = ImageInput(self, inputs, self._on_picture, self._driver_callbacks)
        self.run_periodically(inputs, _DRAW_PERIOD_S, self._show)

    def _close_inputs(self) -> None:
        inputs, self._inputs = self._inputs, None
        if inputs is not None:
            inputs.close()

    def _on_locations(self, message: Any) -> None:
        self._positions = {
            location.subject_id: np.array(
                [location.position.x, location.position.y, location.position.z]
            )
            for location in message.locations
        }

    def _on_picture(self, picture: Picture) -> None:
        self._board.simulated = self._simulated.is_set
        self._latest = picture, self.now()

    def _show(self) -> None:
        if self._latest is None:
            return
        picture, arrived_at = self._latest
        # When the camera stops, time goes on, so that the last rate does not stay on show.
        stamp = picture.stamp + max(self.now() - arrived_at - _DRAW_PERIOD_S, 0)
        is_new_second = self._once_a_second.due(stamp)
        if picture is self._drawn and not is_new_second:
            return
        self._drawn, entries = picture, self._board.entries(stamp)
        with self.health.timed():
            if self._overlay_out.get_subscription_count():
                image = self._overlay.draw(picture, self._board, stamp)
                message = serialized_image(image, picture.stamp, self._input.frame_id)
                self._overlay_out.publish(message)
            if self._markers_out.get_subscription_count():
                frame_id = self._input.frame_id or self.settings.frame_id
                self._upright_frame.publish(frame_id, self.settings.rotate)
                locator = self._lens.locator(picture.intensity.shape)
                header = build.header(picture.stamp, frame_id)
                self._markers_out.publish(
                    self._markers.build(self._board, stamp, locator, self._positions, header)
                )
            primary = entries[0] if entries else None
            self._waveform_out.publish(
                Float32(data=primary.playback_value(stamp) if primary else nan)
            )
            if is_new_second:
                self._rate_out.publish(
                    Float32(data=primary.vitals.rate_bpm if primary and primary.vitals else nan)
                )


def main() -> int:
    return host(lambda **options: [Visualizer(**options)])
