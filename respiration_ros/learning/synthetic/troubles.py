"""Models of the catalogue's troubles in synthetic traces: what moves there besides the breath.

Each comes as often with a dummy as with a person, so that none is a sign of life.
"""

from collections.abc import Callable, Collection

import numpy as np

from respiration_ros.learning.synthetic.motion import CELLS, SyntheticMotion
from respiration_ros.simulation.scenes.troubles import TROUBLES

Model = Callable[[SyntheticMotion], None]

MODELS: dict[str, Model] = {}  # by the name of the trouble
CHANCES: dict[Model, float] = {}  # the share of the windows that get each

_SIDE, _LIFT, _TURN, _ZOOM = np.eye(4)


def _models(*names: str, chance: float = 0.0) -> Callable[[Model], Model]:
    """Registers a function as the model of these troubles, which the catalogue must have.

    One without a `chance` is used only where it is asked for by name. The order of registration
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
    """One for each of these troubles that has a model, in the order of the catalogue."""
    return [MODELS[name] for name in TROUBLES if name in names and name in MODELS]


def _lean(motion: SyntheticMotion) -> np.ndarray:
    """About the hips, or somewhere below."""
    return _SIDE + motion.random.uniform(0.2, 1.1) * _TURN


@_models("restlessness", chance=0.65)
def _restless(motion: SyntheticMotion) -> None:
    size, random = motion.between(0.00005, 0.004), motion.random
    top_hz = motion.between(0.08, 0.8)
    motion.move_body(size * _lean(motion), motion.noise(0.02, top_hz, 1))
    slump = random.normal(0, (0.1, 0.3, 0.05, 0.15))
    motion.move_body(size * slump, motion.noise(0.02, top_hz, 1), random.uniform(0.8, 2))
    cloth = motion.smooth_field() * motion.on_body[:, None]
    motion.add(size * motion.between(0.01, 0.2) * cloth, motion.noise(0.02, top_hz, 1))
    size *= motion.between(0.3, 4)
    for axis in (_SIDE + 0.3 * _TURN, _LIFT):
        terms = size * (axis + random.normal(0, 0.15, 4))
        motion.move_head(terms, motion.noise(0.03, motion.between(0.2, 1.5), 1))


@_models("heartbeat", chance=0.3)
def _heartbeat(motion: SyntheticMotion) -> None:
    random = motion.random
    phase = 2 * np.pi * random.uniform(0.85, 2.4) * motion.times + 0.3 * motion.noise(0.03, 0.3)
    beat = random.uniform(0.5, 1, 3) @ np.sin(
        np.outer((1, 2, 3), phase) + random.uniform(0, 7, (3, 1))
    )
    size = motion.between(0.00001, 0.00015)
    motion.add(size * motion.on_body[:, None] * (motion.up + motion.smooth_field()), beat)
    motion.move_head(size * random.normal(0, (1, 2, 0.5, 0.2)), beat)


@_models("riding", chance=0.16)
def _riding(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.between(0.0007, 0.008)
    low_hz = random.uniform(0.7, 1.6)
    for axis in (_LIFT, 0.5 * _SIDE):
        bounce = motion.noise(low_hz, 4, random.uniform(0.3, 1))
        if motion.sometimes(0.5):  # a seat and a suspension ring at their own notes
            notes = sum(motion.tone(max(low_hz, 0.95), 4) for _ in range(random.integers(1, 6)))
            bounce = 0.6 * notes + random.uniform(0, 0.7) * bounce
        motion.move_body(size * axis, bounce, random.uniform(0.8, 1.5))
        motion.move_head(size * random.normal(0, 0.6) * axis, np.gradient(bounce))
    size = motion.between(0.001, 0.008)
    motion.move_body(size * _lean(motion), motion.rhythm(0.03, 0.35), random.uniform(0.9, 1.4))
    slump = size * random.normal(0, (0.03, 0.15, 0.02, 0.1))
    motion.move_body(slump, motion.noise(0.03, 0.3), random.uniform(0.9, 1.5))


@_models("swaying", chance=0.12)
def _swaying(motion: SyntheticMotion) -> None:
    random = motion.random
    terms = _lean(motion) + random.normal(0, (0, 0.7, 0, 0.15))
    if motion.sometimes(0.15):
        terms = random.normal(0, (0.5, 1, 0.2, 0.3))
    sway = motion.rhythm(0.12, 0.9)
    motion.move_body(motion.between(0.0005, 0.015) * terms, sway, random.uniform(0.95, 1.3))


@_models("shifting", chance=0.22)
def _shifting(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.between(0.003, 0.12)
    moves = motion.glides(random.uniform(8, 30), random.uniform(0.6, 2.5), 5)
    for terms, move in zip((_SIDE, 0.5 * _LIFT, 0.5 * _TURN, 0.15 * _ZOOM), moves, strict=False):
        motion.move_body(size * terms, move, random.uniform(0.8, 2))
    cloth = motion.smooth_field() * motion.on_body[:, None]
    motion.add(size * motion.between(0.05, 0.6) * cloth, moves[4])
    busy = np.abs(np.gradient(moves, axis=1)).sum(axis=0)
    motion.misfit += np.outer(busy, size * motion.between(3, 40) * motion.on_body)
    motion.add(size * 0.5 * cloth[::-1] * motion.on_body[:, None], busy * motion.noise(0.4, 2))


@_models("looking", chance=0.22)
def _looking(motion: SyntheticMotion) -> None:
    random, size = motion.random, motion.between(0.01, 0.15)
    yaw, pitch = motion.glides(random.uniform(1.5, 10), random.uniform(0.3, 1.2), 2)
    motion.move_head(size * (_SIDE + random.normal(0.15, 0.15) * _TURN), yaw)
    motion.move_head(size * 0.4 * _LIFT, pitch)
    motion.move_body(size * motion.between(0.005, 0.1) * _lean(motion), yaw)
    collar = motion.blob(motion.up * random.uniform(0.7, 1.1), random.uniform(0.15, 0.4))[:, None]
    motion.add(size * random.uniform(0, 0.7) * collar * motion.side, yaw)
    motion.add(size * random.uniform(0, 0.3) * collar * motion.up, pitch)
    # The cells follow the head's outline, and the nose crosses them as it turns.
    turned = np.outer(yaw, motion.side) + 0.3 * np.outer(pitch, motion.up)
    motion.nose_shift += motion.between(0.08, 0.45) * turned
    motion.head_misfit += size * 15 * np.hypot(np.gradient(yaw), np.gradient(pitch))


@_models("talking", "speech", "laughter", chance=0.1)
def _nodding(motion: SyntheticMotion) -> None:
    nod = motion.rhythm(0.25, 2) * (0.5 + motion.noise(0.02, 0.15)).clip(0, 1)
    size = motion.between(0.002, 0.03)
    motion.move_head(size * motion.random.normal(_LIFT, 0.2), nod)
    collar = motion.blob(motion.up, motion.random.uniform(0.15, 0.4))[:, None]
    motion.add(size * motion.random.uniform(0, 0.6) * collar * motion.up, nod)
    motion.head_misfit += size * 10 * np.abs(np.gradient(nod))


@_models("arms", chance=0.24)
def _hands(motion: SyntheticMotion) -> None:
    """They come, move about or to and fro, and go. Whatever is behind them is hidden."""
    random = motion.random
    away = np.square(motion.noise(0.03, motion.between(0.06, 0.2)) + random.normal(0.3, 0.7)).clip(
        0, 3
    )
    away *= motion.sometimes(0.8)
    path = motion.glides(random.uniform(1, 6), random.uniform(0.4, 1.2), 2).T * motion.between(
        0.1, 0.8
    )
    path += random.normal(0, 0.4, 2) + np.outer(away, random.normal(0, 0.5, 2) - motion.up)
    if motion.sometimes(0.3):
        path += np.outer(motion.rhythm(0.2, 2), random.normal(0, motion.between(0.03, 0.5), 2))
    before = motion.blob(path, random.uniform(0.2, 0.55))
    speed = np.linalg.norm(np.gradient(path, axis=0), axis=1)[:, None]
    motion.hidden = np.maximum(motion.hidden, before)
    motion.misfit += np.sqrt(before) * np.minimum(speed * motion.between(3, 30), 3)
    # A cell's fit reaches only so far; a faster hand reads as a slower one.
    motion.passing += (
        before[..., None] * (0.03 * np.tanh(np.gradient(path, axis=0) / 0.06))[:, None]
    )
    motion.move_body(motion.between(0.0001, 0.004) * random.normal(0, (1, 0.5, 0.5, 0.1)), away)


@_models("covering", chance=0.015)
def _covering(motion: SyntheticMotion) -> None:
    """A board or a blanket comes before everything, and stays."""
    random = motion.random
    edge = (motion.times - random.uniform(0, motion.times[-1])) / random.uniform(0.2, 0.8)
    before = (edge[:, None] - motion.offsets @ motion.up).clip(0, 1)
    passing = before * (edge < 2.5)[:, None]
    motion.hidden = np.maximum(motion.hidden, before)
    motion.misfit += passing * motion.between(0.5, 4)
    motion.passing += passing[..., None] * random.normal(0, 0.01, (motion.steps, 1, 2))


@_models("shaking", chance=0.14)
def _shaking(motion: SyntheticMotion) -> None:
    size = motion.between(0.0002, 0.012)
    low_hz = motion.between(0.15, 1)
    for axis in np.diag([1, 1, 0.2, 0.02]):
        motion.move_camera(size * axis, motion.noise(low_hz, 5, motion.random.uniform(0.3, 1)))


@_models("rocking", chance=0.13)
def _rocking(motion: SyntheticMotion) -> None:
    random = motion.random
    terms = motion.between(0.0003, 0.02) * random.normal(0, (0.7, 1, 0.15, 0.03))
    motion.move_camera(terms, motion.rhythm(0.1, 1.2), 1 + random.random() * motion.sometimes(0.3))


@_models("panning", chance=0.12)
def _panning(motion: SyntheticMotion) -> None:
    size, nearness = motion.between(0.003, 0.1), motion.random.uniform(1, 2.5)
    for axis in np.diag([1, 0.3, 0, 0.1])[[0, 1, 3]][: motion.random.integers(2, 4)]:
        motion.move_camera(
            size * motion.random.random() * axis, motion.rhythm(0.02, 0.35), nearness
        )


@_models("vibration", chance=0.09)
def _vibrating(motion: SyntheticMotion) -> None:
    """Far faster than the frames come, so that it shows at any rate, and bends the picture."""
    size, tone = motion.between(0.00003, 0.01), motion.rhythm(0.1, 4.5)
    motion.move_camera(size * motion.random.normal(0, (0.7, 1, 0.15, 0.02)), tone)
    rolling = np.sin(motion.offsets[:, 1:] * motion.between(0.2, 3)) * motion.random.normal(
        0, 0.3, 2
    )
    motion.add(size * rolling * motion.sometimes(0.6), np.roll(tone, motion.random.integers(3)))


@_models("hunting", chance=0.18)
def _hunting(motion: SyntheticMotion) -> None:
    """The zoom is about the picture's centre, and blur moves each edge a little."""
    random, size, lens = motion.random, motion.between(0.0003, 0.005), motion.rhythm(0.12, 0.8)
    motion.move_camera(size * np.r_[random.normal(0, 0.7, 2), 0, 1], lens)
    motion.add(size * random.normal(0, motion.between(0.01, 0.6), (CELLS, 2)), lens)
    motion.misfit += np.abs(np.gradient(lens))[:, None] * motion.between(0.01, 0.5)


