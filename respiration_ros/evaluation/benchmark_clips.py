"""The simulated videos that the benchmark reads."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.output.video import video_writer
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Fault, FaultKind, Scene
from respiration_ros.simulation.scenes.catalogue import named_scene

_FINE_CRF = 16  # an H.264 quality at which the breathing survives compression
_COVER_EVERY_S = 10


def write_people(path: Path, people: int, seconds: float, size: tuple[int, int]) -> Path:
    """Writes a colour video at 30 fps of 1 or 4 people. `size` is the width and height."""
    scene = named_scene("vga")
    four = [replace(person, head=0.13) for person in named_scene("four").people]
    seated = tuple(
        replace(person, chest_px=1.5) for person in (scene.people if people == 1 else four)
    )
    camera = replace(scene.camera, width=size[0], height=size[1])
    return _write(path, replace(scene, people=seated, duration_s=seconds, camera=camera))


def write_empty_cot(path: Path, seconds: float, *, is_still: bool) -> Path:
    """Writes an empty cot in night vision at 720p and 15 fps, as a baby monitor gives.

    Nobody is ever found, so the search for breathing never ends. Unless `is_still`, the light
    drifts, and the lens is covered so often that the second opinion runs as often as it may.
    """
    scene = named_scene("vacant_cot_night")
    camera = replace(scene.camera, width=1280, height=720, fps=15)
    starts = np.arange(_COVER_EVERY_S, seconds, _COVER_EVERY_S)
    covers = tuple(Fault(FaultKind.CLOTH, (start, start + 2)) for start in starts.tolist())
    camera = replace(camera, light=0) if is_still else replace(camera, faults=covers)
    return _write(path, replace(scene, duration_s=seconds, camera=camera))


def _write(path: Path, scene: Scene) -> Path:
    with video_writer(path, scene.camera.fps, crf=_FINE_CRF) as write:
        for frame in Renderer(scene).frames():
            write(frame.image, frame.stamp)
    return path
