"""Scores detectors on labelled images."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.config.text_file import read_text
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame, Picture
from respiration_ros.core.records.labels import Labelled
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection, Detector
from respiration_ros.evaluation.box_metrics import average_precision, box_figures
from respiration_ros.evaluation.metrics import mean
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.simulation.stills.crowds import labelled_frames
from respiration_ros.sources.labelled import read_labelled

_SIMULATED_IMAGES = 400
_FIRST_TEST_SEED = 1000  # well clear of the seeds that the shipped weights were trained on
# the field of Detection for each label
_PARTS = {"head": "face", "chest": "chest", "person": "body"}
_JITTER_IMAGES = 25
_JITTER_REPEATS = 3  # inferences on each image, each with new noise


def labelled_images(name: str, seed: int, people_path: Path | None) -> list[Labelled]:
    """Reads the YOLO-format folder `name`, keeping only the people that `people_path` lists.

    If `name` is `sim`, it renders people on whom no shipped weights were trained.
    """
    if name == "sim":
        return list(labelled_frames(_SIMULATED_IMAGES, _FIRST_TEST_SEED + seed))
    people = read_text(people_path).lower().split() if people_path else None
    images = [one for one in read_labelled(Path(name)) if people is None or one.person in people]
    if not images:
        raise RespirationError(f"No image in {name} is of a person that {people_path} names.")
    return images


def score_detector(name: str, examples: Sequence[Labelled], settings: Settings) -> dict[str, float]:
    """Runs the detector once on each image, and returns its figures by name.

    `map50` is over all the labelled classes. The other measures of accuracy are of faces only.
    """
    detector = DETECTORS[name](replace(settings, detector=name))
    if detector is None:
        raise RespirationError("The detector `none` finds nobody, so it cannot be scored.")
    pictures = [_picture(example.image, settings) for example in examples]
    started = time.process_time()
    found = [_people(detector, picture) for picture in pictures]
    frame_ms = 1000 * (time.process_time() - started) / len(pictures)

    def boxes(label: str) -> tuple[list, list]:
        part = _PARTS[label]
        ours = [
            [(one.confidence, getattr(one, part)) for one in people if getattr(one, part)]
            for people in found
        ]
        return ours, [[box for name, box in example.boxes if name == label] for example in examples]

    precisions = [average_precision(*boxes(label)) for label in _PARTS]
    with_people = (
        (picture, people[0]) for picture, people in zip(pictures, found, strict=True) if people
    )
    jitter = [
        value for pair in islice(with_people, _JITTER_IMAGES) for value in _jitter(detector, *pair)
    ]
    return box_figures(*boxes("head")) | {
        "map50": mean([value for value in precisions if np.isfinite(value)]),
        "jitter": mean(jitter),
        "frame_ms": frame_ms,
    }


def _people(detector: Detector, picture: Picture) -> list[Detection]:
    return [one for one in detector.detect(picture) if one.checked]


def _picture(image: np.ndarray, settings: Settings) -> Picture:
    picture = Preparer(settings).prepare(Frame(0, image))
    if picture is None:
        raise RespirationError("One of the images holds no values. Remove it.")
    return replace(picture, restarted=True)


def _jitter(detector: Detector, picture: Picture, person: Detection) -> Iterator[float]:
    """Yields how far the face's centre moves, in face sizes, when only sensor noise changes."""
    random, last_face = np.random.default_rng(0), person.face

    def noisy(image: np.ndarray) -> np.ndarray:
        values = image + random.normal(0, 0.01 * np.ptp(image), image.shape)
        return (
            values.clip(0, 255).astype(np.uint8)
            if image.dtype == np.uint8
            else values.astype(np.float32)
        )

    for _ in range(_JITTER_REPEATS):
        colour = picture.in_colour and Frame(0, noisy(picture.in_colour.image))
        detections = _people(
            detector, replace(picture, intensity=noisy(picture.intensity), in_colour=colour)
        )
        same = max(detections, key=person.overlap, default=None)
        if same and person.overlap(same) > SAME_PERSON_IOU:
            yield float(np.linalg.norm(same.face.centre - last_face.centre) / last_face.size)
            last_face = same.face
