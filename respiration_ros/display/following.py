"""Keeps the drawn regions on moving people between detection cycles."""

from collections import deque
from dataclasses import replace

from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.imaging.region_motion import MIN_MATCH, RegionMotion

# The result of a detection cycle arrives a few pictures after the one that it describes.
_REMEMBERED_PICTURES = 6


class RegionFollower:
    """The last few pictures, and templates of the people from the latest detection cycle."""

    def __init__(self) -> None:
        self._pictures: deque[Picture] = deque(maxlen=_REMEMBERED_PICTURES)
        self._subjects: Subjects | None = None
        self._people: dict[int, _FollowedPerson] = {}

    def in_picture(self, picture: Picture, subjects: Subjects | None) -> Subjects | None:
        """Returns the latest `subjects`, with their regions moved to where they are in `picture`.

        Call it for every picture that is drawn, even while there are no subjects.
        """
        shape = picture.intensity.shape
        if picture.restarted or (self._pictures and self._pictures[-1].intensity.shape != shape):
            self._pictures.clear()
            self._people = {}
        self._pictures.append(picture)
        if subjects is None:
            return None
        if subjects is not self._subjects:
            detected_in = min(self._pictures, key=lambda past: abs(past.stamp - subjects.stamp))
            self._subjects = subjects
            self._people = {
                subject.id: _FollowedPerson(subject, detected_in)
                for subject in subjects.subjects
                if subject.confidence > 0
            }
        moved = {id_: person.motion_to(picture) for id_, person in self._people.items()}
        return replace(
            subjects,
            subjects=tuple(moved.get(subject.id, subject) for subject in subjects.subjects),
        )


class _FollowedPerson:
    """One subject's templates, and their regions in the latest picture."""

    def __init__(self, subject: Subject, picture: Picture) -> None:
        self._start(subject, picture)

    def _start(self, subject: Subject, picture: Picture) -> None:
        self._subject = self._latest = subject
        self._templates, self._picture = RegionMotion(picture.intensity, subject), picture

    def motion_to(self, picture: Picture) -> Subject:
        motion = self._templates.motion_to(picture.intensity)
        if min(motion.head_match, motion.trunk_match) < MIN_MATCH:
            # The person has turned or moved too far for the templates, so new ones are taken from
            # the previous picture.
            self._start(self._latest, self._picture)
            motion = self._templates.motion_to(picture.intensity)
        self._latest, self._picture = motion.applied(self._subject), picture
        return self._latest
