"""The papers' methods always give a waveform, of a dummy too. `fused` says when to believe it."""

from dataclasses import replace

import numpy as np

from respiration_ros.extraction.method import Waveform

SUPERVISOR = "fused"


def supervised(own: Waveform, judged: Waveform) -> Waveform:
    """Keeps the method's samples. Quality is 0 only where the supervisor sees stillness."""
    samples = own.samples
    beside = judged.samples[-len(samples) :]
    if not own.has_scale and samples.size and np.isfinite(beside).any():
        # Depth and apnea need a scale that lasts, which this method lacks.
        samples = samples * np.nanstd(beside) / (samples.std() + 1e-12)
    return replace(
        own,
        samples=samples,
        quality=0.0 if judged.still else max(judged.quality, 0.01),
        reason=judged.reason,
    )
