"""Fits one shift and turn to the motion of many cells."""

import numpy as np


def rigid_basis(centres: np.ndarray, response: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """What the cells would read (cells x 2) for a unit shift in x, in y, and a turn (x 3)."""
    basis = np.zeros((len(centres), 2, 3))
    basis[:, 0, 0] = basis[:, 1, 1] = 1
    basis[:, 0, 2], basis[:, 1, 2] = origin[1] - centres[:, 1], centres[:, 0] - origin[0]
    return response @ basis


def fit_rigid(basis: np.ndarray, shift: np.ndarray, weight: np.ndarray, rounds: int) -> np.ndarray:
    """Least squares; each round after the first trusts the cells that disagree less."""
    rows, wanted, trust = basis.reshape(-1, 3), shift.ravel(), weight
    for remaining in range(rounds, 0, -1):
        weighted = rows.T * np.repeat(trust, 2)
        motion = np.linalg.solve(weighted @ rows + np.diag([1e-6, 1e-6, 1e-2]), weighted @ wanted)
        if remaining > 1:
            error = ((shift - basis @ motion) ** 2).sum(axis=1)
            typical = (trust @ np.sqrt(error) / (trust.sum() + 1e-12)) ** 2
            trust = weight / (1 + error / (typical + 1e-12))
    return motion
