"""One person's signs of life, and the alerts about them."""

from collections import deque
from math import inf, isnan

from respiration_ros.core.records.status import AlertKind
from respiration_ros.core.records.tracks import Track, TrackState
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.saved_state import SavedPerson, SavedTrack
from respiration_ros.tracking.registry import RegistryEntry

# These states raise an alert at once, with this kind and these words.
_BREATHLESS = {
    State.APNEA: (AlertKind.APNEA, "breathing has stopped"),
    State.NO_BREATH_FOUND: (AlertKind.NO_BREATH_FOUND, "no breath has been seen"),
}
_BREATHLESS_KINDS = {kind for kind, _ in _BREATHLESS.values()}
# Vital signs come once a second, so these counts are also seconds.
_RATES_TO_RAISE = 15  # this many rates in a row beyond a limit raise an alert
_RATES_TO_END = 10  # this many in a row within the limit end it
_RATES_TO_SHOW_LIFE = 2  # breathing is a sign of life after this many, since one may be chance
_MAX_RATE_GAP_S = 30.0  # after this long without a rate, the counts against the limits restart
# One movement may be chance too, so it is a sign of life only if another came within this time.
_MAX_MOVEMENT_GAP_S = 8.0
_ALIVE_S = 10.0  # a sign of life holds for this long, which outlasts a pause or a glance
_MAX_REMEMBERED_ALERTS = 200
_LONG_GONE_S = 600.0  # this long after somebody has left, even their unacknowledged alerts end


