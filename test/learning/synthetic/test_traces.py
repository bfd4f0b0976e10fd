import numpy as np
import pytest
from support.traces import traces

from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.traces import synthetic_traces, with_synthetic_breath
from respiration_ros.waveform.inputs import network_inputs


@pytest.mark.parametrize("seed", range(4))
def test_a_dummy_with_a_synthetic_breath_moves_with_its_new_label(seed):
    still = traces(shift=np.zeros((320, 64, 2)))
    dummy = LabelledTraces(still, np.zeros(320), np.zeros(320), np.zeros(320, bool))
    alive = with_synthetic_breath(dummy, [], np.random.default_rng(seed))
    position = np.cumsum(alive.traces.shift, axis=0).reshape(320, -1)
    assert alive.breathing.any()
    busiest = position[:, np.argsort(position.std(axis=0))[-20:]]
    assert np.abs(np.corrcoef(busiest.T, alive.volume)[-1, :-1]).max() > 0.9


def test_windows_with_and_without_a_breath_are_labelled_and_readable():
    examples = [synthetic_traces(60, [], np.random.default_rng(seed)) for seed in range(20)]
    for example in examples:
        assert len(example.traces.shift) == len(example.volume) == len(example.breathing) == 60
        assert np.isfinite(network_inputs(example.traces).channels).all()
    dummies = [example for example in examples if not example.volume.any()]
    assert 0 < len(dummies) < len(examples)
    assert not any(dummy.breathing.any() or dummy.warmth.any() for dummy in dummies)
