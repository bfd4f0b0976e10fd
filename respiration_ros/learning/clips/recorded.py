"""Training clips from a user's recordings and their belt."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.imaging.network_input import quarter_turns, upright_crop
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.learning.clips.clip import CLIP_FRAMES, RATE_HZ, Clip
from respiration_ros.sources.labelled import person_of
from respiration_ros.sources.opening import open_source
from respiration_ros.tracking.stage import TrackingStage


def recorded_clips(
    part: str, reference_path: Path, side: int, settings: Settings
) -> Iterator[Clip]:
    """Yields clips of `side` x `side` pixels from the recordings that a belt's CSV names.

    `part` is "face" or "chest". Clips that the belt does not cover are left out.
    """
    for name, reference in read_references(reference_path).items():
        if not name or reference.waveform is None:
            raise RespirationError(f"{reference_path} must have the columns file, time_s and belt.")
        times, belt = reference.waveform
        belt = belt / (np.ptp(np.percentile(belt, [5, 95])) + 1e-12)
        for stamps, crops in _steady_runs(
            replace(settings, source=str(reference_path.parent / name)), part, side
        ):
            if times[0] <= stamps[0] and stamps[-1] <= times[-1]:
                yield Clip.from_crops(
                    crops, np.interp(stamps, times, belt), None, person_of(Path(name))
                )


def _steady_runs(
    settings: Settings, part: str, side: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yields the times and the crops of each stretch in which the largest person's region is fixed.

    A stretch is as long as a clip, and overlaps the next by half.
    """
    preparer, tracking, trigger = (
        Preparer(settings),
        TrackingStage(settings),
        PeriodicTrigger(1 / RATE_HZ),
    )
    subject, first_stamp, run = None, None, list[tuple[float, np.ndarray]]()
    for frame in open_source(settings).frames():
        first_stamp = frame.stamp if first_stamp is None else first_stamp
        if (picture := preparer.prepare(frame)) is None:
            continue
        if tracks := tracking.update(picture):
            in_view = (track for track in tracks.monitored if track.confidence != 0)
            largest = max(in_view, key=lambda track: track.body.area, default=None)
            if not (largest and subject and getattr(largest, part) == getattr(subject, part)):
                run = []
            subject = largest
        if subject and trigger.due(frame.stamp):
            box, turns = (
                getattr(subject, part) or subject.body,
                quarter_turns(subject.face, subject.chest),
            )
            run.append(
                (frame.stamp - first_stamp, upright_crop(picture.intensity, box, side, turns))
            )
        if len(run) == CLIP_FRAMES:
            yield np.array([stamp for stamp, _ in run]), np.array([crop for _, crop in run])
            run = run[CLIP_FRAMES // 2 :]
