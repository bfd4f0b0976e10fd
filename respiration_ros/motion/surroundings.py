"""What the cells on one body need to know about the rest of the picture."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box


@dataclass(frozen=True, eq=False)
class SceneMotion:
    """What has happened to the whole picture since the previous sample."""

    # The background's similarity: its shift in x and y at the top left (pixels), its turn
    # (radians) and its zoom (a share).
    camera: np.ndarray
    camera_known: bool = False  # False where there is no background to go by
    redrawn: float = 0.0  # the share of cells that changed in a way that no shift explains
    unchanged: float = 0.0  # the share of cells in which no pixel changed
    camera_moved_share: float = 0.0  # of the last 5 s, in which all the background moved

    def camera_at(self, point: np.ndarray, radius_px: float) -> np.ndarray:
        """Returns the camera's similarity about `point`, as four numbers of pixels.

        They are the shift in x and y there, and how far the turn and the zoom move whatever lies
        `radius_px` away.
        """
        (x, y), (across, down, turn, zoom) = point, self.camera
        shift = (across + zoom * x - turn * y, down + zoom * y + turn * x)
        return np.array([*shift, turn * radius_px, zoom * radius_px])


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The rest of the picture at one sample, as it affects the measurement of one subject."""

    scene: SceneMotion
    others: tuple[Box, ...] = ()  # where other people may be in the way
    heat_polarity: int = 1  # -1 where warm is dark
