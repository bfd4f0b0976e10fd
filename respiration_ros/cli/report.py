"""Make the page of a night, or exports for research, from a bag of results."""

from argparse import ArgumentParser, Namespace
from itertools import chain, islice
from pathlib import Path

from respiration_ros.cli.outputs import add_export_options, chosen_sinks, export_formats, page_sink
from respiration_ros.core.errors import RespirationError
from respiration_ros.output.destination import check_destination
from respiration_ros.output.outputs import Outputs
from respiration_ros.output.text import NOTICE, SIMULATED, printable
from respiration_ros.report.clock import duration_text, parse_start_time
from respiration_ros.report.night import Night, Origin
from respiration_ros.report.recorder import Recorder
from respiration_ros.report.results_bag import ResultsBag
from respiration_ros.report.summary import Summary


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("input", type=Path, metavar="BAG", help="a rosbag2 folder, or an .mcap or .db3 file")
    add(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help="F.html, F.edf, F.csv or F.jsonl; may be repeated. If nothing is named, the page is "
        "written to the current folder under the bag's name",
    )
    add_export_options(parser)
    add("--namespace", default="", metavar="NAME", help="the camera, in a bag that has several")


def run(arguments: Namespace) -> None:
    path = arguments.input.expanduser()
    clock = parse_start_time(arguments.start_time) if arguments.start_time else None
    bag = ResultsBag(path, arguments.namespace)
    results = bag.results()
    if not (first := list(islice(results, 1))):
        raise RespirationError(f"{path} has no results that can be read. Check it with rosbag2.")
    origin = Origin(path.resolve().name, clock, bag.first_recorded_s, bag.remarks)
    formats = export_formats(origin)
    formats["output"] = {".html": page_sink(origin), **formats["output"]}
    if not any(getattr(arguments, option) for option in formats):
        arguments.output = [Path(f"{origin.name if path.is_dir() else path.stem}.html")]
    sinks, recorder = chosen_sinks(arguments, formats), Recorder()
    for output in sinks:
        check_destination(output, [path])
    with Outputs(sinks) as outputs:
        for result, time_s in chain(first, results):
            recorder.add(result, time_s)
            outputs.write(result, time_s)

    night = Night.of(recorder, origin)
    print(*map(printable, _summary_lines(night)), sep="\n")
    outputs.finish(f"{SIMULATED} {NOTICE}" if night.is_simulated else NOTICE)


def _summary_lines(night: Night) -> list[str]:
    lines = [f"{duration_text(night.duration_s)} of results"]
    for place in night.places:
        lines.append(place.name)
        lines += [f"  {name.lower()}: {text}" for name, text in Summary.of(night, place).lines()]
    if others := sum(event.is_alert and not event.place for event in night.events):
        lines.append(f"alerts about the camera or the whole picture: {others}")
    return lines
