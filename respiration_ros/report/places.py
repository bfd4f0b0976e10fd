"""Joins the ids that followed one another in a bed or a seat, and lays them out by the second."""

from collections import defaultdict
from dataclasses import replace
from enum import IntEnum

import numpy as np

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.core.records.vitals import Breath, State
from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.report.recorder import Recorder
from respiration_ros.report.stay import NUMBERS, WAVE_HZ, Stay

_JITTER_S = 2  # vital signs come about once a second, so a second or two may have none
_NIGHT_S = 12 * 3600  # a longer gap lies between two nights
_SEARCHED_S, _MARGIN_S = 60, 15  # the pieces in which the breaths of an older bag are found


class Phase(IntEnum):
    """What is known of one place in one second. Where two ids disagree, the higher one holds."""

    UNKNOWN = 0  # whether anybody is there
    NOBODY = 1
    NOT_MEASURED = 2  # somebody is there, or was not seen to go
    BREATHING = 3
    NO_BREATH_FOUND = 4
    APNEA = 5


_MEASURED = {
    State.BREATHING: Phase.BREATHING,
    State.NO_BREATH_FOUND: Phase.NO_BREATH_FOUND,
    State.APNEA: Phase.APNEA,
}
NO_PICTURES = "no pictures"


class Place:
    """One person at a time. Arrays have a value for each second, and `wave` WAVE_HZ of them."""

    def __init__(self, name: str, zone: str, seconds: int) -> None:
        self.name, self.zone = name, zone
        self.phases = np.full(seconds, Phase.UNKNOWN, np.uint8)
        self.subject_ids = np.zeros(seconds, np.uint32)
        self.reasons = np.full(seconds, "", object)
        self.numbers = {name: np.full(seconds, np.nan, np.float32) for name in NUMBERS}
        self.wave = np.full(seconds * WAVE_HZ, np.nan, np.float32)  # a usual breath spans -1 to 1
        self.breaths: list[Breath] = []

    def add(self, stay: Stay, *, finds_breaths: bool) -> None:
        times = np.array(stay.times)
        seconds, rows = _rows_by_second(times, len(self.phases))
        phases = np.array([_MEASURED.get(state, Phase.NOT_MEASURED) for state in stay.states])[rows]
        taken = (times[rows] >= stay.somebody_from_s) & (phases >= self.phases[seconds])
        seconds, rows = seconds[taken], rows[taken]
        self.phases[seconds], self.subject_ids[seconds] = phases[taken], stay.subject_id
        reasons = [
            reason or ("warming up" if state is State.WARMING_UP else "")
            for state, reason in zip(stay.states, stay.reasons, strict=True)
        ]
        self.reasons[seconds] = np.array(reasons, object)[rows]
        for name, values in stay.numbers.items():
            self.numbers[name][seconds] = np.array(values)[rows]

        part = self.wave[stay.wave_start :]
        wave = stay.wave[: len(part)]
        is_breathing = (
            self.phases.repeat(WAVE_HZ)[stay.wave_start :][: len(wave)] == Phase.BREATHING
        )
        usual = wave[is_breathing & np.isfinite(wave)]
        if len(usual) and (half_swing := np.ptp(np.percentile(usual, (5, 95))) / 2):
            np.copyto(part[: len(wave)], wave / half_swing, where=np.isfinite(wave))
            self.breaths += _found_breaths(stay, wave, is_breathing) if finds_breaths else []
        self.breaths = sorted([*self.breaths, *stay.breaths], key=lambda one: one.stamp)


def places_of(recorder: Recorder, has_pictures: np.ndarray) -> list[Place]:
    """A zone has as many places as it had people at once, and at least one."""
    by_zone: dict[str, list[Stay]] = defaultdict(list, {name: [] for name in recorder.emptiness})
    for stay in recorder.stays:
        by_zone[stay.zone] += [stay] * bool(stay.somebody_from_s < np.inf)
    finds_breaths = not any(stay.breaths for stay in recorder.stays)
    places = []
    for zone, stays in (by_zone or {"": []}).items():
        groups = _one_at_a_time(stays) or [[]]
        for number, group in enumerate(groups, 1):
            name = zone or ("Outside the zones" if len(by_zone) > 1 else "The picture")
            if len(groups) > 1:
                name = f"{zone}, person {number}" if zone else f"Person {number}"
            place = Place(name, zone, len(has_pictures))
            place.phases[_seconds_of_nobody(recorder, zone, has_pictures)] = Phase.NOBODY
            for stay in group:
                place.add(stay, finds_breaths=finds_breaths)
            _wait_for_pictures(place, has_pictures)
            places.append(place)
    return places


