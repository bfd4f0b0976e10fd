"""Turns synthetic motion into what the cells would measure of it."""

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
    """A random camera and scene: the cells' texture and noise, the frame rate and the codec.

    Its methods return the fields of `Traces`, with one sample fewer than the motion has.
    """

    def __init__(self, motion: SyntheticMotion, size_px: float, thermal: bool) -> None:
        """`size_px` is the size of the grid of cells in the picture."""
        self._motion, self._size_px, self._random = motion, size_px, motion.random
        random, log_uniform, sometimes = motion.random, motion.log_uniform, motion.sometimes
        self.shrink = max(1, round(size_px / 80))
        self._is_compressed = motion.in_cot or sometimes(0.6 if motion.infant else 0.3)
        typical = (
            log_uniform(0.009, 0.2)
            if self._is_compressed
            else log_uniform(0.03, 0.7) / self.shrink**0.5
        )
        texture = (
            random.normal(0, random.uniform(0.4, 1), CELLS) + 0.4 * motion.smooth_field()[:, 0]
        )
        # Plain clothes have texture only at their outline; a plain wall has none.
        outline = 4 * motion.on_body * (1 - motion.on_body)
        texture += random.normal(0, 0.6) * (motion.on_body - 0.7) - random.uniform(0, 1) * outline
        self._error = (typical * np.exp(texture)).clip(0.004, 1.9).astype(np.float32)
        # Each cell has a structure tensor. Along its weaker axis, less of a motion is measured.
        larger_eigenvalue = 0.5 + 0.49 * random.random(CELLS) ** 0.7 * (1 - self._error / 2)
        eigenvalues = np.c_[larger_eigenvalue, 1 - larger_eigenvalue]
        angle = random.uniform(0, np.pi, CELLS)
        self._axes = np.array(
            [(np.cos(angle), -np.sin(angle)), (np.sin(angle), np.cos(angle))], np.float32
        ).T
        noise_energy = np.minimum(NOISE_GRADIENT * self._error**2, 0.5)[:, None]
        self._axis_gains = ((eigenvalues - noise_energy).clip(0) / (eigenvalues + DAMPING)).astype(
            np.float32
        )
        self.structure_tensor, self.response = (
            self._axes.transpose(0, 2, 1) @ (values[..., None] * self._axes)
            for values in (eigenvalues, self._axis_gains)
        )
        self._noise = (
            self.shrink
            * self._error[:, None]
            * np.sqrt(eigenvalues + 0.01)
            / (eigenvalues + DAMPING)
        ).astype(np.float32)
        self.usable = np.ones(CELLS, bool)
        if sometimes(0.12):
            self.usable = motion.offsets @ random.normal(0, 1, 2) < random.uniform(0.2, 1)

        # Frames come at these times, counted in samples. Gaps are more common in thermal cameras.
        count, self._frame_interval = motion.samples, 1.0
        if sometimes(0.5 if thermal else 0.15):
            self._frame_interval = SAMPLE_RATE_HZ / random.choice([9, 9, 8.6, 7.5, 6, 5, 4])
        frames = np.arange(0, count + 3, self._frame_interval)
        self.has_frames = np.ones(count - 1, bool)
        if sometimes(0.2 if thermal else 0.03):
            for start in np.arange(random.uniform(0, 150), count, random.choice([150, 400])):
                end = start + random.uniform(7, 30)
                frames = frames[(frames <= start) | (frames > end) | (frames == frames[-1])]
                self.has_frames[int(start) : int(end) + 1] = False
        self._frames = frames
        # This is the share of the previous frame that the camera's recursive noise filter keeps.
        self._filter_feedback = random.uniform(0.5, 0.92) * sometimes(0.1)
        self._has_background = sometimes(
            0.45 if motion.close_up else 0.85 if motion.is_person else 0.7
        )

    def cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Returns the `shift`, `error` and `scene` of `Traces`."""
        motion, random, log_uniform = self._motion, self._random, self._motion.log_uniform
        positions = motion.positions
        gain = (1 - motion.occlusion[1:]) * self._sliding_gain(positions[1:])
        increments = np.diff(positions, axis=0) * gain[..., None] + motion.other_increments[1:]
        increments *= np.float32(self._size_px)
        # From here on, each cell's two axes are the eigenvectors of its structure tensor.
        increments = np.ascontiguousarray(
            (increments.transpose(1, 0, 2) @ self._axes.transpose(0, 2, 1)).transpose(1, 0, 2)
        )
        increments *= self._axis_gains * random.normal(
            1, log_uniform(0.01, 0.12), (CELLS, 2)
        ).astype(np.float32)
        speed = np.abs(increments[..., 0]) + np.abs(increments[..., 1])
        added_error = motion.fit_error[1:].astype(np.float32) * np.maximum(
            1, 3 * self._error
        ) + speed * (log_uniform(0.02, 0.3) / self.shrink)
        extra_noise = speed * log_uniform(0.005, 0.08) + added_error * (
            log_uniform(0.03, 0.3) * self.shrink
        )
        increments += self._normal(increments.shape) * (
            extra_noise[..., None] + self._noise * self._error[:, None] * 0.06
        )
        position = self.filtered(np.cumsum(increments, axis=0))
        jitter = self._normal(increments.shape) * self._noise
        if self._filter_feedback:
            # What the filter leaves of the noise is slow, and so lies in the band of the breath.
            jitter = self.filtered(jitter) * np.float32(
                log_uniform(1, 2) / np.sqrt(1 - self._filter_feedback)
            )
        error_level = np.exp(self._normal(speed.shape) * np.float32(random.uniform(0.08, 0.25)))
        if motion.sometimes(0.06):  # the light is switched, and the noise changes with it
            switched, factor = random.integers(len(increments)), log_uniform(0.15, 7)
            jitter[switched:] *= factor
            error_level[switched:] *= factor
        scene = np.zeros((len(increments), 3), np.float32)
        scene[:, 0], scene[:, 1] = self._has_background, random.uniform(0, 0.03)
        if self._is_compressed:
            position, error_factor = compressed(position, jitter, self._noise, scene, motion)
            error_level *= error_factor
        else:
            position += jitter * log_uniform(0.1, 0.35)
        error = np.sqrt((self._error * error_level) ** 2 + added_error**2)
        sudden = added_error > 1.3 * self._error + added_error.mean(axis=0)
        scene[:, 1] += sudden.mean(axis=1) * random.uniform(0.1, 0.8)
        increments = np.diff(self._at_frame_rate(position), axis=0, prepend=position[:1])
        shift = (increments.transpose(1, 0, 2) @ self._axes).transpose(1, 0, 2)
        frames_per_sample = (np.where(self.has_frames, 1, 0.1) / self._frame_interval).astype(
            np.float32
        )[:, None]
        return shift, error.clip(0, 10) * frames_per_sample, scene * frames_per_sample

    def head(self, scene: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the increments of the head's similarity (samples x 4), and its fit error."""
        motion = self._motion
        increments = np.diff(motion.head, axis=0) * self._size_px
        error = (
            motion.log_uniform(0.03, 0.3)
            * (1 + 3 * scene[:, 1])
            * np.exp(0.08 * self._normal((len(increments),)))
        )
        error += motion.head_fit_error[1:] + 0.03 * np.abs(increments).sum(axis=1) / self.shrink
        return self._as_fitted(increments, motion.log_uniform(0.02, 0.3), scene), error.astype(
            np.float32
        )

    def camera(self, scene: np.ndarray) -> np.ndarray:
        """Returns the increments of the background's similarity (samples x 4)."""
        motion = self._motion
        gain = self._random.uniform(0.5, 1) if motion.sometimes(0.15) else 1
        # Limbs and bedding outside the regions pass for background.
        leak = motion.log_uniform(0.01, 1) * motion.sometimes(
            0.3 if motion.is_person and not motion.close_up else 0.65
        )
        increments = (
            np.diff(gain * motion.camera + leak * motion.camera_leak, axis=0) * self._size_px
        )
        return (
            self._as_fitted(increments, motion.log_uniform(0.005, 0.3), scene)
            * self._has_background
        )

    def heat(
        self, warmth: np.ndarray, head: np.ndarray, scene: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Returns the `heat`, `from_nose` and `heat_slope` of `Traces`."""
        motion, random, log_uniform = self._motion, self._random, self._motion.log_uniform
        places = (np.indices((HEAT_SIDE,) * 2).reshape(2, -1).T + 0.5) / HEAT_SIDE - 0.5
        nose = random.normal(0, 0.1, 2)

        def spot(centre: np.ndarray, radius: float) -> np.ndarray:
            return np.exp(-((places - centre[..., None, :]) ** 2).sum(axis=-1) / radius**2)

        slope = log_uniform(0.5, 6) / self._size_px * np.exp(random.normal(0, 0.6, len(places)))
        shift = motion.nose_shift[1:] if motion.nose_shift.any() else np.zeros((1, 2))
        nostrils = spot(nose + random.normal(0, 0.11, 2) + shift, random.uniform(0.05, 0.16))
        nostrils = (nostrils - 0.1 * nostrils**0.3) / nostrils.max() * log_uniform(0.003, 0.2)
        # the head turns so far that the nostrils face away
        if shift.any() and motion.sometimes(0.3):
            warmth = warmth * (0.5 + 3 * motion.nose_shift @ motion.side).clip(0, 1)
        fields, signals = [], []
        moved = np.cumsum(
            head if motion.is_person else np.diff(motion.camera, axis=0) * self._size_px, axis=0
        )
        for trajectory in moved.T:
            fields.append(slope * random.normal(0, log_uniform(0.03, 0.6), len(places)))
            signals.append(trajectory)
        # Each disturbance has a chance, a smallest radius, and a band in hertz.
        talk, drift, light = (0.2, 0.07, 0.8, 4), (0.4, 0.07, 0.02, 0.15), (0.15, 0.2, 0.1, 0.6)
        for chance, smallest, low_hz, high_hz in (talk, drift, light):
            if motion.sometimes(chance):
                where = spot(random.normal(0, 0.2, 2), log_uniform(smallest, 0.6))
                fields.append(where * random.normal(0, log_uniform(0.001, 0.03), len(places)))
                signals.append(motion.rhythm(low_hz, high_hz)[1:])
        level = np.array(signals, np.float32).T @ np.array(fields, np.float32)
        level += (random.choice([1, 1, 1, -1]) * nostrils * warmth[1:, None]).astype(np.float32)
        noise = (
            log_uniform(0.0002, 0.004) * (1 + 6 * scene[:, 1:2])
            + 0.01 * motion.head_fit_error[1:, None]
        )
        level += self._normal(level.shape) * noise.astype(np.float32)
        from_nose = np.linalg.norm(places - nose, axis=1) * (1 if motion.is_person else np.nan)
        return np.diff(self._at_frame_rate(level), axis=0, prepend=level[:1]), from_nose, slope

    def filtered(self, values: np.ndarray) -> np.ndarray:
        """Delays and smooths values along their first axis, as the camera's noise filter does."""
        if not self._filter_feedback:
            return values
        smooth = lfilter(
            [1 - self._filter_feedback], [1, -self._filter_feedback], values - values[0], axis=0
        )
        return np.asarray(smooth + values[0], values.dtype)

    def _sliding_gain(self, positions: np.ndarray) -> np.ndarray:
        """Returns each cell's gain (samples x cells), which changes as other texture slides into
        it.

        A large, slow motion then leaves overtones that no linear fit takes out.
        """
        motion, random = self._motion, self._random
        across, down = random.normal(0, motion.log_uniform(10, 80), (2, CELLS)).astype(np.float32)
        start = random.uniform(0, 7, CELLS).astype(np.float32)
        # A person's cells go with the body, and little slides through them.
        depth = motion.log_uniform(0.03, 0.6) * (0.3 if motion.is_person else 1)
        phase = positions[..., 0] * across + positions[..., 1] * down + start
        return np.asarray(1 + np.float32(depth) * np.sin(phase))

    def _as_fitted(
        self, increments: np.ndarray, noise_share: float, scene: np.ndarray
    ) -> np.ndarray:
        """Adds to a similarity's increments the noise and the errors of a fit to many cells."""
        fit_errors = np.abs(increments).max(axis=1, keepdims=True) * self._motion.log_uniform(
            0.003, 0.06
        )
        noise = noise_share * np.median(self._noise) * 0.3
        position = np.cumsum(
            increments
            + self._normal(increments.shape) * (fit_errors + noise * (0.1 + 4 * scene[:, 1:2])),
            axis=0,
        )
        position = self.filtered(position + noise * self._normal(increments.shape)).astype(
            np.float32
        )
        return np.diff(self._at_frame_rate(position), axis=0, prepend=position[:1])

    def _at_frame_rate(self, position: np.ndarray) -> np.ndarray:
        """Keeps the positions at the frames' times, and interpolates linearly between them."""
        if self._frame_interval == 1 and self.has_frames.all():
            return position

        def interpolated(values: np.ndarray, at: np.ndarray) -> np.ndarray:
            at = at.clip(0, len(values) - 1)
            first = at.astype(int).clip(0, len(values) - 2)
            fraction = (at - first).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1))
            return np.asarray(values[first] + fraction * (values[first + 1] - values[first]))

        frames = self._frames
        return interpolated(
            interpolated(position, frames),
            np.interp(np.arange(len(position)), frames, np.arange(len(frames))),
        )

    def _normal(self, shape: tuple[int, ...]) -> np.ndarray:
        """Returns Gaussian noise from a fixed bank. Drawing it would double a window's cost."""
        bank, size = _noise_bank(), int(np.prod(shape))
        start = self._random.integers(len(bank) - size)
        return bank[start : start + size].reshape(shape)
