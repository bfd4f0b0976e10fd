"""A person's true breathing."""

from dataclasses import dataclass, replace

import numpy as np

from respiration_ros.simulation.people.manners import cycles
from respiration_ros.simulation.scene import Breathing, Manner, Scene, Span, Stream

_INTERVAL_S = 0.02  # between the points of the true waveform
_NOSTRIL_LAG_S = 0.5  # the time constant of the nostrils' temperature
_MAX_REST_S = 5.0


@dataclass(frozen=True, eq=False)
class Breaths:
    """One person's true breathing through a scene. Times are in seconds."""

    times: np.ndarray  # (points,)
    volume: np.ndarray  # (points,): 0 at rest, and 1 at the top of a normal breath
    onsets: np.ndarray  # (breaths,): when each inhalation begins; the first is before time 0
    depths: np.ndarray  # (breaths,): the depth that `depth_changes` set, without sighs or scatter
    holds: tuple[Span, ...] = ()  # when each hold really starts and ends

    def nostril_warmth(self) -> np.ndarray:
        """Returns the change in the nostrils' temperature at `times`, about 1 from peak to peak.

        Inhaling cools them and exhaling warms them, with a lag.
        """
        impulse_response = np.exp(-np.arange(0, 10, _INTERVAL_S / _NOSTRIL_LAG_S))
        warmth = np.convolve(-np.gradient(self.volume), impulse_response)[: len(self.volume)]
        return warmth / max(np.ptp(np.percentile(warmth, [3, 97])), 1e-9)


def true_breaths(scene: Scene, index: int) -> Breaths:
    """Returns the breathing of `scene.people[index]` as it is rendered, at 50 points a second.

    A dummy and a recorded waveform have no onsets, depths or holds.
    """
    plan = scene.people[index].breathing
    times = np.arange(0, scene.duration_s + 1, _INTERVAL_S)
    if plan.recorded is not None:
        volume = np.interp(times, *plan.recorded)
        low, high = np.percentile(volume, [5, 95])
        return Breaths(times, (volume - low) / max(high - low, 1e-9), np.empty(0), np.empty(0))
    if plan.rate_bpm == 0:
        return Breaths(times, np.zeros_like(times), np.empty(0), np.empty(0))
    generate = _quiet_breaths if plan.manner is Manner.QUIET else uneven_breaths
    return generate(plan, times, scene.random(Stream.BREATHS, index))


def uneven_breaths(plan: Breathing, times: np.ndarray, random: np.random.Generator) -> Breaths:
    """Returns breathing in `plan.manner`, which is not QUIET, at the ascending `times` in seconds.

    Of the rest of the plan, only the rate and the holds are used.
    """
    volume, level = np.zeros_like(times), 0.0
    onsets, holds, pending_holds = [], [], sorted(plan.holds)
    start = -random.uniform(0, 10)
    for cycle in cycles(plan.manner, plan.rate_bpm, random):
        is_hold_due = pending_holds and start + cycle.length_s >= pending_holds[0][0]
        held_s = pending_holds.pop(0)[1] if is_hold_due else 0
        cycle = replace(cycle, rest_s=held_s or cycle.rest_s)
        end = start + cycle.length_s
        inside = slice(*np.searchsorted(times, [start, end]))
        volume[inside] = cycle.volume(times[inside] - start, level)
        onsets.append(start)
        if held_s:
            holds.append((end - held_s, end))
        start, level = end, cycle.bottom
        if start > times[-1]:
            break
    return Breaths(times, volume, np.array(onsets), np.ones(len(onsets)), tuple(holds))


def _quiet_breaths(plan: Breathing, times: np.ndarray, random: np.random.Generator) -> Breaths:
    volume = np.zeros_like(times)
    onsets, depths, holds, pending_holds = [], [], [], sorted(plan.holds)
    inhale = random.uniform(0.36, 0.48) * (1 - plan.pause)
    start, length = -random.uniform(0, 60 / plan.rate_bpm), 0.0
    while start < times[-1]:
        if pending_holds and start >= pending_holds[0][0]:
            # The hold includes the pause at the end of the breath before it.
            still_from = start - plan.pause * length
            start = still_from + pending_holds.pop(0)[1]
            holds.append((still_from, start))
        nominal_depth = _value_at(plan.depth_changes, start, 1.0)
        length = 60 / _value_at(plan.rate_changes, start, plan.rate_bpm)
        length *= np.exp(random.normal(0, plan.unevenness))
        depth = nominal_depth * np.exp(random.normal(0, 2 * plan.unevenness))
        if random.random() < plan.sigh_chance:
            depth, length = plan.sigh_depth * depth, 1.4 * length
        inside = slice(*np.searchsorted(times, [start, start + length]))
        phase = (times[inside] - start) / length
        rising = np.clip(phase / inhale, 0, 1)
        falling = np.clip((phase - inhale) / (1 - plan.pause - inhale), 0, 1) ** 0.8
        volume[inside] = depth * (np.cos(np.pi * falling) - np.cos(np.pi * rising)) / 2
        onsets.append(start)
        depths.append(nominal_depth)
        start += length
        if plan.rest_chance and random.random() < plan.rest_chance:
            start += min(random.uniform(0.5, 2) * length, _MAX_REST_S)
    return Breaths(times, volume, np.array(onsets), np.array(depths), tuple(holds))


def _value_at(changes: tuple[tuple[float, float], ...], time: float, initial: float) -> float:
    return next((value for since, value in sorted(changes)[::-1] if since <= time), initial)
