"""Derives the face, nose and chest from BlazePose's landmarks, whichever way the person lies."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Role
from respiration_ros.detection.detector import Detection

_NOSE, _EYES, _EARS, _MOUTH = 0, [2, 5], [7, 8], [9, 10]
_SHOULDERS, _HIPS = [11, 12], [23, 24]
# A body's rough proportions follow. A face's width is these multiples of the distances from ear to
# ear and from the eyes to the mouth.
_FACE_BY_EARS, _FACE_BY_EYES_TO_MOUTH = 1.05, 2.2
_FACE_HEIGHT, _NOSE_SIDE, _MIN_SHOULDER_SPAN = 1.3, 0.4, 1.5  # in face widths
_CHEST_WIDTH, _CHEST_ABOVE_NECK = 1.15, 0.2  # in shoulder widths
_USUAL_TRUNK, _MIN_TRUNK = 1.25, 0.6  # lengths, in shoulder widths
_MIN_VISIBILITY = 0.5  # BlazePose's probability that a landmark is in view
_MIN_FACE_PX, _MIN_CHEST_PX = 4, 6


def regions(landmarks: np.ndarray, confidence: float, shape: tuple[int, ...]) -> Detection:
    """Returns a person's boxes, clipped to a picture of `shape`.

    `landmarks` is 33 x 3: x and y in pixels, and the probability that the landmark is in view.
    """
    points = landmarks[:, :2]
    eyes, mouth, neck = (points[part].mean(axis=0) for part in (_EYES, _MOUTH, _SHOULDERS))
    face_width = max(
        _FACE_BY_EARS * _length(points[_EARS]),
        _FACE_BY_EYES_TO_MOUTH * float(np.linalg.norm(eyes - mouth)),
        _MIN_FACE_PX,
    )
    face_centre = points[[_NOSE, *_EYES, *_EARS]].mean(axis=0)
    # Seen from the side the shoulders coincide, but the chest is still there.
    span = max(_length(points[_SHOULDERS]), _MIN_SHOULDER_SPAN * face_width)

    trunk = points[_HIPS].mean(axis=0) - neck
    if landmarks[_HIPS, 2].min() < _MIN_VISIBILITY or np.linalg.norm(trunk) < _MIN_TRUNK * span:
        trunk = _USUAL_TRUNK * span * _away_from_head(points[_SHOULDERS], neck - face_centre)
    length = float(np.linalg.norm(trunk))
    down = trunk / length

    face = upright_box(face_centre, down, face_width, _FACE_HEIGHT * face_width)
    # The shoulders' outline is often the only texture that moves, so the chest starts above it.
    above = _CHEST_ABOVE_NECK * span
    chest = upright_box(
        neck + down * (length - above) / 2, down, _CHEST_WIDTH * span, length + above
    )
    nose = upright_box(points[_NOSE], down, _NOSE_SIDE * face_width, _NOSE_SIDE * face_width)
    return clipped_detection(confidence, face, nose, chest, shape)


def clipped_detection(
    confidence: float,
    face: Box,
    nose: Box,
    chest: Box,
    shape: tuple[int, ...],
    role: Role = Role.MONITORED,
) -> Detection:
    """Adds a body around face and chest, and clips all to `shape`. A tiny chest is left out."""
    body = Box.union(face.scaled(1.35), chest.scaled(1.2))
    body, face, nose, chest = (box.clipped(shape) for box in (body, face, nose, chest))
    if min(chest.width, chest.height) < _MIN_CHEST_PX:
        chest = Box()
    return Detection(confidence, body, face, nose, chest, role)


def upright_box(centre: np.ndarray, down: np.ndarray, across: float, along: float) -> Box:
    """Returns the axis-aligned box that best stands in for a rotated one.

    `down` is the unit vector from head to feet. `across` and `along` are the sides in pixels.
    """
    sideways = down[0] ** 2
    half = np.array([across + sideways * (along - across), along + sideways * (across - along)]) / 2
    return Box.around(np.array([centre - half, centre + half]))


def _length(pair: np.ndarray) -> float:
    return float(np.linalg.norm(pair[0] - pair[1]))


def _away_from_head(shoulders: np.ndarray, head_to_neck: np.ndarray) -> np.ndarray:
    line = shoulders[0] - shoulders[1]
    normal = np.array([-line[1], line[0]])
    direction = normal * np.sign(normal @ head_to_neck) + head_to_neck
    return direction / max(float(np.linalg.norm(direction)), 1e-6)
