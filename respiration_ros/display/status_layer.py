"""Draws zones with their occupancy, and active alerts, over a picture."""

from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Status
from respiration_ros.display import style
from respiration_ros.display.lettering import width_of, write
from respiration_ros.output.text import alert_words, zone_words

_WHITE, _BLACK = (255, 255, 255), (0, 0, 0)
_BANNER_HEIGHT, _MAX_ALERTS = 24, 4


def draw_status(canvas: np.ndarray, status: Status, zones: Sequence[Zone]) -> None:
    """Draws on an RGB canvas in place. `zones` gives the regions of the status's zones."""
    boxes = {zone.name: zone.box(canvas.shape) for zone in zones}
    for zone in status.zones:
        colour = style.OCCUPANCY_COLOURS[zone.occupancy]
        draw_zone(canvas, boxes.get(zone.name), zone_words(zone), colour)
    texts = [alert_words(alert) for alert in status.active_alerts]
    if len(texts) > _MAX_ALERTS:
        texts[_MAX_ALERTS - 1 :] = [f"and {len(texts) - _MAX_ALERTS + 1} more alerts"]
    for row, text in enumerate(texts):
        banner = canvas[row * _BANNER_HEIGHT : (row + 1) * _BANNER_HEIGHT - 1]
        banner[:] = style.ALERT_COLOUR
        write(banner, f"ALERT  {text}", 6, 2, 16, _WHITE, canvas.shape[1] - 12, True)


def draw_zone(
    canvas: np.ndarray, box: Box | None, text: str, colour: style.Colour, *, on_top: bool = False
) -> None:
    """Outlines a box of an RGB canvas in place, and labels its bottom or top right corner.

    Without a box, the label goes in that corner of the whole canvas.
    """
    if box:
        cv2.rectangle(canvas, (box.x, box.y), (box.right - 1, box.bottom - 1), colour, 1)
    box = box or Box(0, 0, *canvas.shape[1::-1])
    max_width = max(box.width - 8, 90)
    width = width_of(text, 14, max_width) + 8
    label = Box(
        max(box.right - width, 0), box.y if on_top else max(box.bottom - 20, 0), width, 20
    ).crop(canvas)
    label[:] = colour
    write(label, text, 4, 1, 14, _BLACK, max_width)
