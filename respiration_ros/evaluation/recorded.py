"""Scores methods on users' recordings, and the estimator alone on waveforms."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, Evidence
from respiration_ros.core.records.evidence import WINDOW_S as SIGNAL_WINDOW_S
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.vitals import Signal
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.evaluation.reference import WINDOW_S, Reference
from respiration_ros.evaluation.scoreboard import NOBODY, Truth, score_people, score_seconds
from respiration_ros.evaluation.scoring import Score, score
from respiration_ros.evaluation.suite import Recording
from respiration_ros.evaluation.trial import Outcome, Trial, run_trial
from respiration_ros.evaluation.verdicts import WARM_UP_S, verdict
from respiration_ros.evaluation.waveform_file import read_waveform
from respiration_ros.sources.opening import open_source

# A second gets a verdict only if the two annotators' rates are this close.
_MAX_DISAGREEMENT_BPM = 1.0


def score_recording(
    recording: Recording, methods: Sequence[str], warm_up_s: float = WARM_UP_S
) -> dict[str, Score]:
    """Runs the methods on a recording, and returns the score of each."""
    opened = open_source(recording.settings)
    if opened.live:
        raise RespirationError("A camera or a stream has no reference. Record it first.")
    trial = run_trial(opened.frames(), recording.settings, methods)
    recording.reference.check_covers(trial.duration_s, recording.name)
    people = Score() if recording.settings.roi else score_people(trial, recording.people)
    scores = {}
    for method, outcome in trial.outcomes.items():
        truths = _truths(recording, trial, outcome)
        own = truths[0]
        scores[method] = Score.joined(
            [
                score(*outcome.for_ids(own.ids), own.reference, own.measurable),
                score_seconds(trial, outcome, truths, warm_up_s),
                people,
                Score(frame_ms=[1000 * outcome.cpu_s / max(trial.frames, 1)]),
            ]
        )
    return scores


def _truths(recording: Recording, trial: Trial, outcome: Outcome) -> list[Truth]:
    """Assigns the subjects to the person of the reference, who comes first, and to bystanders.

    Among several people, the reference is taken to be of whoever is in view the longest.
    """
    whole, reference, subjects = [(0.0, trial.duration_s)], recording.reference, trial.subjects
    if recording.people == 0:
        return [Truth(NOBODY, subjects, whole)]
    # Watched zones are left out if there are people, since an empty one rightly finds no breath.
    people = [id_ for id_, subject in subjects.items() if subject.kind is not TrackKind.WATCHED]
    people = people or list(subjects)
    has_breathing = bool(reference.intervals) or bool(len(reference.breath_times))
    own_ids = people
    if people and recording.people != 1 and has_breathing:
        main = subjects[max(people, key=lambda id_: len(outcome.vitals[id_]))]
        # The same person may have been lost and found again under a new id.
        own_ids = [id_ for id_, subject in subjects.items() if subject.body.iou(main.body) > 0.4]
    is_there = recording.people is not None or has_breathing
    return [
        Truth(reference, own_ids, whole, is_there=is_there),
        Truth(Reference(), set(people) - set(own_ids), []),
    ]


def score_waveform(path: Path) -> dict[str, Score]:
    """Scores the estimator against the mean of two annotators, and them against each other."""
    wave, rate_hz, marks = read_waveform(path)
    first, second = Reference.from_breaths(marks[0]), Reference.from_breaths(marks[-1])
    scores = {"estimator": Score(), "annotators": Score()}
    for vitals in map(
        Estimator().update, map(Evidence.from_signal, waveform_signals(wave, rate_hz))
    ):
        first_bpm, second_bpm = first.rate_at(vitals.stamp), second.rate_at(vitals.stamp)
        if vitals.stamp >= WINDOW_S and np.isfinite(first_bpm + second_bpm):
            scores["estimator"].pairs.append(
                (vitals.rate_bpm, (first_bpm + second_bpm) / 2, vitals.confidence)
            )
            scores["annotators"].pairs.append((first_bpm, second_bpm, np.nan))
            if abs(first_bpm - second_bpm) <= _MAX_DISAGREEMENT_BPM:
                agreed = Reference(intervals=((0, np.inf, (first_bpm + second_bpm) / 2),))
                scores["estimator"].verdicts.append(verdict(vitals, agreed))
                scores["estimator"].errors.append(
                    abs(vitals.rate_bpm - (first_bpm + second_bpm) / 2)
                )
    return scores


def waveform_signals(wave: np.ndarray, rate_hz: float) -> list[Signal]:
    """Cuts a waveform into the windows that an extractor would send, one for each second.

    `wave` has the shape (samples,), and `rate_hz` is its sample rate.
    """
    grid_hz = round(SAMPLE_RATE_HZ)
    smooth = uniform_filter1d(wave, max(1, round(rate_hz / grid_hz)))
    resampled = np.interp(np.arange(0, len(wave), rate_hz / grid_hz), np.arange(len(wave)), smooth)
    length = round(SIGNAL_WINDOW_S * grid_hz)
    return [
        Signal(end / grid_hz, 1, "waveform", grid_hz, resampled[max(0, end - length) : end])
        for end in range(grid_hz, len(resampled), grid_hz)
    ]
