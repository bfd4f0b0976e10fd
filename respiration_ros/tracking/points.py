"""Follows a body from frame to frame by corner points, as in median flow (Kalal et al. 2010).

A point is kept only while its patch still looks as it did. A body that moves therefore takes its
points along, whereas something that passes in front of it merely makes them drop out.
"""

from collections.abc import Sequence
from functools import cached_property

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.imaging.eight_bit import shrunk

# Lengths are in pixels of a FlowImage.
_LONGEST_SIDE_PX = 270
_POINTS_PER_BOX, _PATCH_PX = 24, 11
# A point is dropped unless its patch correlates this well with the patch that it had when seeded.
_MIN_CORRELATION = 0.7
_MIN_MOTION_PX = 3.0
# The body has moved when at least this many points, and this share of them, move together.
_MIN_MOVING_POINTS, _MIN_MOVING_SHARE = 4, 0.25
# Points of one body may differ by this share of their displacement, as it turns or comes nearer.
_INLIER_TOLERANCE = 0.2
# A moving body soon looks different, so its points are seeded again this often.
_RESEED_S = 0.35
# After its last measured motion, a body is predicted to keep its velocity for this long.
_COASTING_S = 0.6
# Two images differ if some block has changed by this share of the picture's standard deviation.
_MIN_BLOCK_CHANGE = 0.2
_PATCH_OFFSETS = (
    np.indices((_PATCH_PX, _PATCH_PX), np.float32)[::-1].reshape(2, -1).T - _PATCH_PX // 2
)


class FlowImage:
    """A small copy of a picture, for optical flow.

    Most are only found to equal the one before, so `detail` is computed on demand.
    """

    def __init__(self, picture: Picture) -> None:
        self.stamp = picture.stamp
        self._small = shrunk(picture.intensity, _LONGEST_SIDE_PX)
        self.scale = picture.intensity.shape[1] / self._small.shape[1]
        self._blocks = shrunk(self._small, 32).astype(np.float32)
        self._contrast = float(cv2.meanStdDev(self._blocks - self._blocks[0, 0])[1][0, 0])

    def differs_from(self, earlier: "FlowImage") -> bool:
        change = cv2.norm(self._blocks, earlier._blocks, cv2.NORM_INF)
        return bool(change > _MIN_BLOCK_CHANGE * self._contrast)

    @cached_property
    def detail(self) -> np.ndarray:
        """The image in 8 bits with even local contrast, as optical flow assumes steady light."""
        small = self._small.astype(np.float32)
        smooth = cv2.GaussianBlur(small - small[0, 0], (0, 0), 1.0)
        detail = smooth - cv2.blur(smooth, (15, 15))
        contrast = cv2.blur(np.abs(detail), (21, 21)) + 0.02 * self._contrast + 1e-6
        return np.asarray((128 + 35 * detail / contrast).clip(0, 255).astype(np.uint8))

    def patches(self, points: np.ndarray) -> np.ndarray:
        """Returns the patch around each point (points x pixels), with mean 0 and norm 1."""
        places = (points[:, None] + _PATCH_OFFSETS).astype(np.float32)
        patches = cv2.remap(self.detail, places, None, cv2.INTER_LINEAR).astype(np.float32)
        patches -= patches.mean(axis=1, keepdims=True)
        return np.asarray(patches / (np.linalg.norm(patches, axis=1, keepdims=True) + 1e-6))


