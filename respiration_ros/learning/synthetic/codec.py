"""What a video codec does to the traces of cells."""

import numpy as np

from respiration_ros.learning.synthetic.motion import SyntheticMotion


def compressed(
    position: np.ndarray,
    jitter: np.ndarray,
    noise: np.ndarray,
    scene: np.ndarray,
    motion: SyntheticMotion,
) -> tuple[np.ndarray, np.ndarray]:
    """The positions (steps x cells x 2) as they come out, and a factor for each fit error.

    A cell stays where it was drawn until the truth has moved past a threshold. At a key frame
    every cell is drawn again, with a new error. `jitter` is white noise of each cell's own size,
    `noise`. The scene's columns for redrawn and unchanged cells are filled in.
    """
    random, between = motion.random, motion.between
    count, cells = position.shape[:2]
    keys, offsets = np.zeros(count, np.float32), np.zeros_like(position)
    for _ in range(random.choice([1, 1, 2])):
        period = int(random.choice([5, 10, 10, 20, 20, 20, 25, 30, 33, 40, 50, 83, 160]))
        since = (np.arange(count) + random.integers(period)) % period
        drawn_at = (np.arange(count) - since) % count
        # Part of the error is the same each time, and it may fade as later frames refine it.
        fading = np.exp(-since / between(1, 100)).astype(np.float32)[:, None, None]
        size = between(0.2, 2.5) * (period / 20) ** -0.2
        offsets += (jitter[drawn_at] + jitter[0] * between(0.05, 1.2)) * (np.float32(size) * fading)
        keys += (since == 0) * min(size, 1) * random.uniform(0.5, 1)
        if motion.sometimes(0.6):  # the frames around it are partly redrawn too
            echo = since == random.integers(1, min(period, 7))
            offsets += np.cumsum(jitter * (echo[:, None, None] * np.float32(0.3 * size)), axis=0)
            keys += echo * min(size, 1) * random.uniform(0.1, 0.6)

    # With B-frames, only every second to fourth frame brings much that is new.
    fresh = np.arange(count) % random.choice([1, 1, 2, 3, 4]) == 0
    threshold = between(0.1, 6) * noise[:, 0] * np.exp(random.normal(0, 0.4, cells))
    wanted = np.ascontiguousarray(position + jitter * between(0.05, 0.4), np.float32)
    wanted_complex = wanted.view(np.complex64)[..., 0]
    held, shown = wanted_complex[0].copy(), np.empty_like(wanted_complex)
    limits = np.outer((keys < 0.4) * np.where(fresh, 1, 2.5), threshold).astype(np.float32)
    for step, (truth, limit) in enumerate(zip(wanted_complex, limits, strict=True)):
        np.copyto(held, truth, where=np.abs(truth - held) > limit)
        shown[step] = held
    changed = np.diff(shown, axis=0, prepend=shown[:1]) != 0
    # A cell holds many blocks, which are not all redrawn at once.
    smooth = np.float32(random.random() ** 3 * 0.6)
    result = shown[..., None].view(np.float32) * (1 - smooth) + wanted * smooth + offsets

    keys = keys.clip(0, 1)
    scene[:, 1] += keys * random.uniform(0.4, 1) + 0.15 * changed.mean(axis=1) * random.random()
    still = (1 - changed.mean(axis=1)) ** between(0.5, 4) * (1 - 3 * keys).clip(0)
    scene[:, 2] = still * random.uniform(0.1, 1) * (1 - fresh * random.random() * (not fresh.all()))
    factor = 1 + keys[:, None] * random.uniform(1, 3) + changed * random.uniform(0, 1)
    return result, factor.astype(np.float32)
