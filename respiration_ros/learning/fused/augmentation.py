"""Varies measured traces, of which there are few enough for the network to learn them by heart."""

from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.motion.traces import TRUNK_SIDE, Traces

Random = np.random.Generator
_CELLS = TRUNK_SIDE**2
_MOTION = ("shift", "head", "camera", "heat")


def augmented(example: LabelledTraces, steps: int, random: Random) -> LabelledTraces:
    """A random window of `steps` at most, as another camera might have seen a similar scene."""
    total = len(example.volume)
    speed = np.exp(random.uniform(-0.3, 0.25)) if random.random() < 0.8 else 1.0
    steps = min(steps, int(total / speed))
    start = int(random.uniform(0, total - steps * speed))
    example = _resampled(example, start + speed * np.arange(steps + 1))
    traces = _rescaled(example.traces, random)
    if not traces.thermal and random.random() < 0.35:  # as in colour
        traces = replace(traces, heat=traces.heat[:, :0])
    # Without a breath there is no up and no down.
    if not example.volume.any() and random.random() < 0.5:
        traces = replace(traces, **{name: -getattr(traces, name) for name in _MOTION})
    if random.random() < 0.2:  # the camera is on its side
        traces = _transposed(traces)
    return replace(example, traces=traces.mirrored() if random.random() < 0.5 else traces)


def _resampled(example: LabelledTraces, edges: np.ndarray) -> LabelledTraces:
    """The steps between these edges, shared out as History does for any other frame rate."""
    traces = example.traces
    whole = edges.astype(int).clip(max=len(traces.has_frames) - 1)
    share, speed = (edges - whole).astype(np.float32), np.float32(edges[1] - edges[0])

    def summed(steps: np.ndarray) -> np.ndarray:
        before = np.cumsum(steps, axis=0)[whole] - steps[whole]
        return np.diff(before + (steps[whole].T * share).T, axis=0)

    changes: dict[str, Any] = {name: summed(getattr(traces, name)) for name in _MOTION}
    for name in ("error", "head_error", "scene"):
        changes[name] = (summed(getattr(traces, name)) / speed).clip(0)
    middles, times = (edges[1:] + edges[:-1] - 1) / 2, np.arange(len(traces.has_frames))
    nearest = middles.round().astype(int).clip(0, times[-1])
    return replace(
        example,
        traces=replace(traces, **changes, has_frames=traces.has_frames[nearest]),
        volume=np.interp(middles, times, example.volume),
        warmth=np.interp(middles, times, example.warmth),
        breathing=example.breathing[nearest],
    )


def _rescaled(traces: Traces, random: Random) -> Traces:
    """As a whole and cell by cell, and with some cells left out."""
    size, motion, error = np.exp(random.normal(0, (0.25, 0.25, 0.25))).tolist()
    gains, errors, grains = np.exp(random.normal(0, 0.3 * random.random(), (3, _CELLS)))
    structure_tensor = traces.structure_tensor + (0.1 * grains - 0.07).clip(0)[
        :, None, None
    ] * np.eye(2)
    return replace(
        traces,
        shift=traces.shift * (size * motion * np.sqrt(gains, dtype=np.float32))[:, None],
        head=traces.head * (size * motion),
        camera=traces.camera * (size * motion),
        error=traces.error * (error * errors).astype(np.float32),
        structure_tensor=structure_tensor
        / np.trace(structure_tensor, axis1=1, axis2=2)[:, None, None],
        heat_slope=traces.heat_slope / size * np.exp(random.normal(0, 0.2, len(traces.heat_slope))),
        extent=traces.extent * size * np.exp(random.normal(0, 0.1, 2)),
        shrink=traces.shrink * size,
        to_head=traces.to_head * size * random.uniform(0.8, 1.2, 2),
        usable=traces.usable & (random.random(_CELLS) > 0.4 * random.random() ** 2),
    )


def _transposed(traces: Traces) -> Traces:
    """x for y."""
    order = np.arange(_CELLS).reshape(TRUNK_SIDE, -1).T.ravel()
    similarity, turn = [1, 0, 2, 3], np.array([1, 1, -1, 1], np.float32)
    return replace(
        traces,
        shift=traces.shift[:, order, ::-1],
        error=traces.error[:, order],
        head=traces.head[:, similarity] * turn,
        camera=traces.camera[:, similarity] * turn,
        response=traces.response[order, ::-1, ::-1],
        structure_tensor=traces.structure_tensor[order, ::-1, ::-1],
        usable=traces.usable[order],
        extent=traces.extent[::-1],
        to_head=traces.to_head[::-1],
    )
