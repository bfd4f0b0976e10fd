"""Waveforms and lists of peaks whose breaths are known."""

import numpy as np

from respiration_ros.estimation.breaths import Peak


def wave_of(onsets, lasting_s, seconds=40):
    """Equal breaths that begin at these times, sampled at 10 Hz."""
    time = np.arange(0, seconds, 0.1)[:, None]
    return (np.sin(np.pi * ((time - onsets) / lasting_s).clip(0, 1)) ** 2).sum(axis=1)


def peaks_at(middles, probability=1.0, size=1.0):
    """Breaths of 0.9 s whose inhalations are half done at these times."""
    return [Peak(at - 0.2, at, at + 0.2, at + 0.7, size, size, probability) for at in middles]
