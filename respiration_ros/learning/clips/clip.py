"""A short clip of a chest or a face, with the true breathing."""

from dataclasses import dataclass

import numpy as np

RATE_HZ = 5
LENGTH = 12 * RATE_HZ


@dataclass(frozen=True, eq=False)
class Clip:
    frames: np.ndarray  # time x side x side, standardised, in half precision to save memory
    breathing: np.ndarray  # 1 from trough to peak
    masks: np.ndarray | None  # the visible torso, smaller than the frames; None if unknown
    person: str

    @staticmethod
    def of(
        crops: np.ndarray, breathing: np.ndarray, masks: np.ndarray | None, person: str
    ) -> "Clip":
        frames = (crops - crops.mean()) / (crops.std() + 1e-6)
        return Clip(frames.astype(np.float16), breathing.astype(np.float32), masks, person)