@_models("changing_light", chance=0.14)
def _changing_light(motion: SyntheticMotion) -> None:
    light = motion.rhythm(0.08, 0.8)
    motion.add(motion.random.normal(0, motion.between(0.00001, 0.0006), (CELLS, 2)), light)
    motion.misfit += np.abs(np.gradient(light))[:, None] * motion.between(0.005, 0.2)


@_models("sun", chance=0.08)
def _sweeping_sun(motion: SyntheticMotion) -> None:
    """The edge of a shadow is texture that moves."""
    random = motion.random
    heading, hertz = random.normal(0, 1, 2), motion.between(0.05, 0.8)
    travelled = hertz * 6 * (motion.times + 0.7 * motion.noise(0.03, 0.3))
    phase = travelled[:, None] - motion.offsets @ heading + motion.smooth_field()[:, 0]
    if motion.sometimes(0.6):  # trees do not stand as evenly as posts
        phase += random.uniform(0.5, 2) * np.sin(phase * random.uniform(0.2, 0.6))
    edge = np.square(np.sin(phase.astype(np.float32) / 2)) ** random.choice([1, 2, 4])
    edge *= np.float32(motion.between(0.03, 1))
    drag = heading + random.normal(0, 1, (CELLS, 2))
    motion.passing += edge[..., None] * (drag * motion.between(0.00002, 0.004)).astype(np.float32)
    # A soft shadow hardly spoils the fit. It tilts each edge, and tilts it back as it leaves.
    tilt = random.normal(0, motion.between(0.00002, 0.002), (CELLS, 2)).astype(np.float32)
    motion.passing += np.gradient(edge, axis=0)[..., None] * tilt
    motion.misfit += edge * motion.between(0.01, 1)