class PointFollower:
    """Holds the points on one body, and the velocity that they last showed."""

    def __init__(self) -> None:
        self.moved_at = self._motion_started_at = -np.inf
        self._velocity = np.zeros(2)  # in pixels per second
        # `_points` are the surviving points, and `_origins` are where those were seeded. `_seeds`
        # are the origins of all points, including those that have dropped out.
        self._points = self._origins = self._seeds = np.empty((0, 2), np.float32)
        self._patches = np.empty((0, _PATCH_PX**2), np.float32)
        self._moving = np.empty(0, bool)  # the points that took part in the latest motion
        self._travelled = np.zeros(2)  # the body's displacement since the points were seeded
        self._seeded_at = -np.inf

    @property
    def is_locked_on(self) -> bool:
        """Whether enough points of the latest motion are still being followed."""
        return bool(self._moving.sum() >= _MIN_MOVING_POINTS)

    @property
    def are_at_rest(self) -> bool:
        """Whether no point has moved since the seeding. Points that were occluded have not."""
        no_motion_since_seeding = self.moved_at < self._seeded_at
        return (
            len(self._points) >= _MIN_MOVING_POINTS or no_motion_since_seeding
        ) and not self._moving.any()

    def motion_duration_s(self, since: float) -> float:
        """Returns how long the latest motion was followed, or 0 if it had ended by `since`."""
        return self.moved_at - self._motion_started_at if self.moved_at > since else 0.0

    def needs_seeds(self, stamp: float) -> bool:
        return self.moved_at == stamp and stamp - self._seeded_at > _RESEED_S

    def discard_motion(self) -> None:
        """Forgets the latest motion, which has turned out not to be this body's."""
        self.moved_at, self._velocity = -np.inf, np.zeros(2)
        self._moving[:] = False

    def seed(self, image: FlowImage, boxes: Sequence[Box], earlier: FlowImage | None) -> None:
        """Picks new corners in these boxes of the picture, and keeps the points that are moving.

        Given an `earlier` image, corners are picked only where the two differ. That keeps them
        off a patterned sheet behind the body.
        """
        kept = self._points[self._moving][:_POINTS_PER_BOX]
        found = [kept]
        for box in (full.resized(1 / image.scale).clipped(image.detail.shape) for full in boxes):
            if min(box.width, box.height) >= _PATCH_PX:
                detail = box.crop(image.detail)
                mask = _most_changed(detail, box.crop(earlier.detail)) if earlier else None
                corners = cv2.goodFeaturesToTrack(
                    detail, _POINTS_PER_BOX, 0.05, box.size / 8, mask=mask, blockSize=5
                )
                if corners is not None:
                    found.append(np.add(corners[:, 0], (box.x, box.y)))
        self._points = np.concatenate(found).astype(np.float32)
        self._origins, self._seeds = self._points.copy(), self._points.copy()
        self._patches = image.patches(self._points) if len(self._points) else self._patches[:0]
        self._moving = np.arange(len(self._points)) < len(kept)
        self._travelled, self._seeded_at = np.zeros(2), image.stamp

    def update(self, earlier: FlowImage, image: FlowImage, interval_s: float) -> np.ndarray:
        """Returns the body's shift (x, y) between the two images, in pixels of the picture."""
        in_motion = image.stamp - self.moved_at < _COASTING_S
        predicted = self._velocity * interval_s if in_motion else np.zeros(2)
        self._follow(earlier, image, predicted)
        displacements = self._points - self._origins
        inliers = _largest_consensus(displacements)
        # Points that would have left the picture do not count as lost.
        expected = _is_inside(self._seeds + self._travelled + predicted, image).sum()
        if inliers.sum() < max(_MIN_MOVING_POINTS, _MIN_MOVING_SHARE * expected):
            # The body coasts on the prediction only if its moving points have been lost.
            return predicted * image.scale * (not self.is_locked_on)
        travelled = np.median(displacements[inliers], axis=0)
        shift, self._travelled, self._moving = travelled - self._travelled, travelled, inliers
        self._velocity = shift / interval_s
        if np.hypot(*self._velocity) > _MIN_MOTION_PX:
            self.moved_at = image.stamp
            self._motion_started_at = self._motion_started_at if in_motion else image.stamp
        return np.asarray(shift * image.scale)

    def _follow(self, earlier: FlowImage, image: FlowImage, predicted: np.ndarray) -> None:
        """Runs Lucas-Kanade from each point's old and predicted places, and keeps the better."""
        if not len(points := self._points):
            return
        best, correlation = points, np.full(len(points), -1.0)
        attempts = [(np.zeros(2), 3)]
        if predicted.any():
            attempts.append((predicted, 1))
        for guess, levels in attempts:
            tried, _, _ = cv2.calcOpticalFlowPyrLK(
                earlier.detail,
                image.detail,
                points,
                (points + guess).astype(np.float32),
                winSize=(_PATCH_PX + 2,) * 2,
                maxLevel=levels,
                flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
            )
            alike = (image.patches(tried) * self._patches).sum(axis=1) * _is_inside(tried, image)
            best = np.where((alike > correlation)[:, None], tried, best)
            correlation = np.maximum(alike, correlation)
        kept = correlation > _MIN_CORRELATION
        self._points, self._origins = best[kept], self._origins[kept]
        self._patches, self._moving = self._patches[kept], self._moving[kept]


def _largest_consensus(displacements: np.ndarray) -> np.ndarray:
    """Returns a mask of the largest group of points that have all moved, and moved alike."""
    lengths = np.linalg.norm(displacements, axis=1)
    differences = np.linalg.norm(displacements[:, None] - displacements, axis=2)
    agree = (differences < _MIN_MOTION_PX / 2 + _INLIER_TOLERANCE * lengths) & (
        lengths > _MIN_MOTION_PX
    )
    agree &= agree.diagonal()[:, None]
    return np.asarray(agree[agree.sum(axis=1).argmax()] if len(agree) else agree.diagonal())


def _most_changed(detail: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    change = cv2.blur(cv2.absdiff(detail, earlier), (_PATCH_PX, _PATCH_PX))
    return np.asarray(change > change.max() // 4, np.uint8)


def _is_inside(points: np.ndarray, image: FlowImage) -> np.ndarray:
    margin = _PATCH_PX // 2
    return np.asarray(
        ((points > margin) & (points < np.subtract(image.detail.shape[::-1], margin))).all(axis=1)
    )
