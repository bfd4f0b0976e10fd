"""Score methods or detectors, on the simulator or on your own data."""

import json
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from math import isnan
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.options import add_settings_options, settings_from
from respiration_ros.core.settings import PARAMETERS, Settings
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.comparison import comparison_page
from respiration_ros.evaluation.detectors import labelled_images, score_detector
from respiration_ros.evaluation.tables import (
    DETECTOR_COLUMNS,
    EVENT_COLUMNS,
    RATE_COLUMNS,
    Row,
    score_table,
)
from respiration_ros.output.destination import check_destination, completing


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="recordings; by default those that the reference names",
    )
    add(
        "--reference",
        type=Path,
        action="append",
        default=[],
        metavar="F.csv",
        help="rates over intervals, breath times or a belt waveform",
    )
    add(
        "--scenes",
        nargs="+",
        default=[],
        metavar="NAME",
        help="scenes, groups or `all`; the default without other input",
    )
    add(
        "--seeds", nargs="+", type=int, default=[0], metavar="N", help="each scene runs once a seed"
    )
    add(
        "--waveforms",
        type=Path,
        metavar="DIR",
        help="score the estimator alone on annotated .npz waveforms",
    )
    add(
        "--boxes",
        nargs="+",
        default=[],
        metavar="DIR",
        help="score detectors on YOLO-format folders, or on `sim`",
    )
    add(
        "--people",
        type=Path,
        metavar="F.txt",
        help="with --boxes: only these people, such as a training's held_out.txt",
    )
    add("--method", dest="methods", nargs="+", metavar="M", help="methods to compare, or `all`")
    add(
        "--detector",
        dest="detectors",
        nargs="+",
        metavar="D",
        help="the detector; with --boxes, several or `all`",
    )
    add("--json", type=Path, metavar="F.json", help="write every figure")
    add("--report", type=Path, metavar="F.html", help="write a page with agreement plots")
    add("--markdown", type=Path, metavar="F.md", help="write a page that compares the methods")
    add("--jobs", type=int, default=1, metavar="N", help="processes to use")
    add_settings_options(parser, without=("method", "detector", "anonymize"))


def run(arguments: Namespace) -> None:
    settings = settings_from(arguments)
    detectors = _chosen("detector", arguments.detectors, settings)
    for path in filter(None, (arguments.json, arguments.report, arguments.markdown)):
        check_destination(
            path, [*arguments.sources, *arguments.reference, arguments.config, arguments.people]
        )
    tasks = _tasks(arguments, settings.updated({"detector": detectors[0]}))
    if len(detectors) > 1 and any(tasks.values()):
        raise RespirationError("Several detectors are compared only with --boxes. Give one.")

    results = {kind: plan.run_tasks(some, arguments.jobs) for kind, some in tasks.items() if some}
    rows = {kind: plan.rows_of(some) for kind, some in results.items()}
    for kind, some in rows.items():
        tables = (score_table(some, columns) for columns in (RATE_COLUMNS, EVENT_COLUMNS))
        print(
            f"{kind.capitalize()} (rates in breaths a minute)",
            *filter(None, tables),
            sep="\n\n",
            end="\n\n",
        )
    if arguments.boxes:
        folders = {
            name: labelled_images(name, arguments.seeds[0], arguments.people)
            for name in arguments.boxes
        }
        rows["detectors"] = [
            (Path(name).name, one, score_detector(one, images, settings))
            for name, images in folders.items()
            for one in detectors
        ]
        print("Detectors", score_table(rows["detectors"], DETECTOR_COLUMNS), sep="\n\n")

    command = shlex.join(["respiration", *sys.argv[1:]])
    _write(
        arguments.json,
        lambda: json.dumps(
            {kind: list(map(_entry, some)) for kind, some in rows.items()}, indent=1
        ),
    )
    _write(
        arguments.markdown,
        lambda: comparison_page(command, results.get("simulated", {}), results.get("recorded", {})),
    )
    if arguments.report:
        from respiration_ros.evaluation.report import evaluation_report  # slow to import

        _write(arguments.report, lambda: evaluation_report(results))


def _chosen(parameter: str, names: list[str] | None, settings: Settings) -> list[str]:
    definition = PARAMETERS[parameter]
    if names == ["all"]:
        return [name for name in definition.choices if name != "none"]
    return list(
        dict.fromkeys(
            definition.checked(parameter, name) for name in names or [getattr(settings, parameter)]
        )
    )


def _tasks(arguments: Namespace, settings: Settings) -> dict[str, list[plan.Task]]:
    methods = _chosen("method", arguments.methods, settings)
    scenes = arguments.scenes + [
        name.removeprefix("sim:") for name in arguments.sources if name.startswith("sim:")
    ]
    sources = [name for name in arguments.sources if not name.startswith("sim:")]
    if sources and not arguments.reference:
        raise RespirationError(
            "A recording needs --reference F.csv; docs/accuracy.md shows the forms."
        )
    if arguments.jobs < 1 or min(arguments.seeds) < 0:
        raise RespirationError("--jobs must be 1 or more, and --seeds 0 or more.")
    if not (scenes or arguments.reference or arguments.waveforms or arguments.boxes):
        scenes = ["all"]
    return {
        "simulated": plan.scene_tasks(scenes, arguments.seeds, settings, methods),
        "recorded": [
            task
            for path in arguments.reference
            for task in plan.recording_tasks(path, sources, settings, methods)
        ],
        "waveforms": plan.waveform_tasks(arguments.waveforms) if arguments.waveforms else [],
    }


def _entry(row: Row) -> dict[str, object]:
    name, method, figures = row
    return {"input": name, "method": method} | {
        key: None if isnan(value) else value for key, value in figures.items()
    }


def _write(path: Path | None, text: Callable[[], str]) -> None:
    if path:
        with completing(path) as partial:
            partial.write_text(text(), "utf-8", "replace")
