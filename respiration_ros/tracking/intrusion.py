"""Finds what has come into the picture beside a body and stayed there, such as a cat."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.imaging.snapshot import Snapshot, border
from respiration_ros.tracking.overlap import MASKED_SHARE, share_within

# An intruder's box is enlarged, since by chance parts of it look like the background behind them.
_BOX_SCALE = 1.3
_MAX_ARRIVALS = 3


@dataclass(eq=False)
class _Arrival:
    before: Snapshot  # the scene before it came
    blocks: np.ndarray  # a mask of the blocks on its path that still differ from that scene


class Intrusion:
    """Remembers the arrivals around one track. `boxes` says where they are, in pixels."""

    def __init__(self) -> None:
        self.boxes: tuple[Box, ...] = ()
        self._arrivals: deque[_Arrival] = deque(maxlen=_MAX_ARRIVALS)
        self._path = np.zeros_like(border())  # the blocks crossed by an arrival that still moves

    def update(
        self, scene: SceneMemory, snapshot: Snapshot | None, body: Box, full_body: Box
    ) -> None:
        """Follows the arrivals through one detection cycle.

        `snapshot` shows the scene before any change to the body. Changes that begin within
        `full_body` are the person's own movements.
        """
        was_moving, self._path = self._path.any(), scene.entry_path(self._path, full_body)
        if snapshot and self._path.any():
            if not (was_moving and self._arrivals):
                self._arrivals.append(_Arrival(snapshot, self._path))
            self._arrivals[-1].blocks = self._arrivals[-1].blocks | self._path
        for arrival in list(self._arrivals):
            arrival.blocks = arrival.blocks & scene.snapshot.changes_since(arrival.before)
            if not (arrival.blocks.any() or self._path.any()):
                self._arrivals.remove(arrival)
        # What lies on most of the body is a cover, through which its breath may show.
        self.boxes = tuple(
            box.scaled(_BOX_SCALE)
            for arrival in self._arrivals
            for box in arrival.before.boxes(arrival.blocks)
            if share_within(body, box) <= MASKED_SHARE
        )
