"""Who is where, as the tracker knows it, and what the extractor tells it in return."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import inf

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.scene_objects import SceneObject
from respiration_ros.core.records.subjects import Role, Subject, Subjects

# A place or an uncertain detection counts as a person once it has breathed for this long.
SUSTAINED_S = 10.0
# The search needs this long from its start to find anybody who breathes in a good view.
FIRST_SEARCH_S = 12.0


class TrackState(IntEnum):
    """The stage of a track's life cycle. tracking/tracker.py has the transitions."""

    TENTATIVE = 0  # may be somebody: an uncertain detection, or a watched zone without breath
    CONFIRMED = 1
    HIDDEN = 2  # was there, is not seen now, and was not seen to go
    GONE = 3


class Ambiguity(IntEnum):
    """Why a breath at a track's place may be somebody else's."""

    NONE = 0
    INTRUDER = 1  # something has come between them and the camera
    DISPLACED = 2  # the camera points elsewhere


@dataclass(frozen=True, kw_only=True)
class Track(Subject):
    """A Subject with all else that the tracker knows of it. msg/Track.msg describes the fields.

    A track whose `id` is 0 is measured, but is not published as a subject.
    """

    key: int
    state: TrackState = TrackState.CONFIRMED
    ambiguity: Ambiguity = Ambiguity.NONE
    extent: Box = field(default_factory=Box)
    place: Box = field(default_factory=Box)
    intruders: tuple[Box, ...] = ()
    changed_at: float = inf
    own_since: float = -inf
    moves: bool = False
    has_stopped: bool = False

    @property
    def is_somebody(self) -> bool:
        """Whether the track stands for a person who is there, in sight or not."""
        return self.state in (TrackState.CONFIRMED, TrackState.HIDDEN)

    @property
    def visibility(self) -> Visibility:
        """What the tracker knows to be in the way of measuring this track.

        A hidden body whose appearance has changed counts as clear, so that the extractor judges it.
        """
        if self.ambiguity and self.extent:
            return Visibility.COVERED
        if self.state is TrackState.HIDDEN and (self.changed_at == inf or not self.chest):
            return Visibility.OUT_OF_SIGHT
        return Visibility.CLEAR

    def is_in_plain_view_at(self, region: Box) -> bool:
        """Whether movement in `region` must be this person's, and not a passer-by's or cover's."""
        is_plain = (
            self.state is TrackState.CONFIRMED and self.changed_at == inf and not self.ambiguity
        )
        is_theirs = self.face and self.extent.contains(region.centre)
        return bool(is_plain and is_theirs and not self.has_stopped)

    @property
    def is_monitored(self) -> bool:
        """Whether the track gets vital signs: it has an id, is no attendant and has not gone."""
        return bool(self.id) and self.role is Role.MONITORED and self.state is not TrackState.GONE


@dataclass(frozen=True)
class Tracks:
    """The result of one detection cycle: every track, and the view. See msg/TrackArray.msg."""

    stamp: float
    tracks: tuple[Track, ...] = ()
    view: View = View.GOOD
    searched: frozenset[str] = frozenset()
    shape: tuple[int, int] = (0, 0)  # the picture's rows and columns
    extractor_silent: bool = False
    objects: tuple[SceneObject, ...] = ()  # what the second opinion found that has no track

    @property
    def not_human(self) -> tuple[Box, ...]:
        """The boxes of animals and screens, in which breathing is not a person's."""
        return tuple(found.box for found in self.objects if not found.is_human)

    @property
    def monitored(self) -> list[Track]:
        return [track for track in self.tracks if track.is_monitored]

    @property
    def subjects(self) -> Subjects:
        """The public form of the tracks: everybody who is monitored, and attendants in sight."""
        shown = (
            track
            for track in self.tracks
            if track.is_monitored or (track.id and track.state is TrackState.CONFIRMED)
        )
        return Subjects(self.stamp, tuple(sorted(shown, key=lambda track: track.id)))


class BreathingLevel(IntEnum):
    """How strong the network's evidence of breathing is at one place."""

    UNCLEAR = 0
    STILL = 1
    LIKELY = 2  # there may be breathing
    BREATHING = 3  # there is breathing in the newest seconds
    SUSTAINED = 4  # there has been breathing for SUSTAINED_S


@dataclass(frozen=True)
class Finding:
    """The level of breathing at one track, or at a place that was searched. See msg/Finding.msg."""

    key: int
    level: BreathingLevel
    region: Box = field(default_factory=Box)
    from_search: bool = False


@dataclass(frozen=True)
class Findings:
    """What the extractor reports back to the tracker each second. See msg/FindingArray.msg."""

    stamp: float
    findings: tuple[Finding, ...] = ()
