"""Cell traces, and inferences on them, whose answer is known."""

import numpy as np

from respiration_ros.core.records.evidence import Probabilities
from respiration_ros.motion.traces import WINDOW_SAMPLES, Traces, cell_offsets
from respiration_ros.waveform.inference import Inference
from respiration_ros.waveform.inputs import network_inputs

TIME = np.arange(WINDOW_SAMPLES) / 10
BREATH, OTHER = (np.cos(2 * np.pi * hertz * TIME) for hertz in (0.25, 0.4))
CHEST = np.abs(cell_offsets(np.ones(2))).max(axis=1) < 0.5


def traces(everywhere=0 * OTHER, camera=0 * OTHER, **changes):
    """Returns traces whose middle 16 cells have BREATH as their upward increments.

    `everywhere` moves all cells and `camera` the background, downward. `changes` replace fields.
    """
    shift = np.random.default_rng(0).normal(0, 0.002, (WINDOW_SAMPLES, 64, 2))
    shift[..., 1] += everywhere[:, None] - 0.05 * np.outer(BREATH, CHEST)
    fields = {
        "shift": shift,
        "error": np.full((WINDOW_SAMPLES, 64), 0.1),
        "head": np.zeros((WINDOW_SAMPLES, 4)),
        "head_error": np.full(WINDOW_SAMPLES, 0.1),
        "heat": np.zeros((WINDOW_SAMPLES, 0)),
        "camera": np.outer(camera, [0, 1, 0, 0]),
        "scene": np.tile([1.0, 0, 0], (WINDOW_SAMPLES, 1)),
        "has_frames": np.ones(WINDOW_SAMPLES, bool),
        "response": np.tile(np.eye(2), (64, 1, 1)),
        "structure_tensor": np.tile(np.diag([0.4, 0.6]), (64, 1, 1)),
        "usable": np.ones(64, bool),
        "from_nose": np.empty(0),
        "heat_slope": np.empty(0),
        "extent": np.array([80.0, 80.0]),
        "to_head": np.array([0, -70.0]),
    }
    return Traces(**fields | changes, shrink=1, thermal=False)


def inference_on(cell_traces, visible=1.0, absent=0.0):
    """Returns an inference whose waveform is the sum of BREATH, without running the network."""
    visible, absent = (np.broadcast_to(value, WINDOW_SAMPLES) for value in (visible, absent))
    probabilities = Probabilities(visible, absent, 1 - visible - absent)
    return Inference(cell_traces, network_inputs(cell_traces), np.cumsum(BREATH), probabilities, 2)
