"""Draw the people and zones of a source's first seconds, and write a starting YAML."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import yaml

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.options import MONITOR_ONLY, add_settings_options, settings_from
from respiration_ros.core.records import Kind, Picture, Subject
from respiration_ros.core.settings import IMAGE_PARAMETERS, PARAMETERS, Settings
from respiration_ros.core.zones import Zone
from respiration_ros.display.board import Board
from respiration_ros.output.destination import check_destination, completing
from respiration_ros.pipeline import Pipeline
from respiration_ros.sources.opening import open_source

_MARGIN = 1.15  # so that somebody who shifts in the seat stays inside
_SUGGESTED, _GIVEN = (255, 255, 255), (120, 220, 255)
_HEADING = """\
# One zone for each person who was found. Rename them, and move them if you like: a region is
# X,Y,W,H in shares of the image. `watch: true` measures a zone even when nobody is detected in it.
"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help=PARAMETERS["source"].description)
    add("--output", type=Path, default="zones.yaml", metavar="F.yaml", help="default: %(default)s")
    add("--picture", type=Path, metavar="F.png", help="default: as --output, ending in .png")
    add("--seconds", type=float, default=15, metavar="N", help="to look for (default: %(default)g)")
    add_settings_options(parser, without=("method", "weights", "apnea_s", "roi", *MONITOR_ONLY))


def run(arguments: Namespace) -> None:
    settings, output = settings_from(arguments), arguments.output
    picture_path = arguments.picture or output.with_suffix(".png")
    if output.suffix.lower() not in (".yaml", ".yml") or picture_path.suffix.lower() != ".png":
        raise RespirationError("End --output in .yaml, and --picture in .png.")
    if not 2 <= arguments.seconds <= 600:
        raise RespirationError(f"--seconds is {arguments.seconds:g}; it must be from 2 to 600.")
    for path in (output, picture_path):
        check_destination(path, (settings.source, arguments.config))
    if output.exists():
        raise RespirationError(f"{output} exists, and may hold your edits. Give another --output.")

    picture, board = _look(replace(settings, zones=(), roi=""), arguments.seconds)
    people = sorted(board.subjects.subjects if board.subjects else (), key=lambda one: one.body.x)
    zones = [_zone_of(one, f"zone_{at}", picture) for at, one in enumerate(people, 1)]
    with completing(picture_path) as path:
        image = _drawn(picture, board, settings, zones)
        path.write_bytes(cv2.imencode(".png", image[..., ::-1])[1].tobytes())
    with completing(output) as path:
        path.write_text(_HEADING + _as_yaml(settings, zones), "utf-8")
    if not zones:
        print("Nobody was found, so there is no zone. Try again with somebody in each place.")
    print(f"found {len(zones)}; wrote {picture_path} and {output}")


def _look(settings: Settings, seconds: float) -> tuple[Picture, Board]:
    """The last look at which the most people were in sight."""
    pipeline, board, best, most, first = Pipeline(settings), Board(), None, 0, None
    for frame in open_source(settings).frames():
        step, first = pipeline.step(frame), frame.stamp if first is None else first
        if step.picture and step.subjects:
            in_sight = tuple(one for one in step.subjects.subjects if one.confidence > 0)
            if len(in_sight) >= most:
                best, most = step.picture, len(in_sight)
                board.follow(replace(step.subjects, subjects=in_sight))
        if abs(frame.stamp - first) >= seconds:
            break
    if best is None:
        raise RespirationError("The source has no frame that can be used. Check it with `analyze`.")
    return best, board


def _zone_of(person: Subject, name: str, picture: Picture) -> Zone:
    rows, columns = shape = picture.intensity.shape
    is_place = person.kind is Kind.PLACE
    box = person.body.scaled(2 if is_place else _MARGIN).clipped(shape)
    edges = np.divide((box.x, box.y, box.right, box.bottom), (columns, rows) * 2).round(2)
    x, y, width, height = np.r_[edges[:2], edges[2:] - edges[:2]].round(2).tolist()
    return Zone(name, (x, y, max(width, 0.01), max(height, 0.01)), watch=not person.face)


def _drawn(picture: Picture, board: Board, settings: Settings, zones: list[Zone]) -> np.ndarray:
    from respiration_ros.display.overlay import Overlay  # the fonts are slow to load
    from respiration_ros.display.status_layer import draw_zone

    view = Overlay(settings.anonymize).view(picture, board, picture.stamp)[0]
    for some, colour in ((settings.zones, _GIVEN), (zones, _SUGGESTED)):
        for zone in some:
            draw_zone(view, zone.box(view.shape), zone.name, colour, on_top=some is not zones)
    return view


def _as_yaml(settings: Settings, zones: list[Zone]) -> str:
    """With the settings that the regions depend on."""
    names = sorted(settings.differences(Settings()) & IMAGE_PARAMETERS)
    values = {name: getattr(settings, name) for name in names}
    values["max_subjects"] = settings.max_subjects
    if zones:
        values["zones"] = {
            zone.name: {"region": ",".join(map(str, zone.region)), "watch": zone.watch}
            for zone in zones
        }
    return yaml.safe_dump({"/**": {"ros__parameters": values}}, sort_keys=False)
