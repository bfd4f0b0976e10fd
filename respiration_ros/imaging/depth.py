"""Converts depth images to metres, and tells them from thermal images of the same encoding."""

import numpy as np

from respiration_ros.core.errors import RespirationError

_MIN_DEPTH_M = 0.1
_MAX_MEDIAN_DEPTH_M = 8.0
# Raw thermal counts have a large offset, so their highest value is close to their lowest.
_MIN_FAR_TO_NEAR = 1.25
_MIN_HOLE_SHARE = 0.01  # A thermal sensor has fewer dead pixels than this.
_MIN_EDGE_ROW_SHARE = 0.15  # An occluding edge must cross this share of the rows.


def in_metres(depth: np.ndarray) -> np.ndarray:
    """Converts a depth image to float32 metres, with NaN where the depth is unknown.

    By REP 118, integers are millimetres and floating-point values are metres.
    """
    metres = depth.astype(np.float32) / (1000 if depth.dtype.kind in "ui" else 1)
    return np.where(np.isfinite(metres) & (metres > 0), metres, np.nan)


def refuse_depth(image: np.ndarray) -> None:
    """Raises RespirationError if the image is a depth image."""
    if is_depth(image):
        raise RespirationError(
            "These are depth images, which show no breathing here. Give the camera's colour or "
            "infrared images, and in ROS its aligned depth as depth_topic. If they are thermal, "
            "set modality to thermal."
        )


def is_depth(image: np.ndarray) -> bool:
    """Whether the image has a room's distances, and either holes or edges that no lens blurred."""
    rows = in_metres(image[:: max(len(image) // 60, 1)])
    known = ~np.isnan(rows)
    if known.mean() < 0.2:
        return False
    near, typical, far = np.nanpercentile(rows, [1, 50, 99])
    if near < _MIN_DEPTH_M or typical > _MAX_MEDIAN_DEPTH_M or far < _MIN_FAR_TO_NEAR * near:
        return False
    inside_borders = known[np.ix_(known.any(axis=1), known.any(axis=0))]
    hole_share = (~inside_borders).mean()
    differences = np.abs(np.diff(rows, axis=1))
    jumps, beside = differences[:, 1:-1], differences[:, :-2] + differences[:, 2:]
    sharp_edges = (jumps > 0.2 * (far - near)) & (jumps > 4 * beside)
    return bool(
        hole_share > _MIN_HOLE_SHARE or sharp_edges.any(axis=1).mean() > _MIN_EDGE_ROW_SHARE
    )
