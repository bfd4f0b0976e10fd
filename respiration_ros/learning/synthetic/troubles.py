"""Models of the troubles in `simulation/scenes/troubles.py`, for synthetic traces.

A model adds to a `SyntheticMotion` something that moves besides the breath. Models are applied to
dummies as well as to people, so that the network takes none of them for a sign of life.

To add one, name the trouble in the catalogue, and write a function under `register_model` at the
end of this file. Give it a `chance`, or it is never drawn.
"""

from collections.abc import Callable, Collection

import numpy as np

from respiration_ros.learning.synthetic.motion import CELLS, LIFT, SIDE, TURN, ZOOM, SyntheticMotion
from respiration_ros.simulation.scenes.troubles import TROUBLES

Model = Callable[[SyntheticMotion], None]

MODELS: dict[str, Model] = {}  # by the name of the trouble
CHANCES: dict[Model, float] = {}  # each model's share of the windows, before `traces.py` scales it


def register_model(*names: str, chance: float = 0.0) -> Callable[[Model], Model]:
    """Registers a function as the model of the named troubles, which must be in the catalogue.

    A model without a `chance` is used only where it is asked for by name. The order of registration
    decides what a seed draws, so add new models at the end.
    """
    if unknown := set(names) - TROUBLES.keys():
        raise ValueError(f"Add {', '.join(unknown)} to simulation/scenes/troubles.py first.")

    def register(model: Model) -> Model:
        MODELS.update(dict.fromkeys(names, model))
        if chance:
            CHANCES[model] = chance
        return model

    return register


def models_of(names: Collection[str]) -> list[Model]:
    """Returns the models of the named troubles, in the catalogue's order. Some have no model."""
    return [MODELS[name] for name in TROUBLES if name in names and name in MODELS]


def _lean(motion: SyntheticMotion) -> np.ndarray:
    """Returns the terms of a sideways lean about the hips, or about a point below them."""
    return SIDE + motion.random.uniform(0.2, 1.1) * TURN


@register_model("restlessness", chance=0.65)
def _restless(motion: SyntheticMotion) -> None:
    size, random = motion.log_uniform(0.00005, 0.004), motion.random
    top_hz = motion.log_uniform(0.08, 0.8)
    motion.move_body(size * _lean(motion), motion.band_noise(0.02, top_hz, 1))
    slump = random.normal(0, (0.1, 0.3, 0.05, 0.15))
    motion.move_body(size * slump, motion.band_noise(0.02, top_hz, 1), random.uniform(0.8, 2))
    cloth = motion.smooth_field() * motion.on_body[:, None]
    motion.add(size * motion.log_uniform(0.01, 0.2) * cloth, motion.band_noise(0.02, top_hz, 1))
    size *= motion.log_uniform(0.3, 4)
    for axis in (SIDE + 0.3 * TURN, LIFT):
        terms = size * (axis + random.normal(0, 0.15, 4))
        motion.move_head(terms, motion.band_noise(0.03, motion.log_uniform(0.2, 1.5), 1))


@register_model("heartbeat", chance=0.3)
def _heartbeat(motion: SyntheticMotion) -> None:
    random = motion.random
    phase = 2 * np.pi * random.uniform(0.85, 2.4) * motion.times + 0.3 * motion.band_noise(
        0.03, 0.3
    )
    beat = random.uniform(0.5, 1, 3) @ np.sin(
        np.outer((1, 2, 3), phase) + random.uniform(0, 7, (3, 1))
    )
    size = motion.log_uniform(0.00001, 0.00015)
    motion.add(size * motion.on_body[:, None] * (motion.up + motion.smooth_field()), beat)
    motion.move_head(size * random.normal(0, (1, 2, 0.5, 0.2)), beat)


