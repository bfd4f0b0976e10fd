"""Single transitions of the life cycle. test_stage.py has whole sequences of pictures."""

from itertools import count

import pytest
from support.tracks import person, picture, tracklet

from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.tracks import Ambiguity, TrackState
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.tracker import Tracker


def tracker_with(*tracklets, max_subjects=4):
    tracker = Tracker(count(1), max_subjects)
    tracker.tracklets += tracklets
    return tracker


@pytest.mark.parametrize(
    ("hits", "stamp", "state"),
    [(2, 11, TrackState.CONFIRMED), (2, 12, TrackState.GONE), (5, 600, TrackState.CONFIRMED)],
)
def test_an_unchanged_track_with_few_hits_and_no_more_is_a_false_positive(hits, stamp, state):
    known, shown = tracklet(person(20), hits=hits), picture(stamp, 20)
    tracker_with(known).update(shown, SceneMemory(shown), [], [])
    assert known.state is state


@pytest.mark.parametrize(
    ("view", "is_lasting", "ambiguity"),
    [
        (View.BLACK, False, Ambiguity.NONE),
        (View.BLACK, True, Ambiguity.INTRUDER),
        (View.MOVED, True, Ambiguity.DISPLACED),
    ],
)
def test_only_a_lasting_loss_of_the_view_makes_a_track_ambiguous(view, is_lasting, ambiguity):
    known = tracklet(person(20))
    tracker_with(known).hide_all(view, 1, is_lasting=is_lasting)
    assert (known.state, known.ambiguity) == (TrackState.HIDDEN, ambiguity)


@pytest.mark.parametrize("is_turning", [False, True])
def test_a_displaced_track_ends_only_if_the_camera_goes_on_turning(is_turning):
    known = tracklet(person(20), ambiguity=Ambiguity.DISPLACED)
    tracker_with(known).end_tracks_out_of_view(1, is_turning=is_turning)
    assert (known.state is TrackState.GONE) == is_turning


def test_of_too_many_hidden_tracks_the_one_with_the_most_hits_is_kept():
    weak, strong = tracklet(person(20), hits=3), tracklet(person(120), hits=9)
    tracker = tracker_with(weak, strong, max_subjects=1)
    tracker.hide_all(View.BLACK, 1, is_lasting=False)
    assert tracker.tracklets == [strong]
