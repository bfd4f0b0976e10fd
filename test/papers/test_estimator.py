import numpy as np
import pytest

from respiration_ros.core.config.methods import MOZAFARI_RULE
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.papers.estimator import PaperEstimator

TIME = np.arange(300) / 10


def tone(bpm):
    return np.sin(2 * np.pi * bpm / 60 * TIME)


@pytest.mark.parametrize(("bpm", "expected"), [(10.5, 10.5), (21, np.nan)])
def test_a_rule_of_ten_seconds_gives_its_rate_if_the_count_of_fused_bears_it_out(bpm, expected):
    estimator = PaperEstimator(10, MOZAFARI_RULE, depth_of_exhalations=False)
    own, fused = tone(bpm)[-100:], tone(10)
    evidence = Evidence(
        stamp=30, subject_id=1, method="cnn_lstm", wave=own, fused_wave=fused, quality=1.0
    )
    assert estimator.update(evidence).rate_bpm == pytest.approx(expected, abs=0.6, nan_ok=True)
