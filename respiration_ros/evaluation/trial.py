"""Runs several methods over one source in one pass."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from respiration_ros.core.config.methods import DEFAULT_METHOD, traits_of
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.vitals import Signal, Vitals
from respiration_ros.evaluation.bare import BARE, bare_vitals
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.papers.stage import PaperStage
from respiration_ros.stages import estimation_stage
from respiration_ros.tracking.stage import TrackingStage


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
    denied: set[int] = field(default_factory=set)  # the seconds of `no_subject` and `empty`
    duration_s: float = 0.0
    frames: int = 0


def run_trial(frames: Iterable[Frame], settings: Settings, methods: Sequence[str]) -> Trial:
    """As Pipeline.run_stages, with the methods sharing the decoding and the detector.

    A paper's method is also run bare if its name comes a second time, followed by BARE.
    """
    trial = Trial({method: Outcome() for method in methods})
    preparer, tracking = Preparer(settings), TrackingStage(settings)
    methods = [method for method in methods if not method.endswith(BARE)]
    waveform, waveform_ns = PaperStage(settings, methods), 0
    estimations = {method: estimation_stage(settings) for method in methods}
    first = None
    for frame in frames:
        if (picture := preparer.prepare(frame)) is None:
            continue
        first = frame.stamp if first is None else first
        picture = replace(picture, stamp=frame.stamp - first)
        trial.frames, trial.duration_s = trial.frames + 1, picture.stamp
        if picture.restarted:
            waveform.reset()
        if tracks := tracking.update(picture):
            trial.subjects = {one.id: one for one in tracks.monitored} | trial.subjects
            people = {
                one.id for one in tracks.subjects.subjects if one.kind is not TrackKind.WATCHED
            }
            trial.people.append((picture.stamp, people))
            waveform.set_tracks(tracks)
            for estimation in estimations.values():
                estimation.set_tracks(tracks)
            if "" in tracks.searched and not tracks.subjects.subjects:
                trial.denied.add(round(picture.stamp))
        started_ns = time.thread_time_ns()
        measured = waveform.update(picture)
        waveform_ns += time.thread_time_ns() - started_ns
        for evidence in measured:
            outcome = trial.outcomes[evidence.method]
            outcome.signals[evidence.subject_id].append(evidence.signal)
            outcome.vitals[evidence.subject_id].append(
                estimations[evidence.method].update(evidence)
            )
        for signal in (evidence.signal for evidence in waveform.unsupervised):
            bare, rule = trial.outcomes.get(signal.method + BARE), traits_of(signal.method).rule
            # Only `fused` finds somebody by their breathing.
            if bare and rule and trial.subjects[signal.subject_id].kind is not TrackKind.PLACE:
                bare.signals[signal.subject_id].append(signal)
                bare.vitals[signal.subject_id].append(bare_vitals(signal, rule))
        tracking.set_findings(waveform.findings)
    cpu_ns = {DEFAULT_METHOD: waveform_ns - waveform.cpu_ns.total(), **waveform.cpu_ns}
    for method, outcome in trial.outcomes.items():
        outcome.cpu_s = cpu_ns.get(method.removesuffix(BARE), 0) / 1e9
    return trial
