"""What the monitor must not lose when it starts again. Ages are in seconds, at `saved_at`."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Alert, AlertKind
from respiration_ros.core.records.subjects import Role, TrackKind
from respiration_ros.core.records.tracks import Track, TrackState


@dataclass(frozen=True)
class SavedTrack:
    key: int
    id: int
    zone: str
    role: Role
    kind: TrackKind
    body: Box
    face: Box
    chest: Box
    extent: Box
    place: Box

    @staticmethod
    def of(track: Track) -> "SavedTrack":
        return SavedTrack(*(getattr(track, one.name) for one in fields(SavedTrack)))

    def restored(self, state: TrackState) -> Track:
        return Track(**vars(self), state=state, confidence=0.0)


@dataclass(frozen=True, kw_only=True)
class SavedPerson:
    track: SavedTrack
    has_breathed: bool
    is_dropped: bool
    is_id_reused: bool
    has_joined: bool
    alert_ids: dict[AlertKind, int]
    raised_ids: tuple[int, ...]
    arrived_s: float
    without_life_s: float
    gone_s: float | None  # since they were seen to go


@dataclass(frozen=True)
class SavedAlert:
    alert: Alert
    acknowledged_s: float
    is_orphaned: bool


@dataclass(frozen=True)
class SavedZone:
    """One that has a `left_behind`."""

    alert_id: int
    is_for_animal: bool


@dataclass(frozen=True)
class SavedValue:
    """A parameter that was set at run time."""

    value: Any
    set_at_ns: int
    configured: Any  # what it was at the start


@dataclass(frozen=True, kw_only=True)
class SavedState:
    saved_at: float = 0.0  # seconds since 1970
    alerts: tuple[SavedAlert, ...] = ()
    last_alert_id: int = 0
    people: tuple[SavedPerson, ...] = ()
    follows_tracks: bool = False
    zones: dict[str, SavedZone] = field(default_factory=dict)
    input_alert_id: int | None = None
    blind_s: float = 0.0
    values: dict[str, SavedValue] = field(default_factory=dict)

    def essentials(self) -> object:
        """All but the ages and the regions, which change all the time."""
        people = [
            (one.track.key, one.track.zone, one.has_breathed, one.is_dropped, one.gone_s is None)
            for one in self.people
        ]
        alerts = [one.alert for one in self.alerts]
        return replace(self, saved_at=0, blind_s=0, people=(), alerts=()), people, alerts
