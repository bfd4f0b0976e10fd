"""The monitoring stage: tracks and vital signs go in, and the status comes out."""

from dataclasses import replace
from math import inf, isnan, nan

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.config.zones import zones_of
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.core.records.status import AlertKind, Status
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.records.tracks import Track, Tracks, TrackState
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.input_watchdog import InputWatchdog
from respiration_ros.monitoring.occupancy import ZoneMonitor
from respiration_ros.monitoring.occupant import Occupant
from respiration_ros.monitoring.saved_state import SavedState, SavedZone
from respiration_ros.tracking.external_subjects import tracks_of_vitals
from respiration_ros.tracking.overlap import zone_of
from respiration_ros.tracking.registry import RegistryEntry, TrackRegistry

_STALE_S = 2.6  # tracks and vital signs come once a second, so at this age they are out of date
# Somebody whose alert is acknowledged is released after this long of good view without them.
_RELEASE_S = 60.0
_MAX_GAP_S = 30.0  # a longer jump of the stamps counts as only this long
# Somebody with a face who joins another person in a zone is spared the rate limits for this long.
_VISIT_S = 60.0
_RATE_KINDS = {AlertKind.RATE_LOW, AlertKind.RATE_HIGH}


class MonitorStage:
    """Keeps everybody who is or was there, the zones' occupancy and the alerts.

    Pass in tracks and vital signs as they come, and then call `status`. Durations are measured on
    the monitor's own clock. It advances with the stamps but never runs backward, and a jump of the
    stamps advances it by at most `_MAX_GAP_S`.
    """

    def __init__(self, settings: Settings) -> None:
        self.alerts = Alerts()
        self.simulated = False
        # These are the hidden tracks that the tracker is asked to drop, by key, until it has.
        self.released: dict[int, Track] = {}

        self._now = 0.0  # the monitor's own clock
        self._stamp = nan  # the same moment in the time of the frames
        self._was_working = False  # whether the latest vital signs came from working input
        self._tracks: Tracks | None = None
        self._tracks_at = self._vitals_at = -inf  # when each last arrived
        self._view, self._searched = View.GOOD, frozenset[str]()
        # For each id, this holds the time of arrival and the latest vital signs.
        self._latest: dict[int, tuple[float, Vitals]] = {}

        self._registry = TrackRegistry()
        self._occupants: dict[RegistryEntry, Occupant] = {}
        self._departed: list[Occupant] = []  # people who have gone, while their alerts are listed
        self._zone_monitors: dict[str, ZoneMonitor] = {}
        self._input = InputWatchdog(self.alerts)
        # The zones' names as the tracks give them. It is None once the settings have had zones.
        self._zone_names_in_tracks: set[str] | None = set()
        self.adjust(settings)

    def adjust(self, settings: Settings) -> None:
        """Applies new settings, `armed` and the zones included, and keeps people and alerts."""
        self._settings, self.armed = settings, settings.armed
        self._zones = {zone.name: zone for zone in zones_of(settings.roi, settings.zones)}
        if self._zones:
            self._zone_names_in_tracks = None

    def set_tracks(self, tracks: Tracks) -> None:
        """Takes the result of a detection cycle.

        If this is never called, tracks are derived from the ids and zones of the vital signs.
        """
        self._tracks, self._tracks_at = tracks, self._now
        listed = {0, *(track.id for track in tracks.monitored)}
        self._latest = {id_: latest for id_, latest in self._latest.items() if id_ in listed}
        self._update_registry(tracks)

    def add_vitals(self, vitals: Vitals) -> None:
        """Takes one subject's vital signs, and advances the monitor's clock to their stamp."""
        tracks, id_ = self._tracks, vitals.subject_id
        is_in_sync = tracks is None or abs(vitals.stamp - tracks.stamp) < _STALE_S
        self._advance(vitals.stamp, is_working=is_in_sync and vitals.state is not State.NO_IMAGE)
        if is_in_sync and tracks:
            # The clock may have advanced only now, after the tracks of the same moment arrived.
            self._tracks_at = max(self._tracks_at, self._now - (vitals.stamp - tracks.stamp))
        # Vital signs about nobody (id 0) replace those about somebody, and the other way round.
        self._latest = {other: latest for other, latest in self._latest.items() if other and id_}
        self._latest[id_] = self._now, vitals
        self.alerts.stamp = self._stamp
        if tracks is None and vitals.state is not State.NO_IMAGE:
            self._update_registry(tracks_of_vitals(self._current_vitals(), self._zones))
        for occupant in self._occupants.values():
            if occupant.track.id == id_ and not occupant.entry.is_dropped:
                occupant.add_vitals(vitals, self._now, self._rate_limits(occupant))

    def wait(self, seconds: float, stamp: float) -> None:
        """Advances the clock by `seconds` in which no vital signs came.

        `stamp` is used only if the monitor has no stamp yet.
        """
        self._now += seconds
        self._stamp = stamp if isnan(self._stamp) else self._stamp + seconds

    def status(self) -> Status:
        """Raises and ends the alerts that depend on time or on occupancy. Returns the Status."""
        now, current = self._now, self._current_vitals()
        self.alerts.stamp, self.alerts.now = self._stamp, now
        unmonitored_s = self._settings.unmonitored_s
        is_working = self._is_input_working(current)
        has_good_view = is_working and self._view is View.GOOD
        detail = (current[0].reason or "no image") if current else "rate estimator silent"
        self._input.update(
            now, unmonitored_s, detail, is_working=is_working, has_good_view=has_good_view
        )
        for occupant in self._occupants.values():
            occupant.check_unmonitored(now, unmonitored_s)
        self._release_lost_people()
        self.alerts.remind(self._settings.remind_s)
        zones = self._update_zones(has_good_view=has_good_view)
        return Status(
            self._stamp,
            tuple(vitals for vitals in current if vitals.subject_id),
            tuple(self._zone_monitors[name].status for name in zones),
            tuple(self.alerts.listed.values()),
            self.armed,
            self.simulated,
        )

    def saved(self) -> SavedState:
        """Returns what `restore` needs to carry on after a restart."""
        present = [occupant for occupant in self._occupants.values() if occupant.entry.is_somebody]
        return SavedState(
            alerts=self.alerts.saved(),
            last_alert_id=self.alerts.last_id,
            people=tuple(person.saved(self._now) for person in present + self._departed),
            follows_tracks=self._tracks is not None,
            zones={
                name: SavedZone(monitor.alert_id, monitor.alert_is_for is Category.ANIMAL)
                for name, monitor in self._zone_monitors.items()
                if monitor.alert_id is not None
            },
            input_alert_id=self._input.alert_id,
            blind_s=self._now - self._input.good_view_at,
        )

    def restore(self, saved: SavedState, down_s: float) -> None:
        """Takes up a state that was saved `down_s` seconds ago. Call it before any input."""
        self.alerts.restore(saved.alerts, saved.last_alert_id, down_s)
        people = [
            Occupant.restored(person, self._now, down_s, self.alerts) for person in saved.people
        ]
        self._occupants = {person.entry: person for person in people if person.gone_at is None}
        self._departed = [person for person in people if person.gone_at is not None]
        self._registry.restore(list(self._occupants))
        if saved.follows_tracks and self._occupants:
            # Wait for real tracks, because the ids in vital signs would not tell who is who.
            self._tracks = Tracks(-inf)
        for name, zone in saved.zones.items():
            monitor = self._zone_monitors[name] = ZoneMonitor(name, self.alerts)
            monitor.alert_id = zone.alert_id
            monitor.alert_is_for = Category.ANIMAL if zone.is_for_animal else Category.PERSON
        self._input.alert_id = saved.input_alert_id
        self._input.good_view_at = self._now - saved.blind_s

    def _current_vitals(self) -> list[Vitals]:
        """Drops the vital signs that are out of date, and returns the rest in order of id."""
        self._latest = {
            id_: (received_at, vitals)
            for id_, (received_at, vitals) in self._latest.items()
            if self._now - received_at < _STALE_S
        }
        return [vitals for _, (_, vitals) in sorted(self._latest.items())]

    def _is_input_working(self, current: list[Vitals]) -> bool:
        """Whether the camera, the detector, the extractor and the estimator all deliver."""
        is_working = any(vitals.state is not State.NO_IMAGE for vitals in current)
        if tracks := self._tracks:
            # When one subject gives way to another, there may be no vital signs for a moment.
            is_working |= (
                not current and self._was_working and self._now - self._vitals_at < _STALE_S
            )
            is_working &= self._now - self._tracks_at < _STALE_S and not tracks.extractor_silent
        return is_working

    def _advance(self, stamp: float, *, is_working: bool) -> None:
        """Advances the monitor's clock to the stamp of some vital signs.

        While the input works, vital signs carry the frames' stamps. During an outage they carry the
        node's time, which may be far from those. So a jump of the stamps means that time has passed
        only if the input worked both before and after it.
        """
        interval_s = stamp - self._stamp
        was_working, self._was_working = self._was_working, is_working
        is_already_counted = -_STALE_S < interval_s <= 0
        if not is_already_counted:
            if interval_s > _STALE_S and was_working and is_working:
                # A gap in a recording raises the alerts that it would have raised live.
                self.wait(min(interval_s - 0.5, _MAX_GAP_S), stamp)
                self._latest = {0: (self._now, Vitals(stamp=stamp, state=State.NO_IMAGE))}
                self.status()
                interval_s = 0.5
            if 0 < interval_s <= _STALE_S:
                self._now += interval_s
            elif not isnan(interval_s):  # it is NaN for the very first stamp
                self._now += 1  # any other jump counts as the usual second between vital signs
            self._stamp = stamp
        self._vitals_at = self._now

    def _update_registry(self, tracks: Tracks) -> None:
        """Matches the tracks to known bodies, and keeps one Occupant for each body."""
        hidden = {track.key for track in tracks.tracks if track.state is TrackState.HIDDEN}
        self.released = {key: track for key, track in self.released.items() if key in hidden}
        kept = tuple(track for track in tracks.tracks if track.key not in self.released)
        self._view, self._searched = tracks.view, tracks.searched
        self._registry.update(replace(tracks, tracks=kept), tuple(self._zones.values()))
        earlier = self._occupants
        for newer, older in self._registry.merged:
            if newer in earlier:
                earlier[older].merge(earlier[newer])
        self._occupants = {
            entry: earlier.get(entry) or Occupant(entry, self._now, self.alerts)
            for entry in self._registry.entries
        }
        for entry, occupant in list(self._occupants.items()):
            occupant.update_from_track(self._now)
            if entry.track.state is TrackState.GONE:
                self._departed.append(self._occupants.pop(entry))

    def _rate_limits(self, occupant: Occupant) -> tuple[float, float]:
        """Returns the minimum and the maximum rate for this occupant; 0 means no limit.

        The limits in a zone are meant for whoever sleeps or sits in it. So a newcomer who joins
        them is spared: for a while if they have a face, as a carer has, and for good if not, as a
        pet.
        """
        zone, settings = self._zones.get(occupant.track.zone), self._settings
        occupant.has_joined |= zone is not None and any(
            other.track.zone == zone.name
            and other.entry.is_somebody
            and other.arrived_at < occupant.arrived_at
            for other in self._occupants.values()
        )
        may_be_carer_or_pet = not occupant.track.face or self._now - occupant.arrived_at < _VISIT_S
        if occupant.has_joined and may_be_carer_or_pet:
            return 0, 0
        return (
            (zone and zone.rate_low_bpm) or settings.rate_low_bpm,
            (zone and zone.rate_high_bpm) or settings.rate_high_bpm,
        )

    def _release_lost_people(self) -> None:
        """Releases people who have long been missing from a good view, and forgets those who left.

        Losing sight of somebody is no evidence against their alerts. So they are released only once
        an alert of theirs, or their zone's `left_behind`, has been acknowledged. An alert about the
        rate does not count, since it was raised about somebody who was in view and breathing.
        """
        for entry, occupant in list(self._occupants.items()):
            monitor = self._zone_monitors.get(occupant.track.zone)
            left_behind = self.alerts.listed.get(monitor.alert_id or 0) if monitor else None
            is_acknowledged = set(occupant.acknowledged_kinds) - _RATE_KINDS or (
                left_behind and left_behind.acknowledged
            )
            unseen_s = self._now - max(occupant.seen_at, self._input.blind_at)
            if is_acknowledged and entry.is_somebody and unseen_s >= _RELEASE_S:
                if not entry.is_dropped:
                    self.released[entry.track.key] = entry.track
                self._registry.forget(entry)
                self._departed.append(self._occupants.pop(entry))
            elif not occupant.track.is_monitored:
                occupant.end(*occupant.acknowledged_kinds)
        self._departed = [
            person for person in self._departed if not person.update_after_leaving(self._now)
        ]

    def _update_zones(self, *, has_good_view: bool) -> list[str]:
        """Updates every zone's occupancy and alert. Returns the names of the zones to report."""
        occupants = list(self._occupants.values())
        self._learn_zone_names([occupant.track for occupant in occupants])
        names = list(self._zones) or sorted(self._zone_names_in_tracks or {""})
        # `armed` covers the whole picture, and a removed zone's alert stands until it is searched.
        alerting = [
            name for name, monitor in self._zone_monitors.items() if monitor.alert_id is not None
        ]
        self._zone_monitors = {
            name: self._zone_monitors.get(name) or ZoneMonitor(name, self.alerts)
            for name in (*names, "", *alerting)
        }
        with_animals = self._zones_with_animals()
        for name, monitor in self._zone_monitors.items():
            monitor.set_zone(self._zones.get(name), self._now)
            # The unnamed ZoneMonitor also takes the people whose zone has none.
            inside = [
                occupant
                for occupant in occupants
                if occupant.track.zone == name
                or (not name and occupant.track.zone not in self._zone_monitors)
            ]
            is_searched = (name if name in self._zones else "") in self._searched
            monitor.has_animal = self.armed and name in with_animals
            monitor.update(
                self._now,
                inside,
                has_good_view=has_good_view,
                is_searched=is_searched,
                armed=self.armed,
            )
        return names

    def _learn_zone_names(self, tracks: list[Track]) -> None:
        """Collects the zones' names, for a monitor that was started by itself without them."""
        if (names := self._zone_names_in_tracks) is None:
            return
        # Somebody in sight is monitored outside every zone only if the detector has no zones left.
        if any(
            track.is_monitored and track.state is TrackState.CONFIRMED and not track.zone
            for track in tracks
        ):
            names.clear()
        names.update(track.zone for track in tracks if track.zone)

    def _zones_with_animals(self) -> set[str]:
        if (tracks := self._tracks) is None:
            return set()
        animals = (thing.box for thing in tracks.objects if thing.category is Category.ANIMAL)
        zones = list(self._zones.values())
        found = (zone_of(Subject(0, body=box), zones, tracks.shape) for box in animals)
        return {zone.name if zone else "" for zone in found}
