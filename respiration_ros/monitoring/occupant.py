"""One person's clock and alerts. Times are the monitor's own, which only rises."""

from collections import deque
from math import inf, isnan

from respiration_ros.core.records.status import AlertKind
from respiration_ros.core.records.tracks import Track, TrackState
from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.saved_state import SavedPerson, SavedTrack
from respiration_ros.tracking.registry import RegistryEntry

_BREATHLESS = {
    State.APNEA: (AlertKind.APNEA, "breathing has stopped"),
    State.NO_BREATH_FOUND: (AlertKind.NO_BREATH_FOUND, "no breath has been seen"),
}
_BREATHLESS_KINDS = {kind for kind, _ in _BREATHLESS.values()}
# Seconds with a rate, in a row: beyond a limit to raise an alert, and within it to end one.
_BEYOND_S, _WITHIN_S = 15, 10
_RATE_FORGOTTEN_S = 30.0  # without a rate; then the count starts again
_RESUMED_S = 2  # of breathing, since one second of it may be chance
_MOVED_AGAIN_S = 8.0  # one movement may be chance too, so a second must follow within this time
_ALIVE_S = 10.0  # for which a sign of life holds; a pause or a glance is shorter
_REMEMBERED_ALERTS = 200
_LONG_GONE_S = 600.0


