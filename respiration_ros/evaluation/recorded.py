"""Scores methods on users' recordings, and the estimator alone on waveforms."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records import Signal
from respiration_ros.core.settings import Settings
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.evaluation.reference import WINDOW_S, Reference
from respiration_ros.evaluation.scoring import Score, score
from respiration_ros.evaluation.trial import run_trial
from respiration_ros.extraction import method as signals
from respiration_ros.sources.opening import open_source


def score_recording(
    source: str, reference: Reference, settings: Settings, methods: Sequence[str]
) -> dict[str, Score]:
    """The reference is taken to be of whoever is in view the longest."""
    settings = replace(settings, source=source, roi=reference.roi or settings.roi)
    opened = open_source(settings)
    if opened.live:
        raise RespirationError("A camera or a stream has no reference. Record it first.")
    trial = run_trial(opened.frames(), settings, methods)
    scores = {}
    for method, outcome in trial.outcomes.items():
        main = max(trial.subjects, key=lambda id_: len(outcome.vitals[id_]), default=None)
        # The same person may have been lost and found again under a new id.
        same = [
            id_
            for id_, one in trial.subjects.items()
            if main and one.body.iou(trial.subjects[main].body) > 0.4
        ]
        scores[method] = score(*outcome.of(same), reference, [(0, trial.duration_s)])
        scores[method].frame_ms = [1000 * outcome.cpu_s / max(trial.frames, 1)]
    return scores


def score_waveform(path: Path) -> dict[str, Score]:
    """An .npz with `resp`, `fs`, and annotated breaths in samples: `ann1`, and perhaps `ann2`."""
    try:
        with np.load(path, allow_pickle=False) as data:
            wave, rate_hz = data["resp"].astype(float).ravel(), float(data["fs"])
            marks = [
                np.sort(data[name].ravel()) / rate_hz for name in ("ann1", "ann2") if name in data
            ]
        first, second = Reference.from_breaths(marks[0]), Reference.from_breaths(marks[-1])
    except (OSError, ValueError, KeyError, IndexError, TypeError):
        raise RespirationError(
            f"{path} must be an .npz file with the arrays resp, fs and ann1."
        ) from None
    scores = {"estimator": Score(), "annotators": Score()}
    for vitals in map(Estimator().update, waveform_signals(wave, rate_hz)):
        one, other = first.rate_at(vitals.stamp), second.rate_at(vitals.stamp)
        if vitals.stamp >= WINDOW_S and np.isfinite(one + other):
            scores["estimator"].pairs.append(
                (vitals.rate_bpm, (one + other) / 2, vitals.confidence)
            )
            scores["annotators"].pairs.append((one, other, np.nan))
    return scores


def waveform_signals(wave: np.ndarray, rate_hz: float) -> list[Signal]:
    """The windows that an extractor would send, had it measured this waveform."""
    step_hz = round(signals.SAMPLE_RATE_HZ)
    smooth = uniform_filter1d(wave, max(1, round(rate_hz / step_hz)))
    even = np.interp(np.arange(0, len(wave), rate_hz / step_hz), np.arange(len(wave)), smooth)
    length = round(signals.WINDOW_S * step_hz)
    return [
        Signal(end / step_hz, 1, "waveform", step_hz, even[max(0, end - length) : end])
        for end in range(step_hz, len(even), step_hz)
    ]
