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
from respiration_ros.learning.fused.trace_recorder import TraceRecorder, sample_times
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.motion.traces import Traces
from respiration_ros.sources.labelled import person_of
from respiration_ros.sources.opening import open_source
from respiration_ros.tracking.overlap import foreground_box
from respiration_ros.tracking.stage import TrackingStage

_WINDOW_EVERY_S = 15.0
_MIN_LABELLED_S = 12.0  # a window that the reference covers for less than this is dropped


def recorded_traces(reference_path: Path, settings: Settings) -> Iterator[LabelledTraces]:
    """Yields labelled windows from the recordings that a reference CSV names."""
    for name, reference in read_references(reference_path).items():
        if not name or len(reference.breath_times) < 2:
            raise RespirationError(
                f"{reference_path} must have the columns file, time_s and belt, or file and "
                "breath_s."
            )
        source = str(reference_path.parent / name)
        file_settings = replace(settings, source=source, roi=reference.roi or settings.roi)
        for end_s, traces in _windows(file_settings):
            times = sample_times(traces, end_s)
            labelled_times = reference.waveform[0] if reference.waveform else reference.breath_times
            first, last = np.searchsorted(times, labelled_times[[0, -1]])
            if last - first >= _MIN_LABELLED_S * SAMPLE_RATE_HZ:
                example = _labelled(traces, times, reference, person_of(Path(name)))
                yield example.part(slice(first, last))


def _labelled(
    traces: Traces, times: np.ndarray, reference: Reference, person: str
) -> LabelledTraces:
    breathing = np.array([not reference.hold_at(time) for time in times])
    if reference.waveform:
        volume = np.interp(times, *reference.waveform)
        volume = (volume - volume.mean()) / (3 * volume.std() + 1e-12)
        quadrature = np.gradient(volume) * bool(traces.heat.size)
    else:
        # A mark may lie anywhere in the breath. The loss accepts any mix of the two labels, so a
        # cosine and a sine allow a waveform of any steady phase.
        marks = reference.breath_times
        phase = 2 * np.pi * np.interp(times, marks, np.arange(len(marks)))
        volume, quadrature = np.cos(phase) * breathing / 2, np.sin(phase) * breathing / 2
    return LabelledTraces(traces, volume, quadrature, breathing, person)


def _windows(settings: Settings) -> Iterator[tuple[float, Traces]]:
    """Yields the time at which each window ends, in seconds from the first frame, and its traces.

    They are of the largest subject, or else of the place that moves most.
    """
    preparer, tracking, recorder = Preparer(settings), TrackingStage(settings), TraceRecorder()
    trigger, subject, first_stamp = PeriodicTrigger(_WINDOW_EVERY_S), None, None
    for frame in open_source(settings).frames():
        first_stamp = frame.stamp if first_stamp is None else first_stamp
        if (picture := preparer.prepare(frame)) is None:
            continue
        if picture.restarted:
            recorder = TraceRecorder()
        if tracks := tracking.update(picture):
            in_view = (track for track in tracks.monitored if track.confidence != 0)
            subject = max(in_view, key=lambda track: track.body.area, default=None)
        recorder.add(picture, subject, [foreground_box(subject)] if subject else [])
        is_due = trigger.due(picture.stamp - first_stamp + 1) and picture.stamp > first_stamp
        if is_due:
            places = map(recorder.place_traces, recorder.moving_regions(1))
            if traces := recorder.subject_traces() or next(places, None):
                yield recorder.stamp - first_stamp, traces
