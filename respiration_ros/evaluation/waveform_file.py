"""Reads breathing waveforms with annotated breaths."""

from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError


def waveform_files(folder: Path) -> list[Path]:
    """Returns the .npz files in a folder, or the path itself if it is not a folder."""
    paths = sorted(folder.glob("*.npz")) if folder.is_dir() else [folder]
    if not paths:
        raise RespirationError(f"{folder} holds no .npz waveforms.")
    return paths


def read_waveform(path: Path) -> tuple[np.ndarray, float, list[np.ndarray]]:
    """Returns the samples, their rate in Hz, and each annotator's breath times in seconds.

    The file has the arrays `resp` and `fs`, and the breaths as sample indices in `ann1` and perhaps
    `ann2`.
    """
    try:
        with np.load(path, allow_pickle=False) as data:
            wave, rate_hz = data["resp"].astype(float).ravel(), float(data["fs"])
            names = ["ann1", "ann2"] if "ann2" in data else ["ann1"]
            return wave, rate_hz, [np.sort(data[name].ravel()) / rate_hz for name in names]
    except (OSError, ValueError, KeyError, IndexError, TypeError):
        raise RespirationError(
            f"{path} must be an .npz file with the arrays resp, fs and ann1."
        ) from None
