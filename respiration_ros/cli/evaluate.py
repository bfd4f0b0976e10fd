"""Score methods or detectors, on the simulator or on your own data."""

import json
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from math import isnan
from pathlib import Path

from respiration_ros.cli.stories import DEFAULT_STORIES, run_stories
from respiration_ros.core.config.methods import traits_of
from respiration_ros.core.config.options import add_settings_options, settings_from
from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.alerts import alert_onsets, alerts_table
from respiration_ros.evaluation.bare import BARE
from respiration_ros.evaluation.comparison import comparison_page
from respiration_ros.evaluation.detectors import labelled_images, score_detector
from respiration_ros.evaluation.tables import (
    DETECTOR_COLUMNS,
    Row,
    markdown,
    score_table,
    tables_of,
)
from respiration_ros.evaluation.verdicts import WARM_UP_S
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
        "--suite",
        type=Path,
        metavar="F.csv",
        help="a list of recordings, with their groups, people and references",
    )
    add(
        "--warm-up",
        type=float,
        default=WARM_UP_S,
        metavar="S",
        help="seconds at the start that the scoreboard does not score (default: %(default)g)",
    )
    add(
        "--scenes",
        nargs="+",
        default=[],
        metavar="NAME",
        help="simulated scenes, groups of them, or `all`, which is the default without other input",
    )
    add(
        "--seeds",
        nargs="+",
        type=int,
        default=[0],
        metavar="N",
        help="run each scene once with each seed",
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
        "--bare",
        action="store_true",
        help="also score the papers' methods as published, without the supervision of `fused`",
    )
    add(
        "--detector",
        dest="detectors",
        nargs="+",
        metavar="D",
        help="the detector; with --boxes, several or `all`",
    )
    add("--json", type=Path, metavar="F.json", help="write every figure")
    add(
        "--report",
        type=Path,
        metavar="F.html",
        help="write a page with tables, plots and each recording's states",
    )
    add("--markdown", type=Path, metavar="F.md", help="write a page that compares the methods")
    add("--alerts", action="store_true", help="instead, count the alerts that --scenes raise")
    add(
        "--stories",
        type=int,
        nargs="?",
        const=DEFAULT_STORIES,
        metavar="N",
        help="instead, score `status` on N simulated stories (default: %(const)d), counted from "
        "each seed; with --suite, score it on events laid over the suite's recordings",
    )
    add("--jobs", type=int, default=1, metavar="N", help="processes to use")
    add_settings_options(parser, without=("method", "detector", "anonymize"))


def run(arguments: Namespace) -> None:
    settings = settings_from(arguments)
    detectors = _chosen("detector", arguments.detectors, settings)
    if arguments.stories is not None:
        methods = _chosen("method", arguments.methods, settings)
        if len(methods) > 1 or len(detectors) > 1:
            raise RespirationError("--stories scores one method and one detector. Give one.")
        run_stories(arguments, settings.updated({"detector": detectors[0], "method": methods[0]}))
        return
    jobs = _scoring_jobs(arguments, settings.updated({"detector": detectors[0]}))
    if arguments.alerts:
        _count_alerts(arguments, settings.updated({"detector": detectors[0]}))
        return
    inputs = [
        *arguments.sources,
        *arguments.reference,
        arguments.config,
        arguments.people,
        arguments.suite,
    ]
    inputs += [path for job in jobs["suite"] for path in job.files]
    for path in filter(None, (arguments.json, arguments.report, arguments.markdown)):
        check_destination(path, inputs)
    if len(detectors) > 1 and any(jobs.values()):
        raise RespirationError("Several detectors are compared only with --boxes. Give one.")

    results = {kind: plan.run_jobs(jobs[kind], arguments.jobs) for kind in jobs if jobs[kind]}
    rows = {kind: plan.rows_of(results[kind]) for kind in results}
    groups = {kind: plan.by_group(jobs[kind], results[kind]) for kind in results}
    for kind in results:
        group_rows = plan.rows_of(groups[kind], total=False)
        print(f"{kind.capitalize()} (rates in breaths a minute)", end="\n\n")
        for heading, header, lines in tables_of(rows[kind], group_rows):
            print(heading, markdown(header, lines), sep="\n\n", end="\n\n")
        if group_rows:
            rows[f"{kind}_groups"] = group_rows
    if arguments.boxes:
        folders = {
            name: labelled_images(name, arguments.seeds[0], arguments.people)
            for name in arguments.boxes
        }
        rows["detectors"] = [
            (Path(name).name, detector, score_detector(detector, images, settings))
            for name, images in folders.items()
            for detector in detectors
        ]
        print("Detectors", score_table(rows["detectors"], DETECTOR_COLUMNS), sep="\n\n")

    command = shlex.join(["respiration", *sys.argv[1:]])
    _write(
        arguments.json,
        lambda: json.dumps(
            {kind: list(map(_json_entry, kind_rows)) for kind, kind_rows in rows.items()}, indent=1
        ),
    )
    _write(
        arguments.markdown,
        lambda: comparison_page(
            command,
            results.get("simulated", {}),
            results.get("recorded", {}),
            groups.get("suite", {}),
        ),
    )
    if arguments.report:
        from respiration_ros.evaluation.report import evaluation_report  # slow to import

        _write(arguments.report, lambda: evaluation_report(results, groups))


