"""The people in a picture, as they are published. Unknown numbers are NaN."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import nan

from respiration_ros.core.records.box import Box


class Role(IntEnum):
    """Whether somebody's breathing is measured. An attendant is outside every zone, and is not."""

    MONITORED = 0
    ATTENDANT = 1


class TrackKind(IntEnum):
    """The evidence on which a track rests."""

    PERSON = 0  # somebody who has shown a face
    PLACE = 1  # somebody who is known by their breathing alone
    WATCHED = 2  # a watched zone, and whoever breathes in it unseen
    BODY = 3  # somebody whom the second opinion has seen, and who has shown no face


@dataclass(frozen=True)
class Subject:
    """One person or watched zone, with the boxes of their body's parts. See msg/Subject.msg."""

    id: int
    zone: str = ""
    role: Role = Role.MONITORED
    confidence: float = nan
    body: Box = field(default_factory=Box)
    face: Box = field(default_factory=Box)
    nose: Box = field(default_factory=Box)
    chest: Box = field(default_factory=Box)
    kind: TrackKind = TrackKind.PERSON  # the message implies it by `confidence` and `face`


@dataclass(frozen=True)
class Subjects:
    """All the subjects in one picture, in order of id. See msg/SubjectArray.msg."""

    stamp: float
    subjects: tuple[Subject, ...] = ()

    @property
    def monitored(self) -> list[Subject]:
        return [subject for subject in self.subjects if subject.role is Role.MONITORED]


@dataclass(frozen=True)
class Location:
    """Where one person's chest is, in metres from the camera. See msg/Location.msg."""

    subject_id: int
    position: tuple[float, ...]
    range_std_m: float
    from_depth: bool
