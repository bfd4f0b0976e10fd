import numpy as np

from respiration_ros.core.records.vitals import Signal
from respiration_ros.evaluation.phase_locking import phase_locking_value


def test_an_artefact_with_the_right_rate_is_not_phase_locked():
    breaths = np.cumsum(2 + 0.5 * np.sin(np.arange(30) * 2 * np.pi / 30))
    times = np.arange(0, breaths[-1], 0.1)

    def locking(wave):
        ends = range(50, len(times), 10)
        signals = [Signal(times[end], 1, "fused", 10, wave[: end + 1]) for end in ends]
        return phase_locking_value(signals, breaths)

    assert locking(np.sin(2 * np.pi * np.interp(times, breaths, np.arange(30)) + 1)) > 0.95
    assert locking(np.sin(np.pi * times)) < 0.4
    assert np.isnan(locking(times * np.nan))
