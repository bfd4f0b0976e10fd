"""An image with boxes, for training and scoring detectors."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box

# The class that a head has besides `head` when it shows by its own heat rather than by light.
THERMAL_HEAD = "thermal_head"
# A soft toy has a face, so it gets a class of its own: leaving it unlabelled teaches too little.
TOY_HEAD = "toy_head"


@dataclass(frozen=True, eq=False)
class Labelled:
    image: np.ndarray  # as a Frame's
    boxes: tuple[tuple[str, Box], ...]  # each with its class
    person: str  # images of one person stay on one side of a split
