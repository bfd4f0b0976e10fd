"""Hard negative mining: the pictures without people in which a detector most nearly sees a head."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from respiration_ros.core.labels import TOY_HEAD, Labelled
from respiration_ros.detection.boxes import best_boxes
from respiration_ros.imaging.crops import letterboxed
from respiration_ros.learning.detection import INPUT_SIZE, as_batch, as_grey, as_network_sees_it
from respiration_ros.simulation.catalogue import GROUPS, named_scene
from respiration_ros.simulation.crowds import labelled_frames
from respiration_ros.simulation.renderer import Renderer

# Colour is left out, since the network's heads are never asserted there.
_SCENES = [name for name in GROUPS["vacant"] if not name.endswith("colour")]
_FIRST_SEED = 1_000_000  # far from any that a scene is scored with
_TILE = 0.56  # of a side, as `auto` cuts them
_KEPT_SHARE = 0.12
_TOY_SCORE = 0.4


def empty_pictures(count: int, seed: int, photographs: Sequence[np.ndarray]) -> Iterator[Labelled]:
    """About `count`: clutter as in training, and cabins and cots whole and in quarters."""
    first = _FIRST_SEED + seed * count
    yield from map(as_network_sees_it, labelled_frames(count // 2, first, photographs, empty=True))
    for number in range(first, first + count // 10):
        scene = named_scene(f"{_SCENES[number % len(_SCENES)]}:{number}")
        whole = as_grey(next(Renderer(scene).frames()).image)
        height, width = (round(_TILE * side) for side in whole.shape)
        tiles = [
            whole[rows, columns]
            for rows in (slice(height), slice(-height, None))
            for columns in (slice(width), slice(-width, None))
        ]
        for view in (whole, *tiles):
            yield Labelled(letterboxed(view, *INPUT_SIZE)[0], (), "")


def hardest(
    model: torch.nn.Module, classes: Sequence[str], pictures: Sequence[Labelled]
) -> list[Labelled]:
    scores, labelled = [], []
    for start in range(0, len(pictures), 32):
        part = pictures[start : start + 32]
        with torch.no_grad():
            outputs = model(as_batch([one.image for one in part])).numpy()
        for one, output in zip(part, outputs, strict=True):
            scores.append(output[:, classes.index("head"), 0].max())
            labelled.append(_with_toys(one, output, classes))
    order = np.argsort(scores)[::-1]
    return [labelled[index] for index in order[: round(_KEPT_SHARE * len(order))]]


def _with_toys(picture: Labelled, output: np.ndarray, classes: Sequence[str]) -> Labelled:
    """Scenes do not label their toys, so the network's own finds keep it from unlearning them."""
    if picture.boxes or TOY_HEAD not in classes:
        return picture
    toys = best_boxes(output[:, classes.index(TOY_HEAD)], _TOY_SCORE)
    return Labelled(picture.image, tuple((TOY_HEAD, box) for _, box in toys), picture.person)
