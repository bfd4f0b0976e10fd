"""The simulated videos that the benchmark reads."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.output.video import video_writer
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Fault, FaultKind, Scene
from respiration_ros.simulation.scenes.catalogue import named_scene

_FINE_CRF = 16  # H.264 that keeps the breathing
_UPSET_EVERY_S = 10


def write_people(path: Path, people: int, seconds: float, size: tuple[int, int]) -> Path:
    """One or four, in colour at 30 fps."""
    scene = named_scene("vga")
    four = [replace(one, head=0.13) for one in named_scene("four").people]
    seated = tuple(replace(one, chest_px=1.5) for one in (scene.people if people == 1 else four))
    camera = replace(scene.camera, width=size[0], height=size[1])
    return _write(path, replace(scene, people=seated, duration_s=seconds, camera=camera))


def write_empty_cot(path: Path, seconds: float, *, is_still: bool) -> Path:
    """Night vision at 720p and 15 fps, as a baby monitor gives. The search never ends in it.

    Unless it `is_still`, the light wanders, and the lens is covered so often that the second
    opinion looks as much as it may.
    """
    scene = named_scene("vacant_cot_night")
    camera = replace(scene.camera, width=1280, height=720, fps=15)
    starts = np.arange(_UPSET_EVERY_S, seconds, _UPSET_EVERY_S)
    upsets = tuple(Fault(FaultKind.CLOTH, (start, start + 2)) for start in starts.tolist())
    camera = replace(camera, light=0) if is_still else replace(camera, faults=upsets)
    return _write(path, replace(scene, duration_s=seconds, camera=camera))


def _write(path: Path, scene: Scene) -> Path:
    with video_writer(path, scene.camera.fps, crf=_FINE_CRF) as write:
        for frame in Renderer(scene).frames():
            write(frame.image, frame.stamp)
    return path
