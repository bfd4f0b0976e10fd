"""The picture with each person's regions, beside the panel."""

from dataclasses import replace

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.subjects import Role, Subject, Subjects, TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry
from respiration_ros.display.following import Following
from respiration_ros.display.lettering import width_of, write
from respiration_ros.display.panel import Panel
from respiration_ros.display.status_layer import draw_status
from respiration_ros.imaging.palettes import palette_colours

_HEIGHTS, _WIDEST = (480, 720), 1280
_PALETTE_MEMORY_S = 8.0
_WHITE, _BLACK, _CELL = (255, 255, 255), (0, 0, 0), (120, 220, 255)


class Overlay:
    def __init__(self, anonymize: bool = False) -> None:
        self._anonymize = anonymize
        self._panel, self._following = Panel(), Following()
        self._range: tuple[float, np.ndarray] | None = None

    def draw(self, picture: Picture, board: Board, stamp: float) -> np.ndarray:
        """In RGB, with even sides. `stamp` is now: later than the picture if the camera stops."""
        view, entries = self.view(picture, board, stamp)
        view = np.pad(view, ((0, max(_HEIGHTS[0] - len(view), 0)), (0, 0), (0, 0)))
        return np.hstack([view, self._panel.draw(entries, board.about_nobody, stamp, len(view))])

    def view(self, picture: Picture, board: Board, stamp: float) -> tuple[np.ndarray, list[Entry]]:
        """Without the panel, and with whom it shows."""
        rows, columns = picture.intensity.shape
        scale = min(float(np.clip(rows, *_HEIGHTS)) / rows, _WIDEST / columns)
        size = (round(columns * scale / 2) * 2, round(rows * scale / 2) * 2)
        view = cv2.resize(
            self._coloured(picture),
            size,
            interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC,
        )
        subjects = self._following.in_picture(picture, board.subjects)
        if self._anonymize:
            _blur_faces(view, subjects, picture.stamp, scale)
        placed = {one.id: one for one in subjects.subjects} if subjects else {}
        entries = [replace(one, subject=placed[one.subject.id]) for one in board.entries(stamp)]
        attendants = [one for one in placed.values() if one.role is Role.ATTENDANT]
        for entry in entries:
            _draw_regions(view, entry, scale)
        for attendant in attendants:
            _outline(view, attendant.body, scale, _WHITE, 1)
        _draw_tags(view, entries, attendants, scale)
        if board.status:
            draw_status(view, board.status, board.zones)
        if board.simulated:
            _draw_simulated(view)
        return view, entries

    def _coloured(self, picture: Picture) -> np.ndarray:
        if picture.colour is not None:
            return picture.colour
        thermal, values = picture.modality is Modality.THERMAL, picture.intensity
        if values.dtype != np.uint8:
            # The range follows slowly, so that the picture does not flicker or pump.
            limits = np.percentile(values[::4, ::4], [1, 99.7])
            if self._range and not picture.restarted:
                pace = min(abs(picture.stamp - self._range[0]) / _PALETTE_MEMORY_S, 1)
                limits = self._range[1] + pace * (limits - self._range[1])
            self._range = picture.stamp, limits
            values = (
                ((values - limits[0]) * (235 / max(np.ptp(limits), 1e-6)))
                .clip(0, 255)
                .astype(np.uint8)
            )
        return (
            palette_colours("inferno").take(values, axis=0)
            if thermal
            else cv2.cvtColor(values, cv2.COLOR_GRAY2RGB)
        )


def _outline(
    view: np.ndarray, box: Box, scale: float, colour: style.Colour, thickness: int
) -> None:
    if box := box.resized(scale):
        cv2.rectangle(view, (box.x, box.y), (box.right - 1, box.bottom - 1), colour, thickness)


def _draw_regions(view: np.ndarray, entry: Entry, scale: float) -> None:
    state, subject = style.state_of(entry.vitals), entry.subject
    for cell in entry.cells:
        area = cell.resized(scale).crop(view)[1:-1, 1:-1]
        area[:] = 0.82 * area + 0.18 * np.array(_CELL)
    if state is State.APNEA:
        _outline(view, subject.body, scale, _WHITE, 9)
        _outline(view, subject.body, scale, style.COLOURS[state], 5)
    for box, thickness in ((subject.chest, 2), (subject.face, 2), (subject.nose, 1)):
        _outline(view, box, scale, style.COLOURS[state], thickness)


def _draw_tags(
    view: np.ndarray, entries: list[Entry], attendants: list[Subject], scale: float
) -> None:
    """Above each body, or lower down where another tag is in the way."""
    tags = [
        (
            e.subject,
            f"{e.subject.id}" + " APNEA" * (style.state_of(e.vitals) is State.APNEA),
            style.COLOURS[style.state_of(e.vitals)],
        )
        for e in entries
    ]
    placed: list[Box] = []
    for subject, text, colour in tags + [(one, "attendant", _WHITE) for one in attendants]:
        body, width = subject.body.resized(scale), width_of(text, 16, 200, True) + 10
        left = subject.face.resized(scale).centre[0] - width / 2 if subject.face else body.x
        tag = Box(int(np.clip(left, 0, view.shape[1] - width)), max(0, body.y - 24), width, 22)
        while any(tag.intersection(other) for other in placed):
            tag = Box(tag.x, tag.bottom + 2, width, tag.height)
        placed.append(tag)
        tag.crop(view)[:] = colour
        write(
            view, text, tag.x + 5, tag.y + 1, 16, _WHITE if "APNEA" in text else _BLACK, 200, True
        )


def _draw_simulated(view: np.ndarray) -> None:
    area = view[-26:, : width_of("SIMULATED", 18, 200, True) + 12]
    area[:] = _WHITE
    write(area, "SIMULATED", 6, 2, 18, _BLACK, 200, True)


def _blur_faces(view: np.ndarray, subjects: Subjects | None, stamp: float, scale: float) -> None:
    """Where nobody knows where the faces are, everything is blurred."""
    everything = [Box(0, 0, *view.shape[1::-1])]
    if (
        subjects is None
        or abs(stamp - subjects.stamp) > 2.5
        or any(
            one.confidence == 0 or one.kind in (TrackKind.PLACE, TrackKind.BODY)
            for one in subjects.subjects
        )
        or all(one.kind is TrackKind.WATCHED for one in subjects.subjects)
    ):
        boxes = everything
    else:
        boxes = [(one.face.scaled(1.7) or one.body).resized(scale) for one in subjects.subjects]
    for box in boxes:
        if (area := box.crop(view)).size:
            coarse = cv2.resize(
                area, (16, 12) if boxes is everything else (5, 5), interpolation=cv2.INTER_AREA
            )
            area[:] = cv2.resize(coarse, area.shape[1::-1])
