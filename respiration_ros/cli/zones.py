"""Draw the people and zones of a source's first seconds, judge the mounting, and write a YAML."""

import re
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

import cv2
import numpy as np
import yaml

from respiration_ros.core.config.config_file import (
    find_config,
    parameter_file_text,
    read_parameters,
)
from respiration_ros.core.config.options import MONITOR_ONLY, add_settings_options, settings_from
from respiration_ros.core.config.settings import IMAGE_PARAMETERS, PARAMETERS, Settings
from respiration_ros.core.config.zones import Zone
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame, Picture
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.vitals import Vitals
from respiration_ros.display.board import Board
from respiration_ros.output.destination import check_destination, completing
from respiration_ros.output.mounting import mounting_advice
from respiration_ros.output.text import printable
from respiration_ros.pipeline import Pipeline
from respiration_ros.sources.opening import open_source
from respiration_ros.tracking.overlap import zone_of

_ZONE_SCALE = 1.15  # so that somebody who shifts in the seat stays inside
_NEW_ZONE_COLOUR = (255, 255, 255)
_GIVEN_ZONE_COLOUR = (120, 220, 255)
_HEADING = """\
# Each person who was found has a zone. Rename them, and move them if you like: a region is
# X,Y,W,H in shares of the image. `watch: true` measures a zone even when nobody is detected in it.
"""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    sources = f"{PARAMETERS['source'].description}; or a live ROS topic, such as /camera/image_raw"
    add("source", metavar="SOURCE", nargs="?", help=sources)
    add("--output", type=Path, default="zones.yaml", metavar="F.yaml", help="default: %(default)s")
    add("--picture", type=Path, metavar="F.png", help="default: as --output, ending in .png")
    add(
        "--seconds",
        type=float,
        default=20,
        metavar="N",
        help="seconds of the source to watch (default: %(default)g)",
    )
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

    frames = _frames(arguments.source, settings, arguments.seconds)
    picture, board, vitals = _observe(
        frames, replace(settings, zones=(), roi=""), arguments.seconds
    )
    people = sorted(board.subjects.subjects if board.subjects else (), key=lambda one: one.body.x)
    names = (
        name for n in count(1) if (name := f"zone_{n}") not in {z.name for z in settings.zones}
    )
    new_zones = []
    for person in people:
        zone = zone_of(person, settings.zones, picture.intensity.shape)
        if zone is None:
            new_zones.append(zone := _zone_around(person, next(names), picture))
        print(f"{printable(zone.name)}: {mounting_advice(vitals[person.id])}")
    with completing(picture_path) as path:
        image = _drawn(picture, board, settings, new_zones)
        path.write_bytes(cv2.imencode(".png", image[..., ::-1])[1].tobytes())
    with completing(output) as path:
        path.write_text(_HEADING + _as_yaml(settings, new_zones, arguments.config), "utf-8")
    if not people:
        print("Nobody was found, so no zone was added. Try again with somebody in each place.")
    print(f"found {len(people)}; wrote {picture_path} and {output}")


def _frames(source: str | None, settings: Settings, seconds: float) -> Iterator[Frame]:
    """Opens the source, or records from it if it names a ROS topic and not a file."""
    if source is None and not settings.topic:
        raise RespirationError("Give a SOURCE, such as /dev/video0, or a topic.")
    topic = settings.topic if source is None else source
    is_file = topic.startswith("/dev/") or Path(topic).exists()
    if source is not None and (is_file or not re.fullmatch(r"(/\w+)+", source)):
        return open_source(settings).frames()
    try:
        from respiration_ros.nodes.subscribers.topic_source import record_topic
    except ImportError:
        raise RespirationError(
            f"{topic} is no file. To read it as a topic, source ROS and this package's workspace."
        ) from None
    return record_topic(topic, settings, seconds)


def _observe(
    frames: Iterator[Frame], settings: Settings, seconds: float
) -> tuple[Picture, Board, dict[int, list[Vitals]]]:
    """Runs the pipeline for `seconds`, and returns a picture, its subjects, and vitals by id.

    The picture is of the last detection cycle in which the most people were in sight.
    """
    pipeline, board = Pipeline(settings), Board()
    best_picture, max_in_sight, first_stamp = None, 0, None
    vitals = defaultdict(list)
    for frame in frames:
        result = pipeline.run_stages(frame)
        first_stamp = frame.stamp if first_stamp is None else first_stamp
        for one in result.vitals:
            vitals[one.subject_id].append(one)
        if result.picture and result.subjects:
            in_sight = tuple(one for one in result.subjects.subjects if one.confidence > 0)
            if len(in_sight) >= max_in_sight:
                best_picture, max_in_sight = result.picture, len(in_sight)
                board.set_subjects(replace(result.subjects, subjects=in_sight))
        if abs(frame.stamp - first_stamp) >= seconds:
            break
    if best_picture is None:
        raise RespirationError("The source has no frame that can be used. Check it with `analyze`.")
    return best_picture, board, vitals


def _zone_around(person: Subject, name: str, picture: Picture) -> Zone:
    rows, columns = shape = picture.intensity.shape
    is_place = person.kind is TrackKind.PLACE
    box = person.body.scaled(2 if is_place else _ZONE_SCALE).clipped(shape)
    edges = np.divide((box.x, box.y, box.right, box.bottom), (columns, rows) * 2).round(2)
    x, y, width, height = np.r_[edges[:2], edges[2:] - edges[:2]].round(2).tolist()
    return Zone(name, (x, y, max(width, 0.01), max(height, 0.01)), watch=not person.face)


def _drawn(picture: Picture, board: Board, settings: Settings, new_zones: list[Zone]) -> np.ndarray:
    from respiration_ros.display.overlay import Overlay  # the fonts are slow to load
    from respiration_ros.display.status_layer import draw_zone

    image = Overlay(settings.anonymize).annotate(picture, board, picture.stamp)[0]
    for group, colour in ((settings.zones, _GIVEN_ZONE_COLOUR), (new_zones, _NEW_ZONE_COLOUR)):
        for zone in group:
            draw_zone(
                image, zone.box(image.shape), zone.name, colour, on_top=group is not new_zones
            )
    return image


def _as_yaml(settings: Settings, new_zones: list[Zone], config: Path | None) -> str:
    """Returns the YAML: the zones, all that `config` gave, and the options that regions need."""
    given, for_ros = read_parameters(find_config(config)) if config else ({}, {})
    names = {*given, *(settings.differences(Settings()) & IMAGE_PARAMETERS), "max_subjects"}
    values = {name: getattr(settings, name) for name in PARAMETERS if name in names}
    if "source" in given:
        values["source"] = given["source"]
    values |= {
        name: yaml.safe_load(value) if isinstance(value, str) else value
        for name, value in for_ros.items()
    }
    return parameter_file_text(values, [*settings.zones, *new_zones])
