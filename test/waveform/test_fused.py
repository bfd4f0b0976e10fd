import pytest
from support.shifted_texture import TEXTURE, sample

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.tracks import Ambiguity, Track
from respiration_ros.motion.surroundings import SceneMotion, Surroundings
from respiration_ros.waveform.fused import Fused

CHEST = Box(40, 50, 60, 60)


def evidence(chest=CHEST, others=(), is_own=True, **fields):
    """Returns the evidence of a track whose window is still too short for the network."""
    track = Track(id=1, key=1, face=Box(50, 5, 40, 40), chest=chest, **fields)
    fused = Fused(None, 0.0)
    fused.add(sample(TEXTURE), track, Surroundings(SceneMotion([0, 0, 0, 0]), others))
    fused.measure(0.0, track, None)
    return fused.evidence(0.0, track, View.GOOD, is_own=is_own)


@pytest.mark.parametrize(
    ("case", "visibility"),
    [
        ({}, Visibility.CLEAR),
        ({"chest": Box(40, 50, 10, 10)}, Visibility.CLEAR),
        ({"chest": Box(40, 50, 9, 9)}, Visibility.TOO_SMALL),
        ({"others": (Box(40, 50, 29, 60),)}, Visibility.CLEAR),
        ({"others": (Box(40, 50, 31, 60),)}, Visibility.COVERED),
        ({"changed_at": 0.0}, Visibility.COVERED),
        ({"is_own": False}, Visibility.NEIGHBOUR),
    ],
)
def test_what_rules_out_a_verdict_on_a_track_that_shows_no_breaths(case, visibility):
    assert evidence(**case).visibility is visibility


def test_a_displaced_track_means_that_the_camera_has_moved():
    assert evidence().view is View.GOOD
    assert evidence(ambiguity=Ambiguity.DISPLACED).view is View.MOVED
