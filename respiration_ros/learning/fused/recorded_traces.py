"""Training traces for `fused` from a user's recordings, with a belt or breath times."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.learning.fused.measuring import TraceRecorder, step_times
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.motion.traces import Traces
from respiration_ros.sources.labelled import person_of
from respiration_ros.sources.opening import open_source
from respiration_ros.tracking.overlap import not_background
from respiration_ros.tracking.stage import TrackingStage

_EVERY_S, _SHORTEST_S = 15.0, 12.0


def recorded_traces(reference_path: Path, settings: Settings) -> Iterator[LabelledTraces]:
    """From the recordings that a reference CSV names."""
    for name, reference in read_references(reference_path).items():
        if not name or len(reference.breath_times) < 2:
            raise RespirationError(
                f"{reference_path} must have the columns file, time_s and belt, or file and "
                "breath_s."
            )
        source = str(reference_path.parent / name)
        own = replace(settings, source=source, roi=reference.roi or settings.roi)
        for end_s, traces in _windows(own):
            times = step_times(traces, end_s)
            known = reference.waveform[0] if reference.waveform else reference.breath_times
            first, last = np.searchsorted(times, known[[0, -1]])
            if last - first >= _SHORTEST_S * SAMPLE_RATE_HZ:
                example = _labelled(traces, times, reference, person_of(Path(name)))
                yield example.part(slice(first, last))


def _labelled(
    traces: Traces, times: np.ndarray, reference: Reference, person: str
) -> LabelledTraces:
    breathing = np.array([not reference.hold_at(time) for time in times])
    if reference.waveform:
        volume = np.interp(times, *reference.waveform)
        volume = (volume - volume.mean()) / (3 * volume.std() + 1e-12)
        other = np.gradient(volume) * bool(traces.heat.size)
    else:
        # A mark may be anywhere in the breath, so a waveform of any steady phase will do.
        marks = reference.breath_times
        phase = 2 * np.pi * np.interp(times, marks, np.arange(len(marks)))
        volume, other = np.cos(phase) * breathing / 2, np.sin(phase) * breathing / 2
    return LabelledTraces(traces, volume, other, breathing, person)


def _windows(settings: Settings) -> Iterator[tuple[float, Traces]]:
    """Each with its end. They are of the largest subject, or else of the place that moves most."""
    preparer, detection, measured = Preparer(settings), TrackingStage(settings), TraceRecorder()
    metronome, subject, first = PeriodicTrigger(_EVERY_S), None, None
    for frame in open_source(settings).frames():
        first = frame.stamp if first is None else first
        if (picture := preparer.prepare(frame)) is None:
            continue
        if picture.restarted:
            measured = TraceRecorder()
        if tracks := detection.update(picture):
            in_view = (one for one in tracks.monitored if one.confidence != 0)
            subject = max(in_view, key=lambda one: one.body.area, default=None)
        measured.add(picture, subject, [not_background(subject)] if subject else [])
        is_due = metronome.due(picture.stamp - first + 1) and picture.stamp > first
        if is_due:
            places = map(measured.of_place, measured.moving_regions(1))
            if traces := measured.of_subject() or next(places, None):
                yield measured.stamp - first, traces
