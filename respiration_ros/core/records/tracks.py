"""Who is where, as the tracker knows it, and what the extractor tells it in return."""

from dataclasses import dataclass, field
from enum import IntEnum
from math import inf

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.scene_objects import SceneObject
from respiration_ros.core.records.subjects import Role, Subject, Subjects

SUSTAINED_S = 10.0  # of breathing, to make somebody of a place or a doubtful detection
FIRST_SEARCH_S = 12.0  # from the start, until anybody who breathes in a good view has been found


class TrackState(IntEnum):
    TENTATIVE = 0  # may be somebody: a doubtful detection, or a watched zone that shows no breath
    CONFIRMED = 1
    HIDDEN = 2  # was there, is not seen now, and was not seen to go
    GONE = 3


class Ambiguity(IntEnum):
    """Why a breath at a track's place may be somebody else's."""

    NONE = 0
    INTRUDER = 1  # something has come before them
    DISPLACED = 2  # the camera points elsewhere


@dataclass(frozen=True, kw_only=True)
class Track(Subject):
    """See msg/Track.msg. A track whose `id` is 0 is measured, but is no subject."""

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
        return self.state in (TrackState.CONFIRMED, TrackState.HIDDEN)

    @property
    def visibility(self) -> Visibility:
        """As far as the tracker can tell. A changed body is left to the extractor to judge."""
        if self.ambiguity and self.extent:
            return Visibility.COVERED
        if self.state is TrackState.HIDDEN and (self.changed_at == inf or not self.chest):
            return Visibility.OUT_OF_SIGHT
        return Visibility.CLEAR

    def is_in_plain_view_at(self, region: Box) -> bool:
        """Then whatever moves there is this person, and no passer-by or cover."""
        is_plain = (
            self.state is TrackState.CONFIRMED and self.changed_at == inf and not self.ambiguity
        )
        is_theirs = self.face and self.extent.contains(region.centre)
        return bool(is_plain and is_theirs and not self.has_stopped)

    @property
    def is_monitored(self) -> bool:
        return bool(self.id) and self.role is Role.MONITORED and self.state is not TrackState.GONE


@dataclass(frozen=True)
class Tracks:
    """See msg/TrackArray.msg."""

    stamp: float
    tracks: tuple[Track, ...] = ()
    view: View = View.GOOD
    searched: frozenset[str] = frozenset()
    shape: tuple[int, int] = (0, 0)  # of the picture: rows and columns
    extractor_silent: bool = False
    objects: tuple[SceneObject, ...] = ()  # for which no track stands

    @property
    def not_human(self) -> tuple[Box, ...]:
        """Where a breath is nobody's."""
        return tuple(one.box for one in self.objects if not one.is_human)

    @property
    def monitored(self) -> list[Track]:
        return [track for track in self.tracks if track.is_monitored]

    @property
    def subjects(self) -> Subjects:
        """What is published: everybody who is monitored, and the attendants in view."""
        shown = (
            one
            for one in self.tracks
            if one.is_monitored or (one.id and one.state is TrackState.CONFIRMED)
        )
        return Subjects(self.stamp, tuple(sorted(shown, key=lambda one: one.id)))


class BreathingLevel(IntEnum):
    """What the network reads at one place."""

    UNCLEAR = 0
    STILL = 1
    LIKELY = 2  # may be breathing
    BREATHING = 3  # in the newest seconds
    SUSTAINED = 4  # for SUSTAINED_S


@dataclass(frozen=True)
class Finding:
    """See msg/Finding.msg."""

    key: int
    level: BreathingLevel
    region: Box = field(default_factory=Box)
    from_search: bool = False


@dataclass(frozen=True)
class Findings:
    """See msg/FindingArray.msg."""

    stamp: float
    findings: tuple[Finding, ...] = ()
