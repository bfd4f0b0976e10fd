"""Checks that time and memory stay flat over hours of people coming and going."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.frames import Frame
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.scenes.catalogue import named_scene
from respiration_ros.simulation.stories.events import Draft

_ROUND_S = 180
_REPORTED_MINUTES = (3, 6, 30)


def resident_mb(pid: int | str = "self", *, at_peak: bool = False) -> float:
    """Returns a process's resident memory in MiB: the present amount, or the peak so far."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:" if at_peak else "VmRSS:")[1].split()[0]) / 1024


def _two_visits() -> Scene:
    """Returns one round, in which two people walk in, stay for about a minute and walk out.

    They cross the picture's edge because the tracker keeps anybody who vanishes on the spot, and
    tracks that never end would hide a leak.
    """
    two = named_scene("two")
    camera = replace(two.camera, width=160, height=120, fps=5)
    vacant = replace(two, people=(), duration_s=_ROUND_S, camera=camera)
    draft = Draft(vacant, np.random.default_rng(0), pose=two.people[0], ordinary=True)
    for index, (arrives_s, leaves_s, side) in enumerate(((5, 85, -1), (70, 140, 1))):
        draft.enter(two.people[index], arrives_s, side)
        draft.leave(index, leaves_s, side)
    return draft.scene


def endurance(hours: float, settings: Settings) -> Iterator[dict[str, float]]:
    """Loops a scene of three minutes with rising stamps, and yields figures at intervals.

    `frame_ms` is the mean over the latest round only.
    """
    frames = list(Renderer(_two_visits()).frames())
    pipeline, rounds, newest_id = Pipeline(settings), round(hours * 3600 / _ROUND_S), 0
    for number in range(rounds):
        started = time.process_time()
        for frame in frames:
            vitals = pipeline.process(Frame(frame.stamp + number * _ROUND_S, frame.image))
            newest_id = max([newest_id, *(one.subject_id for one in vitals)])
        minutes = (number + 1) * _ROUND_S // 60
        if minutes in _REPORTED_MINUTES or minutes % 120 == 0 or number + 1 == rounds:
            frame_ms = 1000 * (time.process_time() - started) / len(frames)
            yield {
                "minutes": minutes,
                "frame_ms": frame_ms,
                "resident_mb": resident_mb(),
                "people_so_far": newest_id,
            }
