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
from respiration_ros.simulation.stories.plots import OVER_FOOTAGE, story_over
from respiration_ros.sources.opening import open_source

SHORTEST_S, _LONGEST_S = 40.0, 60.0
_LONGEST_SIDE_PX, _FPS = 640, 10.0


def can_carry_stories(recording: Recording) -> bool:
    """It shows one person, who is known to breathe, for long enough to be found first."""
    reference = recording.reference
    breathes = bool(reference.intervals) or bool(len(reference.breath_times))
    duration_s = open_source(recording.settings).duration_s or 0
    return recording.people == 1 and breathes and duration_s >= SHORTEST_S


def score_filmed(recording: Recording, seeds: list[int]) -> list[StoryScore]:
    """Each event once a seed. Nothing is returned if the recording as it is shows no breathing."""
    settings, footage = replace(recording.settings, rotate=0), _footage(recording.settings)
    chest = _breathing_region(footage, settings) if footage[0].dtype == np.uint8 else None
    if not chest:
        return []
    # Each recording gets other timings.
    offset = sum(recording.name.encode()) * len(OVER_FOOTAGE)
    return [
        score_story(
            story_over(footage, _FPS, chest, event, offset + 1000 * seed + n, recording.name),
            settings,
        )
        for seed in seeds
        for n, event in enumerate(OVER_FOOTAGE)
    ]


def _footage(settings: Settings) -> list[np.ndarray]:
    """Its first minute at an even rate; grey, unless it has colours of its own."""
    preparer, footage = Preparer(settings), list[np.ndarray]()
    pictures = filter(None, map(preparer.prepare, open_source(settings).frames()))
    began = np.nan
    for picture in pictures:
        if len(footage) >= _LONGEST_S * _FPS:
            break
        began = np.fmin(began, picture.stamp)
        image = picture.intensity if picture.colour is None else picture.colour
        if footage and image.ndim != footage[0].ndim:
            to_first = cv2.COLOR_GRAY2RGB if image.ndim == 2 else cv2.COLOR_RGB2GRAY
            image = cv2.cvtColor(image, to_first)
        due = round((picture.stamp - began) * _FPS) + 1 - len(footage)
        footage += [shrunk(image, _LONGEST_SIDE_PX)] * due
    return footage


def _breathing_region(footage: list[np.ndarray], settings: Settings) -> Box:
    """Where the product itself sees most of the breathing. It only aims the events."""
    pipeline, cells = Pipeline(replace(settings, zones=(COT,), roi="")), list[Box]()
    for index, image in enumerate(footage):
        step = pipeline.run_stages(Frame(index / _FPS, image))
        if any(one.state is State.BREATHING for one in step.vitals):
            cells += [cell for one in step.evidence for cell in one.cells]
    return Box.holding_most(cells)
