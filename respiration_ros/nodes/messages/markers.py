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

_DIAMETER_M = 0.25
# The sphere's diameter changes by this share for each unit of the waveform.
_SWELL = 0.25
# These two are shares of the distance, so that text and lines are as legible far away as near.
_TEXT_HEIGHT = 0.045
_LINE_WIDTH = 0.004
# This is a share of the text's height. Without it, RViz makes a space as wide as a letter 1 m high.
_SPACE_WIDTH = 0.3
# Labels are mixed with white, because thin red letters are hard to read on a dark background.
_WHITE_SHARE = 0.3
# Zones have no distance. They are drawn at that of the people, or at this one if nobody is there.
_DEFAULT_ZONE_DISTANCE_M = 1.5
_ALERT_LINE_LENGTH = 44


class Markers:
    """Builds the marker arrays, and remembers what is shown so that it can be deleted later."""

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
        """Returns the markers for this stamp, in metres in the camera's optical frame.

        `positions` maps subject ids to the (3,) positions on the topic `locations`. Anybody who has
        none is placed by their size in the picture.
        """
        entries = board.entries(stamp)
        chests = [
            positions.get(entry.subject.id, np.array(locator.locate(entry.subject).position))
            for entry in entries
        ]
        markers = [
            marker
            for entry, chest in zip(entries, chests, strict=True)
            for marker in _person_markers(entry, chest, stamp, locator)
        ]
        distance = float(np.median([chest[2] for chest in chests] or _DEFAULT_ZONE_DISTANCE_M))
        markers += _status_markers(board, locator, distance)
        shown = {(marker.ns, marker.id) for marker in markers}
        markers += [Marker(ns=ns, id=id_, action=Marker.DELETE) for ns, id_ in self._shown - shown]
        self._shown = shown
        for marker in markers:
            # The lifetime makes the markers disappear if this node dies.
            marker.header, marker.lifetime = header, Duration(sec=2)
        return MarkerArray(markers=markers)


def _person_markers(
    entry: Entry, chest: np.ndarray, stamp: float, locator: Locator
) -> Iterator[Marker]:
    subject, state, swell = entry.subject, style.state_of(entry.vitals), entry.playback_value(stamp)
    is_swelling = state is State.BREATHING and not isnan(swell)
    size = _DIAMETER_M * (1 + _SWELL * swell if is_swelling else 1)
    colour = style.COLOURS[state]
    scale = Vector3(x=size, y=size, z=size)
    yield _marker(
        "breath", subject.id, colour, type=Marker.SPHERE, pose=_pose_at(chest), scale=scale
    )
    # The label goes where the head is, or would be, clear of the sphere. Two points one pixel apart
    # give the picture's upward direction in space.
    point = (subject.chest or subject.body).centre
    upper, lower = locator.rays(np.array([point, point + (0, 1)])) * chest[2]  # noqa: RUF005
    up = (upper - lower) / np.linalg.norm(upper - lower)
    above = chest + up * (_DIAMETER_M * (1 + _SWELL) / 2 + 1.5 * _TEXT_HEIGHT * chest[2])
    text = f"{style.name(subject)}\n{style.headline(entry.vitals)}"
    yield _label("label", subject.id, colour, text, above)


def _status_markers(board: Board, locator: Locator, distance: float) -> Iterator[Marker]:
    """Yields each zone's outline with a label below it, and the active alerts above the picture."""
    if not (status := board.status):
        return
    whole = Box(0, 0, locator.shape[1], locator.shape[0])
    boxes = {zone.name: zone.box(locator.shape) for zone in board.zones}
    for number, zone in enumerate(status.zones):
        colour = style.OCCUPANCY_COLOURS[zone.occupancy]
        outline = locator.rays(corners(boxes.get(zone.name) or whole)) * distance
        points = [_pose_at(point).position for point in (*outline, outline[0])]
        width = Vector3(x=_LINE_WIDTH * distance)
        yield _marker("outline", number, colour, type=Marker.LINE_STRIP, points=points, scale=width)
        foot = _beyond(outline[:2], outline[2:], _TEXT_HEIGHT * distance * (0.8 + number % 2))
        yield _label("zone", number, colour, zone_words(zone), foot)
    lines = [
        line
        for alert in status.active_alerts
        for line in textwrap.wrap(f"ALERT {alert_words(alert)}", _ALERT_LINE_LENGTH)
    ]
    if lines:
        outline = locator.rays(corners(whole)) * distance
        # The first line keeps its place, so that a long list does not grow out of view.
        top = _beyond(outline[2:], outline[:2], _TEXT_HEIGHT * distance * (2.6 - 0.65 * len(lines)))
        yield _label("alerts", 0, style.ALERT_COLOUR, "\n".join(lines), top)


def _beyond(start: np.ndarray, end: np.ndarray, metres: float) -> np.ndarray:
    """Returns the point `metres` past the middle of edge `end`, seen from that of edge `start`."""
    direction = end.mean(axis=0) - start.mean(axis=0)
    return np.asarray(end.mean(axis=0) + metres * direction / np.linalg.norm(direction))


def _marker(ns: str, id_: int, colour: style.Colour, **fields: Any) -> Marker:
    red, green, blue = (part / 255 for part in colour)
    return Marker(ns=ns, id=id_, color=ColorRGBA(r=red, g=green, b=blue, a=1.0), **fields)


def _label(ns: str, id_: int, colour: style.Colour, text: str, point: np.ndarray) -> Marker:
    height = _TEXT_HEIGHT * float(point[2])
    scale = Vector3(x=_SPACE_WIDTH * height, z=height)
    red, green, blue = (round(part + _WHITE_SHARE * (255 - part)) for part in colour)
    colour = red, green, blue
    return _marker(
        ns, id_, colour, type=Marker.TEXT_VIEW_FACING, pose=_pose_at(point), scale=scale, text=text
    )


def _pose_at(point: np.ndarray) -> Pose:
    x, y, z = point.tolist()
    return Pose(position=Point(x=x, y=y, z=z))