@register_model("riding", chance=0.16)
def _riding(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.log_uniform(0.0007, 0.008)
    low_hz = random.uniform(0.7, 1.6)
    for axis in (LIFT, 0.5 * SIDE):
        bounce = motion.band_noise(low_hz, 4, random.uniform(0.3, 1))
        if motion.sometimes(0.5):  # a seat and a suspension resonate at their own frequencies
            notes = sum(motion.tone(max(low_hz, 0.95), 4) for _ in range(random.integers(1, 6)))
            bounce = 0.6 * notes + random.uniform(0, 0.7) * bounce
        motion.move_body(size * axis, bounce, random.uniform(0.8, 1.5))
        motion.move_head(size * random.normal(0, 0.6) * axis, np.gradient(bounce))
    size = motion.log_uniform(0.001, 0.008)
    motion.move_body(size * _lean(motion), motion.rhythm(0.03, 0.35), random.uniform(0.9, 1.4))
    slump = size * random.normal(0, (0.03, 0.15, 0.02, 0.1))
    motion.move_body(slump, motion.band_noise(0.03, 0.3), random.uniform(0.9, 1.5))


@register_model("swaying", chance=0.12)
def _swaying(motion: SyntheticMotion) -> None:
    random = motion.random
    terms = _lean(motion) + random.normal(0, (0, 0.7, 0, 0.15))
    if motion.sometimes(0.15):
        terms = random.normal(0, (0.5, 1, 0.2, 0.3))
    sway = motion.rhythm(0.12, 0.9)
    motion.move_body(motion.log_uniform(0.0005, 0.015) * terms, sway, random.uniform(0.95, 1.3))


@register_model("shifting", chance=0.22)
def _shifting(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.log_uniform(0.003, 0.12)
    moves = motion.ramps(random.uniform(8, 30), random.uniform(0.6, 2.5), 5)
    for terms, move in zip((SIDE, 0.5 * LIFT, 0.5 * TURN, 0.15 * ZOOM), moves, strict=False):
        motion.move_body(size * terms, move, random.uniform(0.8, 2))
    cloth = motion.smooth_field() * motion.on_body[:, None]
    motion.add(size * motion.log_uniform(0.05, 0.6) * cloth, moves[4])
    activity = np.abs(np.gradient(moves, axis=1)).sum(axis=0)
    motion.fit_error += np.outer(activity, size * motion.log_uniform(3, 40) * motion.on_body)
    motion.add(
        size * 0.5 * cloth[::-1] * motion.on_body[:, None], activity * motion.band_noise(0.4, 2)
    )


@register_model("looking", chance=0.22)
def _looking(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.log_uniform(0.01, 0.15)
    yaw, pitch = motion.ramps(random.uniform(1.5, 10), random.uniform(0.3, 1.2), 2)
    motion.move_head(size * (SIDE + random.normal(0.15, 0.15) * TURN), yaw)
    motion.move_head(size * 0.4 * LIFT, pitch)
    motion.move_body(size * motion.log_uniform(0.005, 0.1) * _lean(motion), yaw)
    collar = motion.blob(motion.up * random.uniform(0.7, 1.1), random.uniform(0.15, 0.4))[:, None]
    motion.add(size * random.uniform(0, 0.7) * collar * motion.side, yaw)
    motion.add(size * random.uniform(0, 0.3) * collar * motion.up, pitch)
    # The cells follow the head's outline, and the nose crosses them as it turns.
    turned = np.outer(yaw, motion.side) + 0.3 * np.outer(pitch, motion.up)
    motion.nose_shift += motion.log_uniform(0.08, 0.45) * turned
    motion.head_fit_error += size * 15 * np.hypot(np.gradient(yaw), np.gradient(pitch))


@register_model("talking", "speech", "laughter", chance=0.1)
def _nodding(motion: SyntheticMotion) -> None:
    nod = motion.rhythm(0.25, 2) * (0.5 + motion.band_noise(0.02, 0.15)).clip(0, 1)
    size = motion.log_uniform(0.002, 0.03)
    motion.move_head(size * motion.random.normal(LIFT, 0.2), nod)
    collar = motion.blob(motion.up, motion.random.uniform(0.15, 0.4))[:, None]
    motion.add(size * motion.random.uniform(0, 0.6) * collar * motion.up, nod)
    motion.head_fit_error += size * 10 * np.abs(np.gradient(nod))


@register_model("arms", chance=0.24)
def _hands(motion: SyntheticMotion) -> None:
    """Hands come, move about or to and fro, and go. They occlude whatever is behind them."""
    random = motion.random
    away = np.square(
        motion.band_noise(0.03, motion.log_uniform(0.06, 0.2)) + random.normal(0.3, 0.7)
    ).clip(0, 3)
    away *= motion.sometimes(0.8)
    path = motion.ramps(random.uniform(1, 6), random.uniform(0.4, 1.2), 2).T * motion.log_uniform(
        0.1, 0.8
    )
    path += random.normal(0, 0.4, 2) + np.outer(away, random.normal(0, 0.5, 2) - motion.up)
    if motion.sometimes(0.3):
        path += np.outer(motion.rhythm(0.2, 2), random.normal(0, motion.log_uniform(0.03, 0.5), 2))
    in_front = motion.blob(path, random.uniform(0.2, 0.55))
    speed = np.linalg.norm(np.gradient(path, axis=0), axis=1)[:, None]
    motion.occlusion = np.maximum(motion.occlusion, in_front)
    motion.fit_error += np.sqrt(in_front) * np.minimum(speed * motion.log_uniform(3, 30), 3)
    # A cell's fit has a limited range, so a fast hand is measured as a slower one.
    motion.other_increments += (
        in_front[..., None] * (0.03 * np.tanh(np.gradient(path, axis=0) / 0.06))[:, None]
    )
    motion.move_body(motion.log_uniform(0.0001, 0.004) * random.normal(0, (1, 0.5, 0.5, 0.1)), away)


@register_model("covering", chance=0.015)
def _covering(motion: SyntheticMotion) -> None:
    """A board or a blanket is drawn in front of everything, and stays there."""
    random = motion.random
    edge = (motion.times - random.uniform(0, motion.times[-1])) / random.uniform(0.2, 0.8)
    in_front = (edge[:, None] - motion.offsets @ motion.up).clip(0, 1)
    passing = in_front * (edge < 2.5)[:, None]
    motion.occlusion = np.maximum(motion.occlusion, in_front)
    motion.fit_error += passing * motion.log_uniform(0.5, 4)
    motion.other_increments += passing[..., None] * random.normal(0, 0.01, (motion.samples, 1, 2))


@register_model("shaking", chance=0.14)
def _shaking(motion: SyntheticMotion) -> None:
    size = motion.log_uniform(0.0002, 0.012)
    low_hz = motion.log_uniform(0.15, 1)
    for axis in np.diag([1, 1, 0.2, 0.02]):
        motion.move_camera(size * axis, motion.band_noise(low_hz, 5, motion.random.uniform(0.3, 1)))


@register_model("rocking", chance=0.13)
def _rocking(motion: SyntheticMotion) -> None:
    random = motion.random
    terms = motion.log_uniform(0.0003, 0.02) * random.normal(0, (0.7, 1, 0.15, 0.03))
    motion.move_camera(terms, motion.rhythm(0.1, 1.2), 1 + random.random() * motion.sometimes(0.3))


@register_model("panning", chance=0.12)
def _panning(motion: SyntheticMotion) -> None:
    size, nearness = motion.log_uniform(0.003, 0.1), motion.random.uniform(1, 2.5)
    for axis in np.diag([1, 0.3, 0, 0.1])[[0, 1, 3]][: motion.random.integers(2, 4)]:
        motion.move_camera(
            size * motion.random.random() * axis, motion.rhythm(0.02, 0.35), nearness
        )


@register_model("vibration", chance=0.09)
def _vibrating(motion: SyntheticMotion) -> None:
    """The vibration is far faster than the frames, so it aliases to any rate.

    A rolling shutter also makes it bend the picture.
    """
    size, tone = motion.log_uniform(0.00003, 0.01), motion.rhythm(0.1, 4.5)
    motion.move_camera(size * motion.random.normal(0, (0.7, 1, 0.15, 0.02)), tone)
    rolling = np.sin(motion.offsets[:, 1:] * motion.log_uniform(0.2, 3)) * motion.random.normal(
        0, 0.3, 2
    )
    motion.add(size * rolling * motion.sometimes(0.6), np.roll(tone, motion.random.integers(3)))


@register_model("hunting", chance=0.18)
def _hunting(motion: SyntheticMotion) -> None:
    """The zoom is about the picture's centre, and blur moves each edge a little."""
    random, size, lens = motion.random, motion.log_uniform(0.0003, 0.005), motion.rhythm(0.12, 0.8)
    motion.move_camera(size * np.r_[random.normal(0, 0.7, 2), 0, 1], lens)
    motion.add(size * random.normal(0, motion.log_uniform(0.01, 0.6), (CELLS, 2)), lens)
    motion.fit_error += np.abs(np.gradient(lens))[:, None] * motion.log_uniform(0.01, 0.5)


@register_model("changing_light", chance=0.14)
def _changing_light(motion: SyntheticMotion) -> None:
    light = motion.rhythm(0.08, 0.8)
    motion.add(motion.random.normal(0, motion.log_uniform(0.00001, 0.0006), (CELLS, 2)), light)
    motion.fit_error += np.abs(np.gradient(light))[:, None] * motion.log_uniform(0.005, 0.2)


@register_model("sun", chance=0.08)
def _sweeping_sun(motion: SyntheticMotion) -> None:
    """The edges of shadows sweep over the cells, which measure them as moving texture."""
    random = motion.random
    heading, hertz = random.normal(0, 1, 2), motion.log_uniform(0.05, 0.8)
    travelled = hertz * 6 * (motion.times + 0.7 * motion.band_noise(0.03, 0.3))
    phase = travelled[:, None] - motion.offsets @ heading + motion.smooth_field()[:, 0]
    if motion.sometimes(0.6):  # trees do not stand as evenly as posts
        phase += random.uniform(0.5, 2) * np.sin(phase * random.uniform(0.2, 0.6))
    edge = np.square(np.sin(phase.astype(np.float32) / 2)) ** random.choice([1, 2, 4])
    edge *= np.float32(motion.log_uniform(0.03, 1))
    drag = heading + random.normal(0, 1, (CELLS, 2))
    motion.other_increments += edge[..., None] * (drag * motion.log_uniform(0.00002, 0.004)).astype(
        np.float32
    )
    # A soft shadow hardly spoils the fit. It tilts each edge, and tilts it back as it leaves.
    tilt = random.normal(0, motion.log_uniform(0.00002, 0.002), (CELLS, 2)).astype(np.float32)
    motion.other_increments += np.gradient(edge, axis=0)[..., None] * tilt
    motion.fit_error += edge * motion.log_uniform(0.01, 1)


@register_model("fan", "curtain", "swinging_toy", chance=0.12)
def _moving_object(motion: SyntheticMotion) -> None:
    """A toy, a curtain or a fan moves in some of the cells."""
    random = motion.random
    centre = random.normal(0, 0.4, 2)
    if motion.is_person:
        centre += random.choice([-1.2, 1.2]) * motion.side
    where, size = (
        motion.blob(centre, motion.log_uniform(0.1, 0.8)),
        motion.log_uniform(0.0007, 0.06),
    )
    form, across = random.choice([0, 0, 1, 2]), np.array([1, random.normal(0, 0.12)])
    if form == 0:  # a toy swings on a string
        swing = motion.tone(0.25, 1.4)
        hook = centre - (0, random.uniform(0.3, 2))
        arm = (motion.offsets - hook)[:, ::-1] * (1, -1) / (centre - hook)[1]
        motion.add(size * where[:, None] * arm, swing)
        motion.add(size**2 * np.outer(where, (0, -1)) / (centre - hook)[1], swing**2)
        activity = size * motion.log_uniform(1, 20) * np.abs(np.gradient(swing))
    elif form == 1:  # a curtain ripples
        where = motion.blob(centre, motion.log_uniform(0.4, 1.2))
        for _ in range(2):
            ripple = motion.smooth_field() * (1, 0.3) + random.normal(0, 1) * across
            motion.add(0.3 * size * where[:, None] * ripple, gust := motion.rhythm(0.1, 0.7))
        activity = size * 3 * np.abs(np.gradient(gust))
    else:  # a fan pans while its blades turn
        motion.add(size * np.outer(where, across), motion.tone(0.06, 0.35))
        for _ in range(2):
            blades = where[:, None] * random.normal(0, 0.002, (CELLS, 2))
            motion.add(blades, motion.tone(0.15, 4.5))
        activity = np.full(motion.samples, motion.log_uniform(0.1, 1.5))
    motion.fit_error += np.outer(activity, where)


def _overlay_texture(
    motion: SyntheticMotion, share: np.ndarray, heading: np.ndarray, sway: float
) -> None:
    """Makes `share` of each cell's texture something other than the body, which sways by itself."""
    share, increments = share.astype(np.float32), np.gradient(sway * motion.rhythm(0.12, 0.8))
    motion.occlusion = np.maximum(motion.occlusion, share)
    drag = share[:, None] * (heading + motion.random.normal(0, 0.3, (CELLS, 2)))
    motion.other_increments += (increments[:, None, None] * drag).astype(np.float32)
    motion.fit_error += np.outer(
        np.abs(increments) * motion.log_uniform(2, 60), share * (1 - share)
    )
    motion.camera += np.outer(np.cumsum(increments), np.r_[drag.mean(axis=0), 0, 0])


@register_model("still_shade", "swaying_shade", chance=0.14)
def _shade(motion: SyntheticMotion) -> None:
    """Bands of shade lie still, or sway in a draught."""
    random, heading = motion.random, motion.random_direction()
    edges = np.sin(motion.offsets @ heading * motion.log_uniform(2, 15) + random.uniform(0, 7))
    odds = motion.log_uniform(0.02, 2) * edges**4 * np.exp(random.normal(0, 1, CELLS))
    _overlay_texture(
        motion, odds / (1 + odds), heading, motion.log_uniform(0.001, 0.03) * motion.sometimes(0.7)
    )


@register_model("thread", chance=0.07)
def _thread(motion: SyntheticMotion) -> None:
    """A thread hangs just in front of the lens, where the camera's lamp lights it."""
    random, across = motion.random, motion.random_direction()
    away = (motion.offsets @ across - random.normal(0, 0.4)) / random.uniform(0.08, 0.25)
    odds = motion.log_uniform(0.5, 30) * np.exp(-(away**2))
    _overlay_texture(motion, odds / (1 + odds), across, motion.log_uniform(0.001, 0.03))


@register_model("dots", chance=0.04)
def _dots(motion: SyntheticMotion) -> None:
    """A depth camera projects dots. They stay in place, so the cells show little of any motion."""
    odds = motion.log_uniform(1, 20) * np.exp(motion.random.normal(0, 0.7, CELLS))
    _overlay_texture(motion, odds / (1 + odds), np.zeros(2), 0.0)


@register_model("clock")
def _clock(motion: SyntheticMotion) -> None:
    """A clock is burnt into the picture. Each new digit is measured as a shift of nearby cells."""
    random = motion.random
    centre = motion.offsets[random.integers(CELLS)]
    apart = np.abs(motion.offsets - centre) / np.ptp(motion.offsets, axis=0) * 7  # in cells
    near = (apart < random.uniform(0.5, (1.7, 2.7))).all(axis=1)
    where = near * np.exp(random.normal(0, 1.2, CELLS))
    ticks = motion.times * random.uniform(0.97, 1.03) + 0.05 * motion.band_noise(0.1, 1)
    seconds = (ticks + random.uniform(1, 11)).astype(int)
    size = motion.log_uniform(0.00005, 0.004)
    for _ in range(3):
        digits = size * where[:, None] * random.normal(0, 1, (CELLS, 2))
        motion.add(digits, random.normal(0, 1, 10)[seconds % 10])
    changed = np.diff(seconds, prepend=seconds[0]) != 0
    motion.fit_error += np.outer(changed * motion.log_uniform(0.01, 2), where.clip(0, 1))
