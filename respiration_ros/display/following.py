"""Keeps the drawn regions on moving people between the detector's looks."""

from collections import deque
from dataclasses import replace

from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.imaging.region_motion import SAME_THING, RegionMotion

_REMEMBERED_PICTURES = 6  # a look's result arrives a few pictures after the one that it is of


class Following:
    def __init__(self) -> None:
        self._pictures: deque[Picture] = deque(maxlen=_REMEMBERED_PICTURES)
        self._look: Subjects | None = None
        self._people: dict[int, _Followed] = {}

    def in_picture(self, picture: Picture, look: Subjects | None) -> Subjects | None:
        """The subjects of the latest look, where they are in this picture."""
        shape = picture.intensity.shape
        if picture.restarted or (self._pictures and self._pictures[-1].intensity.shape != shape):
            self._pictures.clear()
            self._people = {}
        self._pictures.append(picture)
        if look is None:
            return None
        if look is not self._look:
            then = min(self._pictures, key=lambda one: abs(one.stamp - look.stamp))
            self._look = look
            self._people = {
                one.id: _Followed(one, then) for one in look.subjects if one.confidence > 0
            }
        moved = {id_: person.until(picture) for id_, person in self._people.items()}
        return replace(look, subjects=tuple(moved.get(one.id, one) for one in look.subjects))


class _Followed:
    def __init__(self, subject: Subject, picture: Picture) -> None:
        self._start(subject, picture)

    def _start(self, subject: Subject, picture: Picture) -> None:
        self._subject = self._latest = subject
        self._appearance, self._picture = RegionMotion(picture.intensity, subject), picture

    def until(self, picture: Picture) -> Subject:
        motion = self._appearance.until(picture.intensity)
        if min(motion.head_match, motion.trunk_match) < SAME_THING:
            # Turned or gone too far for the old template: go on from the picture before.
            self._start(self._latest, self._picture)
            motion = self._appearance.until(picture.intensity)
        self._latest, self._picture = motion.applied(self._subject), picture
        return self._latest
