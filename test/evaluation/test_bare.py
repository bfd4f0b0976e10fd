import numpy as np
import pytest

from respiration_ros.core.config.methods import traits_of
from respiration_ros.core.records.vitals import Signal, State
from respiration_ros.evaluation.bare import bare_vitals


def test_a_bare_method_gives_a_rate_once_its_window_is_full():
    def vitals_after(seconds):
        wave = np.sin(2 * np.pi * np.arange(10 * seconds) / 40)
        return bare_vitals(Signal(seconds, 1, "bpf", 10, wave), traits_of("bpf").rule)

    assert vitals_after(9).state is State.WARMING_UP
    assert vitals_after(45).state is State.BREATHING
    assert vitals_after(45).rate_bpm == pytest.approx(15, abs=0.5)
