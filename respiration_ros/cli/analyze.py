"""Measure breathing in a recording or from a camera."""

import logging
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from itertools import chain, islice
from pathlib import Path

from tqdm import tqdm

from respiration_ros.cli.outputs import (
    Formats,
    add_export_options,
    chosen_sinks,
    export_formats,
    page_sink,
)
from respiration_ros.core.config.options import add_settings_options, settings_from
from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.output.alerts import AlertLog
from respiration_ros.output.destination import check_destination
from respiration_ros.output.outputs import Outputs
from respiration_ros.output.tables import Sink
from respiration_ros.output.text import NOTICE, SIMULATED, RunSummary, alert_words
from respiration_ros.pipeline import FrameResult, Pipeline
from respiration_ros.report.clock import parse_start_time
from respiration_ros.report.night import Origin
from respiration_ros.sources.opening import open_source

logger = logging.getLogger(__name__)

_FIRST_RATE_S = 10


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help=PARAMETERS["source"].description)
    parser.add_argument(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help="F.csv, F.jsonl, F.edf, F.mcap, or a name without a suffix for a rosbag2 folder; "
        "may be repeated",
    )
    parser.add_argument("--video", type=Path, metavar="F.mp4", help="write the overlay")
    parser.add_argument(
        "--report", type=Path, metavar="F.html", help="write a page with the summary and timeline"
    )
    add_export_options(parser)
    add_settings_options(parser)


def run(arguments: Namespace) -> None:
    settings = settings_from(arguments)
    source = open_source(settings)
    clock = parse_start_time(arguments.start_time) if arguments.start_time else None
    recorded_at = time.time() if source.live else 0.0
    origin = Origin(Path(redacted(settings.source)).name, clock, recorded_at)
    sinks = chosen_sinks(arguments, _formats(origin, settings))
    for path in sinks:
        check_destination(path, (settings.source, arguments.config))
    # The first frame is read before any output is made, in case there is none.
    frames = source.frames()
    frames = chain(list(islice(frames, 1)), frames)
    pipeline = Pipeline(settings, simulated=settings.is_simulated)
    summary, alerts, time_s = RunSummary(), AlertLog(), 0.0

    with ExitStack() as stack:
        outputs = stack.enter_context(Outputs(sinks))
        progress = stack.enter_context(
            tqdm(
                total=source.duration_s and round(source.duration_s),
                unit="s",
                disable=None,
                leave=False,
            )
        )
        if not progress.disable:
            from tqdm.contrib.logging import logging_redirect_tqdm  # slow to import

            stack.enter_context(logging_redirect_tqdm())
        try:
            for result, time_s in _timed_results(pipeline, frames):
                outputs.write(result, time_s)
                alerts.add(result, time_s)
                for vitals in result.vitals:
                    summary.add(vitals)
                progress.update(int(time_s) - progress.n)
        except (KeyboardInterrupt, RespirationError) as error:
            # A live source can only end in one of these ways, so its results are kept.
            if not (source.live and time_s):
                raise
            logger.warning(str(error) or "Stopped.")

    print(f"{time_s:.1f} s of input, taken as {pipeline.modality}")
    print(*summary.lines(), sep="\n")
    for episode in alerts.episodes.values():
        until = "the end" if episode.end_s is None else f"{episode.end_s:.0f} s"
        print(f"alert from {episode.onset_s:.0f} s to {until}: {alert_words(episode.alert)}")
    if time_s < _FIRST_RATE_S:
        print(f"This is too short: a first rate takes about {_FIRST_RATE_S} s of warming_up.")
    outputs.finish(f"{SIMULATED} {NOTICE}" if settings.is_simulated else NOTICE)


def _timed_results(
    pipeline: Pipeline, frames: Iterator[Frame]
) -> Iterator[tuple[FrameResult, float]]:
    """Yields each result with its seconds since the first frame, which rise if stamps restart."""
    time_s, previous = 0.0, None
    for frame in frames:
        result = pipeline.run_stages(frame)
        if result.picture is not None:
            if previous is not None:
                time_s += frame.stamp - previous if frame.stamp > previous else 1.0
            previous = frame.stamp
            yield result, time_s


def _formats(origin: Origin, settings: Settings) -> Formats:
    """Returns the sinks of `analyze`. Bags and the overlay are slow to import, so they wait."""

    def bag(path: Path) -> AbstractContextManager[Sink]:
        from respiration_ros.output.bag import bag_sink

        return bag_sink(path, settings.frame_id)

    def video(path: Path) -> AbstractContextManager[Sink]:
        from respiration_ros.display.video import overlay_sink

        return overlay_sink(path, settings)

    formats = export_formats(origin)
    formats["output"] |= {".mcap": bag, "": bag}
    return formats | {
        "video": {".mp4": video, ".mkv": video},
        "report": {".html": page_sink(origin)},
    }
