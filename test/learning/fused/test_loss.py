import pytest
import torch
from support.traces import BREATH, OTHER

from respiration_ros.learning.fused.beamformer import Intermediates
from respiration_ros.learning.fused.loss import fused_loss
from respiration_ros.waveform.inputs import SCENE_FEATURES
from respiration_ros.waveform.regression import weighted_dct_matrix

VISIBLE, ABSENT, OBSCURED = range(3)


@pytest.mark.parametrize(
    ("waveform", "breathes", "expected"),
    [(BREATH, 1, VISIBLE), (-BREATH, 1, VISIBLE), (OTHER, 1, OBSCURED), (BREATH, 0, ABSENT)],
)
def test_breathing_should_be_called_visible_only_if_the_waveform_follows_it(
    waveform, breathes, expected
):
    torch.set_num_threads(1)  # more threads are slower on a busy machine
    scene, labels = torch.ones(1, SCENE_FEATURES, 320), torch.zeros(1, 3, 320)
    labels[0, 0], labels[0, 2] = torch.tensor(BREATH * breathes), breathes
    spectra, scores = torch.zeros(1, 40, len(weighted_dct_matrix(320))), torch.zeros(1, 40)
    intermediates = Intermediates(spectra, scores.expand(2, 1, 40), spectra, scores)
    output = torch.zeros(1, 5, 320)
    output[0, 0] = torch.tensor(waveform)
    loss, _, targets = fused_loss(output, intermediates, scene, labels)
    assert loss.isfinite()
    assert targets[0, expected].min() > 0.99
