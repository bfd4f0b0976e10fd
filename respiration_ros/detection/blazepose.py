"""BlazePose (Bazarevsky et al. 2020): one network proposes people, the other places landmarks.

Sizes, anchors and thresholds are those of MediaPipe's pose graphs.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from scipy.special import expit

from respiration_ros.detection.litert import LiteRtNetwork
from respiration_ros.detection.suppression import group_by_iou
from respiration_ros.imaging.window import Window

_PROPOSER_PX, _LANDMARKER_PX = 224, 256
_ANCHORS_PER_CELL = {8: 2, 16: 2, 32: 6}  # by stride
_SAME_BOX_IOU = 0.3
_CROP_RADII = 2.5  # the side of the landmarker's crop
_FACE_ALONG_RADIUS = 0.63  # our own figure, from the hips
_HEATMAP_RADIUS = 3  # cells around a landmark that refine it
_FACE_LANDMARKS = 11  # they come first
_BODY_LANDMARKS = 33  # the two after them are the next Proposal's points


@dataclass(frozen=True, eq=False)
class Proposal:
    score: float
    points: np.ndarray  # pixels: the hips' centre, and a point above the head

    @property
    def radius_px(self) -> float:
        """From the hips' centre to the point above the head: about four faces."""
        return float(np.linalg.norm(self.points[1] - self.points[0]))

    @property
    def face(self) -> np.ndarray:
        return (1 - _FACE_ALONG_RADIUS) * self.points[0] + _FACE_ALONG_RADIUS * self.points[1]

    @property
    def angle(self) -> float:
        """Radians clockwise from upright."""
        x, y = self.points[1] - self.points[0]
        return float(np.arctan2(x, -y))


@dataclass(frozen=True, eq=False)
class Pose:
    landmarks: np.ndarray  # 33 rows of x, y and visibility
    proposal: Proposal  # where to look for this person in the next picture
    certainty: float  # 0 to 1: the mean peak of the heat maps of the face's landmarks

    @property
    def nose(self) -> np.ndarray:
        return self.landmarks[0, :2]


class BlazePose:
    """Images are 8-bit RGB, and results are in their pixels."""

    def __init__(self) -> None:
        self._proposer = LiteRtNetwork("pose_detection.tflite", (0, 1))
        self._landmarker = LiteRtNetwork("pose_landmark_full.tflite", (0, 1, 3))
        self._anchors = np.concatenate([_anchors(*layer) for layer in _ANCHORS_PER_CELL.items()])

    def propose(self, image: np.ndarray, window: Window | None = None) -> list[Proposal]:
        """Everybody in the window, or in the whole image; the surest first."""
        window = window or Window(np.array(image.shape[1::-1]) / 2, max(image.shape[:2]))
        shown = window.cut(image, _PROPOSER_PX) * np.float32(2 / 255) - 1
        raw, logits = self._proposer.run(shown)
        likely = logits[:, 0] > 0
        # Each anchor gives a box's centre and size, and then four key points.
        values, anchors = raw[likely].reshape(-1, 6, 2) / _PROPOSER_PX, self._anchors[likely]
        scores, points = expit(logits[likely, 0]), values[:, 2:4] + anchors[:, None]
        centres, sizes = values[:, 0] + anchors, values[:, 1]
        corners = np.hstack([centres - sizes / 2, centres + sizes / 2])
        return [
            Proposal(
                float(scores[group].max()),
                window.to_image(np.average(points[group], axis=0, weights=scores[group])),
            )
            for group in group_by_iou(scores, corners, _SAME_BOX_IOU)
        ]

    def pose(self, image: np.ndarray, proposal: Proposal, mirrored: bool = False) -> Pose | None:
        """None if there is nobody after all. In a mirror, left and right change places."""
        window = Window(
            proposal.points[0], _CROP_RADII * proposal.radius_px, proposal.angle, mirrored
        )
        shown = window.cut(image, _LANDMARKER_PX, cv2.BORDER_REPLICATE) * np.float32(1 / 255)
        raw, (presence,), heatmaps = self._landmarker.run(shown)
        if presence < 0.5:
            return None
        rows = raw.reshape(-1, 5)[: _BODY_LANDMARKS + 2]
        points = window.to_image(_refined(rows[:, :2] / _LANDMARKER_PX, heatmaps))
        return Pose(
            np.c_[points, expit(rows[:, 3])][:_BODY_LANDMARKS],
            Proposal(float(presence), points[_BODY_LANDMARKS:]),
            float(expit(heatmaps.max(axis=0).max(axis=0)[:_FACE_LANDMARKS]).mean()),
        )


@cache
def shared_blazepose() -> BlazePose:
    """One for the process, since it keeps no state."""
    return BlazePose()


def _anchors(stride: int, count: int) -> np.ndarray:
    cells = _PROPOSER_PX // stride
    centres = (np.indices((cells, cells))[::-1].reshape(2, -1).T + 0.5) / cells
    return np.repeat(centres, count, axis=0)


def _refined(shares: np.ndarray, heatmaps: np.ndarray) -> np.ndarray:
    """Moves each landmark to the centroid of its heat map nearby, where that is sure."""
    cells, index = len(heatmaps), np.arange(len(shares))[:, None, None]
    centre = np.floor(shares * cells).astype(int)
    around = centre[..., None] + np.arange(-_HEATMAP_RADIUS, _HEATMAP_RADIUS + 1)
    inside = (around >= 0) & (around < cells)
    x, y = around[:, 0, None, :], around[:, 1, :, None]
    heat = expit(heatmaps[y % cells, x % cells, index])
    heat *= inside[:, 0, None, :] & inside[:, 1, :, None]
    sure = inside[..., _HEATMAP_RADIUS].all(axis=1) & (heat.max(axis=(1, 2)) >= 0.5)
    centroid = np.array([(heat * axis).sum(axis=(1, 2)) for axis in (x, y)])
    centroid /= cells * heat.sum(axis=(1, 2)) + 1e-12
    return np.where(sure[:, None], centroid.T, shares)
