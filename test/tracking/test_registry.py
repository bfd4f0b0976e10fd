from dataclasses import replace

import pytest
from support.tracks import person

from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.tracking.registry import RegistryEntry, TrackRegistry


def track(key, x, id_=None):
    found = person(x)
    return Track(id_ or key, body=found.body, face=found.face, extent=found.body, key=key)


def registry_after(*cycles):
    registry = TrackRegistry()
    for stamp, tracks in enumerate(cycles):
        registry.update(Tracks(stamp, tuple(tracks)), ())
    return registry


def listed(registry):
    return [(entry.id, entry.track.state) for entry in registry.entries]


def test_a_dropped_person_is_kept_as_hidden_but_a_tentative_track_is_not():
    tentative = replace(track(2, 120), state=TrackState.TENTATIVE)
    assert listed(registry_after([track(1, 20), tentative], [])) == [(1, TrackState.HIDDEN)]


def test_somebody_who_has_gone_is_listed_once_more():
    cycles = [track(1, 20)], [replace(track(1, 20), state=TrackState.GONE)]
    assert listed(registry_after(*cycles)) == [(1, TrackState.GONE)]
    assert listed(registry_after(*cycles, cycles[1])) == []


def test_a_newcomer_takes_over_a_dropped_entry_only_in_its_place():
    same = registry_after([track(1, 20)], [track(2, 22)])
    assert listed(same) == [(2, TrackState.CONFIRMED)] and len(same.merged) == 1
    other = registry_after([track(1, 20)], [track(2, 120)])
    assert listed(other) == [(1, TrackState.HIDDEN), (2, TrackState.CONFIRMED)]


def test_a_bystander_who_moves_into_the_place_does_not_take_over():
    registry = registry_after([track(1, 20), track(2, 120)], [track(2, 20)])
    assert listed(registry) == [(1, TrackState.HIDDEN), (2, TrackState.CONFIRMED)]


def test_a_dropped_entry_loses_an_id_that_is_given_to_somebody_else():
    registry = registry_after([track(1, 20)], [track(2, 120, id_=1)])
    assert listed(registry) == [(0, TrackState.HIDDEN), (1, TrackState.CONFIRMED)]


@pytest.mark.parametrize("has_breathed", [False, True])
def test_a_watched_zone_is_somebody_only_once_it_has_breathed(has_breathed):
    watched = replace(track(1, 20), kind=TrackKind.WATCHED)
    assert RegistryEntry(watched, has_breathed).is_somebody == has_breathed
