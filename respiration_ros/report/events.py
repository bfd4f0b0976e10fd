"""What happened in a recording. Times are seconds since its start."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from respiration_ros.core.status import AlertKind
from respiration_ros.output.alerts import Episode
from respiration_ros.report.places import NO_PICTURES, Phase, Place, runs

PAUSE, REDUCED = AlertKind.APNEA.value, "reduced breathing"
# The limits of a hypopnea in sleep scoring, without its fall in oxygen, which a camera cannot see.
_REDUCED_SHARE, _SHORTEST_REDUCED_S, _BASELINE_S = 0.7, 10.0, 120.0
_FEWEST_BASELINE_BREATHS = 5
_SHORTEST_GAP_S = 5
_UNSEEN_S = 30.0  # from the last second of `apnea` to a rate; any longer, and the view was lost


@dataclass(frozen=True, eq=False)
class Event:
    kind: str  # an alert's kind, REDUCED or NO_PICTURES
    time_s: float  # an alert's onset, or else the start
    start_s: float  # of a pause: the end of the last breath, which is before its alert
    end_s: float
    place: Place | None = None
    detail: str = ""
    is_open: bool = False  # it had not ended when the recording did

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def is_alert(self) -> bool:
        return self.kind not in (REDUCED, NO_PICTURES)


def events_of(
    episodes: Sequence[Episode], places: Sequence[Place], has_pictures: np.ndarray
) -> list[Event]:
    """In order of time. A pause is an `apnea` alert, so that the two cannot disagree."""
    events = [_alert(one, _place_of(one, places), len(has_pictures) - 1) for one in episodes]
    for place in places:
        pauses = [one for one in events if one.kind == PAUSE and one.place is place]
        events += _reduced_breathing(place, pauses)
    events += [
        Event(NO_PICTURES, start, start, end)
        for start, end in runs(~has_pictures)
        if end - start >= _SHORTEST_GAP_S
    ]
    return sorted(events, key=lambda one: one.time_s)


def _place_of(episode: Episode, places: Sequence[Place]) -> Place | None:
    """An alert names the latest id of its person, who may have had another one at its onset."""
    alert, first = episode.alert, max(round(episode.onset_s) - 1, 0)
    last = None if episode.end_s is None else round(episode.end_s) + 2
    for end in (first + 3, last) if alert.subject_id else ():
        for place in places:
            if (place.subject_ids[first:end] == alert.subject_id).any():
                return place
    in_zone = (one for one in places if one.zone == alert.zone)
    return next(in_zone, None) if alert.zone or alert.subject_id else None


def _alert(episode: Episode, place: Place | None, last_s: float) -> Event:
    alert, onset_s, is_open = episode.alert, episode.onset_s, episode.end_s is None
    start_s, end_s, detail = onset_s, max(episode.end_s or last_s, onset_s), alert.detail
    if alert.kind is AlertKind.APNEA and place:
        start_s, end_s, detail = _pause(place, onset_s, end_s, is_open=is_open)
    return Event(alert.kind.value, onset_s, start_s, end_s, place, detail, is_open)


def _pause(
    place: Place, onset_s: float, ended_s: float, *, is_open: bool
) -> tuple[float, float, str]:
    """From the end of the last breath to the start of the next, as far as that was seen."""
    first = round(onset_s)
    since_s = np.nanmax([*place.numbers["seconds_since_breath"][first : first + 1], 0])
    stamps = [one.stamp for one in place.breaths]
    start_s, last = max(onset_s - float(since_s), 0), bisect_left(stamps, onset_s - since_s + 1) - 1
    if last >= 0 and stamps[last] > start_s - 2:
        # An alert says that the ten seconds before it had no breath.
        breath = place.breaths[last]
        start_s = max(start_s, min(breath.stamp + breath.inhale_s + breath.exhale_s, onset_s - 10))
    # The second in which the alert ends may already be the next pause's.
    still = first + np.flatnonzero(place.phases[first : round(ended_s) + is_open] == Phase.APNEA)
    end_s = float(still[-1]) if len(still) else onset_s
    following = next(iter(stamps[bisect_left(stamps, end_s - 3) :]), np.inf)
    if following < end_s + 3:
        return start_s, max(following, onset_s), ""
    if is_open or ended_s - end_s > _UNSEEN_S:
        return start_s, end_s, "at least; its end was not seen"
    return start_s, end_s, ""


def _reduced_breathing(place: Place, pauses: Sequence[Event]) -> Iterator[Event]:
    """Runs of shallow breaths, each against the median breath of the two minutes before it."""
    breaths = [one for one in place.breaths if np.isfinite(one.depth)]
    stamps, shares = [one.stamp for one in breaths], np.ones(len(breaths))
    for number, breath in enumerate(breaths):
        earlier = breaths[bisect_left(stamps, breath.stamp - _BASELINE_S) : number]
        depths = [one.depth for one in earlier if one.subject_id == breath.subject_id]
        if len(depths) >= _FEWEST_BASELINE_BREATHS:
            shares[number] = breath.depth / max(median(depths), 1e-6)
    is_watched = place.phases == Phase.BREATHING
    for pause in pauses:
        is_watched[int(pause.start_s) : int(pause.end_s) + 1] = False
    for first, end in runs(shares <= _REDUCED_SHARE):
        last = breaths[end - 1]
        start_s, end_s = max(stamps[first], 0), last.stamp + last.inhale_s + last.exhale_s
        watched = is_watched[int(start_s) : int(end_s) + 1]
        has_pause = any(one.start_s < end_s and start_s < one.end_s for one in pauses)
        if end_s - start_s >= _SHORTEST_REDUCED_S and watched.mean() > 0.5 and not has_pause:
            detail = f"down by {1 - shares[first:end].mean():.0%}"
            yield Event(REDUCED, start_s, start_s, end_s, place, detail)
