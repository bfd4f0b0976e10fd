"""A short clip of a chest or a face, with the true breathing."""

from dataclasses import dataclass

import numpy as np

RATE_HZ = 5
CLIP_FRAMES = 12 * RATE_HZ


@dataclass(frozen=True, eq=False)
class Clip:
    """Twelve seconds of square crops at RATE_HZ, with their labels."""

    frames: np.ndarray  # time x side x side, standardised, in half precision to save memory
    breathing: np.ndarray  # the waveform at each frame, about 1 from trough to peak
    # These are masks of the visible torso, at a lower resolution than the frames. There is one for
    # each frame, or one for the whole clip, or None if the torso is not known.
    masks: np.ndarray | None
    person: str

    @staticmethod
    def from_crops(
        crops: np.ndarray, breathing: np.ndarray, masks: np.ndarray | None, person: str
    ) -> "Clip":
        """Standardises the crops (time x side x side) to a mean of 0 and a variance of 1."""
        frames = (crops - crops.mean()) / (crops.std() + 1e-6)
        return Clip(frames.astype(np.float16), breathing.astype(np.float32), masks, person)
