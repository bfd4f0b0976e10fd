"""Draws the picture with each person's regions, beside the panel."""

from dataclasses import replace

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.subjects import Role, Subject, Subjects, TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry
from respiration_ros.display.following import RegionFollower
from respiration_ros.display.lettering import width_of, write
from respiration_ros.display.panel import Panel
from respiration_ros.display.status_layer import draw_status
from respiration_ros.imaging.palettes import palette_colours

_MIN_HEIGHT, _MAX_HEIGHT, _MAX_WIDTH = 480, 720, 1280
_RANGE_TIME_CONSTANT_S = 8.0
_WHITE, _BLACK, _CELL_COLOUR = (255, 255, 255), (0, 0, 0), (120, 220, 255)
_MAX_SUBJECTS_AGE_S = 2.5  # Older subjects do not say where the faces are.


class Overlay:
    """Draws one camera's pictures, and follows their people and range of values over time.

    With `anonymize`, faces are blurred.
    """

    def __init__(self, anonymize: bool = False) -> None:
        self._anonymize = anonymize
        self._panel, self._following = Panel(), RegionFollower()
        self._range: tuple[float, np.ndarray] | None = None

    def draw(self, picture: Picture, board: Board, stamp: float) -> np.ndarray:
        """Returns the annotated picture beside the panel, as uint8 RGB with even sides.

        `stamp` is the present time in seconds, which is later than the picture if the camera stops.
        """
        canvas, entries = self.annotate(picture, board, stamp)
        canvas = np.pad(canvas, ((0, max(_MIN_HEIGHT - len(canvas), 0)), (0, 0), (0, 0)))
        return np.hstack(
            [canvas, self._panel.draw(entries, board.about_nobody, stamp, len(canvas))]
        )

    def annotate(
        self, picture: Picture, board: Board, stamp: float
    ) -> tuple[np.ndarray, list[Entry]]:
        """Returns the annotated picture without the panel, and the entries that it shows."""
        rows, columns = picture.intensity.shape
        scale = min(float(np.clip(rows, _MIN_HEIGHT, _MAX_HEIGHT)) / rows, _MAX_WIDTH / columns)
        size = (round(columns * scale / 2) * 2, round(rows * scale / 2) * 2)
        canvas = cv2.resize(
            self._coloured(picture),
            size,
            interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC,
        )
        subjects = self._following.in_picture(picture, board.subjects)
        if self._anonymize:
            _blur_faces(canvas, subjects, picture.stamp, scale)
        placed = {subject.id: subject for subject in subjects.subjects} if subjects else {}
        entries = [
            replace(entry, subject=placed[entry.subject.id]) for entry in board.entries(stamp)
        ]
        attendants = [subject for subject in placed.values() if subject.role is Role.ATTENDANT]
        for entry in entries:
            _draw_regions(canvas, entry, scale)
        for attendant in attendants:
            _outline(canvas, attendant.body, scale, _WHITE, 1)
        _draw_tags(canvas, entries, attendants, scale)
        if board.status:
            draw_status(canvas, board.status, board.zones)
        if board.simulated:
            _draw_simulated(canvas)
        return canvas, entries

    def _coloured(self, picture: Picture) -> np.ndarray:
        if picture.colour is not None:
            return picture.colour
        thermal, values = picture.modality is Modality.THERMAL, picture.intensity
        if values.dtype != np.uint8:
            # The range follows slowly, so that the picture does not flicker or pump.
            limits = np.percentile(values[::4, ::4], [1, 99.7])
            if self._range and not picture.restarted:
                smoothing = min(abs(picture.stamp - self._range[0]) / _RANGE_TIME_CONSTANT_S, 1)
                limits = self._range[1] + smoothing * (limits - self._range[1])
            self._range = picture.stamp, limits
            scaled = (values - limits[0]) * (235 / max(np.ptp(limits), 1e-6))
            values = scaled.clip(0, 255).astype(np.uint8)
        if thermal:
            return palette_colours("inferno").take(values, axis=0)
        return cv2.cvtColor(values, cv2.COLOR_GRAY2RGB)