def seconds_covered(seconds: set[int], count: int) -> np.ndarray:
    """A mask of `count` seconds, from those in which a message came."""
    mask = np.zeros(count, bool)
    mask[_rows_by_second(np.array(sorted(seconds), float), count)[0]] = True
    return mask


def runs(mask: np.ndarray) -> list[list[int]]:
    """The start and the end of each run of True."""
    return list(np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2).tolist())


def _rows_by_second(times: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The seconds that messages at these times speak for, and the message that each one takes."""
    if not len(times):
        return np.empty(0, int), np.empty(0, int)
    at = np.maximum.accumulate(times.round().astype(int))
    seconds = np.arange(at[0], min(at[-1] + 1, count))
    rows = at.searchsorted(seconds, "right") - 1
    is_covered = (at[rows] == seconds) | (np.diff(at, append=at[-1])[rows] <= _JITTER_S + 1)
    return seconds[is_covered], rows[is_covered]


def _one_at_a_time(stays: list[Stay]) -> list[list[Stay]]:
    """Each id goes on from the nearest one that is out of sight by then. The longest come first."""
    groups: list[list[Stay]] = []
    seen_until = {stay: _last_seen_s(stay) for stay in stays}
    for stay in sorted(stays, key=lambda one: one.somebody_from_s):
        free = [one for one in groups if seen_until[one[-1]] < stay.somebody_from_s + _JITTER_S]
        if not free:
            groups.append([stay])
            continue
        apart = [np.linalg.norm(one[-1].centre - stay.centre) for one in free]
        is_same = [one[-1].subject_id == stay.subject_id for one in free]
        free[np.lexsort((apart, np.logical_not(is_same)))[0]].append(stay)
    return sorted(groups, key=lambda group: -sum(len(one.times) for one in group))


def _last_seen_s(stay: Stay) -> float:
    """Somebody who is hidden may already be back under another id."""
    rows = zip(stay.times[::-1], stay.reasons[::-1], strict=True)
    return next((at for at, why in rows if why != Visibility.OUT_OF_SIGHT.value), stay.times[0])


def _seconds_of_nobody(recorder: Recorder, zone: str, has_pictures: np.ndarray) -> np.ndarray:
    mask = seconds_covered(recorder.seconds_of_nobody, len(has_pictures))
    if changes := recorder.emptiness.get(zone):
        times, is_empty = map(np.array, zip(*changes, strict=True))
        mask = is_empty[times.round().searchsorted(np.arange(len(mask)), "right") - 1]
    return np.asarray(mask & has_pictures)


def _wait_for_pictures(place: Place, has_pictures: np.ndarray) -> None:
    """Whoever was there when the pictures stopped is there, unmeasured, until they come again."""
    for start, end in runs(~has_pictures):
        place.reasons[start:end] = NO_PICTURES
        if start and end - start < _NIGHT_S and place.phases[start - 1] >= Phase.NOT_MEASURED:
            place.phases[start:end] = Phase.NOT_MEASURED
            place.subject_ids[start:end] = place.subject_ids[start - 1]


def _found_breaths(stay: Stay, wave: np.ndarray, is_breathing: np.ndarray) -> list[Breath]:
    """For a bag from before the topic `breaths`. Depths are against the median breath."""
    span, margin, found = _SEARCHED_S * WAVE_HZ, _MARGIN_S * WAVE_HZ, []
    least = float(np.nanstd(wave[is_breathing])) / 3
    for start in range(0, len(wave), span):
        piece = wave[(first := max(start - margin, 0)) : start + span + margin]
        if np.isfinite(piece).sum() < margin / 3:
            continue
        end_s = (stay.wave_start + first + len(piece) - 1) / WAVE_HZ
        for peak in find_breaths(piece, WAVE_HZ, least):
            top = first + len(piece) - 1 + round(peak.top * WAVE_HZ)
            if (
                peak.is_breath
                and peak.top < 0
                and start <= top < start + span
                and is_breathing[top]
            ):
                times = peak.top - peak.start, max(peak.end - peak.top, 0)
                found.append(Breath(end_s + peak.start, stay.subject_id, *times, peak.rise))
    usual = float(np.median([one.depth for one in found] or [1]))
    return [replace(one, depth=one.depth / usual) for one in found]
