import numpy as np
import pytest
from support.traces import BREATH, traces

from respiration_ros.learning.fused.augmentation import augmented
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.waveform.inputs import network_inputs

VOLUME = np.cumsum(BREATH) - BREATH / 2  # at the middle of each sample


@pytest.mark.parametrize("seed", range(12))
def test_a_varied_window_still_rises_toward_the_head_with_its_label(seed):
    example = LabelledTraces(traces(), VOLUME, 0 * VOLUME, np.ones(320, bool))
    varied = augmented(example, 200, np.random.default_rng(seed))
    busiest = network_inputs(varied.traces).channels[0, 0, -200:]
    assert np.corrcoef(busiest, np.gradient(varied.volume))[0, 1] > 0.98
