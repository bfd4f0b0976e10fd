"""The true motion of a made-up subject's cells: a sum of fields, each times a signal."""

from functools import partial

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.learning.synthetic.breaths import SyntheticBreath
from respiration_ros.motion.similarity import similarity_basis
from respiration_ros.motion.traces import TRUNK_SIDE, Traces, cell_offsets
from respiration_ros.simulation.motions import log_uniform

CELLS = TRUNK_SIDE**2
_SIDE, _LIFT, _TURN, _ZOOM = np.eye(4)


class SyntheticMotion:
    """Lengths are in shares of the grid's size, and positions are not yet steps."""

    def __init__(self, steps: int, random: np.random.Generator, like: Traces | None = None) -> None:
        """The body is drawn at random, or lies as the subject of `like` does."""
        self.steps, self.random = steps, random
        self.between = partial(log_uniform, random)
        self.times = np.arange(steps) / SAMPLE_RATE_HZ
        # On a baby monitor little else moves, and the codec lets the breath through in a few cells.
        self.in_cot = not like and self.sometimes(0.28)
        by_chance = self.sometimes(0.15 if self.in_cot else 0.7)
        self.is_person = bool(like.to_head.any()) if like else by_chance
        self.infant = self.in_cot or self.sometimes(
            0.1 if self.is_person else 0.7 if like else 0.35
        )
        upright = self.sometimes(0.25 if self.infant else 0.75)
        angle = random.normal(0, 0.15) if upright else random.uniform(-np.pi, np.pi)
        if like and self.is_person:
            angle = np.arctan2(like.to_head[0], -like.to_head[1])
        self.up = np.array([np.sin(angle), -np.cos(angle)])
        self.side = np.array([-self.up[1], self.up[0]])
        self.close_up = not like and self.is_person and not self.infant and self.sometimes(0.25)
        wide = self.between(1.5, 5) if self.close_up else np.exp(random.normal(0, 0.25))
        self.aspect = wide ** (self.up[1] ** 2 - self.up[0] ** 2)
        if like:
            self.aspect = like.extent[0] / like.extent[1]
        self.offsets = cell_offsets(np.array([self.aspect, 1.0]))
        self.basis = similarity_basis(self.offsets, np.eye(2, dtype=np.float32)[None])
        self.head_distance = random.uniform(0.55, 1.1)
        self.on_body = self._body()
        # A cell on the outline shows whichever of the two has more texture.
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
        self.head, self.camera = np.zeros((2, steps, 4))
        self.leak = np.zeros((steps, 4))  # what the body would add to the camera's fit
        self.misfit = np.zeros((steps, CELLS), np.float32)  # added fit error, in shrunk pixels
        self.hidden = np.zeros((steps, CELLS), np.float32)  # the share behind something else
        self.passing = np.zeros((steps, CELLS, 2), np.float32)  # the steps of that something
        self.head_misfit = np.zeros(steps)
        self.nose_shift = np.zeros((steps, 2))  # within the face, in shares of its size

    def sometimes(self, chance: float) -> bool:
        return bool(self.random.random() < chance)

    @property
    def positions(self) -> np.ndarray:
        """Steps x cells x 2."""
        if not self._fields:
            return np.zeros((self.steps, CELLS, 2), np.float32)
        fields = np.array(self._fields, np.float32).reshape(len(self._fields), -1)
        return (np.array(self._signals, np.float32).T @ fields).reshape(self.steps, CELLS, 2)

    def add(self, field: np.ndarray, signal: np.ndarray) -> None:
        self._fields.append(field)
        self._signals.append(signal)

    def similarity(self, body_terms: np.ndarray) -> np.ndarray:
        """Sideways, toward the head, turn and zoom, as a similarity in the picture's axes."""
        return np.r_[body_terms[0] * self.side + body_terms[1] * self.up, body_terms[2:]]

    def move_body(self, terms: np.ndarray, signal: np.ndarray, head_gain: float = 1.0) -> None:
        """Rigidly, but for the give of a seated body: the hips stay, and nothing is quite flat."""
        similarity = self.similarity(terms)
        give = 1 + self.random.uniform(0, 0.35) * (self.offsets @ self.up) * self.sometimes(0.4)
        field = (self.basis @ similarity) * (give * self.on_body)[:, None]
        self.add(
            field + self.smooth_field() * np.abs(terms).max() * self.between(0.005, 0.12), signal
        )
        at_head = terms + 2 * self.head_distance * (terms[2] * _SIDE + terms[3] * _LIFT)
        self.move_head(head_gain * at_head * (1, 1, 0.45, 0.45), signal)
        self.leak += np.outer(signal, similarity)

    def move_head(self, terms: np.ndarray, signal: np.ndarray) -> None:
        self.head += np.outer(signal, self.similarity(terms))
        if self.close_up:
            self.add(np.outer(self._under_head, self.similarity(terms)[:2]), signal)

    def move_camera(self, similarity: np.ndarray, signal: np.ndarray, nearness: float = 1) -> None:
        """`nearness` is how much farther than the background the body seems to move."""
        depth = 1 + (nearness - 1) * self.on_body * (1 + 0.1 * self.smooth_field()[:, 0])
        self.add((self.basis @ similarity) * depth[:, None], signal)
        self.camera += np.outer(signal, similarity)
        x, y = 2 * self.head_distance * self.up
        shift = (
            similarity[:2] + similarity[2] * np.array([-y, x]) + similarity[3] * np.array([x, y])
        )
        self.head += np.outer(signal, nearness * np.r_[shift, 0.45 * similarity[2:]])

    def breathe(self, breath: SyntheticBreath, size: float) -> None:
        random, volume = self.random, size * breath.volume
        offsets = (self.offsets - self._centre) / self._radius
        across, along = offsets @ self.side, offsets @ self.up
        one_piece = random.random() ** 1.5 * (0.95 if self.is_person else 0.85)
        belly = self.infant or self.sometimes(0.15)
        if belly:
            swell = self.blob(
                self._centre + random.normal(0, 0.3, 2) * self._radius,
                self.between(0.1, 0.7 if self.in_cot else 1.1) * self._radius.mean() + 0.06,
            )
            pointing = random.normal(0, 1, 2) + random.random() * offsets
            field, one_piece = swell[:, None] * pointing, 0.3 * one_piece * self.sometimes(0.3)
        else:
            rise = np.exp(-(((along - random.uniform(0, 1)) / random.uniform(0.7, 2)) ** 2))
            outward = random.uniform(-0.1, 0.6) * across + random.normal(0, 0.3)
            field = rise[:, None] * (self.up + outward[:, None] * self.side)
        field /= np.linalg.norm(field * self.on_body[:, None], axis=1).max() + 1e-6
        whole = self.up + random.normal(0, 0.2) * self.side
        field += one_piece * (whole - field)
        reach = np.linalg.norm(field, axis=1, keepdims=True)
        field += reach * (self.between(0.03, 0.4) * self.smooth_field())
        field *= self.on_body[:, None] * np.exp(
            random.normal(0, random.uniform(0, 0.35), (CELLS, 1))
        )
        self.add(field, volume)
        # The chest and the belly are seldom quite in step.
        lag = random.normal(0, 0.06) * 60 / breath.rate_bpm * SAMPLE_RATE_HZ
        self.add(field * along.clip(-1, 1)[:, None], lag * np.gradient(volume))
        # Cloth folds and slips, so a deep breath is more than a larger copy of a shallow one.
        for beyond in (0.4, 1.2):
            slip = reach * self.smooth_field() + random.normal(0, 0.3, 2)
            deep = np.convolve((breath.volume - beyond).clip(0), np.ones(5) / 5, "same")
            self.add(slip * self.on_body[:, None], size * beyond * self.between(0.03, 0.7) * deep)
        follows = (
            random.uniform(-0.1, 0.3) if belly else random.uniform(-0.2, 0.5 + 0.55 * one_piece)
        )
        self.move_head(follows * (_LIFT + random.normal(0, 0.2, 4)), volume)
        self.leak += np.outer(volume, np.r_[field.mean(axis=0), 0, 0] + random.normal(0, 0.05, 4))

    def noise(self, low_hz: float, high_hz: float, slope: float = 0.5) -> np.ndarray:
        """A band of noise of variance 1, whose amplitude falls as frequency to the `slope`."""
        size = 1 << (self.steps + 64).bit_length()
        hertz = np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ) + 1e-3
        gain = hertz**-slope / (1 + (low_hz / hertz) ** 4) / (1 + (hertz / high_hz) ** 4)
        spectrum = gain * self.random.standard_normal(2 * len(hertz)).view(complex)
        wave = np.fft.irfft(spectrum)
        return np.asarray(wave[: self.steps] / wave.std())

    def tone(self, low_hz: float, high_hz: float) -> np.ndarray:
        """Of amplitude about 1. Some waver, and some are not sines."""
        random = self.random
        phase = 2 * np.pi * self.between(low_hz, high_hz) * self.times + random.uniform(0, 7)
        if self.sometimes(0.5):
            return np.asarray(np.sin(phase))
        phase += self.between(0.05, 1) * self.noise(0.01, 0.1)
        wave = np.sin(phase) + random.normal(0, 0.1) * np.sin(
            random.integers(2, 4) * phase + random.uniform(0, 7)
        )
        return np.asarray(wave * np.exp(self.between(0.03, 0.5) * self.noise(0.01, 0.1)))

    def rhythm(self, low_hz: float, high_hz: float) -> np.ndarray:
        """One tone, a few, or noise."""
        if self.sometimes(0.35):
            return 0.7 * self.noise(low_hz, high_hz)
        count = self.random.choice([1, 1, 2, 3])
        return np.asarray(sum(self.tone(low_hz, high_hz) for _ in range(count)) / np.sqrt(count))

    def glides(self, every_s: float, lasting_s: float, count: int = 1) -> np.ndarray:
        """Count x steps: holds a value between -1 and 1, and now and then glides to another."""
        random, events = self.random, int(2 * self.times[-1] / every_s) + 2
        starts = np.cumsum(random.uniform(0.4, 1.6, events) * every_s) - random.uniform(0, every_s)
        lengths = lasting_s * random.uniform(0.6, 1.5, events)
        progress = ((self.times - starts[:, None]) / lengths[:, None]).clip(0, 1)
        eased = progress * progress * (3 - 2 * progress)
        return np.asarray(np.diff(random.uniform(-1, 1, (count, events + 1))) @ eased)

    def any_direction(self) -> np.ndarray:
        angle = self.random.uniform(0, 2 * np.pi)
        return np.array([np.cos(angle), np.sin(angle)])

    def smooth_field(self) -> np.ndarray:
        """Cells x 2, of variance about 1."""
        random = self.random
        waves = self.offsets @ random.normal(0, random.uniform(0.7, 3), (2, 5))
        return np.asarray(np.sin(waves + random.uniform(0, 7, 5)) @ random.normal(0, 0.63, (5, 2)))

    def blob(self, centre: np.ndarray, radius: float) -> np.ndarray:
        """Cells, or steps x cells if the centre moves."""
        apart = self.offsets - centre[..., None, :].astype(np.float32)
        squared = (apart[..., 0] ** 2 + apart[..., 1] ** 2) / np.float32(radius**2)
        return np.asarray(1 / (1 + squared * squared * squared))

    def _body(self) -> np.ndarray:
        random = self.random
        half = np.sqrt([self.aspect, 1 / self.aspect])
        if self.is_person:
            self._centre = random.normal(0, 0.12, 2) - 0.15 * self.up
            self._radius = half * random.uniform(0.75, 1.35, 2)
        else:
            self._centre = random.normal(0, 0.35, 2).clip(-0.8, 0.8) * half
            self._radius = self.between(0.22, 2.2) * np.exp(random.normal(0, 0.25, 2))
        reach = (np.abs((self.offsets - self._centre) / self._radius) ** 3).sum(axis=1) ** (1 / 3)
        return np.asarray((0.5 + (1 - reach) * self._radius.mean() * 3).clip(0, 1))
