"""Training traces for `fused` that need no picture: made-up motion, as cells would measure it."""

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
from respiration_ros.simulation.scenes.troubles import COMMUTE, OF_THE_NURSERY, TALKER

Random = np.random.Generator
_ALIVE, _ALIVE_BESIDE_A_DECOY = 0.74, 0.45
_ADULT_MANNERS = {Manner.QUIET: 0.74, Manner.SPEECH: 0.22, Manner.LAUGHTER: 0.04}
_INFANT_MANNERS = {Manner.QUIET: 0.85, Manner.PERIODIC: 0.1, Manner.CRYING: 0.05}
# Where nobody is, the search picks the best rhythm in the whole picture. So the network meets these
# troubles far more often than they occur.
_DECOYS = (
    *("fan", "curtain", "swinging_toy", "swinging_toy"),
    *("panning", "sun", "hunting", "swaying_shade") * 2,
    *("thread", "vibration", "rocking", "changing_light"),
)
_HIDDEN_ERROR = 5.0  # times a cell's usual fit error


def synthetic_traces(steps: int, real: Sequence[RealWaveform], random: Random) -> LabelledTraces:
    motion = SyntheticMotion(steps + 1, random)
    between, sometimes = motion.between, motion.sometimes
    thermal = not motion.in_cot and sometimes(0.25 if motion.infant else 0.4)
    heated = (thermal or sometimes(0.5)) and (motion.is_person or sometimes(0.4))
    size_px = between(120 if motion.in_cot else 36, 330 if motion.is_person else 800)
    manner = _manner_of(motion)
    breath = _breath_of(motion, manner, real)
    has_decoy = sometimes(0.1 if motion.is_person or motion.in_cot else 0.4)
    if not (alive := sometimes(_ALIVE_BESIDE_A_DECOY if has_decoy else _ALIVE)):
        breath = SyntheticBreath(0 * breath.volume, np.zeros(motion.steps, bool), breath.rate_bpm)
    warms = alive and thermal and heated and sometimes(0.75 if motion.is_person else 0.3)
    if alive and not (warms and sometimes(0.15)):
        motion.breathe(breath, _depth_of(motion))
    calm = random.choice([0.2, 0.5, 0.8, 1.15]) * (
        0.15 if motion.in_cot else 0.6 if motion.infant else 1
    )
    is_passenger = motion.is_person and not motion.infant and sometimes(0.35 if thermal else 0.2)
    certain = models_of(COMMUTE) * is_passenger
    if manner not in (Manner.QUIET, Manner.PERIODIC):
        certain += [trouble for trouble in models_of(TALKER) if sometimes(0.7)]
    decoys = [MODELS[name] for name in random.choice(_DECOYS, has_decoy * random.integers(1, 3))]
    calm *= 0.4 if certain or decoys else 1
    for trouble, chance in CHANCES.items():
        share = calm if chance < 0.3 else 0.5 if motion.in_cot else 1
        if trouble in (*certain, *decoys) or sometimes(chance * share):
            trouble(motion)
    if motion.in_cot and sometimes(0.15):
        of_the_nursery = models_of(OF_THE_NURSERY)
        of_the_nursery[random.integers(len(of_the_nursery))](motion)
    if sometimes(0.4 if motion.in_cot else 0.05):
        MODELS["clock"](motion)

    sensor = SyntheticSensor(motion, size_px, thermal)
    shift, error, scene = sensor.cells()
    head, head_error = sensor.head(scene)
    warmth = breath.warmth(between(0.1, 1.5), between(0.3, 6)) * warms
    heat, from_nose, slope = sensor.heat(warmth, head, scene) if heated else _no_heat(steps)
    traces = Traces(
        shift=shift,
        error=error,
        head=head * motion.is_person,
        head_error=head_error * motion.is_person,
        heat=heat,
        camera=sensor.camera(scene),
        scene=scene,
        has_frames=sensor.seen,
        response=sensor.response,
        structure_tensor=sensor.structure_tensor,
        usable=sensor.usable,
        from_nose=from_nose,
        heat_slope=slope,
        extent=size_px * np.sqrt([motion.aspect, 1 / motion.aspect]),
        shrink=sensor.shrink,
        to_head=motion.is_person * size_px * motion.head_distance * motion.up,
        thermal=thermal and heated and sometimes(0.65),
    )
    volume = sensor.filtered(breath.volume[1:])
    return LabelledTraces(traces, volume, warmth[1:], breath.breathing[1:])


def brought_to_life(
    lifeless: LabelledTraces, real: Sequence[RealWaveform], random: Random
) -> LabelledTraces:
    """Measured traces of a dummy or an empty seat, with a made-up breath added.

    Each such scene then comes with both answers, and the network gains nothing by knowing it again.
    """
    traces = lifeless.traces
    motion = SyntheticMotion(len(traces.has_frames) + 1, random, like=traces)
    breath = _breath_of(motion, _manner_of(motion), real)
    motion.breathe(breath, _depth_of(motion) * traces.size_px)
    shift = np.diff(motion.positions, axis=0).transpose(1, 0, 2) @ traces.response.transpose(
        0, 2, 1
    )
    behind_an_arm = traces.error > _HIDDEN_ERROR * np.median(traces.error[::5], axis=0)
    shift = shift.transpose(1, 0, 2) * (traces.has_frames[:, None] & ~behind_an_arm)[..., None]
    traces = replace(
        traces,
        shift=traces.shift + shift.astype(np.float32),
        head=traces.head + np.diff(motion.head, axis=0).astype(np.float32) * motion.is_person,
    )
    return replace(
        lifeless, traces=traces, volume=breath.volume[1:], breathing=breath.breathing[1:]
    )


def _manner_of(motion: SyntheticMotion) -> Manner:
    shares = _INFANT_MANNERS if motion.infant else _ADULT_MANNERS
    return list(shares)[motion.random.choice(len(shares), p=list(shares.values()))]


def _breath_of(
    motion: SyntheticMotion, manner: Manner, real: Sequence[RealWaveform]
) -> SyntheticBreath:
    is_any = manner is Manner.QUIET and motion.sometimes(0.4)
    rates = (18, 75) if motion.infant else (5, 84) if is_any else (9, 28)
    return synthetic_breath(motion.steps, motion.between(*rates), manner, real, motion.random)


def _depth_of(motion: SyntheticMotion) -> float:
    """A real adult's chest lifts by about 0.4% of its width. A few breaths cannot be seen."""
    between = motion.between
    if motion.in_cot:
        return between(0.0002, 0.004)
    depth = between(0.00025, 0.007) if motion.infant else between(0.001, 0.014)
    depth *= 1 if motion.is_person else between(0.25, 1.2)
    depth *= between(0.1, 1) if motion.sometimes(0.06) else 1
    # In a close-up the cells are a narrow strip of a wide chest.
    return depth * (between(1, 3) if motion.close_up else 1)


def _no_heat(steps: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return np.zeros((steps, 0), np.float32), np.empty(0), np.empty(0)
