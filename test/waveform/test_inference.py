from types import SimpleNamespace

import numpy as np
import pytest
from support.traces import BREATH, CHEST, OTHER, TIME, inference_on, traces

from respiration_ros.waveform.inference import infer


@pytest.mark.parametrize(("swing_hz", "visible"), [(0.2, 1), (0.125, 0)])
def test_a_waveform_at_twice_the_cameras_swing_is_obscured(swing_hz, visible):
    output = np.zeros((1, 5, 320))
    output[0, 0], output[0, 1] = BREATH, 20  # the waveform, and the logit of visible
    network = SimpleNamespace(run=lambda *_: output)
    camera = np.diff(3 * np.sin(2 * np.pi * swing_hz * TIME), prepend=0)
    probabilities = infer(network, traces(camera=camera)).probabilities
    assert probabilities.visible == pytest.approx(visible, abs=0.01)
    assert probabilities.obscured == pytest.approx(1 - visible, abs=0.01)


def test_the_cells_that_carry_the_breath_are_found():
    shift = np.zeros((320, 64, 2))
    shift[..., 1] = 0.05 * np.where(CHEST, BREATH[:, None], OTHER[:, None])
    cells = inference_on(traces(shift=shift)).breathing_trace(range(64)).cells
    assert list(cells) == np.flatnonzero(CHEST).tolist()


def test_a_breath_is_by_heat_only_if_motion_shows_it_less_well():
    heat = np.random.default_rng(1).normal(0, 0.001, (320, 100))
    heat[:, 55] += 0.05 * BREATH
    warm = {"heat": heat, "heat_slope": np.ones(100), "from_nose": np.ones(100)}
    assert not inference_on(traces(**warm)).is_by_heat
    assert inference_on(traces(**warm, usable=~CHEST)).is_by_heat
