"""Local changes of temperature, as breath makes at the nostrils or on a mask."""

import cv2
import numpy as np

from respiration_ros.motion.cells import CellGrid, CellStep, moved

SPLIT = 2  # heat cells are this much finer than motion cells, each way


def heat_step(cells: CellGrid, step: CellStep) -> tuple[np.ndarray, np.ndarray]:
    """Each heat cell's change, and its gradient per image pixel, in shares of the patch's contrast.

    What the patch's motion, the camera's gain and offset or a broad warming explain is taken out.
    """
    size = (cells.grid[0] * SPLIT, cells.grid[1] * SPLIT)

    def means(plane: np.ndarray) -> np.ndarray:
        return cv2.resize(plane, size, interpolation=cv2.INTER_AREA).ravel()

    before = moved(step.before, step.offset)
    middle = cv2.addWeighted(before, 0.5, step.after, 0.5, -float(step.after[0, 0]))
    across = cv2.Sobel(middle, -1, 1, 0, ksize=1, scale=0.5)
    down = cv2.Sobel(middle, -1, 0, 1, ksize=1, scale=0.5)
    level, change = means(middle), means(step.after - before)
    contrast = float(np.ptp(level)) + 1e-6
    causes = np.c_[np.ones_like(level), level - level.mean(), means(across), means(down)] / contrast
    causes[:, 0] = 1
    local = change / contrast
    # The rim shows the background, which does not move with the face.
    inner = np.pad(np.ones((size[1] - 2, size[0] - 2)), 1, constant_values=0.02).ravel()
    trust = inner
    for _ in range(2):
        weighted = causes.T * trust
        local = change / contrast - causes @ np.linalg.solve(
            weighted @ causes + 1e-9 * np.eye(4), weighted @ change / contrast
        )
        trust = inner / (1 + (local / (2 * np.abs(local).mean() + 1e-12)) ** 2)
    broad = cv2.medianBlur(local.reshape(size[::-1]).astype(np.float32), 5).ravel()
    return local - broad, means(cv2.magnitude(across, down)) / contrast / cells.scale
