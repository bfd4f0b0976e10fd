"""CPU time, memory and latency of the pipeline, beside two yardsticks."""

import resource
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from respiration_ros.core.records import Frame, State
from respiration_ros.core.settings import Settings
from respiration_ros.detection.anatomy import regions
from respiration_ros.detection.blazepose import shared_blazepose
from respiration_ros.output.video import video_writer
from respiration_ros.pipeline import Pipeline
from respiration_ros.simulation.catalogue import named_scene
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.sources.opening import open_source

_YARDSTICK_FRAMES = 90
_STAGES = {
    "prepare": "_preparer.prepare",
    "detect": "_detection.update",
    "extract": "_extraction.update",
    "estimate": "_estimation.update",
}


def write_clip(path: Path, people: int, seconds: float, size: tuple[int, int] = (640, 480)) -> Path:
    """Colour at 30 fps, as H.264 that is fine enough to keep the breathing."""
    scene = named_scene("vga")
    seated = (
        scene.people
        if people == 1
        else tuple(replace(one, head=0.13) for one in named_scene("four").people)
    )
    seated = tuple(replace(one, chest_px=1.5) for one in seated)
    camera = replace(scene.camera, width=size[0], height=size[1])
    with video_writer(path, camera.fps, crf=16) as write:
        for frame in Renderer(
            replace(scene, people=seated, duration_s=seconds, camera=camera)
        ).frames():
            write(frame.image, frame.stamp)
    return path


def decoding_ms(settings: Settings) -> float:
    """To arrays, as any reader of the video must."""
    return _cpu_ms_each(open_source(settings).frames(), lambda frame: frame.image)


def papers_way_ms(settings: Settings) -> float:
    """BlazePose on every frame, following the person as MediaPipe does, then Farneback on the
    chest.
    """
    network = shared_blazepose()
    proposals, chests = list[Any](), list[np.ndarray]()

    def measure(frame: Frame) -> None:
        image = np.ascontiguousarray(
            frame.image if frame.image.ndim == 3 else np.dstack([frame.image] * 3), np.uint8
        )
        proposals[:] = proposals or network.propose(image)[:1]
        landmarks = network.landmarks(image, proposals[0]) if proposals else None
        chest = regions(landmarks, 1, image.shape).chest if landmarks is not None else None
        if not chest:
            proposals.clear()
            return
        chests[:] = [
            *chests[-1:],
            cv2.resize(cv2.cvtColor(chest.crop(image), cv2.COLOR_RGB2GRAY), (200, 200)),
        ]
        cv2.calcOpticalFlowFarneback(chests[0], chests[-1], None, 0.5, 3, 15, 3, 5, 1.2, 0)

    return _cpu_ms_each(islice(open_source(settings).frames(), _YARDSTICK_FRAMES), measure)


def pipeline_figures(settings: Settings) -> dict[str, float]:
    """Milliseconds a frame, in all and by stage; loading the networks is not counted."""
    pipeline, spent = Pipeline(settings), Counter[str]()
    for stage, path in _STAGES.items():
        _time_calls(pipeline, path, stage, spent)
    waits, breathing = list[float](), set[int]()

    def process(frame: Frame) -> None:
        started = time.perf_counter()
        if vitals := pipeline.process(frame):
            waits.append(1000 * (time.perf_counter() - started))
            breathing.update(one.subject_id for one in vitals if one.state is State.BREATHING)
        spent["frames"] += 1

    total = _cpu_ms_each(open_source(settings).frames(), process)
    return {
        "total_ms": total,
        **{f"{stage}_ms": spent[stage] / 1e6 / spent["frames"] for stage in _STAGES},
        "latency_p95_ms": float(np.percentile(waits or [np.nan], 95)),
        "people_breathing": len(breathing),
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def _time_calls(pipeline: Pipeline, path: str, stage: str, spent: Counter[str]) -> None:
    part, method = path.split(".")
    owner = getattr(pipeline, part)
    call = getattr(owner, method)

    def timed(*arguments: Any) -> Any:
        started = time.process_time_ns()
        result = call(*arguments)
        spent[stage] += time.process_time_ns() - started
        return result

    setattr(owner, method, timed)


def _cpu_ms_each(frames: Iterable[Frame], work: Callable[[Frame], object]) -> float:
    started, count = time.process_time(), 0
    for frame in frames:
        work(frame)
        count += 1
    return 1000 * (time.process_time() - started) / max(count, 1)
