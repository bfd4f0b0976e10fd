import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.tracks import Track, TrackState
from respiration_ros.tracking.ownership import BreathingTrace, correlation, is_own

LEFT, RIGHT = Box(0, 0, 40, 40), Box(200, 0, 40, 40)


def trace(box, size=1.0, rate_hz=0.25, samples=200):
    wave = np.sin(2 * np.pi * rate_hz * np.arange(samples) / 10)
    return BreathingTrace(wave, np.ones(samples), size, (box,))


def track(box, **fields):
    return Track(**{"id": 1, "key": box.x, "body": box, "extent": box, "face": box, **fields})


def owners(*pairs):
    return [is_own(*pair, pairs) for pair in pairs]


@pytest.mark.parametrize(("samples", "expected"), [(22, 0), (23, 1)])
def test_a_correlation_needs_two_seconds_of_visible_breathing(samples, expected):
    short = trace(LEFT, samples=samples)
    assert correlation(short, short) == pytest.approx(expected)


def test_the_fainter_of_two_equal_waveforms_is_crosstalk_but_another_rate_is_not():
    strong = track(LEFT), trace(LEFT, 2.0)
    assert owners(strong, (track(RIGHT), trace(RIGHT))) == [True, False]
    assert owners(strong, (track(RIGHT), trace(RIGHT, rate_hz=0.4))) == [True, True]


@pytest.mark.parametrize("fields", [{"has_stopped": True}, {"state": TrackState.TENTATIVE}])
def test_a_stopped_or_tentative_track_yields_even_to_a_fainter_one(fields):
    strong = track(LEFT, **fields), trace(LEFT, 2.0)
    assert owners(strong, (track(RIGHT), trace(RIGHT))) == [False, True]


def test_a_breath_must_show_on_a_faceless_body_or_near_one_that_has_turned_over():
    beside = trace(Box(50, 0, 20, 20))
    assert is_own(track(LEFT, face=Box()), trace(LEFT), [])
    assert not is_own(track(LEFT, face=Box()), beside, [])
    assert is_own(track(LEFT, face=Box(), changed_at=0.0), beside, [])
