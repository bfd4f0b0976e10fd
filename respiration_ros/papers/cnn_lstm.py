"""The method `cnn_lstm`: a waveform from 10 s of the face (Mozafari et al. 2024)."""

from collections import deque

import numpy as np

from respiration_ros.core.config.methods import MOZAFARI_RULE
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.subjects import Subject
from respiration_ros.core.runtime.network import Network
from respiration_ros.imaging.alignment import aligned
from respiration_ros.imaging.network_input import quarter_turns, standardised_clip, upright_crop
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.band_pass import band_passed
from respiration_ros.papers.method import Waveform

_RATE_HZ = 5.0


class CnnLstmMethod:
    """Keeps enough crops of one subject's face for a clip, and runs the network on them."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._clip_frames, self._side = network.input_shape[2], network.input_shape[-1]
        self._crops: deque[tuple[float, np.ndarray]] = deque(
            maxlen=round(self._clip_frames * 1.1 * SAMPLE_RATE_HZ / _RATE_HZ)
        )

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        turns = quarter_turns(subject.face, subject.chest)
        face = upright_crop(sample.image, subject.face or subject.chest, self._side, turns)
        self._crops.append((sample.stamp, surroundings.heat_polarity * face))

    def waveform(self, stamp: float) -> Waveform:
        count = round(self._clip_frames * SAMPLE_RATE_HZ / _RATE_HZ)
        times = stamp - np.arange(count)[::-1] / SAMPLE_RATE_HZ
        stamps = np.array([crop_stamp for crop_stamp, _ in self._crops])
        if not len(stamps) or stamps[0] > times[0] + 0.5:
            return Waveform(np.empty(0))
        nearest = np.abs(stamps - times[:, None]).argmin(axis=1)
        clip = np.array([self._crops[index][1] for index in nearest])
        # The network's frames are at a lower rate, so each is the mean of neighbouring samples.
        clip = clip.reshape(self._clip_frames, -1, self._side, self._side).mean(axis=1)
        # Weights without this mark were trained on clips that still held the head's motion.
        if self._network.description.get("aligned"):
            clip = aligned(clip)
        wave = self._network.run(standardised_clip(clip)[None])[0]
        wave = np.interp(times, times.reshape(self._clip_frames, -1).mean(axis=1), wave)
        return Waveform(band_passed(wave, 3, MOZAFARI_RULE.band_hz), has_scale=False)
