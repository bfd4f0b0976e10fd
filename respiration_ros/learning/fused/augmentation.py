"""Augments measured traces. There are so few that the network could learn them by heart."""

from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.motion.traces import TRUNK_SIDE, Traces

Random = np.random.Generator
_CELLS = TRUNK_SIDE**2
_INCREMENTS = ("shift", "head", "camera", "heat")


def augmented(example: LabelledTraces, samples: int, random: Random) -> LabelledTraces:
    """Returns a random window of at most `samples`, as if from another camera and a similar scene.

    The window may be faster or slower, rescaled, transposed or mirrored.
    """
    total = len(example.volume)
    speed = np.exp(random.uniform(-0.3, 0.25)) if random.random() < 0.8 else 1.0
    samples = min(samples, int(total / speed))
    start = int(random.uniform(0, total - samples * speed))
    example = _resampled(example, start + speed * np.arange(samples + 1))
    traces = _rescaled(example.traces, random)
    if not traces.thermal and random.random() < 0.35:  # a colour camera gives no heat channels
        traces = replace(traces, heat=traces.heat[:, :0])
    # Where nothing breathes, reversing the motion does not change the label.
    if not example.volume.any() and random.random() < 0.5:
        traces = replace(traces, **{name: -getattr(traces, name) for name in _INCREMENTS})
    if random.random() < 0.2:  # the camera is on its side
        traces = _transposed(traces)
    return replace(example, traces=traces.mirrored() if random.random() < 0.5 else traces)


def _resampled(example: LabelledTraces, edges: np.ndarray) -> LabelledTraces:
    """Resamples onto the bins between `edges`, which are fractional sample indices.

    Increments are shared out between the bins, as `History` does for any other frame rate.
    """
    traces = example.traces
    index = edges.astype(int).clip(max=len(traces.has_frames) - 1)
    fraction, speed = (edges - index).astype(np.float32), np.float32(edges[1] - edges[0])

    def rebinned(values: np.ndarray) -> np.ndarray:
        before = np.cumsum(values, axis=0)[index] - values[index]
        return np.diff(before + (values[index].T * fraction).T, axis=0)

    changes: dict[str, Any] = {name: rebinned(getattr(traces, name)) for name in _INCREMENTS}
    for name in ("error", "head_error", "scene"):
        changes[name] = (rebinned(getattr(traces, name)) / speed).clip(0)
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
    """Scales the traces at random, as a whole and cell by cell, and leaves some cells out."""
    size_gain, motion_gain, error_gain = np.exp(random.normal(0, (0.25, 0.25, 0.25))).tolist()
    cell_gains, cell_error_gains, isotropy = np.exp(
        random.normal(0, 0.3 * random.random(), (3, _CELLS))
    )
    isotropic_part = (0.1 * isotropy - 0.07).clip(0)[:, None, None] * np.eye(2)
    structure_tensor = traces.structure_tensor + isotropic_part
    return replace(
        traces,
        shift=traces.shift
        * (size_gain * motion_gain * np.sqrt(cell_gains, dtype=np.float32))[:, None],
        head=traces.head * (size_gain * motion_gain),
        camera=traces.camera * (size_gain * motion_gain),
        error=traces.error * (error_gain * cell_error_gains).astype(np.float32),
        structure_tensor=structure_tensor
        / np.trace(structure_tensor, axis1=1, axis2=2)[:, None, None],
        heat_slope=traces.heat_slope
        / size_gain
        * np.exp(random.normal(0, 0.2, len(traces.heat_slope))),
        extent=traces.extent * size_gain * np.exp(random.normal(0, 0.1, 2)),
        shrink=traces.shrink * size_gain,
        to_head=traces.to_head * size_gain * random.uniform(0.8, 1.2, 2),
        usable=traces.usable & (random.random(_CELLS) > 0.4 * random.random() ** 2),
    )


def _transposed(traces: Traces) -> Traces:
    """Swaps x and y."""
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
