"""The true motion of a synthetic subject's cells.

It is a sum of terms. Each is a field (cells x 2), which says how each cell moves, times a signal,
which has a value for each sample.
"""

from functools import partial

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.learning.synthetic.breaths import SyntheticBreath
from respiration_ros.motion.similarity import similarity_basis
from respiration_ros.motion.traces import TRUNK_SIDE, Traces, cell_offsets
from respiration_ros.simulation.motions import log_uniform

CELLS = TRUNK_SIDE**2
# The four terms of a body's motion: sideways, toward the head, rotation and scaling.
SIDE, LIFT, TURN, ZOOM = np.eye(4)


class SyntheticMotion:
    """A random body on the grid of cells, and the motion that has been added to it so far.

    Lengths are shares of the grid's size. Motion is kept as positions, which `SyntheticSensor`
    turns into increments. A similarity has four terms: the shift in x and y, a turn and a zoom.
    """

    def __init__(
        self, samples: int, random: np.random.Generator, like: Traces | None = None
    ) -> None:
        """Draws the body at random, or lays it out like the subject of the traces `like`."""
        self.samples, self.random = samples, random
        self.log_uniform = partial(log_uniform, random)
        self.times = np.arange(samples) / SAMPLE_RATE_HZ
        # On a baby monitor little else moves, and the codec lets the breath through in a few cells.
        self.in_cot = not like and self.sometimes(0.28)
        # `is_person` means that the head was detected. Otherwise the grid lies on a mere place.
        by_chance = self.sometimes(0.15 if self.in_cot else 0.7)
        self.is_person = bool(like.to_head.any()) if like else by_chance
        infant_chance = 0.1 if self.is_person else 0.7 if like else 0.35
        self.infant = self.in_cot or self.sometimes(infant_chance)
        upright = self.sometimes(0.25 if self.infant else 0.75)
        angle = random.normal(0, 0.15) if upright else random.uniform(-np.pi, np.pi)
        if like and self.is_person:
            angle = np.arctan2(like.to_head[0], -like.to_head[1])
        self.up = np.array([np.sin(angle), -np.cos(angle)])
        self.side = np.array([-self.up[1], self.up[0]])
        self.close_up = not like and self.is_person and not self.infant and self.sometimes(0.25)
        elongation = self.log_uniform(1.5, 5) if self.close_up else np.exp(random.normal(0, 0.25))
        self.aspect = elongation ** (self.up[1] ** 2 - self.up[0] ** 2)
        if like:
            self.aspect = like.extent[0] / like.extent[1]
        self.offsets = cell_offsets(np.array([self.aspect, 1.0]))
        self.basis = similarity_basis(self.offsets, np.eye(2, dtype=np.float32)[None])
        self.head_distance = random.uniform(0.55, 1.1)
        # This is the share of each cell's motion that is the body's.
        self.on_body = self._random_body()
        # A cell on the outline follows the body or the background, whichever has more texture.
        self.on_body = np.clip(
            self.on_body + random.normal(0, 1.5, CELLS) * self.on_body * (1 - self.on_body), 0, 1
        )

        # In a close-up the chin lies over the upper cells, and long hair may hang beside it.
        chin = np.exp(-4 * ((self.offsets - 0.5 * self.up) ** 2).sum(axis=1))
        aside = np.abs(self.offsets @ self.side) - random.uniform(0.5, 1.2)
        hair = np.exp(-np.square(aside / random.uniform(0.2, 0.6))) * self.sometimes(0.4)
        self._under_head = np.maximum(chin, hair * random.uniform(0.4, 1)) * self.close_up
        self.on_body *= 1 - self._under_head * random.random()

        self._fields: list[np.ndarray] = []
        self._signals: list[np.ndarray] = []
        self.head, self.camera = np.zeros((2, samples, 4))
        # This is the body's motion, which may leak into the fit of the camera's.
        self.camera_leak = np.zeros((samples, 4))
        # This is added to each cell's fit error, in the pixels of the shrunk picture.
        self.fit_error = np.zeros((samples, CELLS), np.float32)
        # This is the share of each cell that shows something other than the body, such as a hand.
        self.occlusion = np.zeros((samples, CELLS), np.float32)
        # These are the increments that are measured from that other thing.
        self.other_increments = np.zeros((samples, CELLS, 2), np.float32)
        self.head_fit_error = np.zeros(samples)
        self.nose_shift = np.zeros((samples, 2))  # within the face, in shares of its size

    def sometimes(self, chance: float) -> bool:
        return bool(self.random.random() < chance)

    @property
    def positions(self) -> np.ndarray:
        """The sum of all the motion so far, as samples x cells x 2."""
        if not self._fields:
            return np.zeros((self.samples, CELLS, 2), np.float32)
        fields = np.array(self._fields, np.float32).reshape(len(self._fields), -1)
        return (np.array(self._signals, np.float32).T @ fields).reshape(self.samples, CELLS, 2)

    def add(self, field: np.ndarray, signal: np.ndarray) -> None:
        """Adds the motion of `field` (cells x 2) times `signal` (samples)."""
        self._fields.append(field)
        self._signals.append(signal)

    def similarity(self, body_terms: np.ndarray) -> np.ndarray:
        """Converts a body's terms (SIDE, LIFT, TURN, ZOOM) to a similarity in image axes."""
        return np.r_[body_terms[0] * self.side + body_terms[1] * self.up, body_terms[2:]]

    def move_body(self, terms: np.ndarray, signal: np.ndarray, head_gain: float = 1.0) -> None:
        """Moves the trunk and the head by `terms` times `signal`.

        The motion is only nearly rigid, because a seated body's hips stay in place and no body is
        quite flat.
        """
        similarity = self.similarity(terms)
        flex = 1 + self.random.uniform(0, 0.35) * (self.offsets @ self.up) * self.sometimes(0.4)
        field = (self.basis @ similarity) * (flex * self.on_body)[:, None]
        self.add(
            field + self.smooth_field() * np.abs(terms).max() * self.log_uniform(0.005, 0.12),
            signal,
        )
        at_head = terms + 2 * self.head_distance * (terms[2] * SIDE + terms[3] * LIFT)
        self.move_head(head_gain * at_head * (1, 1, 0.45, 0.45), signal)
        self.camera_leak += np.outer(signal, similarity)

    def move_head(self, terms: np.ndarray, signal: np.ndarray) -> None:
        self.head += np.outer(signal, self.similarity(terms))
        if self.close_up:
            self.add(np.outer(self._under_head, self.similarity(terms)[:2]), signal)

    def move_camera(self, similarity: np.ndarray, signal: np.ndarray, nearness: float = 1) -> None:
        """Moves the whole picture. Parallax moves the body `nearness` times as far as the rest."""
        depth = 1 + (nearness - 1) * self.on_body * (1 + 0.1 * self.smooth_field()[:, 0])
        self.add((self.basis @ similarity) * depth[:, None], signal)
        self.camera += np.outer(signal, similarity)
        x, y = 2 * self.head_distance * self.up
        shift = (
            similarity[:2] + similarity[2] * np.array([-y, x]) + similarity[3] * np.array([x, y])
        )
        self.head += np.outer(signal, nearness * np.r_[shift, 0.45 * similarity[2:]])

    def breathe(self, breath: SyntheticBreath, size: float) -> None:
        """Moves the chest or the belly with the breath, by about `size` for a normal breath."""
        random, volume = self.random, size * breath.volume
        offsets = (self.offsets - self._centre) / self._radius
        across, along = offsets @ self.side, offsets @ self.up
        rigidity = random.random() ** 1.5 * (0.95 if self.is_person else 0.85)
        belly = self.infant or self.sometimes(0.15)
        if belly:
            swell = self.blob(
                self._centre + random.normal(0, 0.3, 2) * self._radius,
                self.log_uniform(0.1, 0.7 if self.in_cot else 1.1) * self._radius.mean() + 0.06,
            )
            pointing = random.normal(0, 1, 2) + random.random() * offsets
            field, rigidity = swell[:, None] * pointing, 0.3 * rigidity * self.sometimes(0.3)
        else:
            rise = np.exp(-(((along - random.uniform(0, 1)) / random.uniform(0.7, 2)) ** 2))
            outward = random.uniform(-0.1, 0.6) * across + random.normal(0, 0.3)
            field = rise[:, None] * (self.up + outward[:, None] * self.side)
        field /= np.linalg.norm(field * self.on_body[:, None], axis=1).max() + 1e-6
        whole = self.up + random.normal(0, 0.2) * self.side
        field += rigidity * (whole - field)
        amplitude = np.linalg.norm(field, axis=1, keepdims=True)
        field += amplitude * (self.log_uniform(0.03, 0.4) * self.smooth_field())
        field *= self.on_body[:, None] * np.exp(
            random.normal(0, random.uniform(0, 0.35), (CELLS, 1))
        )
        self.add(field, volume)
        # The chest and the belly are seldom quite in phase.
        lag = random.normal(0, 0.06) * 60 / breath.rate_bpm * SAMPLE_RATE_HZ
        self.add(field * along.clip(-1, 1)[:, None], lag * np.gradient(volume))
        # Cloth folds and slips, so a deep breath is more than a larger copy of a shallow one.
        for depth_threshold in (0.4, 1.2):
            slip = amplitude * self.smooth_field() + random.normal(0, 0.3, 2)
            deep = np.convolve((breath.volume - depth_threshold).clip(0), np.ones(5) / 5, "same")
            self.add(
                slip * self.on_body[:, None],
                size * depth_threshold * self.log_uniform(0.03, 0.7) * deep,
            )
        head_gain = (
            random.uniform(-0.1, 0.3) if belly else random.uniform(-0.2, 0.5 + 0.55 * rigidity)
        )
        self.move_head(head_gain * (LIFT + random.normal(0, 0.2, 4)), volume)
        self.camera_leak += np.outer(
            volume, np.r_[field.mean(axis=0), 0, 0] + random.normal(0, 0.05, 4)
        )

    def band_noise(self, low_hz: float, high_hz: float, slope: float = 0.5) -> np.ndarray:
        """Returns a band of noise of variance 1, whose amplitude falls as frequency ** -slope."""
        size = 1 << (self.samples + 64).bit_length()
        hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ) + 1e-3
        gain = hertz**-slope / (1 + (low_hz / hertz) ** 4) / (1 + (hertz / high_hz) ** 4)
        spectrum = gain * self.random.standard_normal(2 * len(hertz)).view(complex)
        wave = np.fft.irfft(spectrum)
        return np.asarray(wave[: self.samples] / wave.std())

    def tone(self, low_hz: float, high_hz: float) -> np.ndarray:
        """Returns an oscillation of amplitude about 1. Half of them waver and have an overtone."""
        random = self.random
        phase = 2 * np.pi * self.log_uniform(low_hz, high_hz) * self.times + random.uniform(0, 7)
        if self.sometimes(0.5):
            return np.asarray(np.sin(phase))
        phase += self.log_uniform(0.05, 1) * self.band_noise(0.01, 0.1)
        wave = np.sin(phase) + random.normal(0, 0.1) * np.sin(
            random.integers(2, 4) * phase + random.uniform(0, 7)
        )
        return np.asarray(wave * np.exp(self.log_uniform(0.03, 0.5) * self.band_noise(0.01, 0.1)))

    def rhythm(self, low_hz: float, high_hz: float) -> np.ndarray:
        """Returns one tone, a sum of a few tones, or noise, within the band."""
        if self.sometimes(0.35):
            return 0.7 * self.band_noise(low_hz, high_hz)
        count = self.random.choice([1, 1, 2, 3])
        return np.asarray(sum(self.tone(low_hz, high_hz) for _ in range(count)) / np.sqrt(count))

    def ramps(self, every_s: float, lasting_s: float, count: int = 1) -> np.ndarray:
        """Returns count x samples of signals that hold a value, and now and then ease to another.

        Each starts near 0, and its levels lie within a range of 2.
        """
        random, events = self.random, int(2 * self.times[-1] / every_s) + 2
        starts = np.cumsum(random.uniform(0.4, 1.6, events) * every_s) - random.uniform(0, every_s)
        lengths = lasting_s * random.uniform(0.6, 1.5, events)
        progress = ((self.times - starts[:, None]) / lengths[:, None]).clip(0, 1)
        eased = progress * progress * (3 - 2 * progress)
        return np.asarray(np.diff(random.uniform(-1, 1, (count, events + 1))) @ eased)

    def random_direction(self) -> np.ndarray:
        angle = self.random.uniform(0, 2 * np.pi)
        return np.array([np.cos(angle), np.sin(angle)])

    def smooth_field(self) -> np.ndarray:
        """Returns a random field (cells x 2) that varies smoothly and has a variance of about 1."""
        random = self.random
        waves = self.offsets @ random.normal(0, random.uniform(0.7, 3), (2, 5))
        return np.asarray(np.sin(waves + random.uniform(0, 7, 5)) @ random.normal(0, 0.63, (5, 2)))

    def blob(self, centre: np.ndarray, radius: float) -> np.ndarray:
        """Returns a soft disc from 0 to 1, as cells, or as samples x cells if the centre moves."""
        apart = self.offsets - centre[..., None, :].astype(np.float32)
        squared = (apart[..., 0] ** 2 + apart[..., 1] ** 2) / np.float32(radius**2)
        return np.asarray(1 / (1 + squared * squared * squared))

    def _random_body(self) -> np.ndarray:
        random = self.random
        half = np.sqrt([self.aspect, 1 / self.aspect])
        if self.is_person:
            self._centre = random.normal(0, 0.12, 2) - 0.15 * self.up
            self._radius = half * random.uniform(0.75, 1.35, 2)
        else:
            self._centre = random.normal(0, 0.35, 2).clip(-0.8, 0.8) * half
            self._radius = self.log_uniform(0.22, 2.2) * np.exp(random.normal(0, 0.25, 2))
        distance = (np.abs((self.offsets - self._centre) / self._radius) ** 3).sum(axis=1) ** (
            1 / 3
        )
        return np.asarray((0.5 + (1 - distance) * self._radius.mean() * 3).clip(0, 1))
