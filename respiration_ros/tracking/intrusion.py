"""What has come into the picture beside a body and stayed, such as a cat."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.imaging.snapshot import Snapshot, border
from respiration_ros.tracking.overlap import MASKED_SHARE, share_within

_MARGIN = 1.3  # times its size, since parts of it look like what they hide by chance
_MOST_ARRIVALS = 3


@dataclass(eq=False)
class _Arrival:
    before: Snapshot
    blocks: np.ndarray  # that it has changed since


class Intrusion:
    def __init__(self) -> None:
        self.boxes: tuple[Box, ...] = ()
        self._arrivals: deque[_Arrival] = deque(maxlen=_MOST_ARRIVALS)
        self._way = np.zeros_like(border())  # of the arrival that is still moving

    def update(self, scene: SceneMemory, snapshot: Snapshot | None, body: Box, own: Box) -> None:
        """`snapshot` is from before any change to the body, which reaches as far as `own`."""
        was_moving, self._way = self._way.any(), scene.way_in(self._way, own)
        if snapshot and self._way.any():
            if not (was_moving and self._arrivals):
                self._arrivals.append(_Arrival(snapshot, self._way))
            self._arrivals[-1].blocks = self._arrivals[-1].blocks | self._way
        for one in list(self._arrivals):
            one.blocks = one.blocks & scene.snapshot.changes_since(one.before)
            if not (one.blocks.any() or self._way.any()):
                self._arrivals.remove(one)
        # What lies on most of the body is a cover, through which its breath may show.
        self.boxes = tuple(
            box.scaled(_MARGIN)
            for one in self._arrivals
            for box in one.before.boxes(one.blocks)
            if share_within(body, box) <= MASKED_SHARE
        )
