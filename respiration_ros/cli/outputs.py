"""The options that name output files, and the sink for each, for `analyze` and `report`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.output.alerts import alerts_sink
from respiration_ros.output.destination import check_distinct
from respiration_ros.output.tables import Sink, csv_sink, json_lines_sink
from respiration_ros.report.exports import write_breaths, write_edf, write_waveform
from respiration_ros.report.night import Origin, night_sink
from respiration_ros.report.page import write_page

SinkMaker = Callable[[Path], AbstractContextManager[Sink]]
Formats = Mapping[str, Mapping[str, SinkMaker]]  # by option, and then by suffix


def add_export_options(parser: ArgumentParser) -> None:
    """Adds the options that `analyze` and `report` share."""
    for option, text in (
        ("--alerts", "write each alert as it begins and ends"),
        ("--breaths", "write a row for each breath"),
        ("--waveform", "write the continuous waveform, at 10 samples a second"),
    ):
        parser.add_argument(option, type=Path, metavar="F.csv", help=text)
    parser.add_argument(
        "--start-time",
        metavar="TIME",
        help="the clock time of the start, such as 21:30 or '2026-03-01 21:30', for the page and "
        "EDF+; by default from the stamps or the file's name",
    )


def page_sink(origin: Origin) -> SinkMaker:
    return lambda path: night_sink(path, origin, write_page)


def export_formats(origin: Origin) -> dict[str, dict[str, SinkMaker]]:
    """Returns the sinks that both commands have, by option and then by suffix."""
    return {
        "output": {
            ".csv": csv_sink,
            ".jsonl": json_lines_sink,
            ".edf": lambda path: night_sink(path, origin, write_edf),
        },
        "alerts": {".csv": alerts_sink},
        "breaths": {".csv": lambda path: night_sink(path, origin, write_breaths)},
        "waveform": {".csv": lambda path: night_sink(path, origin, write_waveform)},
    }


def chosen_sinks(arguments: Namespace, formats: Formats) -> dict[Path, SinkMaker]:
    """Returns the sink for each output file that was named, as its option and suffix decide."""
    chosen = []
    for option, makers in formats.items():
        given = getattr(arguments, option)
        paths = given if isinstance(given, list) else filter(None, [given])
        for path in {_resolved(path): path for path in paths}.values():
            if path.suffix.lower() not in makers:
                endings = " or ".join(
                    suffix or "nothing, for a rosbag2 folder" for suffix in makers
                )
                raise RespirationError(
                    f"Cannot tell what to write to {path}. End --{option} in {endings}."
                )
            chosen.append((path, makers[path.suffix.lower()]))
    check_distinct([path for path, _ in chosen])
    return dict(chosen)


def _resolved(path: Path) -> Path:
    try:
        # The name must still be valid with the suffix that it has while it is being written.
        path.with_name(f"{path.name}.partial").exists()
        return path.resolve()
    except (OSError, RuntimeError, ValueError):  # too long a name, a loop of links, or no name
        raise RespirationError(f"{path} cannot be a file's name. Choose another.") from None
