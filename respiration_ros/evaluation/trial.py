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
    """One method's output by subject id. Stamps are seconds since the first frame."""

    vitals: dict[int, list[Vitals]] = field(default_factory=lambda: defaultdict(list))
    signals: dict[int, list[Signal]] = field(default_factory=lambda: defaultdict(list))
    cpu_s: float = 0.0

    def for_ids(self, ids: Iterable[int]) -> tuple[list[Vitals], list[Signal]]:
        """Returns the vital signs of these subjects in order of time, and their signals."""
        ids = list(ids)
        vitals = sorted((one for id_ in ids for one in self.vitals[id_]), key=lambda one: one.stamp)
        return vitals, [one for id_ in ids for one in self.signals[id_]]


@dataclass
class Trial:
    """What one pass over a source gave: each method's outcome, and whom the tracker found."""

    outcomes: dict[str, Outcome]
    subjects: dict[int, Subject] = field(default_factory=dict)  # as first seen
    # Each detection cycle adds its stamp and the ids of the people found.
    people: list[tuple[float, set[int]]] = field(default_factory=list)
    nobody_seconds: set[int] = field(default_factory=set)  # those of `no_subject` and `empty`
    duration_s: float = 0.0
    frames: int = 0


def run_trial(frames: Iterable[Frame], settings: Settings, methods: Sequence[str]) -> Trial:
    """Does what `Pipeline.run_stages` does, for several methods that share decoding and tracking.

    A paper's method is also run bare if `methods` has its name a second time, followed by BARE.
    """
    trial = Trial({method: Outcome() for method in methods})
    preparer, tracking = Preparer(settings), TrackingStage(settings)
    methods = [method for method in methods if not method.endswith(BARE)]
    waveform, waveform_ns = PaperStage(settings, methods), 0
    estimations = {method: estimation_stage(settings) for method in methods}
    first_stamp = None
    for frame in frames:
        if (picture := preparer.prepare(frame)) is None:
            continue
        first_stamp = frame.stamp if first_stamp is None else first_stamp
        picture = replace(picture, stamp=frame.stamp - first_stamp)
        trial.frames, trial.duration_s = trial.frames + 1, picture.stamp
        if picture.restarted:
            waveform.reset()
        if tracks := tracking.update(picture):
            trial.subjects = {subject.id: subject for subject in tracks.monitored} | trial.subjects
            people = {
                subject.id
                for subject in tracks.subjects.subjects
                if subject.kind is not TrackKind.WATCHED
            }
            trial.people.append((picture.stamp, people))
            waveform.set_tracks(tracks)
            for estimation in estimations.values():
                estimation.set_tracks(tracks)
            if "" in tracks.searched and not tracks.subjects.subjects:
                trial.nobody_seconds.add(round(picture.stamp))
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
            # A bare method gets no subject that was found by breathing, which only `fused` can do.
            if bare and rule and trial.subjects[signal.subject_id].kind is not TrackKind.PLACE:
                bare.signals[signal.subject_id].append(signal)
                bare.vitals[signal.subject_id].append(bare_vitals(signal, rule))
        tracking.set_findings(waveform.findings)
    cpu_ns = {DEFAULT_METHOD: waveform_ns - waveform.cpu_ns.total(), **waveform.cpu_ns}
    for method, outcome in trial.outcomes.items():
        outcome.cpu_s = cpu_ns.get(method.removesuffix(BARE), 0) / 1e9
    return trial
