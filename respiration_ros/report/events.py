"""Lists the alerts, pauses and other events of a recording. Times are seconds since its start."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from respiration_ros.core.records.reasons import Rhythm
from respiration_ros.core.records.status import AlertKind
from respiration_ros.output.alerts import Episode
from respiration_ros.report.clock import duration_text
from respiration_ros.report.places import NO_PICTURES, Place, PlaceState, runs

PAUSE = AlertKind.APNEA.value
REDUCED = "reduced breathing"
# Reduced breathing has the limits of a hypopnea in sleep scoring, but without the fall in oxygen,
# which a camera cannot see.
_REDUCED_SHARE = 0.7  # of the baseline depth
_MIN_REDUCED_S = 10.0
_BASELINE_S = 120.0
_MIN_BASELINE_BREATHS = 5
_MIN_GAP_S = 5  # a shorter time without pictures is not listed
_MIN_PAUSE_S = 10.0  # the lowest value that `apnea_s` can have
_LAG_S = 3.0  # from a breath to the state that reports it
_REASONS_WITH_BREATHS = (Rhythm.TOO_FEW.value, Rhythm.IRREGULAR.value)


@dataclass(frozen=True, eq=False)
class Event:
    """An alert, a pause, a run of shallow breaths or a gap in the pictures."""

    kind: str  # an alert's kind, REDUCED or NO_PICTURES
    time_s: float  # an alert's onset, or else the start
    start_s: float  # for a pause, this is the end of the last breath, which precedes the alert
    end_s: float
    place: Place | None = None
    detail: str = ""
    is_lower_bound: bool = False  # its start or end was not observed, so it may have lasted longer
    is_alert: bool = False

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def length_text(self) -> str:
        return duration_text(self.duration_s) + (" or more" if self.is_lower_bound else "")


def events_of(
    episodes: Sequence[Episode], places: Sequence[Place], has_pictures: np.ndarray
) -> list[Event]:
    """Returns all the events in order of time. `has_pictures` has a flag for each second.

    A pause is taken from its `apnea` alert where there is one, so that the two agree.
    """
    events = [_alert_event(one, _place_of(one, places), len(has_pictures)) for one in episodes]
    for place in places:
        pauses = [one for one in events if one.kind == PAUSE and one.place is place]
        unalerted = list(_pauses_without_alert(place, pauses))
        events += [*unalerted, *_reduced_breathing(place, pauses + unalerted)]
    events += [
        Event(NO_PICTURES, start, start, end)
        for start, end in runs(~has_pictures)
        if end - start >= _MIN_GAP_S
    ]
    return sorted(events, key=lambda one: one.time_s)


def _place_of(episode: Episode, places: Sequence[Place]) -> Place | None:
    """Finds the place that an alert is about: by the subject's id, or else by the zone.

    An alert names the latest id of its person, who may have had another id at its onset. So the id
    is sought around the onset first, and then over the whole alert.
    """
    alert, first = episode.alert, max(round(episode.onset_s) - 1, 0)
    last = None if episode.end_s is None else round(episode.end_s) + 2
    if alert.subject_id:
        for end in (first + 3, last):
            for place in places:
                if (place.subject_ids[first:end] == alert.subject_id).any():
                    return place
    in_zone = (one for one in places if one.zone == alert.zone)
    return next(in_zone, None) if alert.zone or alert.subject_id else None


def _alert_event(episode: Episode, place: Place | None, seconds: int) -> Event:
    alert, onset_s, is_open = episode.alert, episode.onset_s, episode.end_s is None
    end_s = max(seconds if episode.end_s is None else episode.end_s, onset_s)
    if alert.kind is AlertKind.APNEA and place:
        return replace(_pause(place, onset_s, end_s), is_alert=True)
    is_lower_bound = is_open or onset_s == 0
    return Event(
        alert.kind.value, onset_s, onset_s, end_s, place, alert.detail, is_lower_bound, True
    )


def _pause(place: Place, onset_s: float, until_s: float) -> Event:
    """Times a pause from the end of the last breath to the start of the next, where observed."""
    onset_second = round(onset_s)
    since_breath_s = float(
        np.nanmax([*place.numbers["seconds_since_breath"][onset_second : onset_second + 1], 0])
    )
    stamps = [breath.stamp for breath in place.breaths]
    start_s, last_index = (
        max(onset_s - since_breath_s, 0),
        bisect_left(stamps, onset_s - since_breath_s + 1) - 1,
    )
    if last_index >= 0 and stamps[last_index] > start_s - _LAG_S:
        breath = place.breaths[last_index]
        ended_s = breath.stamp + breath.inhale_s + breath.exhale_s
        start_s = max(start_s, min(ended_s, onset_s - _MIN_PAUSE_S))
    apnea_seconds = onset_second + np.flatnonzero(
        place.states[onset_second : round(until_s)] == PlaceState.APNEA
    )
    end_s = float(apnea_seconds[-1]) if len(apnea_seconds) else onset_s
    next_breath_s = next(iter(stamps[bisect_left(stamps, end_s - _LAG_S) :]), np.inf)
    after = slice(round(end_s) + 1, round(end_s + _LAG_S) + 1)
    resumes = (place.states[after] == PlaceState.BREATHING).any() or any(
        reason in _REASONS_WITH_BREATHS for reason in place.reasons[after]
    )
    if next_breath_s < end_s + _LAG_S:
        end_s, resumes = max(next_breath_s, onset_s), True
    return Event(PAUSE, onset_s, start_s, end_s, place, is_lower_bound=not resumes or start_s == 0)


def _pauses_without_alert(place: Place, alerted: Sequence[Event]) -> Iterator[Event]:
    """Yields the pauses that show only as the state `apnea`.

    The monitor may have been down, or the bag may come from a release that had no monitor.
    """
    is_apnea = place.states == PlaceState.APNEA
    for pause in alerted:
        is_apnea[max(round(pause.time_s) - 1, 0) : round(pause.end_s + _LAG_S) + 1] = False
    spans: list[list[int]] = []
    for start, end in runs(is_apnea):
        # As in the monitor, two runs are one pause unless a rate or a breath came between them.
        if spans and not (
            (place.states[spans[-1][1] : start] == PlaceState.BREATHING).sum() > 1
            or start - place.numbers["seconds_since_breath"][start] > spans[-1][0]
        ):
            spans[-1][1] = end
        else:
            spans.append([start, end])
    for start, end in spans:
        yield replace(_pause(place, start, end), detail="no alert was recorded")


def _reduced_breathing(place: Place, pauses: Sequence[Event]) -> Iterator[Event]:
    """Yields runs of breaths that are shallow against the median of the two minutes before."""
    breaths = [one for one in place.breaths if np.isfinite(one.depth)]
    stamps, relative_depths = [one.stamp for one in breaths], np.ones(len(breaths))
    for index, breath in enumerate(breaths):
        earlier = breaths[bisect_left(stamps, breath.stamp - _BASELINE_S) : index]
        depths = [one.depth for one in earlier if one.subject_id == breath.subject_id]
        if len(depths) >= _MIN_BASELINE_BREATHS:
            relative_depths[index] = breath.depth / max(median(depths), 1e-6)
    is_breathing = place.states == PlaceState.BREATHING
    for pause in pauses:
        is_breathing[int(pause.start_s) : int(pause.end_s) + 1] = False
    for first, end in runs(relative_depths <= _REDUCED_SHARE):
        last = breaths[end - 1]
        start_s, end_s = max(stamps[first], 0), last.stamp + last.inhale_s + last.exhale_s
        breathing = is_breathing[int(start_s) : int(end_s) + 1]
        has_pause = any(one.start_s < end_s and start_s < one.end_s for one in pauses)
        if end_s - start_s >= _MIN_REDUCED_S and breathing.mean() > 0.5 and not has_pause:
            detail = f"down by {1 - relative_depths[first:end].mean():.0%}"
            yield Event(REDUCED, start_s, start_s, end_s, place, detail)
