"""What cells measure of made-up motion."""

from functools import cache

import numpy as np
from scipy.signal import lfilter

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.learning.synthetic.codec import compressed
from respiration_ros.learning.synthetic.motion import CELLS, SyntheticMotion
from respiration_ros.motion.cells import NOISE_GRADIENT
from respiration_ros.motion.lucas_kanade import DAMPING
from respiration_ros.motion.traces import HEAT_SIDE


@cache
def _noise_bank() -> np.ndarray:
    return np.random.default_rng(0).standard_normal(1 << 22, np.float32)


class SyntheticSensor:
    """The cells' texture and noise, the frame rate and the codec."""

    def __init__(self, motion: SyntheticMotion, size_px: float, thermal: bool) -> None:
        self._motion, self._size_px, self._random = motion, size_px, motion.random
        random, between, sometimes = motion.random, motion.between, motion.sometimes
        self.shrink = max(1, round(size_px / 80))
        self._is_compressed = motion.in_cot or sometimes(0.6 if motion.infant else 0.3)
        typical = (
            between(0.009, 0.2) if self._is_compressed else between(0.03, 0.7) / self.shrink**0.5
        )
        texture = (
            random.normal(0, random.uniform(0.4, 1), CELLS) + 0.4 * motion.smooth_field()[:, 0]
        )
        # Plain clothes have texture only at their outline; a plain wall has none.
        outline = 4 * motion.on_body * (1 - motion.on_body)
        texture += random.normal(0, 0.6) * (motion.on_body - 0.7) - random.uniform(0, 1) * outline
        self._error = (typical * np.exp(texture)).clip(0.004, 1.9).astype(np.float32)
        strong = 0.5 + 0.49 * random.random(CELLS) ** 0.7 * (1 - self._error / 2)
        strength = np.c_[strong, 1 - strong]
        angle = random.uniform(0, np.pi, CELLS)
        self._axes = np.array(
            [(np.cos(angle), -np.sin(angle)), (np.sin(angle), np.cos(angle))], np.float32
        ).T
        false = np.minimum(NOISE_GRADIENT * self._error**2, 0.5)[:, None]
        self._shown = ((strength - false).clip(0) / (strength + DAMPING)).astype(np.float32)
        self.structure_tensor, self.response = (
            self._axes.transpose(0, 2, 1) @ (values[..., None] * self._axes)
            for values in (strength, self._shown)
        )
        self._noise = (
            self.shrink * self._error[:, None] * np.sqrt(strength + 0.01) / (strength + DAMPING)
        ).astype(np.float32)
        self.usable = np.ones(CELLS, bool)
        if sometimes(0.12):
            self.usable = motion.offsets @ random.normal(0, 1, 2) < random.uniform(0.2, 1)

        # The steps at which frames come.
        count, self._apart = motion.steps, 1.0
        if sometimes(0.5 if thermal else 0.15):
            self._apart = SAMPLE_RATE_HZ / random.choice([9, 9, 8.6, 7.5, 6, 5, 4])
        frames = np.arange(0, count + 3, self._apart)
        self.seen = np.ones(count - 1, bool)
        if sometimes(0.2 if thermal else 0.03):
            for start in np.arange(random.uniform(0, 150), count, random.choice([150, 400])):
                end = start + random.uniform(7, 30)
                frames = frames[(frames <= start) | (frames > end) | (frames == frames[-1])]
                self.seen[int(start) : int(end) + 1] = False
        self._frames = frames
        self._kept = random.uniform(0.5, 0.92) * sometimes(0.1)  # by the camera's noise filter
        self._has_background = sometimes(
            0.45 if motion.close_up else 0.85 if motion.is_person else 0.7
        )

    def cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Shifts, errors and the scene's columns."""
        motion, random, between = self._motion, self._random, self._motion.between
        positions = motion.positions
        shown = (1 - motion.hidden[1:]) * self._sliding_gain(positions[1:])
        steps = np.diff(positions, axis=0) * shown[..., None] + motion.passing[1:]
        steps *= np.float32(self._size_px)
        # From here on each cell's two axes are those of its grain.
        steps = np.ascontiguousarray(
            (steps.transpose(1, 0, 2) @ self._axes.transpose(0, 2, 1)).transpose(1, 0, 2)
        )
        steps *= self._shown * random.normal(1, between(0.01, 0.12), (CELLS, 2)).astype(np.float32)
        speed = np.abs(steps[..., 0]) + np.abs(steps[..., 1])
        misfit = motion.misfit[1:].astype(np.float32) * np.maximum(1, 3 * self._error) + speed * (
            between(0.02, 0.3) / self.shrink
        )
        unsure = speed * between(0.005, 0.08) + misfit * (between(0.03, 0.3) * self.shrink)
        steps += self._normal(steps.shape) * (
            unsure[..., None] + self._noise * self._error[:, None] * 0.06
        )
        position = self.filtered(np.cumsum(steps, axis=0))
        jitter = self._normal(steps.shape) * self._noise
        if self._kept:
            # What the filter leaves of the noise is slow, and so lies in the band of the breath.
            jitter = self.filtered(jitter) * np.float32(between(1, 2) / np.sqrt(1 - self._kept))
        level = np.exp(self._normal(speed.shape) * np.float32(random.uniform(0.08, 0.25)))
        if motion.sometimes(0.06):  # the light is switched, and the noise changes with it
            switched, factor = random.integers(len(steps)), between(0.15, 7)
            jitter[switched:] *= factor
            level[switched:] *= factor
        scene = np.zeros((len(steps), 3), np.float32)
        scene[:, 0], scene[:, 1] = self._has_background, random.uniform(0, 0.03)
        if self._is_compressed:
            position, redrawn = compressed(position, jitter, self._noise, scene, motion)
            level *= redrawn
        else:
            position += jitter * between(0.1, 0.35)
        error = np.sqrt((self._error * level) ** 2 + misfit**2)
        sudden = misfit > 1.3 * self._error + misfit.mean(axis=0)
        scene[:, 1] += sudden.mean(axis=1) * random.uniform(0.1, 0.8)
        steps = np.diff(self._sampled(position), axis=0, prepend=position[:1])
        shift = (steps.transpose(1, 0, 2) @ self._axes).transpose(1, 0, 2)
        diluted = (np.where(self.seen, 1, 0.1) / self._apart).astype(np.float32)[:, None]
        return shift, error.clip(0, 10) * diluted, scene * diluted

    def head(self, scene: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        motion = self._motion
        steps = np.diff(motion.head, axis=0) * self._size_px
        error = (
            motion.between(0.03, 0.3)
            * (1 + 3 * scene[:, 1])
            * np.exp(0.08 * self._normal((len(steps),)))
        )
        error += motion.head_misfit[1:] + 0.03 * np.abs(steps).sum(axis=1) / self.shrink
        return self._fitted(steps, motion.between(0.02, 0.3), scene), error.astype(np.float32)

    def camera(self, scene: np.ndarray) -> np.ndarray:
        motion = self._motion
        gain = self._random.uniform(0.5, 1) if motion.sometimes(0.15) else 1
        # Limbs and bedding outside the regions pass for background.
        leak = motion.between(0.01, 1) * motion.sometimes(
            0.3 if motion.is_person and not motion.close_up else 0.65
        )
        steps = np.diff(gain * motion.camera + leak * motion.leak, axis=0) * self._size_px
        return self._fitted(steps, motion.between(0.005, 0.3), scene) * self._has_background

    def heat(
        self, warmth: np.ndarray, head: np.ndarray, scene: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each cell's steps, its distance from the nose, and its slope."""
        motion, random, between = self._motion, self._random, self._motion.between
        places = (np.indices((HEAT_SIDE,) * 2).reshape(2, -1).T + 0.5) / HEAT_SIDE - 0.5
        nose = random.normal(0, 0.1, 2)

        def spot(centre: np.ndarray, radius: float) -> np.ndarray:
            return np.exp(-((places - centre[..., None, :]) ** 2).sum(axis=-1) / radius**2)

        slope = between(0.5, 6) / self._size_px * np.exp(random.normal(0, 0.6, len(places)))
        shift = motion.nose_shift[1:] if motion.nose_shift.any() else np.zeros((1, 2))
        nostrils = spot(nose + random.normal(0, 0.11, 2) + shift, random.uniform(0.05, 0.16))
        nostrils = (nostrils - 0.1 * nostrils**0.3) / nostrils.max() * between(0.003, 0.2)
        if shift.any() and motion.sometimes(0.3):  # turned so far that they face away
            warmth = warmth * (0.5 + 3 * motion.nose_shift @ motion.side).clip(0, 1)
        fields, signals = [], []
        moved = np.cumsum(
            head if motion.is_person else np.diff(motion.camera, axis=0) * self._size_px, axis=0
        )
        for course in moved.T:
            fields.append(slope * random.normal(0, between(0.03, 0.6), len(places)))
            signals.append(course)
        talk, drift, light = (0.2, 0.07, 0.8, 4), (0.4, 0.07, 0.02, 0.15), (0.15, 0.2, 0.1, 0.6)
        for chance, smallest, low_hz, high_hz in (talk, drift, light):
            if motion.sometimes(chance):
                where = spot(random.normal(0, 0.2, 2), between(smallest, 0.6))
                fields.append(where * random.normal(0, between(0.001, 0.03), len(places)))
                signals.append(motion.rhythm(low_hz, high_hz)[1:])
        level = np.array(signals, np.float32).T @ np.array(fields, np.float32)
        level += (random.choice([1, 1, 1, -1]) * nostrils * warmth[1:, None]).astype(np.float32)
        noise = (
            between(0.0002, 0.004) * (1 + 6 * scene[:, 1:2]) + 0.01 * motion.head_misfit[1:, None]
        )
        level += self._normal(level.shape) * noise.astype(np.float32)
        from_nose = np.linalg.norm(places - nose, axis=1) * (1 if motion.is_person else np.nan)
        return np.diff(self._sampled(level), axis=0, prepend=level[:1]), from_nose, slope

    def filtered(self, values: np.ndarray) -> np.ndarray:
        """Along the first axis, as the camera's recursive noise filter delays and smooths them."""
        if not self._kept:
            return values
        smooth = lfilter([1 - self._kept], [1, -self._kept], values - values[0], axis=0)
        return np.asarray(smooth + values[0], values.dtype)

    def _sliding_gain(self, positions: np.ndarray) -> np.ndarray:
        """Steps x cells. What a cell reads of a motion changes as other texture slides into it.

        A large, slow motion then leaves overtones that no linear fit takes out.
        """
        motion, random = self._motion, self._random
        across, down = random.normal(0, motion.between(10, 80), (2, CELLS)).astype(np.float32)
        start = random.uniform(0, 7, CELLS).astype(np.float32)
        # A person's cells go with the body, and little slides through them.
        depth = motion.between(0.03, 0.6) * (0.3 if motion.is_person else 1)
        phase = positions[..., 0] * across + positions[..., 1] * down + start
        return np.asarray(1 + np.float32(depth) * np.sin(phase))

    def _fitted(self, steps: np.ndarray, noise_share: float, scene: np.ndarray) -> np.ndarray:
        """A similarity, with the noise and the slips of a fit to many cells."""
        slips = np.abs(steps).max(axis=1, keepdims=True) * self._motion.between(0.003, 0.06)
        noise = noise_share * np.median(self._noise) * 0.3
        position = np.cumsum(
            steps + self._normal(steps.shape) * (slips + noise * (0.1 + 4 * scene[:, 1:2])), axis=0
        )
        position = self.filtered(position + noise * self._normal(steps.shape)).astype(np.float32)
        return np.diff(self._sampled(position), axis=0, prepend=position[:1])

    def _sampled(self, position: np.ndarray) -> np.ndarray:
        """Straight lines between the steps at which frames came."""
        if self._apart == 1 and self.seen.all():
            return position

        def read(values: np.ndarray, at: np.ndarray) -> np.ndarray:
            at = at.clip(0, len(values) - 1)
            first = at.astype(int).clip(0, len(values) - 2)
            share = (at - first).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
            return np.asarray(values[first] + share * (values[first + 1] - values[first]))

        frames = self._frames
        return read(
            read(position, frames),
            np.interp(np.arange(len(position)), frames, np.arange(len(frames))),
        )

    def _normal(self, shape: tuple[int, ...]) -> np.ndarray:
        """Drawing afresh would cost as much as all the rest."""
        bank, size = _noise_bank(), int(np.prod(shape))
        start = self._random.integers(len(bank) - size)
        return bank[start : start + size].reshape(shape)
