"""Scores methods on users' recordings, and the estimator alone on waveforms."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, Evidence
from respiration_ros.core.records.evidence import WINDOW_S as SIGNAL_S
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

_AGREED_BPM = 1.0  # a second gets a verdict only where two references differ by this much at most


def score_recording(
    recording: Recording, methods: Sequence[str], warm_up_s: float = WARM_UP_S
) -> dict[str, Score]:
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
                score(*outcome.of(own.ids), own.reference, own.seen),
                score_seconds(trial, outcome, truths, warm_up_s),
                people,
                Score(frame_ms=[1000 * outcome.cpu_s / max(trial.frames, 1)]),
            ]
        )
    return scores


def _truths(recording: Recording, trial: Trial, outcome: Outcome) -> list[Truth]:
    """Among several people, the reference is of whoever is in view the longest."""
    whole, reference, subjects = [(0.0, trial.duration_s)], recording.reference, trial.subjects
    if recording.people == 0:
        return [Truth(NOBODY, subjects, whole)]
    # With zones set, a watched seat that nobody is in rightly finds no breath.
    people = [id_ for id_, one in subjects.items() if one.kind is not TrackKind.WATCHED] or list(
        subjects
    )
    own = people
    if people and recording.people != 1 and (reference.intervals or len(reference.breath_times)):
        main = subjects[max(people, key=lambda id_: len(outcome.vitals[id_]))]
        # The same person may have been lost and found again under a new id.
        own = [id_ for id_, one in subjects.items() if one.body.iou(main.body) > 0.4]
    known = Truth(
        reference,
        own,
        whole,
        is_there=recording.people is not None
        or bool(reference.intervals)
        or bool(len(reference.breath_times)),
    )
    return [known, Truth(Reference(), set(people) - set(own), [])]


def score_waveform(path: Path) -> dict[str, Score]:
    wave, rate_hz, marks = read_waveform(path)
    first, second = Reference.from_breaths(marks[0]), Reference.from_breaths(marks[-1])
    scores = {"estimator": Score(), "annotators": Score()}
    for vitals in map(
        Estimator().update, map(Evidence.from_signal, waveform_signals(wave, rate_hz))
    ):
        one, other = first.rate_at(vitals.stamp), second.rate_at(vitals.stamp)
        if vitals.stamp >= WINDOW_S and np.isfinite(one + other):
            scores["estimator"].pairs.append(
                (vitals.rate_bpm, (one + other) / 2, vitals.confidence)
            )
            scores["annotators"].pairs.append((one, other, np.nan))
            if abs(one - other) <= _AGREED_BPM:
                agreed = Reference(intervals=((0, np.inf, (one + other) / 2),))
                scores["estimator"].verdicts.append(verdict(vitals, agreed))
                scores["estimator"].errors.append(abs(vitals.rate_bpm - (one + other) / 2))
    return scores


def waveform_signals(wave: np.ndarray, rate_hz: float) -> list[Signal]:
    """The windows that an extractor would send, had it measured this waveform."""
    step_hz = round(SAMPLE_RATE_HZ)
    smooth = uniform_filter1d(wave, max(1, round(rate_hz / step_hz)))
    even = np.interp(np.arange(0, len(wave), rate_hz / step_hz), np.arange(len(wave)), smooth)
    length = round(SIGNAL_S * step_hz)
    return [
        Signal(end / step_hz, 1, "waveform", step_hz, even[max(0, end - length) : end])
        for end in range(step_hz, len(even), step_hz)
    ]
