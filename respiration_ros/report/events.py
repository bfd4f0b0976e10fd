"""What happened in a recording. Times are seconds since its start."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from respiration_ros.core.records.reasons import Rhythm
from respiration_ros.core.records.status import AlertKind
from respiration_ros.output.alerts import Episode
from respiration_ros.report.clock import duration_text
from respiration_ros.report.places import NO_PICTURES, Phase, Place, runs

PAUSE, REDUCED = AlertKind.APNEA.value, "reduced breathing"
# The limits of a hypopnea in sleep scoring, without its fall in oxygen, which a camera cannot see.
_REDUCED_SHARE, _SHORTEST_REDUCED_S, _BASELINE_S = 0.7, 10.0, 120.0
_FEWEST_BASELINE_BREATHS = 5
_SHORTEST_GAP_S = 5
_SHORTEST_PAUSE_S = 10.0  # the least value of `apnea_s`
_LAG_S = 3.0  # between a breath and the state that tells of it
_BREATHS_SEEN = (Rhythm.TOO_FEW.value, Rhythm.IRREGULAR.value)


@dataclass(frozen=True, eq=False)
class Event:
    kind: str  # an alert's kind, REDUCED or NO_PICTURES
    time_s: float  # an alert's onset, or else the start
    start_s: float  # of a pause: the end of the last breath, which is before its alert
    end_s: float
    place: Place | None = None
    detail: str = ""
    is_longer: bool = False  # its start or its end was not seen
    is_alert: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def length_text(self) -> str:
        return duration_text(self.duration_s) + " or more" * self.is_longer


def events_of(
    episodes: Sequence[Episode], places: Sequence[Place], has_pictures: np.ndarray
) -> list[Event]:
    """In order of time. A pause is taken from its `apnea` alert, so that the two agree."""
    events = [_alert(one, _place_of(one, places), len(has_pictures)) for one in episodes]
    for place in places:
        pauses = [one for one in events if one.kind == PAUSE and one.place is place]
        unalerted = list(_pauses_without_alert(place, pauses))
        events += [*unalerted, *_reduced_breathing(place, pauses + unalerted)]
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


def _alert(episode: Episode, place: Place | None, seconds: int) -> Event:
    alert, onset_s, is_open = episode.alert, episode.onset_s, episode.end_s is None
    end_s = max(seconds if episode.end_s is None else episode.end_s, onset_s)
    if alert.kind is AlertKind.APNEA and place:
        return replace(_pause(place, onset_s, end_s), is_alert=True)
    is_longer = is_open or onset_s == 0
    return Event(alert.kind.value, onset_s, onset_s, end_s, place, alert.detail, is_longer, True)


def _pause(place: Place, onset_s: float, until_s: float) -> Event:
    """From the end of the last breath to the start of the next, as far as that was seen."""
    first = round(onset_s)
    since_s = float(np.nanmax([*place.numbers["seconds_since_breath"][first : first + 1], 0]))
    stamps = [one.stamp for one in place.breaths]
    start_s, last = max(onset_s - since_s, 0), bisect_left(stamps, onset_s - since_s + 1) - 1
    if last >= 0 and stamps[last] > start_s - _LAG_S:
        breath = place.breaths[last]
        ended_s = breath.stamp + breath.inhale_s + breath.exhale_s
        start_s = max(start_s, min(ended_s, onset_s - _SHORTEST_PAUSE_S))
    still = first + np.flatnonzero(place.phases[first : round(until_s)] == Phase.APNEA)
    end_s = float(still[-1]) if len(still) else onset_s
    next_s = next(iter(stamps[bisect_left(stamps, end_s - _LAG_S) :]), np.inf)
    after = slice(round(end_s) + 1, round(end_s + _LAG_S) + 1)
    resumes = (place.phases[after] == Phase.BREATHING).any() or any(
        reason in _BREATHS_SEEN for reason in place.reasons[after]
    )
    if next_s < end_s + _LAG_S:
        end_s, resumes = max(next_s, onset_s), True
    return Event(PAUSE, onset_s, start_s, end_s, place, is_longer=not resumes or start_s == 0)


def _pauses_without_alert(place: Place, alerted: Sequence[Event]) -> Iterator[Event]:
    """The monitor may have been down, or the bag may be from before there was one."""
    is_apnea = place.phases == Phase.APNEA
    for pause in alerted:
        is_apnea[max(round(pause.time_s) - 1, 0) : round(pause.end_s + _LAG_S) + 1] = False
    spans: list[list[int]] = []
    for start, end in runs(is_apnea):
        # As for the monitor, it is one pause until there is a rate or a later breath.
        if spans and not (
            (place.phases[spans[-1][1] : start] == Phase.BREATHING).sum() > 1
            or start - place.numbers["seconds_since_breath"][start] > spans[-1][0]
        ):
            spans[-1][1] = end
        else:
            spans.append([start, end])
    for start, end in spans:
        yield replace(_pause(place, start, end), detail="no alert was recorded")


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
