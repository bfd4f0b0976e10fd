"""An image with boxes, for training and scoring detectors."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box

# A head that shows by its own heat, and not by light, has this class as well as `head`.
THERMAL_HEAD = "thermal_head"
# A soft toy has a face, so it gets a class of its own: leaving it unlabelled teaches too little.
TOY_HEAD = "toy_head"


@dataclass(frozen=True, eq=False)
class Labelled:
    """An image and the true boxes of what it shows."""

    image: np.ndarray  # in the same form as Frame.image
    boxes: tuple[tuple[str, Box], ...]  # pairs of a class name and a box
    person: str  # who is shown, so that a split of the data keeps one person's images together
