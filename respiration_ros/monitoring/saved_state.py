"""What the monitor must not lose when it starts again.

The names of these fields are the format of the state file, so they must not change. Fields that end
in `_s` are ages: the seconds from the event to `SavedState.saved_at`.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.status import Alert, AlertKind
from respiration_ros.core.records.subjects import Role, TrackKind
from respiration_ros.core.records.tracks import Track, TrackState


@dataclass(frozen=True)
class SavedTrack:
    """The fields of a Track by which its person can be recognised again."""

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
        return SavedTrack(*(getattr(track, entry.name) for entry in fields(SavedTrack)))

    def restored(self, state: TrackState) -> Track:
        return Track(**vars(self), state=state, confidence=0.0)


@dataclass(frozen=True, kw_only=True)
class SavedPerson:
    """An Occupant, with the flags of its RegistryEntry."""

    track: SavedTrack
    has_breathed: bool
    is_dropped: bool
    is_id_reused: bool
    has_joined: bool
    alert_ids: dict[AlertKind, int]
    raised_ids: tuple[int, ...]
    arrived_s: float
    without_life_s: float  # the age of their latest sign of life
    gone_s: float | None  # None unless they have gone


@dataclass(frozen=True)
class SavedAlert:
    """A listed alert, with the age of its acknowledgement and whether its person is long gone."""

    alert: Alert
    acknowledged_s: float
    is_orphaned: bool


@dataclass(frozen=True)
class SavedZone:
    """The active `left_behind` alert of a zone. Zones without one are not saved."""

    alert_id: int
    is_for_animal: bool


@dataclass(frozen=True)
class SavedValue:
    """A parameter that was set at run time."""

    value: Any
    set_at_ns: int
    configured: Any  # the value that the configuration gave it at the start


@dataclass(frozen=True, kw_only=True)
class SavedState:
    """The whole contents of the state file. The defaults describe a monitor that starts afresh."""

    saved_at: float = 0.0  # seconds since 1970
    alerts: tuple[SavedAlert, ...] = ()
    last_alert_id: int = 0
    people: tuple[SavedPerson, ...] = ()
    follows_tracks: bool = False  # whether the monitor received tracks, and not only vital signs
    zones: dict[str, SavedZone] = field(default_factory=dict)
    input_alert_id: int | None = None  # the active alert of the InputWatchdog
    blind_s: float = 0.0  # the age of the latest good view
    values: dict[str, SavedValue] = field(default_factory=dict)

    def essentials(self) -> object:
        """Returns a value that compares equal unless something changed that must be saved at once.

        It leaves out the ages and the regions, which change all the time.
        """
        people = [
            (
                person.track.key,
                person.track.zone,
                person.has_breathed,
                person.is_dropped,
                person.gone_s is None,
            )
            for person in self.people
        ]
        alerts = [saved.alert for saved in self.alerts]
        return replace(self, saved_at=0, blind_s=0, people=(), alerts=()), people, alerts