@_models("fan", "curtain", "swinging_toy", chance=0.12)
def _mover(motion: SyntheticMotion) -> None:
    """A swinging toy, a curtain or a fan."""
    random = motion.random
    centre = random.normal(0, 0.4, 2)
    if motion.is_person:
        centre += random.choice([-1.2, 1.2]) * motion.side
    where, size = motion.blob(centre, motion.between(0.1, 0.8)), motion.between(0.0007, 0.06)
    form, across = random.choice([0, 0, 1, 2]), np.array([1, random.normal(0, 0.12)])
    if form == 0:
        swing = motion.tone(0.25, 1.4)
        hook = centre - (0, random.uniform(0.3, 2))
        arm = (motion.offsets - hook)[:, ::-1] * (1, -1) / (centre - hook)[1]
        motion.add(size * where[:, None] * arm, swing)
        motion.add(size**2 * np.outer(where, (0, -1)) / (centre - hook)[1], swing**2)
        busy = size * motion.between(1, 20) * np.abs(np.gradient(swing))
    elif form == 1:
        where = motion.blob(centre, motion.between(0.4, 1.2))
        for _ in range(2):
            ripple = motion.smooth_field() * (1, 0.3) + random.normal(0, 1) * across
            motion.add(0.3 * size * where[:, None] * ripple, gust := motion.rhythm(0.1, 0.7))
        busy = size * 3 * np.abs(np.gradient(gust))
    else:
        motion.add(size * np.outer(where, across), motion.tone(0.06, 0.35))
        for _ in range(2):
            blades = where[:, None] * random.normal(0, 0.002, (CELLS, 2))
            motion.add(blades, motion.tone(0.15, 4.5))
        busy = np.full(motion.steps, motion.between(0.1, 1.5))
    motion.misfit += np.outer(busy, where)


