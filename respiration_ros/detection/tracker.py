"""Gives detections steady regions and ids."""

from collections import deque
from collections.abc import Iterator
from dataclasses import astuple, replace

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Picture
from respiration_ros.detection.detector import Detection

_PARTS = ("body", "face", "nose", "chest")
_LOOKS_TO_CONFIRM = 2
_MIN_LIKENESS = 0.15
_OUT_OF_SIGHT_S = 5.5
# A detector misses sleepers and turned heads for long; an unchanged picture vouches for them.
_UNCHANGED_S = 60.0
_STEADY_IOU = 0.6


class Track:
    def __init__(self, detection: Detection, picture: Picture) -> None:
        self.id = 0  # until confirmed
        self.held = detection  # what is published: it moves only when the person really has
        self.in_sight = True
        self._recent = deque([detection], maxlen=3)
        self._hits = 1
        self._detected = self._seen = picture.stamp
        self._appearance = self._thumbnail(picture)

    @property
    def confirmed(self) -> bool:
        return self._hits >= _LOOKS_TO_CONFIRM

    def likeness(self, detection: Detection) -> float:
        # Somebody much nearer or farther who steps into the same place is somebody else.
        if (
            detection.face
            and self.held.face
            and not 0.55 < detection.face.size / self.held.face.size < 1.8
        ):
            return 0.0
        return max(detection.likeness(self.held), 0.9 * detection.likeness(self._recent[-1]))

    def hit(self, detection: Detection, picture: Picture) -> None:
        self._recent.append(detection)
        self._hits += 1
        body, face, nose, chest = map(self._median, _PARTS)
        usual = Detection(detection.confidence, body, face, nose, chest)
        moved = [
            getattr(usual, part).iou(getattr(self.held, part)) < _STEADY_IOU
            for part in ("face", "chest")
            if getattr(usual, part)
        ]
        # A new region costs the extractor what it has learnt, so a wavering detector over a
        # picture that has not changed is ignored.
        gained_chest = bool(usual.chest) and not self.held.chest
        if (
            not self.id
            or gained_chest
            or (any(moved) and not self._looks_as(self._appearance, picture))
        ):
            self.held = usual
            self._appearance = self._thumbnail(picture)
        elif not any(moved):
            self._appearance = self._thumbnail(picture)
        self.held = replace(self.held, confidence=detection.confidence, role=detection.role)
        self._detected = self._seen = picture.stamp
        self.in_sight = True

    def miss(self, picture: Picture) -> None:
        # Trust grows with the number of detections, so a passing false one is soon dropped.
        vouched = picture.stamp - self._detected < min(_UNCHANGED_S, 5.0 * self._hits)
        self.in_sight = self.confirmed and vouched and self._looks_as(self._appearance, picture)
        if self.in_sight:
            self._seen = picture.stamp

    def is_gone(self, stamp: float) -> bool:
        return stamp - self._seen > _OUT_OF_SIGHT_S

    def _median(self, part: str) -> Box:
        boxes = [astuple(box) for detection in self._recent if (box := getattr(detection, part))]
        return Box(*(round(value) for value in np.median(boxes, axis=0))) if boxes else Box()

    def _thumbnail(self, picture: Picture) -> np.ndarray:
        crop = (self.held.body.crop(picture.intensity)).astype(np.float32)
        small = cv2.resize(crop, (20, 20), interpolation=cv2.INTER_AREA)
        return small - cv2.GaussianBlur(small, (0, 0), 2.5)

    def _looks_as(self, earlier: np.ndarray, picture: Picture) -> bool:
        return bool(
            cv2.matchTemplate(self._thumbnail(picture), earlier, cv2.TM_CCOEFF_NORMED)[0, 0] > 0.85
        )


class Tracker:
    def __init__(self, ids: Iterator[int], most: int) -> None:
        self._ids, self._most = ids, most
        self._tracks: list[Track] = []

    def update(self, picture: Picture, detections: list[Detection]) -> list[Track]:
        """The confirmed tracks."""
        if picture.restarted:
            self._tracks = []
        pairs = [
            (track.likeness(detection), row, column)
            for row, track in enumerate(self._tracks)
            for column, detection in enumerate(detections)
        ]
        matches: dict[int, int] = {}
        for likeness, row, column in sorted(pairs, reverse=True):
            if likeness > _MIN_LIKENESS and row not in matches and column not in matches.values():
                matches[row] = column
        for row, track in enumerate(self._tracks):
            if row in matches:
                track.hit(detections[matches[row]], picture)
            else:
                track.miss(picture)
        self._tracks = [track for track in self._tracks if not track.is_gone(picture.stamp)]
        for column, detection in enumerate(detections):
            if column not in matches.values() and len(self._tracks) < self._most:
                self._tracks.append(Track(detection, picture))
        for track in self._tracks:
            if track.confirmed and not track.id:
                track.id = next(self._ids)
        return [track for track in self._tracks if track.id]