class Occupant:
    def __init__(self, entry: RegistryEntry, now: float, alerts: Alerts) -> None:
        self.entry, self._alerts = entry, alerts
        self.state: State | None = None
        self.arrived_at = self.seen_at = self._life_at = now
        self.has_joined = False  # somebody who was in the zone before
        self.alert_ids: dict[AlertKind, int] = {}
        self.raised_ids: deque[int] = deque(maxlen=_REMEMBERED_ALERTS)  # ended ones too
        self.gone_at: float | None = None
        self._reason = "not seen since the start"  # for an alert's words alone
        self._alive_until = self._rated_at = self._moved_at = -inf
        self._breathing_s = 0
        # Counts up beyond a limit, and down within it.
        self._streaks = {AlertKind.RATE_LOW: 0, AlertKind.RATE_HIGH: 0}

    @staticmethod
    def restored(saved: SavedPerson, now: float, down_s: float, alerts: Alerts) -> "Occupant":
        """Hidden, until the tracker shows them again. Their clocks have run on for `down_s`."""
        track = saved.track.restored(TrackState.HIDDEN if saved.gone_s is None else TrackState.GONE)
        entry = RegistryEntry(track, saved.has_breathed, saved.is_dropped, saved.is_id_reused)
        one, then = Occupant(entry, now, alerts), now - down_s
        one.has_joined, one.alert_ids = saved.has_joined, dict(saved.alert_ids)
        one.raised_ids.extend(saved.raised_ids)
        one.arrived_at, one._life_at = then - saved.arrived_s, then - saved.without_life_s
        one.gone_at = None if saved.gone_s is None else now - saved.gone_s
        return one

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
            without_life_s=now - self._life_at,
            gone_s=None if self.gone_at is None else now - self.gone_at,
        )

    @property
    def track(self) -> Track:
        return self.entry.track

    def is_alive(self, now: float) -> bool:
        return now < self._alive_until and not _BREATHLESS_KINDS & self.alert_ids.keys()

    def follow(self, now: float) -> None:
        """Comes after each change of the track."""
        track = self.track
        if not self.entry.is_somebody:
            self.arrived_at = self._life_at = now
        if not (track.is_monitored or self.alert_ids):
            self._life_at = now
        if track.state is TrackState.CONFIRMED:
            self.seen_at = now
        if track.moves:
            if now - self._moved_at < _MOVED_AGAIN_S:
                self._shows_life(now, now + _ALIVE_S)
            self._moved_at = now
        for id_ in self.alert_ids.values():
            self._alerts.amend(id_, subject_id=self.entry.id, zone=track.zone)

    def add_vitals(self, vitals: Vitals, now: float, limits: tuple[float, float]) -> None:
        """`limits` are the lowest and the highest rate, or 0 for none."""
        if self._is_another_pause(vitals):
            self.end(AlertKind.APNEA)  # its successor begins below
        self.state, self._reason = vitals.state, vitals.reason or vitals.state.value
        self._breathing_s = self._breathing_s + 1 if vitals.state is State.BREATHING else 0
        self.entry.has_breathed |= vitals.state in (State.BREATHING, State.APNEA)
        if vitals.state is State.BREATHING:
            since_s = 0 if isnan(vitals.seconds_since_breath) else vitals.seconds_since_breath
            self.seen_at, self._alive_until = now, now + max(_ALIVE_S - since_s, 1.5)
            self._check_rate(vitals.rate_bpm, now, *limits)
        if self._breathing_s >= _RESUMED_S:
            self._shows_life(now, self._alive_until)
            self.end(*_BREATHLESS_KINDS)
        if vitals.state in _BREATHLESS and self.entry.is_somebody:
            self._alive_until = -inf
            if not _BREATHLESS_KINDS & self.alert_ids.keys():
                self._begin(*_BREATHLESS[vitals.state])

    def check_clock(self, now: float, longest_s: float) -> None:
        is_told = ({AlertKind.UNMONITORED} | _BREATHLESS_KINDS) & self.alert_ids.keys()
        if self.track.is_monitored and now - self._life_at >= longest_s and not is_told:
            why = "out of sight" if self.entry.is_dropped else self._reason
            self._begin(AlertKind.UNMONITORED, f"no sign of life for {longest_s:g} s: {why}")

    def absorb(self, newer: "Occupant") -> None:
        """The same body under another track. The older alert has the true onset."""
        self.raised_ids += newer.raised_ids
        for kind, id_ in newer.alert_ids.items():
            if self.alert_ids.setdefault(kind, id_) != id_:
                self._alerts.end(id_)

    @property
    def acknowledged(self) -> list[AlertKind]:
        listed = self._alerts.listed
        return [kind for kind, id_ in self.alert_ids.items() if listed[id_].acknowledged]

    def has_gone(self, now: float) -> bool:
        """Somebody who was taken away without breathing still needs an acknowledgement.

        Returns whether they can be forgotten.
        """
        self.gone_at = now if self.gone_at is None else self.gone_at
        self.end(*self.acknowledged, *self.alert_ids.keys() - _BREATHLESS_KINDS)
        if now - self.gone_at >= _LONG_GONE_S:
            self.end(*self.alert_ids)
            self._alerts.orphan(self.raised_ids)
            return True
        return self._alerts.listed.keys().isdisjoint(self.raised_ids)

    def end(self, *kinds: AlertKind) -> None:
        for kind in kinds:
            self._alerts.end(self.alert_ids.pop(kind, None))

    def _is_another_pause(self, vitals: Vitals) -> bool:
        """A few gasps give no rate, and so end no alert. But the pause after them is a new one."""
        alert = self._alerts.listed.get(self.alert_ids.get(AlertKind.APNEA, 0))
        begins = vitals.state is State.APNEA and self.state is not State.APNEA
        return bool(alert and begins and vitals.stamp - vitals.seconds_since_breath > alert.onset)

    def _shows_life(self, now: float, alive_until: float) -> None:
        self._life_at = now
        self.end(AlertKind.UNMONITORED)
        self._alive_until = max(self._alive_until, alive_until)

    def _check_rate(self, rate: float, now: float, low: float, high: float) -> None:
        is_stale, self._rated_at = now - self._rated_at > _RATE_FORGOTTEN_S, now
        for kind, is_beyond, words in (
            (AlertKind.RATE_LOW, rate < low, f"below {low:g}"),
            (AlertKind.RATE_HIGH, 0 < high < rate, f"above {high:g}"),
        ):
            streak = 0 if is_stale else self._streaks[kind]
            self._streaks[kind] = streak = max(streak, 0) + 1 if is_beyond else min(streak, 0) - 1
            if streak >= _BEYOND_S and kind not in self.alert_ids:
                self._begin(kind, f"{rate:.0f} /min, {words}")
            elif streak <= -_WITHIN_S:
                self.end(kind)

    def _begin(self, kind: AlertKind, detail: str) -> None:
        self.alert_ids[kind] = self._alerts.begin(kind, detail, self.entry.id, self.track.zone)
        self.raised_ids.append(self.alert_ids[kind])
