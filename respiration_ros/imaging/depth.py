"""Depth images: their unit, and telling them from thermal ones, which have the same encodings."""

import numpy as np

from respiration_ros.core.errors import RespirationError

_NEAREST_M, _TYPICAL_WITHIN_M = 0.1, 8.0
_LEAST_CONTRAST = 1.25  # far over near; raw thermal counts stand on a large offset
_HOLES = 0.01  # of the pixels; a thermal sensor has fewer dead ones
_EDGE_ROWS = 0.15  # the share of the rows that an occluding edge must cross


def in_metres(depth: np.ndarray) -> np.ndarray:
    """By REP 118, whole numbers are millimetres and fractions metres. Unknown depth is NaN."""
    metres = depth.astype(np.float32) / (1000 if depth.dtype.kind in "ui" else 1)
    return np.where(np.isfinite(metres) & (metres > 0), metres, np.nan)


def refuse_depth(image: np.ndarray) -> None:
    if is_depth(image):
        raise RespirationError(
            "These are depth images, which show no breathing here. Give the camera's colour or "
            "infrared images, and in ROS its aligned depth as depth_topic. If they are thermal, "
            "set modality to thermal."
        )


def is_depth(image: np.ndarray) -> bool:
    """Whether it has a room's distances, and either holes or edges that no lens has blurred."""
    rows = in_metres(image[:: max(len(image) // 60, 1)])
    known = ~np.isnan(rows)
    if known.mean() < 0.2:
        return False
    near, typical, far = np.nanpercentile(rows, [1, 50, 99])
    if near < _NEAREST_M or typical > _TYPICAL_WITHIN_M or far < _LEAST_CONTRAST * near:
        return False
    inside_borders = known[np.ix_(known.any(axis=1), known.any(axis=0))]
    steps = np.abs(np.diff(rows, axis=1))
    edges = (steps[:, 1:-1] > 0.2 * (far - near)) & (
        steps[:, 1:-1] > 4 * (steps[:, :-2] + steps[:, 2:])
    )
    return bool((~inside_borders).mean() > _HOLES or edges.any(axis=1).mean() > _EDGE_ROWS)
