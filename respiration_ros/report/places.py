"""Joins the ids that followed one another in a bed or a seat, and lays them out by the second."""

from collections import defaultdict
from dataclasses import replace
from enum import IntEnum

import numpy as np

from respiration_ros.core.records.reasons import Visibility
from respiration_ros.core.records.vitals import Breath, State
from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.report.recorder import Recorder
from respiration_ros.report.stay import NUMERIC_FIELDS, WAVE_HZ, Stay

_JITTER_S = 2  # vital signs come about once a second, so a second or two may have none
_NIGHT_S = 12 * 3600  # a longer gap lies between two nights
# If a bag has no breaths, they are found in pieces of its waveform, with a margin on each side.
_PIECE_S = 60
_MARGIN_S = 15


class PlaceState(IntEnum):
    """What is known of one place in one second. Where two ids disagree, the higher one holds."""

    UNKNOWN = 0  # it is not known whether anybody is there
    NOBODY = 1
    NOT_MEASURED = 2  # somebody is there, or was not seen to go
    BREATHING = 3
    NO_BREATH_FOUND = 4
    APNEA = 5


_MEASURED = {
    State.BREATHING: PlaceState.BREATHING,
    State.NO_BREATH_FOUND: PlaceState.NO_BREATH_FOUND,
    State.APNEA: PlaceState.APNEA,
}
NO_PICTURES = "no pictures"


class Place:
    """A bed or a seat, which holds one person at a time, over the whole recording.

    `wave` has WAVE_HZ samples for each second, and every other array has one value for each second.
    """

    def __init__(self, name: str, zone: str, seconds: int) -> None:
        self.name, self.zone = name, zone
        self.states = np.full(seconds, PlaceState.UNKNOWN, np.uint8)
        self.subject_ids = np.zeros(seconds, np.uint32)
        self.reasons = np.full(seconds, "", object)
        self.numbers = {name: np.full(seconds, np.nan, np.float32) for name in NUMERIC_FIELDS}
        self.wave = np.full(seconds * WAVE_HZ, np.nan, np.float32)  # a usual breath spans -1 to 1
        self.breaths: list[Breath] = []

    def add(self, stay: Stay, *, derive_breaths: bool) -> None:
        """Lays a stay over the place. With `derive_breaths`, its breaths come from its waveform."""
        times = np.array(stay.times)
        seconds, messages = _messages_by_second(times, len(self.states))
        states = np.array([_MEASURED.get(state, PlaceState.NOT_MEASURED) for state in stay.states])[
            messages
        ]
        taken = (times[messages] >= stay.occupied_from_s) & (states >= self.states[seconds])
        seconds, messages = seconds[taken], messages[taken]
        self.states[seconds], self.subject_ids[seconds] = states[taken], stay.subject_id
        reasons = [
            reason or ("warming up" if state is State.WARMING_UP else "")
            for state, reason in zip(stay.states, stay.reasons, strict=True)
        ]
        self.reasons[seconds] = np.array(reasons, object)[messages]
        for name, values in stay.numbers.items():
            self.numbers[name][seconds] = np.array(values)[messages]

        destination = self.wave[stay.wave_start :]
        wave = stay.wave[: len(destination)]
        is_breathing = (
            self.states.repeat(WAVE_HZ)[stay.wave_start :][: len(wave)] == PlaceState.BREATHING
        )
        breathing_samples = wave[is_breathing & np.isfinite(wave)]
        if len(breathing_samples) and (
            half_swing := np.ptp(np.percentile(breathing_samples, (5, 95))) / 2
        ):
            np.copyto(destination[: len(wave)], wave / half_swing, where=np.isfinite(wave))
            if derive_breaths:
                self.breaths += _breaths_from_wave(stay, wave, is_breathing)
        self.breaths = sorted([*self.breaths, *stay.breaths], key=lambda one: one.stamp)


def places_of(recorder: Recorder, has_pictures: np.ndarray) -> list[Place]:
    """Returns the places. A zone has as many as it had people at once, and at least one."""
    by_zone: dict[str, list[Stay]] = defaultdict(
        list, {name: [] for name in recorder.empty_changes}
    )
    for stay in recorder.stays:
        zone_stays = by_zone[stay.zone]  # a zone is listed even if nobody was ever in it
        if stay.occupied_from_s < np.inf:
            zone_stays.append(stay)
    derive_breaths = not any(stay.breaths for stay in recorder.stays)
    places = []
    for zone, stays in (by_zone or {"": []}).items():
        groups = _chain_stays(stays) or [[]]
        for number, group in enumerate(groups, 1):
            name = zone or ("Outside the zones" if len(by_zone) > 1 else "The picture")
            if len(groups) > 1:
                name = f"{zone}, person {number}" if zone else f"Person {number}"
            place = Place(name, zone, len(has_pictures))
            place.states[_seconds_of_nobody(recorder, zone, has_pictures)] = PlaceState.NOBODY
            for stay in group:
                place.add(stay, derive_breaths=derive_breaths)
            _fill_picture_gaps(place, has_pictures)
            places.append(place)
    return places


