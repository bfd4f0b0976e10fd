"""Models what a video codec does to the traces of cells."""

import numpy as np

from respiration_ros.learning.synthetic.motion import SyntheticMotion


def compressed(
    position: np.ndarray,
    jitter: np.ndarray,
    noise: np.ndarray,
    scene: np.ndarray,
    motion: SyntheticMotion,
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the decoded positions (samples x cells x 2), and a factor on each cell's fit error.

    A cell stays where it was last drawn until its true position has moved past a threshold. At a
    key frame every cell is drawn again, with a new error.

    `noise` (cells x 2) is the size of each cell's noise, and `jitter` is white noise of that size,
    in the shape of `position`. The columns of `scene` for the redrawn and the unchanged share of
    the cells are filled in here.
    """
    random, log_uniform = motion.random, motion.log_uniform
    count, cells = position.shape[:2]
    key_frame, offsets = np.zeros(count, np.float32), np.zeros_like(position)
    for _ in range(random.choice([1, 1, 2])):
        period = int(random.choice([5, 10, 10, 20, 20, 20, 25, 30, 33, 40, 50, 83, 160]))
        since_key_frame = (np.arange(count) + random.integers(period)) % period
        drawn_at = (np.arange(count) - since_key_frame) % count
        # Part of the error is the same each time, and it may fade as later frames refine it.
        fading = np.exp(-since_key_frame / log_uniform(1, 100)).astype(np.float32)[:, None, None]
        size = log_uniform(0.2, 2.5) * (period / 20) ** -0.2
        offsets += (jitter[drawn_at] + jitter[0] * log_uniform(0.05, 1.2)) * (
            np.float32(size) * fading
        )
        key_frame += (since_key_frame == 0) * min(size, 1) * random.uniform(0.5, 1)
        if motion.sometimes(0.6):  # a frame soon after each key frame is partly redrawn too
            is_echo = since_key_frame == random.integers(1, min(period, 7))
            offsets += np.cumsum(jitter * (is_echo[:, None, None] * np.float32(0.3 * size)), axis=0)
            key_frame += is_echo * min(size, 1) * random.uniform(0.1, 0.6)

    # With B-frames, only every second to fourth frame brings much that is new.
    is_reference_frame = np.arange(count) % random.choice([1, 1, 2, 3, 4]) == 0
    threshold = log_uniform(0.1, 6) * noise[:, 0] * np.exp(random.normal(0, 0.4, cells))
    source = np.ascontiguousarray(position + jitter * log_uniform(0.05, 0.4), np.float32)
    # As complex numbers, the positions give their distances by `np.abs`.
    source_complex = source.view(np.complex64)[..., 0]
    held, decoded = source_complex[0].copy(), np.empty_like(source_complex)
    limits = np.outer((key_frame < 0.4) * np.where(is_reference_frame, 1, 2.5), threshold).astype(
        np.float32
    )
    for sample, (truth, limit) in enumerate(zip(source_complex, limits, strict=True)):
        np.copyto(held, truth, where=np.abs(truth - held) > limit)
        decoded[sample] = held
    changed = np.diff(decoded, axis=0, prepend=decoded[:1]) != 0
    # A cell holds many blocks, which are not all redrawn at once.
    blend = np.float32(random.random() ** 3 * 0.6)
    result = decoded[..., None].view(np.float32) * (1 - blend) + source * blend + offsets

    key_frame = key_frame.clip(0, 1)
    scene[:, 1] += (
        key_frame * random.uniform(0.4, 1) + 0.15 * changed.mean(axis=1) * random.random()
    )
    still = (1 - changed.mean(axis=1)) ** log_uniform(0.5, 4) * (1 - 3 * key_frame).clip(0)
    scene[:, 2] = (
        still
        * random.uniform(0.1, 1)
        * (1 - is_reference_frame * random.random() * (not is_reference_frame.all()))
    )
    error_factor = 1 + key_frame[:, None] * random.uniform(1, 3) + changed * random.uniform(0, 1)
    return result, error_factor.astype(np.float32)
