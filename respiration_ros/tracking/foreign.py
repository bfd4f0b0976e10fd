"""Tracks from what somebody else's node, or a bag, says in the public messages."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from math import inf

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects, TrackKind
from respiration_ros.core.records.tracks import FIRST_SEARCH_S, Track, Tracks, TrackState
from respiration_ros.core.records.vitals import State, Vitals

_ON_THE_WAY = 0.1  # of the body's size, between its last two sightings
_BREAK_S = 3.0  # without subjects, after which a search starts again


class ForeignSubjects:
    """They have no life cycle. Somebody who was moving when last seen is taken to have gone."""

    def __init__(self) -> None:
        self._tracks: dict[int, Track] = {}
        self._moving: set[int] = set()
        self._stamp = self._began = inf

    def tracks(self, subjects: Subjects, zones: Sequence[Zone] = ()) -> Tracks:
        if not 0 <= subjects.stamp - self._stamp < _BREAK_S:
            self._began = subjects.stamp
        earlier, self._stamp = self._tracks, subjects.stamp
        self._tracks = {one.id: track_of(one) for one in subjects.subjects}
        gone = [
            replace(earlier[id_], state=TrackState.GONE)
            for id_ in self._moving - self._tracks.keys()
        ]
        self._moving &= self._tracks.keys()
        for id_, track in self._tracks.items():
            if id_ in earlier and track.state is TrackState.CONFIRMED:
                distance = np.hypot(*(track.body.centre - earlier[id_].body.centre))
                is_moving = distance > _ON_THE_WAY * track.body.size
                self._moving = self._moving | {id_} if is_moving else self._moving - {id_}
        is_searched = subjects.stamp - self._began >= FIRST_SEARCH_S
        searched = frozenset(["", *(zone.name for zone in zones)] if is_searched else ())
        return Tracks(subjects.stamp, (*self._tracks.values(), *gone), searched=searched)


def track_of(subject: Subject) -> Track:
    state = TrackState.HIDDEN if subject.confidence == 0 else TrackState.CONFIRMED
    return Track(
        **{field.name: getattr(subject, field.name) for field in fields(Subject)},
        key=subject.id,
        state=TrackState.TENTATIVE if subject.kind is TrackKind.WATCHED else state,
        extent=subject.body,
        place=subject.body if subject.kind is TrackKind.PLACE else Box(),
    )


def tracks_of_vitals(heard: Sequence[Vitals], zones: Mapping[str, Zone]) -> Tracks:
    """For a monitor that gets nothing else. `heard` has the latest of each subject."""

    def track(vitals: Vitals) -> Track:
        is_watched = vitals.zone in zones and zones[vitals.zone].watch
        kind = TrackKind.WATCHED if is_watched else TrackKind.PERSON
        return track_of(Subject(vitals.subject_id, vitals.zone, kind=kind))

    is_searched = any(one.subject_id or one.state is State.NO_SUBJECT for one in heard)
    return Tracks(
        max(one.stamp for one in heard),
        tuple(track(one) for one in heard if one.subject_id),
        searched=frozenset({"", *zones} if is_searched else ()),
    )
