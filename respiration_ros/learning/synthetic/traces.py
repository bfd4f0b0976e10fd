"""Generates training traces for `fused`: synthetic motion, as the cells would measure it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from respiration_ros.learning.synthetic.breaths import (
    RealWaveform,
    SyntheticBreath,
    synthetic_breath,
)
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.motion import SyntheticMotion
from respiration_ros.learning.synthetic.sensor import SyntheticSensor
from respiration_ros.learning.synthetic.troubles import CHANCES, MODELS, models_of
from respiration_ros.motion.traces import Traces
from respiration_ros.simulation.scene import Manner
from respiration_ros.simulation.scenes.troubles import COMMUTE, NURSERY_TROUBLES, TALKER

Random = np.random.Generator
_BREATHING_CHANCE = 0.74  # the chance that a window's subject breathes
_BREATHING_CHANCE_WITH_DECOY = 0.45
_MIN_COMMON_CHANCE = 0.3  # troubles this common, such as the heartbeat, also come in quiet windows
_ADULT_MANNERS = {Manner.QUIET: 0.74, Manner.SPEECH: 0.22, Manner.LAUGHTER: 0.04}
_INFANT_MANNERS = {Manner.QUIET: 0.85, Manner.PERIODIC: 0.1, Manner.CRYING: 0.05}
# A decoy is a trouble that can pass for a breath. Where nobody is present, the search for places
# picks the best rhythm in the whole picture, so the network meets decoys far more often than they
# occur. A name that is listed twice is drawn twice as often.
_DECOYS = (
    *("fan", "curtain", "swinging_toy", "swinging_toy"),
    *("panning", "sun", "hunting", "swaying_shade") * 2,
    *("thread", "vibration", "rocking", "changing_light"),
)
_MIN_OCCLUDED_ERROR = 5.0  # a cell counts as occluded above this many times its usual fit error


def synthetic_traces(
    samples: int, real_waveforms: Sequence[RealWaveform], random: Random
) -> LabelledTraces:
    """Returns a random window of `samples` at 10 Hz, with its true breathing.

    If there are `real_waveforms`, some of the quiet breaths are taken from them.
    """
    motion = SyntheticMotion(samples + 1, random)
    log_uniform, sometimes = motion.log_uniform, motion.sometimes
    thermal = not motion.in_cot and sometimes(0.25 if motion.infant else 0.4)
    has_heat_cells = (thermal or sometimes(0.5)) and (motion.is_person or sometimes(0.4))
    size_px = log_uniform(120 if motion.in_cot else 36, 330 if motion.is_person else 800)
    manner = _random_manner(motion)
    breath = _random_breath(motion, manner, real_waveforms)
    has_decoy = sometimes(0.1 if motion.is_person or motion.in_cot else 0.4)
    if not (
        breathes := sometimes(_BREATHING_CHANCE_WITH_DECOY if has_decoy else _BREATHING_CHANCE)
    ):
        breath = SyntheticBreath(0 * breath.volume, np.zeros(motion.samples, bool), breath.rate_bpm)
    shows_warmth = (
        breathes and thermal and has_heat_cells and sometimes(0.75 if motion.is_person else 0.3)
    )
    # Some thermal subjects show their breath only as warmth, without any motion.
    if breathes and not (shows_warmth and sometimes(0.15)):
        motion.breathe(breath, _random_depth(motion))
    _add_troubles(motion, manner, thermal=thermal, has_decoy=has_decoy)

    sensor = SyntheticSensor(motion, size_px, thermal)
    shift, error, scene = sensor.cells()
    head, head_error = sensor.head(scene)
    warmth = breath.warmth(log_uniform(0.1, 1.5), log_uniform(0.3, 6)) * shows_warmth
    heat, from_nose, slope = (
        sensor.heat(warmth, head, scene) if has_heat_cells else _no_heat(samples)
    )
    traces = Traces(
        shift=shift,
        error=error,
        head=head * motion.is_person,
        head_error=head_error * motion.is_person,
        heat=heat,
        camera=sensor.camera(scene),
        scene=scene,
        has_frames=sensor.has_frames,
        response=sensor.response,
        structure_tensor=sensor.structure_tensor,
        usable=sensor.usable,
        from_nose=from_nose,
        heat_slope=slope,
        extent=size_px * np.sqrt([motion.aspect, 1 / motion.aspect]),
        shrink=sensor.shrink,
        to_head=motion.is_person * size_px * motion.head_distance * motion.up,
        thermal=thermal and has_heat_cells and sometimes(0.65),
    )
    volume = sensor.filtered(breath.volume[1:])
    return LabelledTraces(traces, volume, warmth[1:], breath.breathing[1:])


def with_synthetic_breath(
    still: LabelledTraces, real_waveforms: Sequence[RealWaveform], random: Random
) -> LabelledTraces:
    """Adds a synthetic breath to the measured traces of a dummy or an empty seat.

    Each such scene then occurs with both labels, so the network gains nothing by recognising it.
    """
    traces = still.traces
    motion = SyntheticMotion(len(traces.has_frames) + 1, random, like=traces)
    breath = _random_breath(motion, _random_manner(motion), real_waveforms)
    motion.breathe(breath, _random_depth(motion) * traces.size_px)
    increments_by_cell = np.diff(motion.positions, axis=0).transpose(1, 0, 2)
    shift = increments_by_cell @ traces.response.transpose(0, 2, 1)
    occluded = traces.error > _MIN_OCCLUDED_ERROR * np.median(traces.error[::5], axis=0)
    shift = shift.transpose(1, 0, 2) * (traces.has_frames[:, None] & ~occluded)[..., None]
    traces = replace(
        traces,
        shift=traces.shift + shift.astype(np.float32),
        head=traces.head + np.diff(motion.head, axis=0).astype(np.float32) * motion.is_person,
    )
    return replace(still, traces=traces, volume=breath.volume[1:], breathing=breath.breathing[1:])


def _add_troubles(
    motion: SyntheticMotion, manner: Manner, *, thermal: bool, has_decoy: bool
) -> None:
    """Applies the troubles that go with the situation, and each of the others by its chance."""
    random, sometimes = motion.random, motion.sometimes
    # This factor scales the chances, so that some windows are quiet and others are full of trouble.
    trouble_level = random.choice([0.2, 0.5, 0.8, 1.15]) * (
        0.15 if motion.in_cot else 0.6 if motion.infant else 1
    )
    is_passenger = motion.is_person and not motion.infant and sometimes(0.35 if thermal else 0.2)
    certain = models_of(COMMUTE) if is_passenger else []
    if manner not in (Manner.QUIET, Manner.PERIODIC):
        certain += [model for model in models_of(TALKER) if sometimes(0.7)]
    decoy_count = random.integers(1, 3)
    certain += [MODELS[name] for name in random.choice(_DECOYS, decoy_count if has_decoy else 0)]
    if certain:
        trouble_level *= 0.4
    common_level = 0.5 if motion.in_cot else 1
    for model, chance in CHANCES.items():
        factor = trouble_level if chance < _MIN_COMMON_CHANCE else common_level
        if model in certain or sometimes(chance * factor):
            model(motion)
    if motion.in_cot and sometimes(0.15):
        of_the_nursery = models_of(NURSERY_TROUBLES)
        of_the_nursery[random.integers(len(of_the_nursery))](motion)
    if sometimes(0.4 if motion.in_cot else 0.05):
        MODELS["clock"](motion)


def _random_manner(motion: SyntheticMotion) -> Manner:
    shares = _INFANT_MANNERS if motion.infant else _ADULT_MANNERS
    return list(shares)[motion.random.choice(len(shares), p=list(shares.values()))]


def _random_breath(
    motion: SyntheticMotion, manner: Manner, real_waveforms: Sequence[RealWaveform]
) -> SyntheticBreath:
    has_any_rate = manner is Manner.QUIET and motion.sometimes(0.4)
    rates = (18, 75) if motion.infant else (5, 84) if has_any_rate else (9, 28)
    return synthetic_breath(
        motion.samples, motion.log_uniform(*rates), manner, real_waveforms, motion.random
    )


def _random_depth(motion: SyntheticMotion) -> float:
    """Draws how far a breath moves the body, as a share of the grid's size.

    A real adult's chest lifts by about 0.4% of its width. A few breaths are too small to be seen.
    """
    log_uniform = motion.log_uniform
    if motion.in_cot:
        return log_uniform(0.0002, 0.004)
    depth = log_uniform(0.00025, 0.007) if motion.infant else log_uniform(0.001, 0.014)
    depth *= 1 if motion.is_person else log_uniform(0.25, 1.2)
    depth *= log_uniform(0.1, 1) if motion.sometimes(0.06) else 1
    # In a close-up the cells are a narrow strip of a wide chest.
    return depth * (log_uniform(1, 3) if motion.close_up else 1)


def _no_heat(samples: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.zeros((samples, 0), np.float32), np.empty(0), np.empty(0)
