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
from respiration_ros.imaging.rotated_crop import RotatedCrop

_PROPOSER_PX, _LANDMARKER_PX = 224, 256
_ANCHORS_PER_CELL = {8: 2, 16: 2, 32: 6}  # by stride
_SAME_BOX_IOU = 0.3
_CROP_RADII = 2.5  # the side of the landmark network's crop, in radii of the proposal
# The face lies this share of the way from the hips to the point above the head. This figure is
# ours, and not MediaPipe's.
_FACE_ALONG_RADIUS = 0.63
_HEATMAP_RADIUS = 3  # A landmark is refined by the heat map within this many cells of it.
_FACE_LANDMARKS = 11  # The landmarks of the face come first.
_BODY_LANDMARKS = 33  # The two landmarks after these are the points of the next Proposal.


@dataclass(frozen=True, eq=False)
class Proposal:
    """Where a person may be, and which way up. It sets the crop for the landmark network."""

    score: float
    points: np.ndarray  # 2 x (x, y) in pixels: the centre of the hips, and a point above the head

    @property
    def radius_px(self) -> float:
        """The distance between the two points, which is about four times the size of the face."""
        return float(np.linalg.norm(self.points[1] - self.points[0]))

    @property
    def face(self) -> np.ndarray:
        return (1 - _FACE_ALONG_RADIUS) * self.points[0] + _FACE_ALONG_RADIUS * self.points[1]

    @property
    def angle(self) -> float:
        """The body's direction, in radians clockwise from upright."""
        x, y = self.points[1] - self.points[0]
        return float(np.arctan2(x, -y))


@dataclass(frozen=True, eq=False)
class Pose:
    """The landmarks of one person."""

    landmarks: np.ndarray  # 33 x 3: x and y in pixels, and the probability of being in view
    proposal: Proposal  # where to look for this person in the next picture
    certainty: float  # the mean peak of the heat maps of the face's landmarks, from 0 to 1

    @property
    def nose(self) -> np.ndarray:
        return self.landmarks[0, :2]


class BlazePose:
    """Holds both networks. Images are rows x columns x 3 in 8-bit RGB; results are in pixels."""

    def __init__(self) -> None:
        self._proposer = LiteRtNetwork("pose_detection.tflite", (0, 1))
        self._landmarker = LiteRtNetwork("pose_landmark_full.tflite", (0, 1, 3))
        self._anchors = np.concatenate([_anchors(*layer) for layer in _ANCHORS_PER_CELL.items()])

    def propose(self, image: np.ndarray, window: RotatedCrop | None = None) -> list[Proposal]:
        """Returns a proposal for each person in the window, or else in the image, best first."""
        window = window or RotatedCrop(np.array(image.shape[1::-1]) / 2, max(image.shape[:2]))
        crop = window.crop(image, _PROPOSER_PX) * np.float32(2 / 255) - 1
        raw, logits = self._proposer.run(crop)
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
        """Returns the landmarks of a proposal, or None if there is nobody after all.

        If the crop is `mirrored`, the left and right landmarks change places.
        """
        window = RotatedCrop(
            proposal.points[0], _CROP_RADII * proposal.radius_px, proposal.angle, mirrored
        )
        crop = window.crop(image, _LANDMARKER_PX, cv2.BORDER_REPLICATE) * np.float32(1 / 255)
        raw, (presence,), heatmaps = self._landmarker.run(crop)
        if presence < 0.5:
            return None
        rows = raw.reshape(-1, 5)[: _BODY_LANDMARKS + 2]
        points = window.to_image(_refine_by_heatmaps(rows[:, :2] / _LANDMARKER_PX, heatmaps))
        return Pose(
            np.c_[points, expit(rows[:, 3])][:_BODY_LANDMARKS],
            Proposal(float(presence), points[_BODY_LANDMARKS:]),
            float(expit(heatmaps.max(axis=0).max(axis=0)[:_FACE_LANDMARKS]).mean()),
        )


@cache
def shared_blazepose() -> BlazePose:
    """Returns the process's one instance, which can be shared because it keeps no state."""
    return BlazePose()


def _anchors(stride: int, count: int) -> np.ndarray:
    cells = _PROPOSER_PX // stride
    centres = (np.indices((cells, cells))[::-1].reshape(2, -1).T + 0.5) / cells
    return np.repeat(centres, count, axis=0)


def _refine_by_heatmaps(shares: np.ndarray, heatmaps: np.ndarray) -> np.ndarray:
    """Moves each landmark to the centroid of its heat map nearby, where that has a clear peak."""
    cells, index = len(heatmaps), np.arange(len(shares))[:, None, None]
    centre = np.floor(shares * cells).astype(int)
    around = centre[..., None] + np.arange(-_HEATMAP_RADIUS, _HEATMAP_RADIUS + 1)
    inside = (around >= 0) & (around < cells)
    x, y = around[:, 0, None, :], around[:, 1, :, None]
    heat = expit(heatmaps[y % cells, x % cells, index])
    heat *= inside[:, 0, None, :] & inside[:, 1, :, None]
    is_reliable = inside[..., _HEATMAP_RADIUS].all(axis=1) & (heat.max(axis=(1, 2)) >= 0.5)
    centroid = np.array([(heat * axis).sum(axis=(1, 2)) for axis in (x, y)])
    centroid /= cells * heat.sum(axis=(1, 2)) + 1e-12
    return np.where(is_reliable[:, None], centroid.T, shares)
