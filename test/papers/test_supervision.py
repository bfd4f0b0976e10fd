import numpy as np
import pytest

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.reasons import Visibility
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.supervision import supervised

TIME = np.arange(300) / 10


def tone(bpm, lag_s=0.0):
    return np.sin(2 * np.pi * bpm / 60 * (TIME - lag_s))


def reason(own, quality=1.0):
    fused = Evidence(stamp=30, subject_id=1, method="fused", wave=tone(15), quality=quality)
    return supervised("flow", Waveform(own), fused).signal.reason


def test_the_same_breaths_pass_at_a_lag_and_upside_down():
    assert reason(-40 * tone(15, lag_s=0.8) + TIME) == ""


@pytest.mark.parametrize("bpm", [11, 19, 30])
def test_another_rhythm_is_not_the_breathing(bpm):
    assert reason(tone(bpm)) == Visibility.METHOD_ASTRAY.value


def test_a_hold_is_left_for_the_estimator_to_judge():
    assert reason(tone(30), quality=0.0) == ""
