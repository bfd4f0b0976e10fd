import numpy as np
import pytest
from support.traces import BREATH, traces

from respiration_ros.learning.fused.augmentation import augmented
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.traces import brought_to_life
from respiration_ros.waveform.inputs import network_inputs

VOLUME = np.cumsum(BREATH) - BREATH / 2  # at the middle of each step


@pytest.mark.parametrize("seed", range(12))
def test_a_varied_window_still_rises_toward_the_head_with_its_label(seed):
    example = LabelledTraces(traces(), VOLUME, 0 * VOLUME, np.ones(320, bool))
    varied = augmented(example, 200, np.random.default_rng(seed))
    busiest = network_inputs(varied.traces).channels[0, 0, -200:]
    assert np.corrcoef(busiest, np.gradient(varied.volume))[0, 1] > 0.98


@pytest.mark.parametrize("seed", range(4))
def test_a_dummy_that_is_brought_to_life_moves_with_its_new_label(seed):
    still = traces(shift=np.zeros((320, 64, 2)))
    dummy = LabelledTraces(still, 0 * VOLUME, 0 * VOLUME, np.zeros(320, bool))
    alive = brought_to_life(dummy, [], np.random.default_rng(seed))
    position = np.cumsum(alive.traces.shift, axis=0).reshape(320, -1)
    assert alive.breathing.any()
    busiest = position[:, np.argsort(position.std(axis=0))[-20:]]
    assert np.abs(np.corrcoef(busiest.T, alive.volume)[-1, :-1]).max() > 0.9