def _count_alerts(arguments: Namespace, settings: Settings) -> None:
    others = (
        arguments.sources,
        arguments.suite,
        arguments.json,
        arguments.report,
        arguments.methods,
    )
    if not arguments.scenes or arguments.markdown or any(others):
        raise RespirationError("--alerts takes --scenes and --seeds, and only prints its table.")
    runs = [
        (name, seed) for name in plan.scenes_named(arguments.scenes) for seed in arguments.seeds
    ]
    calls = [partial(alert_onsets, f"{name}:{seed}", settings) for name, seed in runs]
    alerts = plan.run_all(calls, arguments.jobs)
    print(alerts_table(zip((name for name, _ in runs), alerts, strict=True)))


def _chosen(parameter: str, names: list[str] | None, settings: Settings) -> list[str]:
    """Returns the distinct, checked values of an option that takes several names or `all`."""
    definition = PARAMETERS[parameter]
    if names == ["all"]:
        return [name for name in definition.choices if name != "none"]
    return list(
        dict.fromkeys(
            definition.checked(parameter, name) for name in names or [getattr(settings, parameter)]
        )
    )


def _scoring_jobs(arguments: Namespace, settings: Settings) -> dict[str, list[plan.ScoringJob]]:
    """Checks the options, and returns the scoring jobs by kind of input."""
    methods = _chosen("method", arguments.methods, settings)
    methods += [name + BARE for name in methods if arguments.bare and traits_of(name).rule]
    scenes = arguments.scenes + [
        name.removeprefix("sim:") for name in arguments.sources if name.startswith("sim:")
    ]
    sources = [name for name in arguments.sources if not name.startswith("sim:")]
    if sources and not arguments.reference:
        raise RespirationError(
            "A recording needs --reference F.csv, or a row in --suite F.csv; docs/accuracy.md "
            "shows the forms."
        )
    if arguments.jobs < 1 or min(arguments.seeds) < 0:
        raise RespirationError("--jobs must be 1 or more, and --seeds 0 or more.")
    if not 0 <= (warm_up_s := arguments.warm_up) < 1e6:
        raise RespirationError("--warm-up must be a number of seconds, 0 or more.")
    if not (
        scenes or arguments.reference or arguments.suite or arguments.waveforms or arguments.boxes
    ):
        scenes = ["all"]
    return {
        "simulated": plan.scene_jobs(scenes, arguments.seeds, settings, methods, warm_up_s),
        "recorded": [
            job
            for path in arguments.reference
            for job in plan.recording_jobs(path, sources, settings, methods, warm_up_s)
        ],
        "suite": plan.suite_jobs(arguments.suite, settings, methods, warm_up_s)
        if arguments.suite
        else [],
        "waveforms": plan.waveform_jobs(arguments.waveforms) if arguments.waveforms else [],
    }


def _json_entry(row: Row) -> dict[str, object]:
    name, method, figures = row
    return {"input": name, "method": method} | {
        key: None if isnan(value) else value for key, value in figures.items()
    }


def _write(path: Path | None, make_text: Callable[[], str]) -> None:
    if path:
        with completing(path) as partial_file:
            partial_file.write_text(make_text(), "utf-8", "replace")
