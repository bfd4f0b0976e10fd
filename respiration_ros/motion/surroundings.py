"""What the cells on one body need to know about the rest of the picture."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box


@dataclass(frozen=True, eq=False)
class SceneMotion:
    """What has happened to the whole picture since the sample before."""

    camera: np.ndarray  # the background's shift in x and y at the top left, its turn and its zoom
    camera_known: bool = False  # False where there is no background to go by
    redrawn: float = 0.0  # the share of cells that changed in a way that no shift explains
    unchanged: float = 0.0  # the share of cells in which no pixel changed
    camera_moved: float = 0.0  # the share of the last 5 s in which all the background moved

    def camera_at(self, point: np.ndarray, radius_px: float) -> np.ndarray:
        """The shift at `point`, and how far the turn and the zoom move what is a radius from it."""
        (x, y), (across, down, turn, zoom) = point, self.camera
        shift = (across + zoom * x - turn * y, down + zoom * y + turn * x)
        return np.array([*shift, turn * radius_px, zoom * radius_px])


@dataclass(frozen=True, eq=False)
class Surroundings:
    scene: SceneMotion
    others: tuple[Box, ...] = ()  # where other people may be in the way
    heat_polarity: int = 1  # -1 where warm is dark