def _outline(
    canvas: np.ndarray, box: Box, scale: float, colour: style.Colour, thickness: int
) -> None:
    if box := box.resized(scale):
        cv2.rectangle(canvas, (box.x, box.y), (box.right - 1, box.bottom - 1), colour, thickness)


def _draw_regions(canvas: np.ndarray, entry: Entry, scale: float) -> None:
    state, subject = style.state_of(entry.vitals), entry.subject
    for cell in entry.cells:
        area = cell.resized(scale).crop(canvas)[1:-1, 1:-1]
        area[:] = 0.82 * area + 0.18 * np.array(_CELL_COLOUR)
    if state is State.APNEA:
        _outline(canvas, subject.body, scale, _WHITE, 9)
        _outline(canvas, subject.body, scale, style.COLOURS[state], 5)
    for box, thickness in ((subject.chest, 2), (subject.face, 2), (subject.nose, 1)):
        _outline(canvas, box, scale, style.COLOURS[state], thickness)


def _draw_tags(
    canvas: np.ndarray, entries: list[Entry], attendants: list[Subject], scale: float
) -> None:
    """Draws a tag above each body, or lower down if another tag is in the way."""
    tags = []
    for entry in entries:
        subject, state = entry.subject, style.state_of(entry.vitals)
        text = f"{subject.id} APNEA" if state is State.APNEA else f"{subject.id}"
        tags.append((subject, text, style.COLOURS[state]))
    tags += [(attendant, "attendant", _WHITE) for attendant in attendants]
    placed: list[Box] = []
    for subject, text, colour in tags:
        body, width = subject.body.resized(scale), width_of(text, 16, 200, True) + 10
        left = subject.face.resized(scale).centre[0] - width / 2 if subject.face else body.x
        tag = Box(int(np.clip(left, 0, canvas.shape[1] - width)), max(0, body.y - 24), width, 22)
        while any(tag.intersection(other) for other in placed):
            tag = Box(tag.x, tag.bottom + 2, width, tag.height)
        placed.append(tag)
        tag.crop(canvas)[:] = colour
        write(
            canvas, text, tag.x + 5, tag.y + 1, 16, _WHITE if "APNEA" in text else _BLACK, 200, True
        )


def _draw_simulated(canvas: np.ndarray) -> None:
    area = canvas[-26:, : width_of("SIMULATED", 18, 200, True) + 12]
    area[:] = _WHITE
    write(area, "SIMULATED", 6, 2, 18, _BLACK, 200, True)


def _blur_faces(canvas: np.ndarray, subjects: Subjects | None, stamp: float, scale: float) -> None:
    """Blurs each face, or the whole picture if a face could be anywhere."""
    if subjects is None or not _are_faces_located(subjects, stamp):
        _blur(canvas, (16, 12))
        return
    for subject in subjects.subjects:
        _blur((subject.face.scaled(1.7) or subject.body).resized(scale).crop(canvas), (5, 5))


def _are_faces_located(subjects: Subjects, stamp: float) -> bool:
    is_stale = abs(stamp - subjects.stamp) > _MAX_SUBJECTS_AGE_S
    has_unseen_face = any(
        subject.confidence == 0 or subject.kind in (TrackKind.PLACE, TrackKind.BODY)
        for subject in subjects.subjects
    )
    has_nobody = all(subject.kind is TrackKind.WATCHED for subject in subjects.subjects)
    return not (is_stale or has_unseen_face or has_nobody)


def _blur(area: np.ndarray, coarse_size: tuple[int, int]) -> None:
    if area.size:
        coarse = cv2.resize(area, coarse_size, interpolation=cv2.INTER_AREA)
        area[:] = cv2.resize(coarse, area.shape[1::-1])
