"""Follows a body from frame to frame by corner points, as in median flow (Kalal et al. 2010).

A point counts only while it still looks as it did. So a body that moves takes its points along,
and something that passes before it merely puts them out.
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
_POINTS_A_BOX, _PATCH_PX = 24, 11
_MIN_CORRELATION = 0.7  # of a point's patch with the one that it had
_MOVED_PX = 3.0
_FEWEST, _MOVED_SHARE = 4, 0.25  # of the points, to move together
_SPREAD = 0.2  # of the distance, by which points of one body may differ as it turns or nears
_RENEWED_S = 0.35  # in motion, since a body soon looks different
_COASTING_S = 0.6
_STIRRED = 0.2  # of the picture's standard deviation, in some block
_PATCH = np.indices((_PATCH_PX, _PATCH_PX), np.float32)[::-1].reshape(2, -1).T - _PATCH_PX // 2


class FlowImage:
    """A small copy of a picture. Most are only compared, and found to be as the one before."""

    def __init__(self, picture: Picture) -> None:
        self.stamp = picture.stamp
        self._small = shrunk(picture.intensity, _LONGEST_SIDE_PX)
        self.scale = picture.intensity.shape[1] / self._small.shape[1]
        self._blocks = shrunk(self._small, 32).astype(np.float32)
        self._contrast = float(cv2.meanStdDev(self._blocks - self._blocks[0, 0])[1][0, 0])

    def differs_from(self, earlier: "FlowImage") -> bool:
        change = cv2.norm(self._blocks, earlier._blocks, cv2.NORM_INF)
        return bool(change > _STIRRED * self._contrast)

    @cached_property
    def detail(self) -> np.ndarray:
        """8 bits, with the local contrast evened out, since optical flow assumes steady light."""
        small = self._small.astype(np.float32)
        smooth = cv2.GaussianBlur(small - small[0, 0], (0, 0), 1.0)
        detail = smooth - cv2.blur(smooth, (15, 15))
        contrast = cv2.blur(np.abs(detail), (21, 21)) + 0.02 * self._contrast + 1e-6
        return np.asarray((128 + 35 * detail / contrast).clip(0, 255).astype(np.uint8))

    def patches(self, points: np.ndarray) -> np.ndarray:
        """Points x pixels, each with a mean of 0 and a length of 1."""
        places = (points[:, None] + _PATCH).astype(np.float32)
        patches = cv2.remap(self.detail, places, None, cv2.INTER_LINEAR).astype(np.float32)
        patches -= patches.mean(axis=1, keepdims=True)
        return np.asarray(patches / (np.linalg.norm(patches, axis=1, keepdims=True) + 1e-6))


class PointFollower:
    def __init__(self) -> None:
        self.moved_at = self._set_off_at = -np.inf
        self._velocity = np.zeros(2)  # a second
        self._points = self._origins = self._carried = np.empty((0, 2), np.float32)
        self._patches = np.empty((0, _PATCH_PX**2), np.float32)
        self._moving = np.empty(0, bool)  # the points that took part in the latest motion
        self._travelled, self._seeded_at = np.zeros(2), -np.inf

    @property
    def has_hold(self) -> bool:
        """Whether what moved last is still being followed."""
        return bool(self._moving.sum() >= _FEWEST)

    @property
    def are_at_rest(self) -> bool:
        """Whether no point has moved since they were taken. Those that were put out have not."""
        were_put_out = self.moved_at < self._seeded_at
        return (len(self._points) >= _FEWEST or were_put_out) and not self._moving.any()

    def moving_s(self, since: float) -> float:
        """How long the latest motion was followed, if it went on after `since`."""
        return self.moved_at - self._set_off_at if self.moved_at > since else 0.0

    def needs_seeds(self, stamp: float) -> bool:
        return self.moved_at == stamp and stamp - self._seeded_at > _RENEWED_S

    def halt(self) -> None:
        """The latest motion was not this body's."""
        self.moved_at, self._velocity = -np.inf, np.zeros(2)
        self._moving[:] = False

    def seed(self, image: FlowImage, boxes: Sequence[Box], earlier: FlowImage | None) -> None:
        """Takes new points in these boxes of the picture. Those in motion are kept.

        Given an `earlier` image, they are taken where it differs, and not on a patterned sheet.
        """
        kept = self._points[self._moving][:_POINTS_A_BOX]
        found = [kept]
        for box in (one.resized(1 / image.scale).clipped(image.detail.shape) for one in boxes):
            if min(box.width, box.height) >= _PATCH_PX:
                detail = box.crop(image.detail)
                mask = _most_changed(detail, box.crop(earlier.detail)) if earlier else None
                corners = cv2.goodFeaturesToTrack(
                    detail, _POINTS_A_BOX, 0.05, box.size / 8, mask=mask, blockSize=5
                )
                found += [] if corners is None else [np.add(corners[:, 0], (box.x, box.y))]
        self._points = np.concatenate(found).astype(np.float32)
        self._origins, self._carried = self._points.copy(), self._points.copy()
        self._patches = image.patches(self._points) if len(self._points) else self._patches[:0]
        self._moving = np.arange(len(self._points)) < len(kept)
        self._travelled, self._seeded_at = np.zeros(2), image.stamp

    def step(self, earlier: FlowImage, image: FlowImage, seconds: float) -> np.ndarray:
        """How far the body has moved between the two, in pixels of the picture."""
        in_motion = image.stamp - self.moved_at < _COASTING_S
        ahead = self._velocity * seconds * in_motion
        self._follow(earlier, image, ahead)
        distances = self._points - self._origins
        lengths = np.linalg.norm(distances, axis=1)
        apart = np.linalg.norm(distances[:, None] - distances, axis=2)
        agree = (apart < _MOVED_PX / 2 + _SPREAD * lengths) & (lengths > _MOVED_PX)
        agree &= agree.diagonal()[:, None]
        together = agree[agree.sum(axis=1).argmax()] if len(agree) else agree.diagonal()
        # Points that would have left the picture are not missed.
        expected = _is_inside(self._carried + self._travelled + ahead, image).sum()
        if together.sum() < max(_FEWEST, _MOVED_SHARE * expected):
            return ahead * image.scale * (not self.has_hold)
        travelled = np.median(distances[together], axis=0)
        shift, self._travelled, self._moving = travelled - self._travelled, travelled, together
        self._velocity = shift / seconds
        if np.hypot(*self._velocity) > _MOVED_PX:
            self.moved_at = image.stamp
            self._set_off_at = self._set_off_at if in_motion else image.stamp
        return np.asarray(shift * image.scale)

    def _follow(self, earlier: FlowImage, image: FlowImage, ahead: np.ndarray) -> None:
        """Each point is tried where it was, and where the body's motion would have taken it."""
        if not len(points := self._points):
            return
        best, correlation = points, np.full(len(points), -1.0)
        for guess, levels in ((np.zeros(2), 3), (ahead, 1))[: 1 + ahead.any()]:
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


def _most_changed(detail: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    change = cv2.blur(cv2.absdiff(detail, earlier), (_PATCH_PX, _PATCH_PX))
    return np.asarray(change > change.max() // 4, np.uint8)


def _is_inside(points: np.ndarray, image: FlowImage) -> np.ndarray:
    margin = _PATCH_PX // 2
    return np.asarray(
        ((points > margin) & (points < np.subtract(image.detail.shape[::-1], margin))).all(axis=1)
    )
