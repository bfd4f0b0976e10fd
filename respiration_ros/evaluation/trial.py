"""Runs several methods over one source in one pass."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from respiration_ros.core.methods import traits_of
from respiration_ros.core.records import Frame, Signal, Subject, Vitals
from respiration_ros.core.settings import Settings
from respiration_ros.detection.stage import DetectionStage
from respiration_ros.estimation.stage import EstimationStage
from respiration_ros.evaluation.bare import BARE, bare_vitals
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
    people: list[tuple[float, set[int]]] = field(default_factory=list)  # each look's stamp and ids
    duration_s: float = 0.0
    frames: int = 0


def run_trial(frames: Iterable[Frame], settings: Settings, methods: Sequence[str]) -> Trial:
    """As Pipeline.step, with the methods sharing the decoding and the detector.

    A paper's method is also run bare if its name comes a second time, followed by BARE.
    """
    trial = Trial({method: Outcome() for method in methods})
    preparer, detection = Preparer(settings), DetectionStage(settings)
    methods = [method for method in methods if not method.endswith(BARE)]
    extraction = ExtractionStage(settings, methods)
    estimations = {method: EstimationStage(settings) for method in methods}
    first = None
    for frame in frames:
        if (picture := preparer.prepare(frame)) is None:
            continue
        first = frame.stamp if first is None else first
        picture = replace(picture, stamp=frame.stamp - first)
        trial.frames, trial.duration_s = trial.frames + 1, picture.stamp
        if picture.restarted:
            extraction.reset()
        if detection.is_due(picture):
            subjects = detection.update(picture)
            trial.subjects = {one.id: one for one in subjects.monitored} | trial.subjects
            ids = {one.id for one in subjects.subjects if one.is_person}
            trial.people.append((picture.stamp, ids))
            extraction.follow(subjects)
            for estimation in estimations.values():
                estimation.follow(subjects)
        for signal in extraction.update(picture):
            outcome = trial.outcomes[signal.method]
            outcome.signals[signal.subject_id].append(signal)
            outcome.vitals[signal.subject_id].append(estimations[signal.method].update(signal))
        for signal in extraction.unsupervised:
            bare, rule = trial.outcomes.get(signal.method + BARE), traits_of(signal.method).rule
            # Only `fused` finds somebody by their breathing.
            if bare and rule and not trial.subjects[signal.subject_id].is_place:
                bare.signals[signal.subject_id].append(signal)
                bare.vitals[signal.subject_id].append(bare_vitals(signal, rule))
        detection.hear(extraction.breathing)
    for method, outcome in trial.outcomes.items():
        outcome.cpu_s = extraction.cpu_ns[method.removesuffix(BARE)] / 1e9
    return trial
