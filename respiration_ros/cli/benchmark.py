"""Measure CPU time, memory and latency on this machine."""

import json
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from respiration_ros.core.config.options import add_settings_options, settings_from
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation.benchmark import Figures, measure, start_up
from respiration_ros.evaluation.benchmark_clips import write_empty_cot, write_people
from respiration_ros.evaluation.endurance import endurance
from respiration_ros.evaluation.long_night import report_cost
from respiration_ros.evaluation.tables import markdown
from respiration_ros.output.destination import check_destination, completing
from respiration_ros.sources.opening import open_source

_DEFAULT_SIZE = (640, 480)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        nargs="?",
        metavar="SOURCE",
        help="by default, simulated videos of one and of four people (640x480, or --width and "
        "--height), and of an empty cot",
    )
    add("--seconds", type=float, default=40, metavar="N", help="length of the simulated videos")
    add("--graph", action="store_true", help="also measure the live ROS graph; takes minutes")
    add(
        "--hours",
        type=float,
        metavar="N",
        help="instead, watch time and memory over N simulated hours",
    )
    add("--night", type=float, metavar="N", help="instead, time the report of a night of N hours")
    add("--json", type=Path, metavar="F.json", help="write every figure")
    add_settings_options(parser, without=("anonymize",))


def run(arguments: Namespace) -> None:
    settings = settings_from(arguments)
    if not (
        1 <= arguments.seconds <= 3600
        and (arguments.hours is None or 0.05 <= arguments.hours <= 1000)
    ):
        raise RespirationError("--seconds must be from 1 to 3600, and --hours from 0.05 to 1000.")
    if arguments.night is not None and not 0.05 <= arguments.night <= 100:
        raise RespirationError("--night must be from 0.05 to 100 hours.")
    if arguments.json:
        check_destination(arguments.json, (arguments.recording, arguments.config))
    if arguments.hours:
        sections = {
            "endurance": {
                f"{row.pop('minutes')} min": row for row in endurance(arguments.hours, settings)
            }
        }
    elif arguments.night:
        with TemporaryDirectory() as folder:
            cost = report_cost(arguments.night, Path(folder))
        sections = {"report": {f"{arguments.night:g} h": cost}}
    else:
        with TemporaryDirectory() as folder:
            sections = _measure(arguments, settings, Path(folder))
    for title, rows in sections.items():
        columns = list(next(iter(rows.values())))
        lines = [
            [name, *(_rounded(row[column]) for column in columns)] for name, row in rows.items()
        ]
        print(
            markdown([title, *(column.replace("_", " ") for column in columns)], lines), end="\n\n"
        )
    if arguments.json:
        with completing(arguments.json) as path:
            path.write_text(json.dumps(sections, indent=1))


def _rounded(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"


def _measure(arguments: Namespace, settings: Settings, folder: Path) -> dict[str, Figures]:
    sources, extras = {"yours": arguments.recording}, {}
    if not arguments.recording:
        size = (settings.width or _DEFAULT_SIZE[0], settings.height or _DEFAULT_SIZE[1])
        if min(size) < 64:
            raise RespirationError("--width and --height must be 64 or more.")
        print("Making the videos ...", file=sys.stderr)
        sources = {
            name: str(write_people(folder / f"{count}.mp4", count, arguments.seconds, size))
            for name, count in (("one person", 1), ("four people", 4))
        }
        for name, is_still in (("nobody, 720p", False), ("nobody and still, 720p", True)):
            path = folder / f"empty_{is_still}.mp4"
            sources[name] = str(write_empty_cot(path, arguments.seconds, is_still=is_still))
        extras["start-up"] = start_up(write_people(folder / "short.mp4", 1, 0.2, size))
    chosen = {name: replace(settings, source=source) for name, source in sources.items()}
    first = next(iter(chosen.values()))
    if open_source(first).live:
        raise RespirationError("A camera or a stream never ends. Give a recording.")
    print("Measuring ...", file=sys.stderr)
    sections = measure(chosen) | extras
    if arguments.graph:
        sections["live graph"] = _graph(list(sources.values())[:2])
    return sections


def _graph(sources: list[str]) -> Figures:
    """Measures the live ROS graph in a process of its own, since only the nodes import ROS."""
    done = subprocess.run(
        [sys.executable, "-m", "respiration_ros.nodes.benchmark", *sources],
        capture_output=True,
        text=True,
    )
    if done.returncode:
        cause = (done.stderr.splitlines() or ["no message"])[-1]
        raise RespirationError(
            f"The graph could not be measured ({cause}). Use ./run, or source the workspace first."
        )
    return dict(json.loads(done.stdout))
