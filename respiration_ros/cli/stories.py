"""Carries out `respiration evaluate --stories`."""

import json
import logging
from argparse import Namespace
from dataclasses import asdict
from functools import partial
from math import inf

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.filmed_stories import (
    MIN_RECORDING_S,
    can_carry_stories,
    score_filmed,
)
from respiration_ros.evaluation.stories import StoryScore, score_seed
from respiration_ros.evaluation.story_tables import story_tables
from respiration_ros.evaluation.suite import read_suite
from respiration_ros.output.destination import check_destination, completing
from respiration_ros.output.text import printable

logger = logging.getLogger(__name__)

DEFAULT_STORIES = 20
_INCOMPATIBLE_OPTIONS = (
    "sources",
    "reference",
    "scenes",
    "waveforms",
    "boxes",
    "report",
    "markdown",
    "alerts",
)


def run_stories(arguments: Namespace, settings: Settings) -> None:
    """Scores simulated stories, or events laid over a suite's recordings, and prints the tables."""
    if any(getattr(arguments, name) for name in _INCOMPATIBLE_OPTIONS):
        raise RespirationError(
            "--stories takes --seeds, --suite, --json and the settings. Run the rest apart."
        )
    if arguments.stories < 1 or arguments.jobs < 1 or min(arguments.seeds) < 0:
        raise RespirationError("--stories and --jobs must be 1 or more, and --seeds 0 or more.")
    recordings = read_suite(arguments.suite, settings) if arguments.suite else []
    if arguments.json:
        files = [path for recording in recordings for path in recording.files]
        check_destination(arguments.json, [arguments.config, arguments.suite, *files])
    if arguments.suite:
        if not (recordings := list(filter(can_carry_stories, recordings))):
            raise RespirationError(
                f"No recording of the suite can carry a story. One needs people 1, a rate or a "
                f"reference, and {MIN_RECORDING_S:g} s or more."
            )
        runs = [partial(score_filmed, recording, arguments.seeds) for recording in recordings]
        results = plan.run_all(runs, arguments.jobs)
        scores = []
        for recording, recording_scores in zip(recordings, results, strict=True):
            if not recording_scores:
                name = printable(recording.name)
                logger.warning(f"{name} is left out: it is not 8-bit video, or shows no breathing.")
            scores += recording_scores
    else:
        seeds = {first + n for first in arguments.seeds for n in range(arguments.stories)}
        scores = plan.run_all(
            [partial(score_seed, seed, settings) for seed in sorted(seeds)], arguments.jobs
        )
    print("Events laid over recordings" if arguments.suite else "Simulated stories", end="\n\n")
    print(story_tables(scores, settings.unmonitored_s))
    if arguments.json:
        with completing(arguments.json) as partial_file:
            partial_file.write_text(
                json.dumps({"stories": list(map(_json_entry, scores))}, indent=1)
            )


def _json_entry(score: StoryScore) -> dict[str, object]:
    """JSON has no infinity, so a delay that never ended is null."""
    return {
        name: [None if one == inf else one for one in value] if isinstance(value, list) else value
        for name, value in asdict(score).items()
    }
