"""Score methods on simulated scenes, or on recordings with a reference."""

import json
from argparse import ArgumentParser, Namespace
from math import isnan
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.options import add_settings_options, settings_from
from respiration_ros.core.settings import PARAMETERS
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.tables import EVENT_COLUMNS, RATE_COLUMNS, Row, score_table
from respiration_ros.output.destination import check_destination, completing


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="recordings; by default those that the reference names",
    )
    parser.add_argument(
        "--reference",
        type=Path,
        action="append",
        default=[],
        metavar="F.csv",
        help="rates over intervals, breath times or a belt waveform",
    )
    parser.add_argument(
        "--scenes",
        nargs="+",
        default=[],
        metavar="NAME",
        help="scenes, groups or `all`; the default without other input",
    )
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[0], metavar="N", help="each scene runs once a seed"
    )
    parser.add_argument(
        "--waveforms",
        type=Path,
        metavar="DIR",
        help="score the estimator alone on annotated .npz waveforms",
    )
    parser.add_argument(
        "--method", dest="methods", nargs="+", metavar="M", help="methods to compare, or `all`"
    )
    parser.add_argument("--json", type=Path, metavar="F.json", help="also write every figure here")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use")
    add_settings_options(parser, without=("method",))


def run(arguments: Namespace) -> None:
    settings, definition = settings_from(arguments), PARAMETERS["method"]
    methods = arguments.methods or [settings.method]
    methods = (
        list(definition.choices)
        if methods == ["all"]
        else [definition.checked("method", name) for name in methods]
    )
    scenes = arguments.scenes + [
        name.removeprefix("sim:") for name in arguments.sources if name.startswith("sim:")
    ]
    sources = [name for name in arguments.sources if not name.startswith("sim:")]
    if sources and not arguments.reference:
        raise RespirationError(
            "A recording needs --reference F.csv; docs/accuracy.md shows the forms."
        )
    if arguments.jobs < 1:
        raise RespirationError(f"--jobs is {arguments.jobs}; it must be 1 or more.")
    if not (scenes or arguments.reference or arguments.waveforms):
        scenes = ["all"]
    if arguments.json:
        check_destination(arguments.json, [*sources, *arguments.reference, arguments.config])

    tasks = {
        "simulated": plan.scene_tasks(scenes, arguments.seeds, settings, methods),
        "recorded": [
            task
            for path in arguments.reference
            for task in plan.recording_tasks(path, sources, settings, methods)
        ],
        "waveforms": plan.waveform_tasks(arguments.waveforms) if arguments.waveforms else [],
    }
    sections = {
        kind: _rows(plan.run_tasks(some, arguments.jobs)) for kind, some in tasks.items() if some
    }
    for kind, rows in sections.items():
        tables = (score_table(rows, columns) for columns in (RATE_COLUMNS, EVENT_COLUMNS))
        print(
            f"{kind.capitalize()} (rates in breaths a minute)",
            *filter(None, tables),
            sep="\n\n",
            end="\n\n",
        )
    if arguments.json:
        with completing(arguments.json) as path:
            path.write_text(
                json.dumps(
                    {kind: [_entry(*row) for row in rows] for kind, rows in sections.items()},
                    indent=1,
                )
            )


def _rows(results: plan.Results) -> list[Row]:
    if len(results) > 1:
        results = {**results, "all": plan.combined(list(results.values()))}
    return [
        (name, method, score.figures())
        for name, scores in results.items()
        for method, score in scores.items()
    ]


def _entry(name: str, method: str, figures: dict[str, float]) -> dict[str, object]:
    return {"input": name, "method": method} | {
        key: None if isnan(value) else value for key, value in figures.items()
    }