def _overlaid(motion: SyntheticMotion, share: np.ndarray, heading: np.ndarray, sway: float) -> None:
    """Texture that is not the body's makes up `share` of each cell's, and sways by itself."""
    share, steps = share.astype(np.float32), np.gradient(sway * motion.rhythm(0.12, 0.8))
    motion.hidden = np.maximum(motion.hidden, share)
    drag = share[:, None] * (heading + motion.random.normal(0, 0.3, (CELLS, 2)))
    motion.passing += (steps[:, None, None] * drag).astype(np.float32)
    motion.misfit += np.outer(np.abs(steps) * motion.between(2, 60), share * (1 - share))
    motion.camera += np.outer(np.cumsum(steps), np.r_[drag.mean(axis=0), 0, 0])


@_models("still_shade", "swaying_shade", chance=0.14)
def _shade(motion: SyntheticMotion) -> None:
    """Bands of it, which lie still or sway in a draught."""
    random, heading = motion.random, motion.any_direction()
    edges = np.sin(motion.offsets @ heading * motion.between(2, 15) + random.uniform(0, 7))
    odds = motion.between(0.02, 2) * edges**4 * np.exp(random.normal(0, 1, CELLS))
    _overlaid(
        motion, odds / (1 + odds), heading, motion.between(0.001, 0.03) * motion.sometimes(0.7)
    )


@_models("thread", chance=0.07)
def _thread(motion: SyntheticMotion) -> None:
    """Just before the lens, where the lamp lights it."""
    random, across = motion.random, motion.any_direction()
    away = (motion.offsets @ across - random.normal(0, 0.4)) / random.uniform(0.08, 0.25)
    odds = motion.between(0.5, 30) * np.exp(-(away**2))
    _overlaid(motion, odds / (1 + odds), across, motion.between(0.001, 0.03))


@_models("dots", chance=0.04)
def _dots(motion: SyntheticMotion) -> None:
    """A depth camera's projector. Its dots stay put, so the cells show little of any motion."""
    odds = motion.between(1, 20) * np.exp(motion.random.normal(0, 0.7, CELLS))
    _overlaid(motion, odds / (1 + odds), np.zeros(2), 0.0)


@_models("clock")
def _clock(motion: SyntheticMotion) -> None:
    """Burnt into the picture. Each new digit reads as a shift, in the cells around it too."""
    random = motion.random
    centre = motion.offsets[random.integers(CELLS)]
    apart = np.abs(motion.offsets - centre) / np.ptp(motion.offsets, axis=0) * 7  # in cells
    near = (apart < random.uniform(0.5, (1.7, 2.7))).all(axis=1)
    where = near * np.exp(random.normal(0, 1.2, CELLS))
    ticks = motion.times * random.uniform(0.97, 1.03) + 0.05 * motion.noise(0.1, 1)
    seconds = (ticks + random.uniform(1, 11)).astype(int)
    size = motion.between(0.00005, 0.004)
    for _ in range(3):
        digits = size * where[:, None] * random.normal(0, 1, (CELLS, 2))
        motion.add(digits, random.normal(0, 1, 10)[seconds % 10])
    changed = np.diff(seconds, prepend=seconds[0]) != 0
    motion.misfit += np.outer(changed * motion.between(0.01, 2), where.clip(0, 1))
