"""Pictures in which there is nothing to measure."""

import numpy as np
import pytest
from support.clips import FPS, run

from respiration_ros.pipeline import Frame, Settings, State


@pytest.mark.parametrize(
    ("level", "noise", "reason"),
    [(255, 0, "image all white"), (3, 1, "image all black"), (120, 3, "featureless image")],
)
def test_a_picture_of_nothing_is_named_and_is_not_nobody(caplog, level, noise, reason):
    images = np.random.default_rng(0).normal(level, noise, (30, 120, 160)).clip(0, 255)
    vitals = run([Frame(at / FPS, one.astype("u1")) for at, one in enumerate(images)], Settings())
    assert {(one.state, one.reason) for one in vitals} == {(State.UNRELIABLE, reason)}
    assert reason in caplog.text
