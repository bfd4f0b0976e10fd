"""Runs several methods over one source in one pass."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from respiration_ros.core.records import Frame, Signal, Subject, Vitals
from respiration_ros.core.settings import Settings
from respiration_ros.detection.stage import DetectionStage
from respiration_ros.estimation.stage import EstimationStage
from respiration_ros.extraction.stage import ExtractionStage
from respiration_ros.imaging.preparer import Preparer


@dataclass
class Outcome:
    """Of one method, by subject id, stamped in seconds since the first frame."""

    vitals: dict[int, list[Vitals]] = field(default_factory=lambda: defaultdict(list))
    signals: dict[int, list[Signal]] = field(default_factory=lambda: defaultdict(list))
    cpu_s: float = 0.0

    def of(self, ids: Iterable[int]) -> tuple[list[Vitals], list[Signal]]:
        ids = list(ids)
        vitals = sorted((one for id_ in ids for one in self.vitals[id_]), key=lambda one: one.stamp)
        return vitals, [one for id_ in ids for one in self.signals[id_]]


@dataclass
class Trial:
    outcomes: dict[str, Outcome]
    subjects: dict[int, Subject] = field(default_factory=dict)  # as first seen
    duration_s: float = 0.0
    frames: int = 0


def run_trial(frames: Iterable[Frame], settings: Settings, methods: Sequence[str]) -> Trial:
    """The methods share the decoding and the detector, as in Pipeline.step but for that."""
    trial = Trial({method: Outcome() for method in methods})
    preparer, detection = Preparer(settings), DetectionStage(settings)
    chosen = {method: replace(settings, method=method) for method in methods}
    stages = {
        method: (ExtractionStage(one), EstimationStage(one)) for method, one in chosen.items()
    }
    first = None
    for frame in frames:
        first = frame.stamp if first is None else first
        if (picture := preparer.prepare(Frame(frame.stamp - first, frame.image))) is None:
            continue
        trial.frames, trial.duration_s = trial.frames + 1, picture.stamp
        subjects = detection.update(picture) if detection.is_due(picture) else None
        for subject in subjects.monitored if subjects else ():
            trial.subjects.setdefault(subject.id, subject)
        for method, (extraction, estimation) in stages.items():
            outcome, started = trial.outcomes[method], time.thread_time()
            if picture.restarted:
                extraction.reset()
            if subjects:
                extraction.follow(subjects)
                estimation.follow(subjects)
            for signal in extraction.update(picture):
                outcome.signals[signal.subject_id].append(signal)
                outcome.vitals[signal.subject_id].append(estimation.update(signal))
            outcome.cpu_s += time.thread_time() - started
    return trial
