"""The node `visualizer`: the overlay, markers, and one person's waveform and rate for plotting."""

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
from respiration_ros.nodes.messages.view_frame import ViewFrame
from respiration_ros.nodes.subscribers.board_input import board_topics
from respiration_ros.nodes.subscribers.image_input import FrameListener, ImageInput
from respiration_ros.nodes.subscribers.lens_input import LensInput
from respiration_ros.nodes.subscribers.simulated_input import SimulatedInput

_PERIOD_S = 0.1


class Visualizer(StageNode):
    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("visualizer", **options)
        self._local = local
        self._overlay_out = self.create_publisher(Image, "overlay", 2)
        self._markers_out = self.create_publisher(MarkerArray, "markers", 10)
        self._waveform_out = self.create_publisher(Float32, "primary/waveform", 10)
        self._rate_out = self.create_publisher(Float32, "primary/rate", 10)
        self._view_frame = ViewFrame(self)
        self._showing: ExitStack | None = None

    def start(self, running: ExitStack) -> None:
        running.callback(self._stop_showing)
        running.callback(self.destroy_timer, self.every(0.5, self._check_audience))

    def _check_audience(self) -> None:
        """Without an audience the node does not even listen."""
        outputs = (self._overlay_out, self._markers_out, self._waveform_out, self._rate_out)
        watched = any(output.get_subscription_count() for output in outputs)
        self.health.idle = not watched
        if not watched:
            self._stop_showing()
        elif self._showing is None:
            self._start_showing()

    def _start_showing(self) -> None:
        # Imported late, because the fonts cost memory.
        from respiration_ros.display.overlay import Overlay

        self._showing = showing = ExitStack()
        self._board, self._overlay = Board(), Overlay(self.settings.anonymize)
        self._markers, self._trigger = Markers(), PeriodicTrigger(1.0)
        self._positions: dict[int, np.ndarray] = {}
        self._latest: tuple[Picture, float] | None = None
        self._drawn: Picture | None = None
        for subscription in board_topics(self._board):
            self.listen(showing, *subscription)
        self._simulated = SimulatedInput(self, showing)
        self._board.zones = self.settings.zones
        self._lens = LensInput(self, showing)
        self.listen(showing, LocationArray, "locations", self._on_locations, regular=False)
        self._input = ImageInput(self, showing, self._on_picture, self._local)
        showing.callback(self.destroy_timer, self.every(_PERIOD_S, self._show))

    def _stop_showing(self) -> None:
        showing, self._showing = self._showing, None
        if showing is not None:
            showing.close()

    def _on_locations(self, message: Any) -> None:
        self._positions = {
            one.subject_id: np.array([one.position.x, one.position.y, one.position.z])
            for one in message.locations
        }

    def _on_picture(self, picture: Picture) -> None:
        self._board.simulated = self._simulated.is_set
        self._latest = picture, self.now()

    def _show(self) -> None:
        if self._latest is None:
            return
        picture, arrived = self._latest
        # When the camera stops, time goes on, so that the last rate does not stay on show.
        stamp = picture.stamp + max(self.now() - arrived - _PERIOD_S, 0)
        beat = self._trigger.due(stamp)
        if picture is self._drawn and not beat:
            return
        self._drawn, entries = picture, self._board.entries(stamp)
        with self.health.working():
            if self._overlay_out.get_subscription_count():
                image = self._overlay.draw(picture, self._board, stamp)
                message = serialized_image(image, picture.stamp, self._input.frame_id)
                self._overlay_out.publish(message)
            if self._markers_out.get_subscription_count():
                frame_id = self._input.frame_id or self.settings.frame_id
                self._view_frame.publish(frame_id, self.settings.rotate)
                locator = self._lens.locator(picture.intensity.shape)
                header = build.header(picture.stamp, frame_id)
                self._markers_out.publish(
                    self._markers.build(self._board, stamp, locator, self._positions, header)
                )
            primary = entries[0] if entries else None
            self._waveform_out.publish(Float32(data=primary.swell(stamp) if primary else nan))
            if beat:
                self._rate_out.publish(
                    Float32(data=primary.vitals.rate_bpm if primary and primary.vitals else nan)
                )


def main() -> int:
    return host(lambda **options: [Visualizer(**options)])
