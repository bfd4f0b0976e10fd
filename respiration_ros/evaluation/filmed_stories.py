"""Lays the events of stories over real recordings."""

from dataclasses import replace

import cv2
import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.vitals import State
from respiration_ros.evaluation.stories import StoryScore, score_story
from respiration_ros.evaluation.suite import Recording
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.stories.places import COT
from respiration_ros.simulation.stories.plots import FOOTAGE_EVENTS, story_over_footage
from respiration_ros.sources.opening import open_source

MIN_RECORDING_S = 40.0  # long enough for the person to be found before an event
_MAX_FOOTAGE_S = 60.0
_MAX_SIDE_PX = 640
_FPS = 10.0


def can_carry_stories(recording: Recording) -> bool:
    """Says whether a recording is long enough, and shows one person who is known to breathe."""
    reference = recording.reference
    breathes = bool(reference.intervals) or bool(len(reference.breath_times))
    duration_s = open_source(recording.settings).duration_s or 0
    return recording.people == 1 and breathes and duration_s >= MIN_RECORDING_S


def score_filmed(recording: Recording, seeds: list[int]) -> list[StoryScore]:
    """Lays each event over the recording once for each seed, and scores these stories.

    The list is empty if the recording is not 8-bit, or if no breathing is found in it.
    """
    settings, footage = replace(recording.settings, rotate=0), _footage(recording.settings)
    chest = _breathing_region(footage, settings) if footage[0].dtype == np.uint8 else None
    if not chest:
        return []
    # The name goes into the seed, so that each recording gets different timings.
    offset = sum(recording.name.encode()) * len(FOOTAGE_EVENTS)
    return [
        score_story(
            story_over_footage(
                footage, _FPS, chest, event, offset + 1000 * seed + n, recording.name
            ),
            settings,
        )
        for seed in seeds
        for n, event in enumerate(FOOTAGE_EVENTS)
    ]


def _footage(settings: Settings) -> list[np.ndarray]:
    """Returns the first minute at an even frame rate, in grey unless the source has colour."""
    preparer, footage = Preparer(settings), list[np.ndarray]()
    pictures = filter(None, map(preparer.prepare, open_source(settings).frames()))
    first_stamp = np.nan
    for picture in pictures:
        if len(footage) >= _MAX_FOOTAGE_S * _FPS:
            break
        first_stamp = np.fmin(first_stamp, picture.stamp)
        image = picture.intensity if picture.colour is None else picture.colour
        if footage and image.ndim != footage[0].ndim:
            conversion = cv2.COLOR_GRAY2RGB if image.ndim == 2 else cv2.COLOR_RGB2GRAY
            image = cv2.cvtColor(image, conversion)
        repeats = round((picture.stamp - first_stamp) * _FPS) + 1 - len(footage)
        footage += [shrunk(image, _MAX_SIDE_PX)] * repeats
    return footage


def _breathing_region(footage: list[np.ndarray], settings: Settings) -> Box:
    """Returns where the pipeline finds most of the breathing. It is used only to place events."""
    pipeline, cells = Pipeline(replace(settings, zones=(COT,), roi="")), list[Box]()
    for index, image in enumerate(footage):
        result = pipeline.run_stages(Frame(index / _FPS, image))
        if any(one.state is State.BREATHING for one in result.vitals):
            cells += [cell for evidence in result.evidence for cell in evidence.cells]
    return Box.robust_union(cells)
