"""Tracks and vital signs in, status out."""

from dataclasses import replace
from math import inf, isnan, nan

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.config.zones import zones_of
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.core.records.status import Status
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.input_watch import InputWatch
from respiration_ros.monitoring.occupancy import ZoneWatch
from respiration_ros.monitoring.occupant import Occupant
from respiration_ros.monitoring.saved_state import SavedState, SavedZone
from respiration_ros.tracking.foreign import tracks_of_vitals
from respiration_ros.tracking.overlap import zone_of
from respiration_ros.tracking.registry import RegistryEntry, TrackRegistry

_HEARD_S = 2.6  # tracks and vital signs come once a second
_RELEASED_S = 60.0  # of good view without somebody, after which an acknowledgement lets them go
_LONGEST_GAP_S = 30.0  # that a leap of the stamps counts as
_VISIT_S = 60.0  # for which a zone's rate limits spare a face that has joined somebody in it


class MonitorStage:
    """Durations are on a time of its own, which follows the stamps but never leaps or goes back."""

    def __init__(self, settings: Settings) -> None:
        self.alerts = Alerts()
        self.simulated = False
        self.released: dict[int, Track] = {}  # by key, until the tracker has let them go too
        self._now, self._stamp, self._was_working = 0.0, nan, False
        self._tracks: Tracks | None = None
        self._followed_at = self._heard_at = -inf
        self._view, self._searched = View.GOOD, frozenset[str]()
        self._latest: dict[int, tuple[float, Vitals]] = {}  # by id, after the time it was heard
        self._registry = TrackRegistry()
        self._occupants: dict[RegistryEntry, Occupant] = {}
        self._departed: list[Occupant] = []  # with an alert that waits to be acknowledged
        self._watches: dict[str, ZoneWatch] = {}
        self._input = InputWatch(self.alerts)
        self._was_given_zones = False
        self._heard_of: set[str] = set()
        self.adjust(settings)

    def adjust(self, settings: Settings) -> None:
        self._settings, self.armed = settings, settings.armed
        self._zones = {zone.name: zone for zone in zones_of(settings.roi, settings.zones)}
        self._was_given_zones |= bool(self._zones)

    def set_tracks(self, tracks: Tracks) -> None:
        """Without any, they are made up from the vital signs' ids and zones."""
        self._tracks, self._followed_at = tracks, self._now
        listed = {0, *(track.id for track in tracks.monitored)}
        self._latest = {id_: one for id_, one in self._latest.items() if id_ in listed}
        self._update_registry(tracks)

    def add_vitals(self, vitals: Vitals) -> None:
        tracks, id_ = self._tracks, vitals.subject_id
        is_in_step = tracks is None or abs(vitals.stamp - tracks.stamp) < _HEARD_S
        self._advance(vitals.stamp, is_working=is_in_step and vitals.state is not State.NO_IMAGE)
        if is_in_step and tracks:
            self._followed_at = max(self._followed_at, self._now - (vitals.stamp - tracks.stamp))
        # Vital signs about nobody replace those about somebody, and the other way round.
        self._latest = {key: one for key, one in self._latest.items() if key and id_}
        self._latest[id_] = self._now, vitals
        self.alerts.stamp = self._stamp
        if tracks is None and vitals.state is not State.NO_IMAGE:
            self._update_registry(tracks_of_vitals(self._heard(), self._zones))
        for occupant in self._occupants.values():
            if occupant.track.id == id_ and not occupant.entry.is_dropped:
                occupant.add_vitals(vitals, self._now, self._rate_limits(occupant))

    def wait(self, seconds: float, stamp: float) -> None:
        """Time has passed without vital signs. `stamp` counts only if none have ever come."""
        self._now += seconds
        self._stamp = stamp if isnan(self._stamp) else self._stamp + seconds

    def status(self) -> Status:
        now, self.alerts.stamp, heard = self._now, self._stamp, self._heard()
        self.alerts.now = now
        works = any(vitals.state is not State.NO_IMAGE for vitals in heard)
        if tracks := self._tracks:
            # Between two subjects' messages there may be none for a moment.
            works |= not heard and self._was_working and now - self._heard_at < _HEARD_S
            works &= now - self._followed_at < _HEARD_S and not tracks.extractor_silent
        sees = works and self._view is View.GOOD
        why = (heard[0].reason or "no image") if heard else "rate estimator silent"
        self._input.update(now, self._settings.unmonitored_s, why, works=works, sees=sees)
        for occupant in self._occupants.values():
            occupant.check_clock(now, self._settings.unmonitored_s)
        self._let_go()
        self.alerts.remind(self._settings.remind_s)
        zones = self._update_zones(sees=sees)
        return Status(
            self._stamp,
            tuple(vitals for vitals in heard if vitals.subject_id),
            tuple(self._watches[name].status for name in zones),
            tuple(self.alerts.listed.values()),
            self.armed,
            self.simulated,
        )

    def saved(self) -> SavedState:
        present = [one for one in self._occupants.values() if one.entry.is_somebody]
        return SavedState(
            alerts=self.alerts.saved(),
            last_alert_id=self.alerts.last_id,
            people=tuple(one.saved(self._now) for one in present + self._departed),
            follows_tracks=self._tracks is not None,
            zones={
                name: SavedZone(one.alert_id, one.alert_is_for is Category.ANIMAL)
                for name, one in self._watches.items()
                if one.alert_id is not None
            },
            input_alert_id=self._input.alert_id,
            blind_s=self._now - self._input.seeing_at,
        )

    def restore(self, saved: SavedState, down_s: float) -> None:
        """Comes before any input. `down_s` have passed since the state was saved."""
        self.alerts.restore(saved.alerts, saved.last_alert_id, down_s)
        people = [Occupant.restored(one, self._now, down_s, self.alerts) for one in saved.people]
        self._occupants = {one.entry: one for one in people if one.gone_at is None}
        self._departed = [one for one in people if one.gone_at is not None]
        self._registry.restore(list(self._occupants))
        if saved.follows_tracks and self._occupants:
            self._tracks = Tracks(-inf)  # ids alone would not tell who is who
        for name, zone in saved.zones.items():
            watch = self._watches[name] = ZoneWatch(name, self.alerts)
            watch.alert_id = zone.alert_id
            watch.alert_is_for = Category.ANIMAL if zone.is_for_animal else Category.PERSON
        self._input.alert_id, self._input.seeing_at = (
            saved.input_alert_id,
            self._now - saved.blind_s,
        )

    def _heard(self) -> list[Vitals]:
        self._latest = {
            id_: one for id_, one in self._latest.items() if self._now - one[0] < _HEARD_S
        }
        return [vitals for _, (_, vitals) in sorted(self._latest.items())]

    def _advance(self, stamp: float, *, is_working: bool) -> None:
        """Vital signs that say that input is down are stamped by another clock than the frames."""
        step, was_working, self._was_working = stamp - self._stamp, self._was_working, is_working
        if not -_HEARD_S < step <= 0:
            if (
                step > _HEARD_S and was_working and is_working
            ):  # a recording's gap counts as if live
                self.wait(min(step - 0.5, _LONGEST_GAP_S), stamp)
                self._latest = {0: (self._now, Vitals(stamp=stamp, state=State.NO_IMAGE))}
                self.status()
                step = 0.5
            self._now += step if 0 < step <= _HEARD_S else 0 if isnan(step) else 1
            self._stamp = stamp
        self._heard_at = self._now

    def _update_registry(self, tracks: Tracks) -> None:
        hidden = {track.key for track in tracks.tracks if track.state is TrackState.HIDDEN}
        self.released = {key: one for key, one in self.released.items() if key in hidden}
        kept = tuple(track for track in tracks.tracks if track.key not in self.released)
        self._view, self._searched = tracks.view, tracks.searched
        self._registry.update(replace(tracks, tracks=kept), tuple(self._zones.values()))
        earlier = self._occupants
        for newer, older in self._registry.merged:
            if newer in earlier:
                earlier[older].absorb(earlier[newer])
        self._occupants = {
            entry: earlier.get(entry) or Occupant(entry, self._now, self.alerts)
            for entry in self._registry.entries
        }
        for entry, occupant in list(self._occupants.items()):
            occupant.follow(self._now)
            if entry.track.state is TrackState.GONE:
                self._departed.append(self._occupants.pop(entry))

    def _rate_limits(self, occupant: Occupant) -> tuple[float, float]:
        """A zone's limits are for whoever sleeps or sits in it, and not for a carer or a pet."""
        zone, settings = self._zones.get(occupant.track.zone), self._settings
        occupant.has_joined |= zone is not None and any(
            other.track.zone == zone.name
            and other.entry.is_somebody
            and other.arrived_at < occupant.arrived_at
            for other in self._occupants.values()
        )
        is_visiting = not occupant.track.face or self._now - occupant.arrived_at < _VISIT_S
        if occupant.has_joined and is_visiting:
            return 0, 0
        return (
            (zone and zone.rate_low_bpm) or settings.rate_low_bpm,
            (zone and zone.rate_high_bpm) or settings.rate_high_bpm,
        )

    def _let_go(self) -> None:
        """Losing somebody is no evidence against their alerts. An acknowledgement is needed too."""
        for entry, occupant in list(self._occupants.items()):
            watch = self._watches.get(occupant.track.zone)
            left_behind = self.alerts.listed.get(watch.alert_id or 0) if watch else None
            is_acknowledged = occupant.acknowledged or (left_behind and left_behind.acknowledged)
            unseen_s = self._now - max(occupant.seen_at, self._input.blind_at)
            if is_acknowledged and entry.is_somebody and unseen_s >= _RELEASED_S:
                if not entry.is_dropped:
                    self.released[entry.track.key] = entry.track
                self._registry.forget(entry)
                self._departed.append(self._occupants.pop(entry))
            elif not occupant.track.is_monitored:
                occupant.end(*occupant.acknowledged)
        self._departed = [one for one in self._departed if not one.has_gone(self._now)]

    def _update_zones(self, *, sees: bool) -> list[str]:
        """Returns the names of those that are reported."""
        occupants = list(self._occupants.values())
        # A monitor that was started by itself may not have been given the zones.
        if not self._was_given_zones:
            self._heard_of |= {one.track.zone for one in occupants} - {""}
        names = list(self._zones) or sorted(self._heard_of) or [""]
        # `armed` covers the whole picture, and a removed zone's alert stands until it is searched.
        alerting = [name for name, one in self._watches.items() if one.alert_id is not None]
        self._watches = {
            name: self._watches.get(name) or ZoneWatch(name, self.alerts)
            for name in (*names, "", *alerting)
        }
        with_animals = self._zones_with_animals()
        for name, watch in self._watches.items():
            watch.draw(self._zones.get(name), self._now)
            inside = [
                one
                for one in occupants
                if one.track.zone == name or not (name or one.track.zone in self._watches)
            ]
            is_searched = (name if name in self._zones else "") in self._searched
            watch.has_animal = self.armed and name in with_animals
            watch.update(self._now, inside, sees=sees, searched=is_searched, armed=self.armed)
        return names

    def _zones_with_animals(self) -> set[str]:
        if (tracks := self._tracks) is None:
            return set()
        animals = (one.box for one in tracks.objects if one.category is Category.ANIMAL)
        zones = list(self._zones.values())
        found = (zone_of(Subject(0, body=box), zones, tracks.shape) for box in animals)
        return {zone.name if zone else "" for zone in found}
