"""From a detector network's raw output to boxes."""

import cv2
import numpy as np

from respiration_ros.core.box import Box

Scored = tuple[float, Box]


def best_boxes(rows: np.ndarray, least: float) -> list[Scored]:
    """Rows are a score and four corners. Overlapping ones are merged, which also steadies them."""
    rows = rows[rows[:, 0] >= least]
    shapes = np.c_[rows[:, 1:3], rows[:, 3:] - rows[:, 1:3]]
    found = []
    for index in cv2.dnn.NMSBoxes(shapes.tolist(), rows[:, 0].tolist(), 0, 0.35, top_k=200):
        alike = np.abs(rows[:, 1:] - rows[index, 1:]).max(axis=1) <= 0.25 * shapes[index, 2:].max()
        if box := Box.from_corners(
            *np.average(rows[alike, 1:], axis=0, weights=rows[alike, 0] ** 2).tolist()
        ):
            found.append((float(rows[index, 0]), box))
    return found
