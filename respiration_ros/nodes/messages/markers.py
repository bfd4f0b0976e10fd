"""Markers for RViz: a label and a sphere that swells with the breath, the zones and the alerts."""

import textwrap
from collections.abc import Iterator, Mapping
from math import isnan
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, Pose, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.vitals import State
from respiration_ros.display import style
from respiration_ros.display.board import Board, Entry
from respiration_ros.imaging.lens import corners
from respiration_ros.output.text import alert_words, zone_words
from respiration_ros.tracking.locations import Locator

_DIAMETER_M, _SWELL = 0.25, 0.25
# Heights as shares of the distance, so that text is as legible far away as near.
_TEXT, _LINE = 0.045, 0.004
_SPACE = 0.3  # of the text's height; without it, RViz makes a space as wide as a letter 1 m high
_PALER = 0.3  # thin red letters are hard to read on a dark background
_ZONES_M = 1.5  # zones have no distance, and are drawn at the people's, or else at this one
_ALERT_LETTERS = 44  # a line


class Markers:
    def __init__(self) -> None:
        self._shown: set[tuple[str, int]] = set()

    def build(
        self,
        board: Board,
        stamp: float,
        locator: Locator,
        positions: Mapping[int, np.ndarray],
        header: Any,
    ) -> MarkerArray:
        """`positions` are those of `locations`. Anybody else is placed by their size."""
        entries = board.entries(stamp)
        chests = [
            positions.get(one.subject.id, np.array(locator.locate(one.subject).position))
            for one in entries
        ]
        markers = [
            marker
            for entry, chest in zip(entries, chests, strict=True)
            for marker in _person(entry, chest, stamp, locator)
        ]
        distance = float(np.median([chest[2] for chest in chests] or _ZONES_M))
        markers += _status(board, locator, distance)
        shown = {(marker.ns, marker.id) for marker in markers}
        markers += [Marker(ns=ns, id=id_, action=Marker.DELETE) for ns, id_ in self._shown - shown]
        self._shown = shown
        for marker in markers:
            marker.header, marker.lifetime = header, Duration(sec=2)  # they lapse if this node dies
        return MarkerArray(markers=markers)


def _person(entry: Entry, chest: np.ndarray, stamp: float, locator: Locator) -> Iterator[Marker]:
    subject, state, swell = entry.subject, style.state_of(entry.vitals), entry.swell(stamp)
    size = _DIAMETER_M * (
        1 + _SWELL * swell if state is State.BREATHING and not isnan(swell) else 1
    )
    colour = style.COLOURS[state]
    scale = Vector3(x=size, y=size, z=size)
    yield _marker("breath", subject.id, colour, type=Marker.SPHERE, pose=_at(chest), scale=scale)
    # Where the head is, or would be: clear of the sphere.
    point = (subject.chest or subject.body).centre
    step = locator.rays(np.array([point, point + (0, 1)])) * chest[2]  # noqa: RUF005
    up = (step[0] - step[1]) / np.linalg.norm(step[0] - step[1])
    above = chest + up * (_DIAMETER_M * (1 + _SWELL) / 2 + 1.5 * _TEXT * chest[2])
    text = f"{style.name(subject)}\n{style.headline(entry.vitals)}"
    yield _label("label", subject.id, colour, text, above)


def _status(board: Board, locator: Locator, distance: float) -> Iterator[Marker]:
    """Each zone's outline with a label at its foot, and the active alerts above the picture."""
    if not (status := board.status):
        return
    whole = Box(0, 0, locator.shape[1], locator.shape[0])
    boxes = {zone.name: zone.box(locator.shape) for zone in board.zones}
    for number, zone in enumerate(status.zones):
        colour = style.OCCUPANCY_COLOURS[zone.occupancy]
        outline = locator.rays(corners(boxes.get(zone.name) or whole)) * distance
        points = [_at(point).position for point in (*outline, outline[0])]
        width = Vector3(x=_LINE * distance)
        yield _marker("outline", number, colour, type=Marker.LINE_STRIP, points=points, scale=width)
        foot = _beyond(outline[:2], outline[2:], _TEXT * distance * (0.8 + number % 2))
        yield _label("zone", number, colour, zone_words(zone), foot)
    lines = [
        line
        for alert in status.active_alerts
        for line in textwrap.wrap(f"ALERT {alert_words(alert)}", _ALERT_LETTERS)
    ]
    if lines:
        outline = locator.rays(corners(whole)) * distance
        # The first line keeps its place, so that a long list does not grow out of view.
        top = _beyond(outline[2:], outline[:2], _TEXT * distance * (2.6 - 0.65 * len(lines)))
        yield _label("alerts", 0, style.ALERT_COLOUR, "\n".join(lines), top)


def _beyond(start: np.ndarray, end: np.ndarray, metres: float) -> np.ndarray:
    """On the line from the middle of one edge through that of another."""
    direction = end.mean(axis=0) - start.mean(axis=0)
    return np.asarray(end.mean(axis=0) + metres * direction / np.linalg.norm(direction))


def _marker(ns: str, id_: int, colour: style.Colour, **fields: Any) -> Marker:
    red, green, blue = (part / 255 for part in colour)
    return Marker(ns=ns, id=id_, color=ColorRGBA(r=red, g=green, b=blue, a=1.0), **fields)


def _label(ns: str, id_: int, colour: style.Colour, text: str, point: np.ndarray) -> Marker:
    height = _TEXT * float(point[2])
    scale = Vector3(x=_SPACE * height, z=height)
    red, green, blue = (round(part + _PALER * (255 - part)) for part in colour)
    colour = red, green, blue
    return _marker(
        ns, id_, colour, type=Marker.TEXT_VIEW_FACING, pose=_at(point), scale=scale, text=text
    )


def _at(point: np.ndarray) -> Pose:
    x, y, z = point.tolist()
    return Pose(position=Point(x=x, y=y, z=z))