def seconds_covered(seconds: set[int], count: int) -> np.ndarray:
    """Returns a mask of length `count`: the `seconds` with a message, and short gaps between."""
    mask = np.zeros(count, bool)
    mask[_messages_by_second(np.array(sorted(seconds), float), count)[0]] = True
    return mask


def runs(mask: np.ndarray) -> list[list[int]]:
    """Returns the start and the exclusive end of each run of True."""
    return list(np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2).tolist())


def _messages_by_second(times: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the seconds that messages at these times cover, and each one's message index.

    A second without a message takes the one before it, if the gap is no more than jitter.
    """
    if not len(times):
        return np.empty(0, int), np.empty(0, int)
    rounded = np.maximum.accumulate(times.round().astype(int))
    seconds = np.arange(rounded[0], min(rounded[-1] + 1, count))
    messages = rounded.searchsorted(seconds, "right") - 1
    is_covered = (rounded[messages] == seconds) | (
        np.diff(rounded, append=rounded[-1])[messages] <= _JITTER_S + 1
    )
    return seconds[is_covered], messages[is_covered]


def _chain_stays(stays: list[Stay]) -> list[list[Stay]]:
    """Joins the stays into chains that hold one person at a time, with the longest chain first.

    A stay continues a chain whose last subject is out of sight by then. It prefers the chain with
    its own id, and otherwise takes the nearest.
    """
    chains: list[list[Stay]] = []
    seen_until = {stay: _last_seen_s(stay) for stay in stays}
    for stay in sorted(stays, key=lambda stay: stay.occupied_from_s):
        free = [
            chain for chain in chains if seen_until[chain[-1]] < stay.occupied_from_s + _JITTER_S
        ]
        if not free:
            chains.append([stay])
            continue
        distances = [np.linalg.norm(chain[-1].centre - stay.centre) for chain in free]
        is_same_id = [chain[-1].subject_id == stay.subject_id for chain in free]
        free[np.lexsort((distances, np.logical_not(is_same_id)))[0]].append(stay)
    return sorted(chains, key=lambda chain: -sum(len(stay.times) for stay in chain))


def _last_seen_s(stay: Stay) -> float:
    """Returns when the subject was last in sight. After that they may be back under a new id."""
    newest_first = zip(stay.times[::-1], stay.reasons[::-1], strict=True)
    return next(
        (time_s for time_s, reason in newest_first if reason != Visibility.OUT_OF_SIGHT.value),
        stay.times[0],
    )


def _seconds_of_nobody(recorder: Recorder, zone: str, has_pictures: np.ndarray) -> np.ndarray:
    mask = seconds_covered(recorder.seconds_of_nobody, len(has_pictures))
    if changes := recorder.empty_changes.get(zone):
        times, is_empty = map(np.array, zip(*changes, strict=True))
        mask = is_empty[times.round().searchsorted(np.arange(len(mask)), "right") - 1]
    return np.asarray(mask & has_pictures)


def _fill_picture_gaps(place: Place, has_pictures: np.ndarray) -> None:
    """Keeps whoever was there when the pictures stopped as present but not measured."""
    for start, end in runs(~has_pictures):
        place.reasons[start:end] = NO_PICTURES
        if start and end - start < _NIGHT_S and place.states[start - 1] >= PlaceState.NOT_MEASURED:
            place.states[start:end] = PlaceState.NOT_MEASURED
            place.subject_ids[start:end] = place.subject_ids[start - 1]


def _breaths_from_wave(stay: Stay, wave: np.ndarray, is_breathing: np.ndarray) -> list[Breath]:
    """Finds the breaths for a bag without the topic `breaths`. The median breath has depth 1."""
    span, margin, found = _PIECE_S * WAVE_HZ, _MARGIN_S * WAVE_HZ, []
    min_swing = float(np.nanstd(wave[is_breathing])) / 3
    for start in range(0, len(wave), span):
        piece = wave[(first := max(start - margin, 0)) : start + span + margin]
        if np.isfinite(piece).sum() < margin / 3:
            continue
        end_s = (stay.wave_start + first + len(piece) - 1) / WAVE_HZ
        for peak in find_breaths(piece, WAVE_HZ, min_swing):
            top = first + len(piece) - 1 + round(peak.top * WAVE_HZ)
            if (
                peak.is_breath
                and peak.top < 0
                and start <= top < start + span
                and is_breathing[top]
            ):
                times = peak.top - peak.start, max(peak.end - peak.top, 0)
                found.append(Breath(end_s + peak.start, stay.subject_id, *times, peak.rise))
    usual = float(np.median([breath.depth for breath in found] or [1]))
    return [replace(breath, depth=breath.depth / usual) for breath in found]
