import numpy as np
import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.evaluation.waveform_file import read_waveform, waveform_files


def test_a_waveform_needs_its_annotations(tmp_path):
    with pytest.raises(RespirationError, match="holds no"):
        waveform_files(tmp_path)
    np.savez(path := tmp_path / "a.npz", resp=np.zeros(50), fs=10)
    with pytest.raises(RespirationError, match="resp, fs and ann1"):
        read_waveform(path)
    np.savez(path, resp=np.zeros(50), fs=10, ann1=[40, 10])
    _, rate_hz, (breath_times,) = read_waveform(*waveform_files(tmp_path))
    assert (rate_hz, breath_times.tolist()) == (10, [1, 4])
