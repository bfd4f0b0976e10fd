"""Short simulated clips with a known rate, and helpers that save and measure them."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import av
import numpy as np
import pytest

from respiration_ros.core.runtime.x264 import REPEATABLE_X264
from respiration_ros.detection.installed import installed
from respiration_ros.pipeline import Frame, Pipeline, Settings, State, analyze
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing, Camera, Person, Scene
from respiration_ros.sources.opening import open_source

ROOT = Path(__file__).parents[2]
# The real recordings are not part of the project, and are looked for beside it.
DATA = ROOT.parent / "shared" / "data"
needs_recordings = pytest.mark.skipif(
    not DATA.is_dir(), reason="no real recordings in ../shared/data"
)
needs_second_opinion = pytest.mark.skipif(
    not installed("coco", "detr_resnet_50.onnx"), reason="built without the second opinion"
)

RATE = 17.0  # breaths a minute
FPS = 10
CHEST = "0.3,0.42,0.4,0.55"  # the region of the default person's chest
WATCHING = Settings(roi=CHEST)
# With more than one thread, x264's pixels depend on the number of cores.
REPEATABLE = {"threads": "1", **REPEATABLE_X264}


def scene(seconds=22.0, camera=None, seed=3, **person):
    """Returns a small scene of one person. `camera` and `person` are fields to change."""
    camera = {"width": 160, "height": 120, "fps": FPS, **(camera or {})}
    breathing = person.pop("breathing", Breathing(rate_bpm=RATE, unevenness=0.01))
    return Scene(
        seed=seed,
        duration_s=seconds,
        camera=Camera(**camera),
        people=(Person(breathing=breathing, **person),),
    )


@cache
def clip(**camera):
    """Returns the frames of the default scene. `camera` has fields of Camera to change."""
    return tuple(Renderer(scene(camera=camera)).frames())


@cache
def long_hold():
    """Returns 76 s of somebody whom the detector finds, and who stops breathing at 16 s."""
    breathing = Breathing(rate_bpm=20, unevenness=0.01, holds=((16, 80),))
    return tuple(Renderer(scene(76, {"width": 320, "height": 240}, breathing=breathing)).frames())


def run(frames, settings=WATCHING, **changes):
    """Returns all the Vitals that a new pipeline gives for the frames."""
    pipeline = Pipeline(replace(settings, **changes))
    return [vitals for frame in frames for vitals in pipeline.process(frame)]


def rates(vitals):
    return [one.rate_bpm for one in vitals if one.state is State.BREATHING]


def final_rate(vitals):
    """Returns the median of the last five rates, and fails if there are fewer than three."""
    found = rates(vitals)
    assert len(found) >= 3, [(one.state.value, one.reason) for one in vitals]
    return np.median(found[-5:])


def frames_of(path, **settings):
    return list(open_source(Settings(source=str(path), **settings)).frames())


def rate_of(source, **changes):
    return final_rate(list(analyze(source, replace(WATCHING, **changes))))


def the_clean_rate():
    """Returns what a rate measured on an undisturbed clip must equal."""
    return pytest.approx(RATE, abs=0.3)


def changed(frames, change):
    return [Frame(frame.stamp, change(frame.image)) for frame in frames]


def write_video(
    path, frames, codec="libx264", rate=FPS, pix_fmt="yuv420p", rotation=0, tags=(), **options
):
    """Encodes the frames at their stamps. `options` are those of the container."""
    with av.open(str(path), "w", options=options) as container:
        container.metadata.update(tags)
        stream = container.add_stream(codec, rate=rate, options={"crf": "12", **REPEATABLE})
        stream.codec_context.height, stream.codec_context.width = frames[0].image.shape[:2]
        stream.codec_context.pix_fmt = pix_fmt
        stream.codec_context.time_base = tick = Fraction(1, FPS if path.suffix == ".avi" else 1000)
        if rotation:
            stream.set_display_rotation(rotation)
        for frame in frames:
            layout = (
                "rgb24"
                if frame.image.ndim == 3
                else {1: "gray", 2: "gray16le"}[frame.image.itemsize]
            )
            picture = av.VideoFrame.from_ndarray(np.ascontiguousarray(frame.image), format=layout)
            picture.pts, picture.time_base = round(frame.stamp / tick), tick
            container.mux(stream.encode(picture))
        container.mux(stream.encode())
    return path
