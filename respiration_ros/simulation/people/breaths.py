"""A person's true breathing."""

from dataclasses import dataclass, replace

import numpy as np

from respiration_ros.simulation.people.manners import cycles
from respiration_ros.simulation.scene import Breathing, Manner, Scene, Span

_STEP_S = 0.02
_NOSTRIL_LAG_S = 0.5
_LONGEST_REST_S = 5.0


@dataclass(frozen=True, eq=False)
class Breaths:
    times: np.ndarray
    volume: np.ndarray  # 0 at rest, 1 at the top of a normal breath
    onsets: np.ndarray
    depths: np.ndarray  # of the spell that each breath belongs to
    holds: tuple[Span, ...] = ()  # start and end

    def nostril_warmth(self) -> np.ndarray:
        """Inhaling cools the nostrils and exhaling warms them, with a lag; 1 peak to peak."""
        memory = np.exp(-np.arange(0, 10, _STEP_S / _NOSTRIL_LAG_S))
        warmth = np.convolve(-np.gradient(self.volume), memory)[: len(self.volume)]
        return warmth / max(np.ptp(np.percentile(warmth, [3, 97])), 1e-9)


def true_breaths(scene: Scene, index: int) -> Breaths:
    plan = scene.people[index].breathing
    times = np.arange(0, scene.duration_s + 1, _STEP_S)
    if plan.recorded is not None:
        volume = np.interp(times, *plan.recorded)
        low, high = np.percentile(volume, [5, 95])
        return Breaths(times, (volume - low) / max(high - low, 1e-9), np.empty(0), np.empty(0))
    if plan.rate_bpm == 0:
        return Breaths(times, np.zeros_like(times), np.empty(0), np.empty(0))
    generate = _quiet_breaths if plan.manner is Manner.QUIET else uneven_breaths
    return generate(plan, times, scene.random(1, index))


def uneven_breaths(plan: Breathing, times: np.ndarray, random: np.random.Generator) -> Breaths:
    volume, level = np.zeros_like(times), 0.0
    onsets, holds, waiting = [], [], sorted(plan.holds)
    start = -random.uniform(0, 10)
    for cycle in cycles(plan.manner, plan.rate_bpm, random):
        held_s = waiting.pop(0)[1] if waiting and start + cycle.length_s >= waiting[0][0] else 0
        cycle = replace(cycle, rest_s=held_s or cycle.rest_s)
        end = start + cycle.length_s
        inside = slice(*np.searchsorted(times, [start, end]))
        volume[inside] = cycle.volume(times[inside] - start, level)
        onsets.append(start)
        holds += [(end - held_s, end)] * bool(held_s)
        start, level = end, cycle.bottom
        if start > times[-1]:
            break
    return Breaths(times, volume, np.array(onsets), np.ones(len(onsets)), tuple(holds))


def _quiet_breaths(plan: Breathing, times: np.ndarray, random: np.random.Generator) -> Breaths:
    volume = np.zeros_like(times)
    onsets, depths, holds, waiting = [], [], [], sorted(plan.holds)
    inhale = random.uniform(0.36, 0.48) * (1 - plan.pause)
    start, length = -random.uniform(0, 60 / plan.rate_bpm), 0.0
    while start < times[-1]:
        if waiting and start >= waiting[0][0]:
            still_from = start - plan.pause * length
            start = still_from + waiting.pop(0)[1]
            holds.append((still_from, start))
        spell = _latest(plan.depth_changes, start, 1.0)
        length = 60 / _latest(plan.rate_changes, start, plan.rate_bpm)
        length *= np.exp(random.normal(0, plan.unevenness))
        depth = spell * np.exp(random.normal(0, 2 * plan.unevenness))
        if random.random() < plan.sigh_chance:
            depth, length = plan.sigh_depth * depth, 1.4 * length
        inside = slice(*np.searchsorted(times, [start, start + length]))
        phase = (times[inside] - start) / length
        rising = np.clip(phase / inhale, 0, 1)
        falling = np.clip((phase - inhale) / (1 - plan.pause - inhale), 0, 1) ** 0.8
        volume[inside] = depth * (np.cos(np.pi * falling) - np.cos(np.pi * rising)) / 2
        onsets.append(start)
        depths.append(spell)
        start += length
        if plan.rest_chance and random.random() < plan.rest_chance:
            start += min(random.uniform(0.5, 2) * length, _LONGEST_REST_S)
    return Breaths(times, volume, np.array(onsets), np.array(depths), tuple(holds))


def _latest(changes: tuple[tuple[float, float], ...], time: float, initial: float) -> float:
    return next((value for since, value in sorted(changes)[::-1] if since <= time), initial)
