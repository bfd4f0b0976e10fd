"""Makes tracks from the public messages of a third party's node, or of a bag."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from math import inf

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects, TrackKind
from respiration_ros.core.records.tracks import FIRST_SEARCH_S, Track, Tracks, TrackState
from respiration_ros.core.records.vitals import State, Vitals

# A body is moving if it shifts by more than this share of its size between two messages.
_MIN_MOVEMENT = 0.1
# After a gap of this length between messages, the search starts again.
_MAX_GAP_S = 3.0


class ExternalSubjects:
    """Converts a stream of `Subjects` into `Tracks`, and remembers who was moving.

    Subjects have no life cycle, so somebody who was moving when last listed is taken to have gone.
    """

    def __init__(self) -> None:
        self._tracks: dict[int, Track] = {}
        self._moving_ids: set[int] = set()
        self._stamp = self._search_started_at = inf

    def tracks(self, subjects: Subjects, zones: Sequence[Zone] = ()) -> Tracks:
        """Returns a track for each subject, and one in the state GONE for each who has left."""
        if not 0 <= subjects.stamp - self._stamp < _MAX_GAP_S:
            self._search_started_at = subjects.stamp
        earlier, self._stamp = self._tracks, subjects.stamp
        self._tracks = {subject.id: track_of(subject) for subject in subjects.subjects}
        gone = [
            replace(earlier[id_], state=TrackState.GONE)
            for id_ in self._moving_ids - self._tracks.keys()
        ]
        self._moving_ids &= self._tracks.keys()
        for id_, track in self._tracks.items():
            if id_ in earlier and track.state is TrackState.CONFIRMED:
                distance = np.hypot(*(track.body.centre - earlier[id_].body.centre))
                is_moving = distance > _MIN_MOVEMENT * track.body.size
                self._moving_ids = (
                    self._moving_ids | {id_} if is_moving else self._moving_ids - {id_}
                )
        is_searched = subjects.stamp - self._search_started_at >= FIRST_SEARCH_S
        searched = frozenset(["", *(zone.name for zone in zones)] if is_searched else ())
        return Tracks(subjects.stamp, (*self._tracks.values(), *gone), searched=searched)


def track_of(subject: Subject) -> Track:
    """Returns a track whose key is the subject's id. A confidence of 0 means hidden."""
    state = TrackState.HIDDEN if subject.confidence == 0 else TrackState.CONFIRMED
    return Track(
        **{field.name: getattr(subject, field.name) for field in fields(Subject)},
        key=subject.id,
        state=TrackState.TENTATIVE if subject.kind is TrackKind.WATCHED else state,
        extent=subject.body,
        place=subject.body if subject.kind is TrackKind.PLACE else Box(),
    )


def tracks_of_vitals(latest: Sequence[Vitals], zones: Mapping[str, Zone]) -> Tracks:
    """Returns tracks without boxes, for a monitor that receives nothing but vital signs.

    `latest` has the newest vitals of each subject, and `zones` has the zones by name.
    """

    def track(vitals: Vitals) -> Track:
        is_watched = vitals.zone in zones and zones[vitals.zone].watch
        kind = TrackKind.WATCHED if is_watched else TrackKind.PERSON
        return track_of(Subject(vitals.subject_id, vitals.zone, kind=kind))

    is_searched = any(one.subject_id or one.state is State.NO_SUBJECT for one in latest)
    return Tracks(
        max(one.stamp for one in latest),
        tuple(track(one) for one in latest if one.subject_id),
        searched=frozenset({"", *zones} if is_searched else ()),
    )