class Occupant:
    """The monitor's record of one body: when it last gave a sign of life, and its alerts.

    It outlasts a change of track or id. Times are in seconds on the monitor's own clock, which
    never runs backward.
    """

    def __init__(self, entry: RegistryEntry, now: float, alerts: Alerts) -> None:
        self.entry, self._alerts = entry, alerts
        self.state: State | None = None
        self.arrived_at = self.seen_at = self._sign_of_life_at = now
        self.has_joined = False  # whether they came into a zone that already held somebody
        self.alert_ids: dict[AlertKind, int] = {}  # the active alerts
        # These are the ids of all their alerts, active or ended.
        self.raised_ids: deque[int] = deque(maxlen=_MAX_REMEMBERED_ALERTS)
        self.gone_at: float | None = None
        self._reason = "not seen since the start"  # only quoted in alerts; it decides nothing
        self._alive_until = self._rated_at = self._moved_at = -inf
        self._rates_in_a_row = 0
        # A streak is positive for rates in a row beyond the limit, and negative for ones within it.
        self._streaks = {AlertKind.RATE_LOW: 0, AlertKind.RATE_HIGH: 0}

    @staticmethod
    def restored(saved: SavedPerson, now: float, down_s: float, alerts: Alerts) -> "Occupant":
        """Rebuilds a saved person, who counts as hidden until the tracker shows them again.

        The `down_s` for which the monitor was down count as time without a sign of life.
        """
        track = saved.track.restored(TrackState.HIDDEN if saved.gone_s is None else TrackState.GONE)
        entry = RegistryEntry(track, saved.has_breathed, saved.is_dropped, saved.is_id_reused)
        occupant, saved_at = Occupant(entry, now, alerts), now - down_s
        occupant.has_joined, occupant.alert_ids = saved.has_joined, dict(saved.alert_ids)
        occupant.raised_ids.extend(saved.raised_ids)
        occupant.arrived_at = saved_at - saved.arrived_s
        occupant._sign_of_life_at = saved_at - saved.without_life_s
        occupant.gone_at = None if saved.gone_s is None else now - saved.gone_s
        return occupant

    def saved(self, now: float) -> SavedPerson:
        return SavedPerson(
            track=SavedTrack.of(self.track),
            has_breathed=self.entry.has_breathed,
            is_dropped=self.entry.is_dropped,
            is_id_reused=self.entry.is_id_reused,
            has_joined=self.has_joined,
            alert_ids=dict(self.alert_ids),
            raised_ids=tuple(id_ for id_ in self.raised_ids if id_ in self._alerts.listed),
            arrived_s=now - self.arrived_at,
            without_life_s=now - self._sign_of_life_at,
            gone_s=None if self.gone_at is None else now - self.gone_at,
        )

    @property
    def track(self) -> Track:
        return self.entry.track

    def is_alive(self, now: float) -> bool:
        """Whether they gave a recent sign of life, and have no active alert for not breathing."""
        return now < self._alive_until and not _BREATHLESS_KINDS & self.alert_ids.keys()

    def update_from_track(self, now: float) -> None:
        """Updates their times, and the id and zone in their alerts, after the track has changed."""
        track = self.track
        # Time without a sign of life does not run for an empty watched zone, nor for somebody who
        # is not measured and has no alert.
        if not self.entry.is_somebody:
            self.arrived_at = self._sign_of_life_at = now
        if not (track.is_monitored or self.alert_ids):
            self._sign_of_life_at = now
        if track.state is TrackState.CONFIRMED:
            self.seen_at = now
        if track.moves:
            if now - self._moved_at < _MAX_MOVEMENT_GAP_S:
                self._record_sign_of_life(now, now + _ALIVE_S)
            self._moved_at = now
        for id_ in self.alert_ids.values():
            self._alerts.amend(id_, subject_id=self.entry.id, zone=track.zone)

    def add_vitals(self, vitals: Vitals, now: float, limits: tuple[float, float]) -> None:
        """Takes their vital signs, and raises or ends the alerts about breathing and rate.

        `limits` are the minimum and the maximum rate in breaths a minute; 0 means no limit.
        """
        if self._is_another_pause(vitals):
            self.end(AlertKind.APNEA)  # the alert for the new pause is raised below
        self.state, self._reason = vitals.state, vitals.reason or vitals.state.value
        self._rates_in_a_row = self._rates_in_a_row + 1 if vitals.state is State.BREATHING else 0
        self.entry.has_breathed |= vitals.state in (State.BREATHING, State.APNEA)
        if vitals.state is State.BREATHING:
            since_s = 0 if isnan(vitals.seconds_since_breath) else vitals.seconds_since_breath
            self.seen_at, self._alive_until = now, now + max(_ALIVE_S - since_s, 1.5)
            self._check_rate(vitals.rate_bpm, now, *limits)
        if self._rates_in_a_row >= _RATES_TO_SHOW_LIFE:
            self._record_sign_of_life(now, self._alive_until)
            self.end(*_BREATHLESS_KINDS)
        if vitals.state in _BREATHLESS and self.entry.is_somebody:
            self._alive_until = -inf
            if not _BREATHLESS_KINDS & self.alert_ids.keys():
                self._begin(*_BREATHLESS[vitals.state])

    def check_unmonitored(self, now: float, unmonitored_s: float) -> None:
        """Raises `unmonitored` after that long without a sign of life, unless an alert says so."""
        has_alert = ({AlertKind.UNMONITORED} | _BREATHLESS_KINDS) & self.alert_ids.keys()
        if (
            self.track.is_monitored
            and now - self._sign_of_life_at >= unmonitored_s
            and not has_alert
        ):
            why = "out of sight" if self.entry.is_dropped else self._reason
            self._begin(AlertKind.UNMONITORED, f"no sign of life for {unmonitored_s:g} s: {why}")

    def merge(self, newer: "Occupant") -> None:
        """Takes over the alerts of a newer occupant that has turned out to be the same body.

        If both have an alert of one kind, the older is kept, because it has the true onset.
        """
        self.raised_ids += newer.raised_ids
        for kind, id_ in newer.alert_ids.items():
            if self.alert_ids.setdefault(kind, id_) != id_:
                self._alerts.end(id_)

    @property
    def acknowledged_kinds(self) -> list[AlertKind]:
        """The kinds of their active alerts that have been acknowledged."""
        listed = self._alerts.listed
        return [kind for kind, id_ in self.alert_ids.items() if listed[id_].acknowledged]

    def update_after_leaving(self, now: float) -> bool:
        """Ends the alerts of somebody who has gone, and returns whether they can be forgotten.

        Somebody who was taken away without breathing keeps that alert until it is acknowledged, or
        until they are long gone.
        """
        self.gone_at = now if self.gone_at is None else self.gone_at
        self.end(*self.acknowledged_kinds, *self.alert_ids.keys() - _BREATHLESS_KINDS)
        if now - self.gone_at >= _LONG_GONE_S:
            self.end(*self.alert_ids)
            self._alerts.orphan(self.raised_ids)
            return True
        return self._alerts.listed.keys().isdisjoint(self.raised_ids)

    def end(self, *kinds: AlertKind) -> None:
        for kind in kinds:
            self._alerts.end(self.alert_ids.pop(kind, None))

    def _is_another_pause(self, vitals: Vitals) -> bool:
        """Whether an apnea begins again after a breath that came later than the active alert.

        A few gasps give no rate, and so end no alert. But the pause after them is a new one.
        """
        alert = self._alerts.listed.get(self.alert_ids.get(AlertKind.APNEA, 0))
        begins = vitals.state is State.APNEA and self.state is not State.APNEA
        return bool(alert and begins and vitals.stamp - vitals.seconds_since_breath > alert.onset)

    def _record_sign_of_life(self, now: float, alive_until: float) -> None:
        self._sign_of_life_at = now
        self.end(AlertKind.UNMONITORED)
        self._alive_until = max(self._alive_until, alive_until)

    def _check_rate(self, rate: float, now: float, low: float, high: float) -> None:
        is_stale, self._rated_at = now - self._rated_at > _MAX_RATE_GAP_S, now
        for kind, is_beyond, words in (
            (AlertKind.RATE_LOW, rate < low, f"below {low:g}"),
            (AlertKind.RATE_HIGH, 0 < high < rate, f"above {high:g}"),
        ):
            streak = 0 if is_stale else self._streaks[kind]
            self._streaks[kind] = streak = max(streak, 0) + 1 if is_beyond else min(streak, 0) - 1
            if streak >= _RATES_TO_RAISE and kind not in self.alert_ids:
                self._begin(kind, f"{rate:.0f} /min, {words}")
            elif streak <= -_RATES_TO_END:
                self.end(kind)

    def _begin(self, kind: AlertKind, detail: str) -> None:
        self.alert_ids[kind] = self._alerts.begin(kind, detail, self.entry.id, self.track.zone)
        self.raised_ids.append(self.alert_ids[kind])
